"""Calling a student's function: on copies, in silence, and with the library's solvers off."""

import copy
import io
import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from typing import Any

import numpy as np

from qteach.exercises.comparison import form_of, leaves, plain, shaped_like
from qteach.exercises.feedback import Unanswered, WrongAnswer, shown
from qteach.exercises.switch import SwitchedOff, solvers_off

Function = Callable[..., Any]
Case = tuple[Any, ...]


@contextmanager
def no_warnings() -> Iterator[None]:
    """nbgrader fails a test for anything on stderr."""
    with warnings.catch_warnings(), np.errstate(all="ignore"), redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        yield


@contextmanager
def in_silence() -> Iterator[None]:
    """What a function prints could hold a hidden test's inputs."""
    with no_warnings(), redirect_stdout(io.StringIO()):
        yield


def name_of(function: Function) -> str:
    """The name by which a function is known in messages and in the ledger."""
    if not callable(function):
        raise WrongAnswer(f"A function is asked for, but this is {form_of(plain(function))}.")
    return getattr(function, "__name__", "function")


def attempt(function: Function, case: Case, expected: Any, *, library: bool = True) -> Any:
    """The function's result in the shape of `expected`, or the exception that it raised."""
    case = copy.deepcopy(case)  # A function may change the lists that it is given.
    try:
        with nullcontext() if library else solvers_off():
            result = function(*case)
            if isinstance(result, Iterator):
                result = list(result)
        return shaped_like(result, expected)
    except NotImplementedError:
        raise Unanswered("Not answered yet: replace `raise NotImplementedError()`.") from None
    except (SwitchedOff, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        return error


def has_nan(result: Any) -> bool:
    """Whether any number in a plain value is NaN."""
    return any(isinstance(x, float) and math.isnan(x) for x, _ in leaves(result, result))


def claim(function: Function, case: Case, expected: Any) -> str:
    """What is right for one input."""
    return f"{name_of(function)}({', '.join(map(shown, case))}) should give {shown(expected)}"


def outcome(result: Any) -> str:
    """What came instead."""
    if isinstance(result, BaseException):
        return f"but raises {type(result).__name__}: {' '.join(str(result).split())}".strip(": .")
    return f"but gives {shown(result)}"
