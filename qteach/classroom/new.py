"""`qteach new`: a working copy of the course."""

import shutil
import tempfile
from pathlib import Path

from qteach.classroom.course import PACKAGE, Course, CourseError, is_clutter
from qteach.classroom.notebooks import write_whole
from qteach.classroom.release import released_files

_FOLDERS = ("lectures", "solutions", "course", "docs")
_NOT_FOR_GIT = "/records/\n/site/\n.ipynb_checkpoints/\n.virtual_documents/\n__pycache__/\n"


def original() -> Course:
    """The course that came with this library: inside the package, or around it in a checkout."""
    return Course(PACKAGE / "_course" if (PACKAGE / "_course").is_dir() else PACKAGE.parent)


def new_course(folder: Path) -> Course:
    """Copy the course into `folder`, with blank assignments and nobody's records."""
    original().require_solutions("Making a course")
    folder = folder.expanduser().resolve()
    if folder.exists() and not (
        folder.is_dir() and all(is_clutter(p.name) for p in folder.iterdir())
    ):
        raise CourseError(f"{folder} already exists and is not an empty folder. Name a new one.")
    # Made elsewhere first, so that a failure leaves no half-made course in the way of a retry.
    with tempfile.TemporaryDirectory() as scratch:
        draft = Course(Path(scratch))
        for part in _FOLDERS:
            shutil.copytree(
                original().root / part,
                draft.root / part,
                ignore=lambda _, names: list(filter(is_clutter, names)),
                copy_function=shutil.copyfile,
            )
        shutil.copyfile(original().root / "README.md", draft.root / "README.md")
        for file, data in released_files(draft).items():
            write_whole(draft.assignments / file, data)
        folder.mkdir(parents=True, exist_ok=True)
        for part in (*_FOLDERS, "assignments", "README.md"):
            shutil.move(draft.root / part, folder / part)
    if not (folder / ".gitignore").exists():
        write_whole(folder / ".gitignore", _NOT_FOR_GIT.encode())
    return Course(folder)
