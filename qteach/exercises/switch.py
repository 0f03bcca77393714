"""Switches the library's solvers off while a student's own solver is tested.

This keeps honest work honest. It is no defence against code that sets out to undo it.
"""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NoReturn

from qteach.exercises.feedback import WrongAnswer
from qteach.markov.distribution import Distribution
from qteach.models.base import Model
from qteach.simulation.estimate import Estimate
from qteach.simulation.path import SamplePath

_LOG = "qteach.data.logs.log"


class SwitchedOff(WrongAnswer):
    """The student's function reached for the library."""


def _refuse(*_: object) -> NoReturn:
    raise SwitchedOff(
        "qteach's own solvers are switched off while this function is tested. "
        "Compute the result yourself; NumPy and SciPy are fine."
    )


class _NoLogs:
    """Stops a first import of `Log`. To import it here would load pandas for every assignment."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == _LOG:
            _refuse()


@contextmanager
def solvers_off() -> Iterator[None]:
    """Inside, any use of a model or a log fails, however it was imported and whenever built."""
    solvers: list[type] = [Model, Distribution, SamplePath, Estimate]
    with ExitStack() as stack:
        if _LOG in sys.modules:
            solvers.append(sys.modules[_LOG].Log)
        else:
            finder: Any = _NoLogs()
            sys.meta_path.insert(0, finder)
            stack.callback(sys.meta_path.remove, finder)
        for solver in solvers:
            if "__getattribute__" not in vars(solver):
                solver.__getattribute__ = _refuse  # type: ignore[method-assign]
                stack.callback(delattr, solver, "__getattribute__")
        yield
