"""What in a run suggests that its marks may not be the ones that the student deserves."""

import re
from collections.abc import Iterator

from nbformat import NotebookNode

from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.outline import is_blank, outline
from qteach.classroom.running.execute import BROKEN, STOPPED, error_of
from qteach.classroom.running.scope import bound_names, statements
from qteach.classroom.running.steps import is_given

# Errors that a notebook may well not have had on the student's own machine.
_ELSEWHERE = re.compile(
    r"\b(?:Name|Import|ModuleNotFound|FileNotFound|EOF|Usage)Error\b(?::.*?(?=\. Hint \(|$))?", re.M
)
_UNDEFINED = re.compile(r"name '(\w+)' is not defined")


def doubts(cells: list[NotebookNode]) -> list[str]:
    """One short flag for each cause, at the first place where it shows."""
    flags: dict[str, str] = {}
    for cause, flag in [*_failed_cells(cells), *_worked_elsewhere(cells)]:
        flags.setdefault(cause, flag)
    tests = [cell for cell in cells if is_test(cell)]
    if not flags and tests and all(map(error_of, tests)):
        return ["No test passed."]
    return list(flags.values())


def _failed_cells(cells: list[NotebookNode]) -> Iterator[tuple[str, str]]:
    for position, cell in enumerate(cells):
        name, message = error_of(cell) or ("", "")
        about = grading(cell)
        where = f"'{about['grade_id']}'" if about else str(position + 1)
        if name == STOPPED:
            yield message, f"Cell {where} was stopped. {message}"
        elif name == BROKEN:
            cause = message.partition("\n")[0][:100]
            yield cause, f"The test {where} itself failed, so mark it by hand: {cause}"
        elif name and is_given(cell):
            yield "given", f"The given cell {where} failed, which may have cost marks."


def _worked_elsewhere(cells: list[NotebookNode]) -> Iterator[tuple[str, str]]:
    for exercise in outline(cells):
        failed = [position for position in exercise.tests if error_of(cells[position])]
        if not failed or is_blank(cells[exercise.answer].source):
            continue
        for position in (exercise.answer, *failed):
            origin = cells[_origin(cells, position)]
            name, message = error_of(origin) or ("", "")
            found = _ELSEWHERE.findall(f"{name}: {message}")
            if found and name != BROKEN and not is_given(origin):
                cause = max(found, key=len)[:80]
                yield cause, f"'{exercise.title}' may have worked for the student. Here: {cause}"
                break


def _origin(cells: list[NotebookNode], position: int) -> int:
    """The cell that failed first, if this one only lacks a name that that one would have bound."""
    missing = _UNDEFINED.search(" ".join(error_of(cells[position]) or ()))
    for earlier in reversed(range(position)) if missing else ():
        code = statements(cells[earlier].source) if error_of(cells[earlier]) else []
        if missing and any(missing[1] in bound_names(statement) for statement in code):
            return _origin(cells, earlier)
    return position
