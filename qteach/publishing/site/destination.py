"""The folder that the site goes to, in which nothing but a former site is ever replaced."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from qteach.classroom.course import Course, CourseError, is_clutter
from qteach.classroom.notebooks import write_whole

_LIST = ".qteach-site"
_SOURCES = ("lectures", "solutions", "assignments", "course", "docs", "qteach")


def check_destination(course: Course, folder: Path) -> None:
    """Refuse a folder with anything of the user's. Hidden files, such as `.git`, are left be."""
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file. Name a folder for the site.")
    for source in _SOURCES:
        if folder.is_relative_to((course.root / source).resolve()):
            raise CourseError(f"The site cannot go inside the course's {source}/. Name another.")
    ours = _listed(folder)
    if other := next((file for file in _files(folder) if file not in ours), None):
        raise CourseError(
            f"{folder} holds {other}, which is no part of a site that qteach built. "
            "Move it, or name an empty folder with -o."
        )


def install(built: Path, folder: Path) -> None:
    """Put the finished site in place of the former one."""
    folder.mkdir(parents=True, exist_ok=True)
    old, new = _listed(folder) & set(_files(folder)), set(_files(built))
    # Copied first and renamed afterwards, so that a full disk leaves the former site whole.
    with tempfile.TemporaryDirectory(dir=folder, prefix=".") as incoming:
        shutil.copytree(built, incoming, dirs_exist_ok=True)
        _write_list(folder, old | new)
        for file in new:
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            Path(incoming, file).replace(folder / file)
    for file in old - new:
        (folder / file).unlink()
        for parent in Path(file).parents[:-1]:
            if not any((folder / parent).iterdir()):
                (folder / parent).rmdir()
    _write_list(folder, new)
    (folder / ".nojekyll").touch()  # Or GitHub Pages leaves out _static/.


def _files(folder: Path, prefix: str = "") -> Iterator[str]:
    for entry in sorted(folder.iterdir()) if folder.is_dir() else []:
        if is_clutter(entry.name):
            continue
        if entry.is_dir() and not entry.is_symlink():
            yield from _files(entry, f"{prefix}{entry.name}/")
        else:
            yield prefix + entry.name


def _listed(folder: Path) -> set[str]:
    file = folder / _LIST
    return set(file.read_text("utf-8", "replace").splitlines()) if file.is_file() else set()


def _write_list(folder: Path, files: set[str]) -> None:
    write_whole(folder / _LIST, "\n".join(sorted(files)).encode())
