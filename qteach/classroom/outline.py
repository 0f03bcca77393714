"""How an assignment's cells make up its exercises."""

import ast
import re
from dataclasses import dataclass, field

from nbformat import NotebookNode

from qteach.classroom.notebooks import grading, is_test

_STUBS = {"", "# YOUR CODE HERE", "raise NotImplementedError()", "YOUR ANSWER HERE"}


@dataclass
class Exercise:
    """An answer cell and the test cells after it, by their positions in the notebook."""

    title: str
    answer: int
    written: bool
    """Marked by hand."""
    tests: list[int] = field(default_factory=list)


def outline(cells: list[NotebookNode]) -> list[Exercise]:
    """The exercises in order, each titled by the last heading before it."""
    exercises: list[Exercise] = []
    heading, seen = "", set()
    for position, cell in enumerate(cells):
        about = grading(cell)
        grade_id = about.get("grade_id")
        if grade_id is None:
            if cell.cell_type == "markdown" and not cell.metadata.get("qteach_added"):
                heading = [heading, *re.findall(r"^#+ +(.+)", cell.source, re.MULTILINE)][-1]
        elif grade_id in seen:  # A copied cell brings its metadata along.
            continue
        elif about.get("solution") or about.get("task"):
            by_hand = bool(about.get("grade") or about.get("task"))
            exercises.append(Exercise(heading or grade_id, position, by_hand))
            heading = ""
        elif is_test(cell):
            if not exercises:
                exercises.append(Exercise(heading or grade_id, position, False))
            _tested_by(grade_id, exercises, cells).tests.append(position)
        seen.add(grade_id)
    return exercises


def _tested_by(test: str, exercises: list[Exercise], cells: list[NotebookNode]) -> Exercise:
    """The last one. But an answer that was moved away from its tests claims those of its name."""
    untested = (each for each in exercises if not (each.tests or each.written))
    own = [
        each for each in untested if test.startswith(f"{grading(cells[each.answer])['grade_id']}-")
    ]
    return (own or exercises)[-1]


def is_blank(source: str, stub: str = "") -> bool:
    """Whether an answer holds nothing but what it was released with."""
    given = _STUBS | {line.strip() for line in stub.splitlines()}
    return all(line.strip() in given for line in source.splitlines())


def student_id(cells: list[NotebookNode]) -> str:
    """The id that is typed into the notebook; empty if there is none."""
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    typed = re.findall(r"""^STUDENT_ID\s*=\s*("[^"\n]*"|'[^'\n]*'|\d+\b)""", code, re.MULTILINE)
    try:
        text = str(ast.literal_eval(typed[-1])).strip()
    except (IndexError, SyntaxError, ValueError):
        return ""
    return "" if text == "..." else text
