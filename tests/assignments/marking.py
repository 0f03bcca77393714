"""Marks answers with an assignment's own test cells, in this process and so in milliseconds.

Each assignment has a module in `attempts/`, whose `EXERCISES` maps the grade id of each answer
cell to an `Implement` or a `Decide`.
"""

import ast
import contextlib
import io
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib import import_module
from inspect import signature
from unittest.mock import patch

import nbformat

from qteach import exercises
from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.running import isolation
from qteach.classroom.running.steps import is_given, scope_of
from qteach.classroom.term import with_term
from qteach.exercises import WrongAnswer
from qteach.exercises.errors import hint_for_error
from qteach.exercises.ledger import LEDGER

CHECKS = ["check_example", "check_function", "check_number", "check_range"]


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
    said: list = field(default_factory=list)

    def add(self, cell, error):
        self.points += grading(cell).get("points", 0)
        if error is None:
            self.earned += grading(cell).get("points", 0)
            return
        self.said.append(f"{type(error).__name__}: {error}")
        if isinstance(error, WrongAnswer):
            self.hints |= set(re.findall(r" Hint \((.*?)\): ", str(error)))
        elif not is_test(cell) and (hint := hint_for_error(type(error).__name__, str(error))):
            self.hints.add(hint.name)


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
def scope(path):
    return scope_of(nbformat.v4.new_notebook(cells=cells(path)))


def code_cells(path):
    """After the first, each with the grade id of the answer that it is or that it tests."""
    exercise = None
    for cell in cells(path)[1:]:
        if cell.cell_type == "code":
            exercise = grading(cell)["grade_id"] if grading(cell).get("solution") else exercise
            yield exercise, cell


def error_in(tests, cell, source=None):
    """Run one cell as a kernel would. A test whose own code fails is a fault of the course."""
    source = cell.source if source is None else source
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            if is_test(cell):
                tests.run(source)
            else:
                exec(source, tests.student)
            if is_given(cell):
                tests.keep(source)
    except isolation.BrokenTest:
        raise
    except Exception as error:
        return error


def new_tests(path, student):
    LEDGER.clear()
    return isolation.Tests({"STUDENT_ID": student}, scope(path))


def mark_notebook(path, student, answers):
    """The marks of each exercise, where `answers` has the code of each answer cell."""
    tests, marks = new_tests(path, student), defaultdict(Marks)
    for exercise, cell in code_cells(path):
        source = answers[exercise] if grading(cell).get("solution") else None
        marks[exercise].add(cell, error_in(tests, cell, source))
    return marks


@dataclass
class Solved:
    """The solution's run: the ledger before each exercise, and the tests' names after each cell."""

    tests: isolation.Tests
    names: dict
    ledgers: dict = field(default_factory=dict)
    bound: dict = field(default_factory=dict)


@lru_cache(maxsize=50)
def _solve(path, student):
    tests = new_tests(path, student)
    run = Solved(tests, tests.student)
    for exercise, cell in code_cells(path):
        run.ledgers.setdefault(exercise, dict(LEDGER.entries))
        assert error_in(tests, cell) is None, (student, cell.id)
        run.bound[cell.id] = dict(tests.names)
    return run


def solved(path, student):
    """The names that the solution has defined for this student."""
    return _solve(path, student).names


def names(nodes):
    return {node.id for tree in nodes for node in ast.walk(tree) if isinstance(node, ast.Name)}


@cache
def from_first_check(source, answered):
    """What a test cell works out before it looks at an answer is the same for every attempt."""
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
                    first = 0  # The checks have used the generator up.
    return ast.unparse(ast.Module(statements[first:], []))


def mark(path, exercise, student, answers):
    """The marks of one exercise, with the solution's answers but for these values by name."""
    run, marks = _solve(path, student), Marks()
    LEDGER.entries = dict(run.ledgers[exercise])
    run.tests.student = run.names | answers
    for each, cell in code_cells(path):
        if each == exercise and is_test(cell):
            run.tests.names.update(run.bound[cell.id])
            checks = from_first_check(cell.source, frozenset(answers))
            marks.add(cell, error_in(run.tests, cell, checks))
    return marks


def calls_of_checks(path, student="s0"):
    """Each call that the test cells make: its exercise, the check's name and the arguments.

    None is carried out. A function among the arguments works until the next one is asked for.
    """
    made = []

    def spy(name):
        parameters = signature(getattr(exercises, name))
        return lambda *a, **k: made.append((name, parameters.bind(*a, **k).arguments))

    with patch.multiple(exercises, **{name: spy(name) for name in CHECKS}):
        tests = new_tests(path, student)
        for exercise, cell in code_cells(path):
            assert error_in(tests, cell) is None, cell.id
            tests.names |= {k: v for k, v in tests.student.items() if k in scope(path).answers}
            yield from ((exercise, *call) for call in made)
            made.clear()


@cache
def _calls(path):
    return list(calls_of_checks(path))


def arguments_of(path, exercise, *checks):
    return [given for each, name, given in _calls(path) if each == exercise and name in checks]


def hinted_mistakes(path, exercise, kinds=("mistakes",)):
    """The name of every mistake that the exercise's hidden tests know."""
    calls = arguments_of(path, exercise, "check_function", "check_number")
    keys = (key for given in calls for kind in kinds for key in given.get(kind) or ())
    return {key.name for key in keys if not isinstance(key, str)}
