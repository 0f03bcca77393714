"""What in a run suggests that its marks may not be the ones that the student deserves."""

import re

from nbformat import NotebookNode

from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.outline import is_blank, outline
from qteach.classroom.running.execute import STOPPED, error_of

# Errors that a notebook may well not have had on the student's own machine.
_ELSEWHERE = re.compile(r"\b(Name|Import|ModuleNotFound|FileNotFound|EOF|Usage)Error\b")


def doubts(cells: list[NotebookNode]) -> list[str]:
    """A flag for each."""
    flags: list[str] = []
    for position, cell in enumerate(cells):
        name, message = error_of(cell) or ("", "")
        about = grading(cell)
        where = f"'{about['grade_id']}'" if about else str(position + 1)
        if name == STOPPED and not any(message in flag for flag in flags):
            flags.append(f"Cell {where} was stopped. {message}")
        elif name and name != STOPPED and about.get("locked") and not is_test(cell):
            flags.append(f"The given cell {where} failed, which may have cost marks.")
    for exercise in outline(cells):
        errors = [" ".join(error_of(cells[p]) or ()) for p in (exercise.answer, *exercise.tests)]
        suspect = next(filter(_ELSEWHERE.search, errors), None)
        if suspect and any(errors[1:]) and not is_blank(cells[exercise.answer].source):
            flags.append(
                f"'{exercise.title}' may have worked for the student. Here: {suspect[:120]}"
            )
    tests = [cell for cell in cells if is_test(cell)]
    if tests and all(map(error_of, tests)):
        flags.append("No test passed.")
    return flags
