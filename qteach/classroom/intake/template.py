"""An assignment as the lecturer means it: as released, and the same with its hidden tests."""

import ast
import hashlib
import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nbformat import NotebookNode

from qteach.classroom.course import Course, CourseError
from qteach.classroom.generate import generate
from qteach.classroom.notebooks import grading, read_notebook
from qteach.classroom.outline import outline
from qteach.classroom.running.scope import Scope
from qteach.classroom.running.steps import scope_of


def squeezed(source: str) -> str:
    """A cell's text without the spacing that editors change."""
    return " ".join(source.split())


def defined_names(source: str) -> set[str]:
    """The names that a cell defines at its top level, even if it has a syntax error."""
    targets = re.findall(r"^(?:def +(\w+)|(\(?\w+(?:, *\w+)*\)?) *=(?!=))", source, re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(map(" ".join, targets))))


@dataclass(frozen=True, repr=False)
class Template:
    """`released` and `complete` have the same cells, in the same order."""

    name: str
    notebook_name: str
    released: NotebookNode
    complete: NotebookNode
    solution: NotebookNode
    files: dict[str, bytes]
    """The data files beside the notebook."""

    @classmethod
    def load(cls, course: Course, name: str, *, record: bool = False) -> "Template":
        """`name` may be shortened to its number. With `record`, the gradebook is updated."""
        name = course.assignment_called(name)
        files = [file for file in course.solution_files() if file.parts[0] == name]
        notebook, *others = [file for file in files if file.suffix == ".ipynb"]
        if others:
            raise CourseError(f"{name} has more than one notebook. Grade it with nbgrader itself.")
        return cls(
            name=name,
            notebook_name=notebook.stem,
            released=generate(course, notebook, record=record),
            complete=generate(course, notebook, with_tests=True),
            solution=read_notebook(course.solutions / notebook),
            files={
                Path(*file.parts[1:]).as_posix(): (course.solutions / file).read_bytes()
                for file in files
                if file != notebook
            },
        )

    @cached_property
    def asked_names(self) -> dict[int, set[str]]:
        """For each answer cell, the names that it must define for its tests."""
        cells = self.complete.cells
        answers = {grading(cell).get("grade_id"): cell.source for cell in self.solution.cells}
        return {
            exercise.answer: defined_names(answers[grading(cells[exercise.answer])["grade_id"]])
            & set().union(*(_used_names(cells[test].source) for test in exercise.tests))
            for exercise in outline(cells)
        }

    @cached_property
    def scope(self) -> Scope:
        """The names that its tests take from a student."""
        return scope_of(self.solution)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with anything that can change a mark, and not with the wording."""
        code = [
            (c.source, grading(c))
            for c in self.complete.cells
            if grading(c) or c.cell_type == "code"
        ]
        data = {name: hashlib.sha256(content).hexdigest() for name, content in self.files.items()}
        return hashlib.sha256(json.dumps([code, data], sort_keys=True).encode()).hexdigest()


def _used_names(source: str) -> set[str]:
    """The names that a cell reads, and does not bind itself."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:
        return set(re.findall(r"\w+", source))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    bound = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    return {name.id for name in names} - bound - {n.arg for n in nodes if isinstance(n, ast.arg)}


def likeness(notebook: NotebookNode, solution: NotebookNode) -> float:
    """The share of an assignment's cells that a notebook has, by grade id, cell id or text."""

    def marks(cell: NotebookNode) -> set[str]:
        return {grading(cell).get("grade_id", ""), cell.get("id", ""), squeezed(cell.source)} - {""}

    present = set().union(*map(marks, notebook.cells))
    return sum(bool(marks(cell) & present) for cell in solution.cells) / (len(solution.cells) or 1)
