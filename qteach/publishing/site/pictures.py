"""Pictures leave a notebook as base64 inside HTML, and reach the site as small files."""

import base64
import hashlib
import io
import re
from pathlib import Path

from PIL import Image

FOLDER = "_pictures"
_INLINE = re.compile(r"data:image/(png|jpeg|gif|webp|svg\+xml);base64,([A-Za-z0-9+/]+=*)")


def inline(mime: str, data: str) -> str:
    """The address of a picture as a notebook stores it: SVG as text, the others in base64."""
    if data.lstrip().startswith("<"):
        data = base64.b64encode(data.encode()).decode()
    return f"data:{mime};base64,{''.join(data.split())}"


def compressed(html: str) -> str:
    """With each PNG as lossless WebP, which is about a third of the size."""

    def convert(found: re.Match[str]) -> str:
        buffer = io.BytesIO()
        try:
            picture = Image.open(io.BytesIO(base64.b64decode(found[2])), formats=["PNG"])
            picture.save(buffer, "WEBP", lossless=True, method=1, quality=25)
        except (OSError, ValueError):
            return found[0]
        return inline("image/webp", base64.b64encode(buffer.getvalue()).decode())

    return _INLINE.sub(convert, html)


def as_files(text: str, site: Path) -> str:
    """A lecture's `text` with each inline picture moved to a file of the `site`."""

    def move(found: re.Match[str]) -> str:
        try:
            data = base64.b64decode(found[2])
        except ValueError:
            return found[0]
        name = f"{hashlib.sha256(data).hexdigest()[:16]}.{found[1].removesuffix('+xml')}"
        (site / FOLDER).mkdir(parents=True, exist_ok=True)
        (site / FOLDER / name).write_bytes(data)
        return f"../{FOLDER}/{name}"

    return _INLINE.sub(move, text)
