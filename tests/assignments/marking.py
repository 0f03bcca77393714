"""Marks answers with an assignment's own test cells, in this process and so in milliseconds.

Each assignment has a module in `attempts/`, whose `EXERCISES` maps the grade id of each answer
cell to an `Implement` or a `Decide`.
"""

import ast
import contextlib
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module

import nbformat

from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.term import with_term
from qteach.exercises import WrongAnswer, mistakes


@dataclass
class Implement:
    """The function's name; a right one written another way; wrong ones by the mistake's name."""

    name: str
    other: Callable
    mistakes: dict[str, Callable]


@dataclass
class Decide:
    """The same for numbers. Each attempt takes `my` and returns the values by their names.

    A mistaken attempt may return only the values that it gets wrong.
    """

    other: Callable
    mistakes: dict[str, Callable]


@dataclass
class Marks:
    earned: float = 0
    points: float = 0
    hints: set = field(default_factory=set)


def attempts(path):
    return import_module(f"tests.assignments.attempts.{path.stem}").EXERCISES


@cache
def cells(path):
    """Without the term that a lecturer may have named: the tests pin the original numbers."""
    found = nbformat.read(path, 4).cells
    for cell in found:
        cell.source = with_term(cell.source, "")
    return found


@cache
def compiled(source):
    return compile(source, "<cell>", "exec")


def run(source, namespace):
    with contextlib.redirect_stdout(io.StringIO()):
        exec(compiled(source), namespace)


@cache
def solved(path, student):
    """The names that the solution has defined for this student, before any test has run."""
    namespace = {"STUDENT_ID": student}
    for cell in cells(path)[1:]:
        if cell.cell_type == "code" and not is_test(cell):
            run(cell.source, namespace)
    return namespace


def cells_that_test(path, exercise):
    current = None
    for cell in cells(path):
        current = grading(cell)["grade_id"] if grading(cell).get("solution") else current
        if current == exercise and is_test(cell):
            yield cell


def names(nodes):
    return {node.id for tree in nodes for node in ast.walk(tree) if isinstance(node, ast.Name)}


@cache
def split(source, answered):
    """A test cell's code before its first check or use of an answer, and its code from there."""
    statements = ast.parse(source).body
    first = next(
        index
        for index, statement in enumerate(statements)
        if isinstance(statement, ast.Expr) or names([statement]) & answered
    )
    for statement in statements[:first]:
        match statement:
            case ast.Assign([ast.Name(name)], ast.GeneratorExp()):
                if name in names(statements[first:]):
                    first = 0  # The checks would use the generator up.
    return [ast.unparse(ast.Module(part, [])) for part in (statements[:first], statements[first:])]


@cache
def prepared(path, student, source):
    """What a test cell works out before it looks at an answer is the same for every attempt."""
    namespace = dict(solved(path, student))
    run(source, namespace)
    return namespace


def mark(path, exercise, student, answers):
    """Each test cell runs on its own, so none can lean on what another one defined."""
    marks = Marks()
    for cell in cells_that_test(path, exercise):
        marks.points += grading(cell)["points"]
        preparation, checks = split(cell.source, frozenset(answers))
        try:
            run(checks, prepared(path, student, preparation) | answers)
            marks.earned += grading(cell)["points"]
        except WrongAnswer as wrong:
            marks.hints |= {wrong.mistake.name} if wrong.mistake else set()
    return marks


def hinted_mistakes(path, exercise):
    """The name of every mistake that the exercise's hidden tests know."""
    names = set()
    for cell in cells_that_test(path, exercise):
        for node in ast.walk(ast.parse(cell.source)):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Mistake":
                names.add(node.args[0].value)
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "mistakes":
                names.add(getattr(mistakes, node.attr).name)
    return names


def visible_case(path, exercise):
    """The value that the visible check shows."""
    values = []
    spy = {"check_example": lambda function, arguments, expected, **_: values.append(expected)}
    for cell in cells_that_test(path, exercise):
        run(cell.source.rpartition("### END HIDDEN TESTS")[2], solved(path, "s0") | spy)
    (value,) = values
    return value
