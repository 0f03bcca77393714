"""Writes the zip whole or not at all, and only over an earlier one of its kind."""

import os
import zipfile
from pathlib import Path

from qteach.classroom.course import CourseError

_MARK = b"Feedback pages written by qteach"


def require_room(archive: Path) -> None:
    """Refuse a place where the zip cannot go, or where somebody's file is."""
    if not archive.parent.is_dir():
        raise CourseError(f"There is no folder {archive.parent}. Give --zip another place.")
    if archive.exists() and not _is_ours(archive):
        raise CourseError(
            f"{archive} exists, and is not feedback that qteach wrote. Give --zip another name."
        )


def _is_ours(archive: Path) -> bool:
    """Each file carries the mark, so a zip to which somebody has added one is theirs."""
    try:
        with zipfile.ZipFile(archive) as present:
            return {entry.comment for entry in present.infolist()} == {_MARK}
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def pack(archive: Path, pages: dict[str, Path]) -> None:
    """`pages` are by their names in the zip. One is in memory at a time."""
    draft = archive.with_name(f".{archive.name}.{os.getpid()}")
    try:
        with zipfile.ZipFile(draft, "w") as packed:
            for name, page in pages.items():
                entry = zipfile.ZipInfo.from_file(page, name)
                entry.comment = _MARK
                packed.writestr(entry, page.read_bytes(), zipfile.ZIP_DEFLATED)
        require_room(archive)
        draft.replace(archive)
    except OSError as error:
        raise CourseError(f"{archive} cannot be written: {error.strerror or error}.") from None
    finally:
        draft.unlink(missing_ok=True)
