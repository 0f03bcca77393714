"""The files in a zip or a folder, listed but never unpacked."""

import re
import stat
import unicodedata
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from qteach.classroom.course import CourseError
from qteach.classroom.notebooks import MAX_BYTES

MAX_ENTRIES = 50_000
MAX_UNPACKED = 2_000_000_000
_CLUTTER = {"__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini", "__pycache__", ".git", ".venv"}


@dataclass(frozen=True)
class Entry:
    """One file, by the parts of its path."""

    parts: tuple[str, ...]
    size: int
    open: Callable[[], IO[bytes]]

    @property
    def name(self) -> str:
        return "/".join(self.parts)

    def read(self, most: int = MAX_BYTES + 1) -> bytes:
        """The first `most` bytes, whatever size the archive claims."""
        try:
            with self.open() as file:
                return file.read(most)
        except Exception as error:  # Damage, a password or an unknown compression, in many types.
            raise CourseError(f"{self.name} cannot be read: {error}.") from None


def list_source(source: Path) -> list[Entry]:
    """The files of a zip or a folder, or a single notebook."""
    if not source.exists():
        raise CourseError(f"{source} does not exist.")
    if source.is_dir():
        return _checked(str(source), _list_folder(source))
    if ".ipynb" in source.suffixes:
        return [_file((source.name,), source)]
    return list_zip(source, str(source))


def _list_folder(folder: Path, trail: tuple[str, ...] = ()) -> list[Entry]:
    entries = []
    for path in sorted(folder.joinpath(*trail).iterdir()):
        parts = (*trail, path.name)
        if path.name in _CLUTTER:
            continue
        if not path.resolve().is_relative_to(folder.resolve()):
            raise CourseError(f"{folder} is refused: {'/'.join(parts)} links to outside it.")
        if path.is_dir() and not path.is_symlink():
            entries += _list_folder(folder, parts) or [Entry((*parts, ""), 0, _nothing)]
        elif path.is_file():
            entries.append(_file(parts, path))
    return entries


def _file(parts: tuple[str, ...], path: Path) -> Entry:
    return Entry(tidy(parts), path.stat().st_size, lambda: path.open("rb"))


def _nothing() -> IO[bytes]:
    raise OSError("the folder is empty")


def list_zip(file: Path | IO[bytes], name: str) -> list[Entry]:
    """The files of a zip, which stays open for as long as they are in use."""
    try:
        archive = zipfile.ZipFile(file)
    except (zipfile.BadZipFile, UnicodeError, NotImplementedError):
        raise CourseError(f"{name} is not a zip file, or is cut short.") from None
    members = archive.infolist()
    paths = [_path_of(member) for member in members]
    filled = {path[: found.end()] for path in paths for found in re.finditer("/(?=.)", path)}
    entries = []
    for member, path in zip(members, paths, strict=True):
        if re.match("/|[A-Za-z]:/", path) or ".." in path.split("/"):
            raise CourseError(f"{name} is refused: the path {path} points outside it.")
        if stat.S_ISLNK(member.external_attr >> 16):
            raise CourseError(f"{name} is refused: {path} is a link.")
        if path not in filled:  # An empty folder stays, as a student who handed in nothing.
            parts = tidy(tuple(part for part in path.split("/") if part != "."))
            opener = _nothing if member.is_dir() else partial(archive.open, member)
            entries.append(Entry(parts, member.file_size, opener))
    return _checked(name, entries)


def _path_of(member: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 names without saying so, and old Windows tools write backslashes."""
    path = member.filename
    if not member.flag_bits & 0x800:
        try:
            path = path.encode("cp437").decode()
        except UnicodeError:
            path = member.filename
    return path.replace("\\", "/")


def tidy(parts: tuple[str, ...]) -> tuple[str, ...]:
    """Names as text that can be stored and compared, whatever bytes they were."""
    return tuple(unicodedata.normalize("NFC", p.encode(errors="replace").decode()) for p in parts)


def _checked(name: str, entries: list[Entry]) -> list[Entry]:
    if len(entries) > MAX_ENTRIES:
        raise CourseError(f"{name} is refused: it has more than the limit of 50,000 entries.")
    if sum(entry.size for entry in entries) > MAX_UNPACKED:
        raise CourseError(f"{name} is refused: unpacked, it is over the limit of 2 GB.")
    return [
        entry
        for entry in entries
        if not _CLUTTER & set(entry.parts) and not entry.parts[-1].startswith("._")
    ]
