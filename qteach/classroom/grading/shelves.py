"""Where one assignment's files lie in `records/`: as they came, as repaired, and as they ran."""

import copy
import hashlib
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from nbformat import NotebookNode

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading.gradebook import Book
from qteach.classroom.grading.results import Result
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import is_test, notebook_bytes, read_notebook, write_whole


def original_name(data: bytes) -> str:
    """A file is kept under a hash of its content."""
    return f"{hashlib.sha256(data).hexdigest()[:12]}.ipynb"


@dataclass(frozen=True)
class Shelves:
    """`source` is what is being graded. Nothing in it is ever changed."""

    course: Course
    book: Book
    template: Template
    source: Path

    @property
    def source_is_one_file(self) -> bool:
        return self.source.is_file() and ".ipynb" in self.source.suffixes

    def _originals(self, result: Result) -> Path:
        return self.course.records / "originals" / self.template.name / result.student

    def originals(self, result: Result) -> list[str]:
        """The names of all that are kept for this student."""
        return [path.name for path in self._originals(result).glob("[!.]*.ipynb")]

    def original(self, result: Result, name: str) -> bytes | None:
        path = self._originals(result) / name
        return path.read_bytes() if path.is_file() else None

    def keep_original(self, result: Result, data: bytes) -> str:
        """Returns its name."""
        write_whole(self._originals(result) / original_name(data), data)
        return original_name(data)

    def _notebook(self, step: str, result: Result) -> Path:
        folder = self.book.folder(step, result.student, self.template.name)
        return folder / f"{self.template.notebook_name}.ipynb"

    def has_run(self, result: Result) -> bool:
        return self._notebook("autograded", result).is_file()

    def last_run(self, result: Result) -> list[NotebookNode]:
        """The cells that were graded before, if any."""
        try:
            return list(read_notebook(self._notebook("autograded", result)).cells)
        except CourseError:
            return []

    def store(self, result: Result, run: NotebookNode, when: datetime | None) -> None:
        """The folders from which nbgrader and formgrader work."""
        submitted = self._notebook("submitted", result)
        if submitted.is_file() and b'"qteach_repaired"' not in (present := submitted.read_bytes()):
            self.keep_original(result, present)
        steps = {"autograded": run}
        if not submitted.resolve().is_relative_to(self.source):
            steps["submitted"] = self._as_released(run)
        for step, notebook in steps.items():
            path = self._notebook(step, result)
            write_whole(path, notebook_bytes(notebook))
            for name, data in self.template.files.items():
                write_whole(path.parent / name, data)
            if when:
                write_whole(path.with_name("timestamp.txt"), str(when).encode())

    def _as_released(self, notebook: NotebookNode) -> NotebookNode:
        """The repaired notebook without outputs or hidden tests."""
        tests = {cell.id: cell for cell in self.template.released.cells if is_test(cell)}
        bare = copy.deepcopy(notebook)
        bare.metadata["qteach_repaired"] = True
        bare.cells = [tests.get(cell.id, cell) for cell in bare.cells]
        for cell in bare.cells:
            cell.update({"outputs": []} if cell.cell_type == "code" else {})
        return bare
