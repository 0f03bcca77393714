"""Switches the library's solvers off while a student's own solver is tested.

This keeps honest work honest. It is no defence against code that sets out to undo it.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NoReturn
from unittest.mock import patch

from qteach.exercises.feedback import WrongAnswer
from qteach.markov.birth_death import BirthDeathChain
from qteach.markov.distribution import Distribution
from qteach.models.base import Model
from qteach.simulation.estimate import Estimate
from qteach.simulation.path import SamplePath


class SwitchedOff(WrongAnswer):
    """The student's function reached for the library."""


def _refuse(*_: object) -> NoReturn:
    raise SwitchedOff(
        "qteach's own solvers are switched off while this function is tested. "
        "Compute the result yourself; NumPy and SciPy are fine."
    )


@contextmanager
def solvers_off() -> Iterator[None]:
    """Inside, any use of a model fails, however it was imported and whenever it was built."""
    with ExitStack() as stack:
        for solver in (Model, BirthDeathChain, Distribution, SamplePath, Estimate):
            stack.enter_context(patch.object(solver, "__getattribute__", _refuse))
        yield
