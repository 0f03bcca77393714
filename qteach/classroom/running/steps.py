"""What a kernel is sent for a notebook, so that its tests run apart from the student's names."""

from collections.abc import Iterator
from dataclasses import dataclass

from nbformat import NotebookNode

from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.running.scope import Scope


@dataclass(frozen=True)
class Step:
    """Code to run. Its outputs belong to the cell at `position`, if it has one."""

    source: str
    position: int | None = None


def is_given(cell: NotebookNode) -> bool:
    """Whether this is a locked cell that is no test."""
    return bool(grading(cell).get("locked")) and not is_test(cell)


def scope_of(solution: NotebookNode) -> Scope:
    """The names that the tests of this solution take from a student."""
    code = [cell for cell in solution.cells if cell.cell_type == "code"]
    return Scope.of(cell.source for cell in code if not (is_test(cell) or is_given(cell)))


def steps(cells: list[NotebookNode], scope: Scope) -> Iterator[Step]:
    """Each code cell in order, with the steps between that `isolation` needs."""
    module = '__import__("importlib").import_module("qteach.classroom.running.isolation")'
    yield Step(f"{module}.install(get_ipython(), {scope.answers!r}, {scope.imports!r})")
    for position, cell in enumerate(cells):
        if cell.cell_type != "code":
            continue
        yield Step(magic("run", cell) if is_test(cell) else cell.source, position)
        if is_given(cell):
            yield Step(magic("keep", cell))


def magic(action: str, cell: NotebookNode) -> str:
    """The code that hands a cell to one of the methods of `isolation.Tests`."""
    return f"get_ipython().run_cell_magic('qteach', {action!r}, {cell.source or 'pass'!r})"
