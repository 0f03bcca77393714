"""Comparing ids and people's names across the spellings that systems give them."""

import re
import unicodedata

from qteach.data.table import key


def bare_id(text: str) -> str:
    """Without the zeros that a spreadsheet drops or adds, and the label that a system adds.

    >>> [bare_id(text) for text in ("Teilnehmer/in411", "#007", "72,0", "S12@example.org")]
    ['411', '7', '72', 's12']
    """
    whole = re.sub(r"^(\d+)[.,]0+$", r"\1", key(text))
    return re.sub(r"^(\D+ |\D*/\D*|#)?0*(?=\d+$)|^#|@.*", "", whole)


def squashed(name: str) -> str:
    """What is left of a name in any file name: its letters and digits, without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", key(name))))


def as_moodle_folder(name: str) -> str:
    """What Moodle leaves of a team's name in its download.

    >>> as_moodle_folder("R&D_1/2") == as_moodle_folder("Ramp;D 12") != as_moodle_folder("RD 1.2")
    True
    """
    return key(re.sub(r"""(?:amp|quot|lt|gt);|[&<>"`|':\\/*?]""", "", name).replace("_", " "))


def name_key(name: str) -> str:
    """The same for "Zoë Moss" and "Moss, Zoe"."""
    return " ".join(sorted(filter(None, map(squashed, re.split(r"[\s,_]+", name)))))


def may_be_one(first: str, second: str) -> bool:
    """Whether one name is a part of the other, in whatever order and however it is run together.

    >>> may_be_one("mossada", "Ada B. Moss"), may_be_one("Bo Moss", "Ada Moss")
    (True, False)
    """

    def is_made_of(whole: str, parts: str) -> bool:
        rest = squashed(whole)
        for word in sorted(name_key(parts).split(), key=len, reverse=True):
            rest = rest.replace(word, "", 1)
        return not rest

    return is_made_of(first, second) or is_made_of(second, first)
