"""`qteach release`: remake `assignments/` from `solutions/`, and lose nobody's answers."""

import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from qteach.classroom.course import Course, CourseError
from qteach.classroom.generate import generate, is_untouched
from qteach.classroom.grading.gradebook import open_book
from qteach.classroom.notebooks import notebook_bytes, read_notebook, write_whole
from qteach.classroom.term import set_term, term_of


@dataclass(frozen=True)
class Outcome:
    """What became of one file in `assignments/`."""

    file: Path
    message: str
    ok: bool = True

    def __str__(self) -> str:
        return f"{Path('assignments', self.file)}: {self.message}"


def released_files(course: Course, *, record: bool = False) -> dict[Path, bytes]:
    """What `assignments/` should hold. A faulty solution stops it before any file is written."""
    files = course.solution_files()
    if not any(file.suffix == ".ipynb" for file in files):
        raise CourseError(f"There is nothing to release: {course.solutions} holds no assignment.")
    return {
        file: notebook_bytes(generate(course, file, record=record))
        if file.suffix == ".ipynb"
        else (course.solutions / file).read_bytes()
        for file in files
    }


def release(course: Course, *, force: bool = False, term: str | None = None) -> list[Outcome]:
    """Write the assignments, and bring the gradebook and nbgrader's release folder up to date."""
    course.require_solutions("Releasing")
    if term is not None:
        set_term(course, term)
    outcomes = []
    for file, data in released_files(course, record=True).items():
        outcomes.append(_update(course, file, data, force))
        write_whole(course.records / "release" / file, data)
    if term is not None:
        outcomes += _graded_in_another_term(course, term)
    return outcomes


def _graded_in_another_term(course: Course, term: str) -> Iterator[Outcome]:
    with open_book(course) as book:
        for name in course.assignment_names():
            folders = (book.folder("autograded", student, name) for student in book.marks(name))
            notebooks = (read_notebook(path) for each in folders for path in each.glob("*.ipynb"))
            terms = Counter(map(term_of, notebooks))
            for other in sorted(t for t in terms if t is not None and t != term.strip()):
                yield Outcome(
                    Path(name),
                    f"WARNING: work is graded with other numbers ({terms[other]} so far), and its "
                    f'marks would change if it were graded again. --term "{other}" goes back to '
                    "those. For a new class, move records/ away.",
                )


def differences(course: Course) -> list[Outcome]:
    """Where `assignments/` is not exactly what `solutions/` releases. Writes nothing there."""
    course.require_solutions("Releasing")
    wanted = released_files(course)
    outcomes = [
        Outcome(file, "up to date")
        if _content(course.assignments / file) == data
        else Outcome(file, "is not what solutions/ releases", ok=False)
        for file, data in wanted.items()
    ]
    present = (
        path.relative_to(course.assignments) for path in course.assignments.glob("*/*.ipynb")
    )
    return outcomes + [Outcome(f, "has no solution", ok=False) for f in present if f not in wanted]


def _update(course: Course, file: Path, data: bytes, force: bool) -> Outcome:
    target = course.assignments / file
    if _content(target) == data:
        return Outcome(file, "up to date")
    message = "written"
    if target.exists() and _holds_work(course, file):
        if not force:
            advice = "--force replaces it, and keeps a copy in records/"
            return Outcome(file, f"kept, because someone has worked in it; {advice}", ok=False)
        message = f"replaced; the old one is {_keep_copy(course, target).relative_to(course.root)}"
    write_whole(target, data)
    return Outcome(file, message)


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _holds_work(course: Course, file: Path) -> bool:
    """When in doubt, it does."""
    target = course.assignments / file
    if file.suffix != ".ipynb":
        return _content(target) != _content(course.records / "release" / file)
    try:
        return not is_untouched(read_notebook(target))
    except CourseError:
        return True


def _keep_copy(course: Course, target: Path) -> Path:
    shelf = course.records / "replaced"
    shelf.mkdir(parents=True, exist_ok=True)
    folder = tempfile.mkdtemp(prefix=f"{datetime.now():%Y-%m-%d_%H%M}_", dir=shelf)
    return Path(shutil.copy2(target, folder))
