"""Test cells run in a namespace of their own, inside the student's kernel.

They see the student's answers, and otherwise the builtins, what the given cells bound and what
earlier tests bound, whatever the student has done to those names. The student sees none of theirs.
"""

import ast
import builtins
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from types import FrameType, ModuleType
from typing import Any

import numpy as np

from qteach import exercises
from qteach.classroom.running.modules import Originals
from qteach.classroom.running.scope import (
    DEFINITIONS,
    IMPORTS,
    Scope,
    bound_names,
    parse,
    read_names,
    statements,
)
from qteach.exercises import WrongAnswer
from qteach.exercises.errors import hint_for_error

UNUSABLE = "The test cannot use this answer, which is not of the kind that it expects."
_FILE = "<test>"


class BrokenTest(Exception):
    """The test's own code failed. That says nothing about the student's answer."""


class Tests:
    """The tests' namespace, beside the `student`'s."""

    def __init__(self, student: dict[str, Any], scope: Scope) -> None:
        self.student, self.scope = student, scope
        self.names: dict[str, Any] = {"__name__": "__test__", "__builtins__": builtins}
        self._builtins = set(vars(builtins))
        self._given: set[str] = set()
        self._own: set[str] = set()  # What the present test has bound.
        self._from_answers = set(scope.answers)  # And what tests have worked out from them.
        self._unbound: dict[str, Exception] = {}  # Why an earlier statement did not bind a name.
        self._originals = Originals()
        self._originals.remember(exercises)
        for source in scope.imports:
            found: dict[str, Any] = {}
            with suppress(ImportError):
                exec(source, found)
            # Only modules: anything else that a solution imports may be the answer itself.
            self.names |= {k: v for k, v in found.items() if isinstance(v, ModuleType)}
        self._originals.remember(*self.names.values())

    def keep(self, source: str) -> None:
        """Take over what a given cell has just bound for the student.

        Its imports and functions are made again, so that they look their names up here.
        """
        code = statements(source)
        names = {name for statement in code for name in bound_names(statement)}
        self._given |= names
        self.names |= {name: self.student[name] for name in names if name in self.student}
        self._originals.remember(*self.names.values())
        with self._originals.restored():
            for statement in code:
                # A class made twice would not know the objects of the first.
                if isinstance(statement, (*IMPORTS, ast.FunctionDef)):
                    with suppress(Exception):  # The cell itself has reported it.
                        self._execute(statement)

    def run(self, source: str) -> Any:
        """Run a test cell, and return its last value, which nbgrader takes for partial credit.

        A failed check does not end the cell, so the student hears what each one has to say.
        """
        try:
            code = parse(source)
        except SyntaxError as error:
            raise BrokenTest(f"SyntaxError: {error.msg}, in line {error.lineno}") from None
        value, failures = None, []
        with self._with_answers():
            for statement in code:
                try:
                    value = self._execute(statement)
                    if not read_names(statement).isdisjoint(self._from_answers):
                        self._from_answers.update(bound_names(statement))
                except MemoryError:
                    raise
                except Exception as error:
                    failures.append(self._blame(error, statement))
        if failures:
            raise _together(failures)
        return None if source.rstrip().endswith(";") else value

    def define(self, source: str) -> None:
        """For a test that was stopped: bind what later tests may need, and touch no answer."""
        with self._with_answers():
            for statement in statements(source):
                read = read_names(statement)
                is_own = isinstance(statement, ast.Assign) and read.isdisjoint(self.scope.answers)
                if is_own or isinstance(statement, IMPORTS + DEFINITIONS):
                    with suppress(Exception):
                        self._execute(statement)

    def _execute(self, statement: ast.stmt) -> Any:
        if isinstance(statement, ast.Expr):
            expression = ast.Expression(statement.value)
            return eval(compile(expression, _FILE, "eval", dont_inherit=True), self.names)
        exec(compile(ast.Module([statement], []), _FILE, "exec", dont_inherit=True), self.names)
        self._own.update(bound_names(statement))
        return None

    @contextmanager
    def _with_answers(self) -> Iterator[None]:
        # With no solution to name the answers, the student's names come before earlier tests'.
        taken = self._builtins | (set(self.names) if self.scope.answers else self._given)
        borrowed = {
            name: value
            for name, value in self.student.items()
            if (name in self.scope.answers or name not in taken) and not name.startswith("__")
        }
        for name in set(self.scope.answers) - self._given:
            self.names.pop(name, None)
        self.names |= borrowed
        self._own.clear()
        try:
            # nbgrader fails a test for anything on stderr.
            with self._originals.restored(), warnings.catch_warnings(), redirect_stderr(sys.stdout):
                warnings.simplefilter("ignore")
                with np.errstate(all="ignore"):
                    yield
        finally:
            for name in borrowed.keys() - self._own - self._given:
                self.names.pop(name, None)

    def _blame(self, error: Exception, statement: ast.stmt) -> Exception:
        """The error itself if the student's work caused it, and otherwise a BrokenTest."""
        frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
        missing = error.name if isinstance(error, NameError) else None
        if isinstance(error, AssertionError) or any(f.f_globals is self.student for f in frames):
            blamed = error
        elif missing in self._unbound:
            blamed = self._unbound[missing]
        elif missing and (not self.scope.answers or missing in {*self.scope.answers, *self._given}):
            blamed = error
        elif self._met_another_kind(error, statement, frames):
            hint = hint_for_error(type(error).__name__, str(error))
            blamed = WrongAnswer(f"{UNUSABLE} It raised {type(error).__name__}.", hint)
        else:
            blamed = BrokenTest(f"{type(error).__name__}: {error}, in line {statement.lineno}")
        self._unbound |= dict.fromkeys(bound_names(statement), blamed)
        return blamed

    def _met_another_kind(
        self, error: Exception, statement: ast.stmt, frames: list[FrameType]
    ) -> bool:
        """Whether a plain test stumbled over an answer such as None. Our checks never do."""
        read = read_names(statement)
        is_of_kind = isinstance(error, TypeError | AttributeError) or "unpack" in str(error)
        is_direct = sum(frame.f_globals is self.names for frame in frames) == 1
        is_plain = read.isdisjoint(exercises.__all__)
        return is_of_kind and is_direct and is_plain and not read.isdisjoint(self._from_answers)


def _together(failures: list[Exception]) -> Exception:
    """One error with a line for each failed check. Any other error counts if it came first."""
    checks = [each for each in failures if isinstance(each, WrongAnswer)]
    if not checks or isinstance(failures[0], BrokenTest):
        return failures[0]
    lines = [line for each in checks for line in (str(each), each.example) if line]
    return WrongAnswer("\n".join(dict.fromkeys(lines)))


def install(shell: Any, answers: tuple[str, ...], imports: tuple[str, ...]) -> None:
    """Give an IPython shell the cell magic `%%qteach`, whose argument is keep, run or define."""
    tests = Tests(shell.user_ns, Scope(answers, imports))
    shell.register_magic_function(lambda line, cell: getattr(tests, line)(cell), "cell", "qteach")
