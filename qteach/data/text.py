"""The encoding of a text file that does not always say."""

import codecs
import re
from contextlib import suppress

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CODE_PAGES = [
    *(f"cp{page}" for page in range(1250, 1258)),
    "cp874",
    "cp932",
    "cp949",
    "cp950",
    "gbk",
]


def decode(data: bytes) -> tuple[str, str]:
    """The text, with any byte-order mark still in front, and an encoding that writes it back.

    >>> decode("Zoë;5,5".encode("cp1252"))
    ('Zoë;5,5', 'cp1252')
    """
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding), encoding
    opening = data[:2000]
    if opening.count(0) > len(opening) / 5:
        encoding = "utf-16-le" if opening[1::2].count(0) > opening[::2].count(0) else "utf-16-be"
        return data.decode(encoding), encoding
    with suppress(UnicodeDecodeError):
        return data.decode(), "utf-8"
    with suppress(UnicodeDecodeError):
        encoding = _code_page(data)
        return data.decode(encoding), encoding
    return data.decode("latin-1"), "latin-1"


def _code_page(data: bytes) -> str:
    """Lone accents are too little to go on, and are taken as Western. Whole words tell a script."""
    sample = b"\n".join(re.findall(rb"[^\n]*[\x80-\xff][^\n]*", data[:5_000_000])[:500])
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
