"""The four checks. Two are visible and give nothing away; two are hidden and decide the marks.

They return nothing and let no warning through, because nbgrader reads a number at the end of a
test cell as partial credit, and anything on stderr as a failure.
"""

import copy
import io
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from typing import Any

import numpy as np

from qteach.exercises.comparison import form_of, leaves, matches, plain, same_form
from qteach.exercises.feedback import WrongAnswer
from qteach.exercises.mistakes import Mistake
from qteach.exercises.switch import SwitchedOff, solvers_off

Function = Callable[..., Any]


def check_example(
    function: Function,
    arguments: tuple[Any, ...],
    expected: Any,
    *,
    rel: float = 1e-4,
    margin: float = 1e-9,
    library: bool = False,
) -> None:
    """Visible check of an *implement* exercise: one worked case, shown in full if it fails.

    qteach's solvers are off during the call, unless `library` is true.

    >>> check_example(lambda rate: 1 / rate, (4,), 0.25)
    ✓ The worked case is right. Hidden tests will try other inputs.
    """
    with redirect_stderr(io.StringIO()), _no_warnings():
        answer = _call(function, arguments, library)
    if not matches(answer, expected, rel, margin):
        call = f"{getattr(function, '__name__', 'function')}({', '.join(map(repr, arguments))})"
        advice = " Is a `return` missing?" if answer is None else ""
        raise WrongAnswer(f"{call} should give {expected!r}, but gives {plain(answer)!r}.{advice}")
    print("✓ The worked case is right. Hidden tests will try other inputs.")


def check_range(name: str, answer: Any, low: float, high: float, *, whole: bool = False) -> None:
    """Visible check of a *decide* exercise: only the type, and a range that fits every student.

    >>> check_range("best_fleet", 5, 1, 20, whole=True)
    ✓ best_fleet is plausible. Hidden tests will say whether it is right.
    """
    value = _one_number(name, answer)
    if whole and not value.is_integer():
        raise WrongAnswer(f"{name} should be a whole number, but is {value:g}.")
    if not low <= value <= high:
        raise WrongAnswer(
            f"{name} should lie between {low:g} and {high:g}, but is {value:g}. Check the units."
        )
    print(f"✓ {name} is plausible. Hidden tests will say whether it is right.")


def check_function(
    function: Function,
    cases: Sequence[tuple[Any, ...]],
    right: Function,
    mistakes: Mapping[Mistake, Function] | None = None,
    *,
    about: str = "other inputs",
    rel: float = 1e-6,
    margin: float = 1e-12,
    library: bool = False,
) -> None:
    """Hidden test of an *implement* exercise: `function` must agree with `right` on all `cases`.

    A function that agrees with one of the `mistakes` instead gets that hint. A failure says only
    `about`, and never an input or a value, whatever the function prints or raises.
    """
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), _no_warnings():
        expected = [right(*copy.deepcopy(case)) for case in cases]
        answers = [_attempt(function, case, library) for case in cases]
        if matches(answers, expected, rel, margin):
            return
        message = f"Not right for {about}. {_diagnosis(answers, expected)}".strip()
        for mistake, wrong in (mistakes or {}).items():
            theirs = [_attempt(wrong, case, library=True) for case in cases]
            if all(_alike(a, b, rel, margin) for a, b in zip(answers, theirs, strict=True)):
                raise WrongAnswer(message, mistake)
    raise WrongAnswer(message)


def check_number(
    name: str,
    answer: Any,
    right: float,
    mistakes: Mapping[Mistake, float] | None = None,
    *,
    rel: float = 0.005,
    margin: float = 1e-12,
) -> None:
    """Hidden test of a *decide* exercise. Three significant digits pass; an int must be exact."""
    value = _one_number(name, answer)
    tolerance = 0 if isinstance(right, int | np.integer) else rel
    if matches(value, right, tolerance, margin):
        return
    known = (m for m, wrong in (mistakes or {}).items() if matches(value, wrong, tolerance, margin))
    raise WrongAnswer(f"{name} is not right.", next(known, None))


@contextmanager
def _no_warnings() -> Iterator[None]:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


def _call(function: Function, arguments: tuple[Any, ...], library: bool) -> Any:
    if not callable(function):
        raise WrongAnswer(f"A function is asked for, but this is {form_of(plain(function))}.")
    arguments = copy.deepcopy(arguments)  # A function may change the lists that it is given.
    with nullcontext() if library else solvers_off():
        try:
            return function(*arguments)
        except NotImplementedError:
            raise Unanswered("Not answered yet: replace `raise NotImplementedError()`.") from None


class Unanswered(WrongAnswer):
    """The stub is still there."""


def _attempt(function: Function, arguments: tuple[Any, ...], library: bool) -> Any:
    """The function's result, or the exception that it raised."""
    try:
        return plain(_call(function, arguments, library))
    except (SwitchedOff, Unanswered, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        return error


def _broke(answer: Any) -> bool:
    """Whether a call raised, or gave NaN."""
    if isinstance(answer, BaseException):
        return True
    return any(isinstance(x, float) and math.isnan(x) for x, _ in leaves(answer, answer))


def _alike(answer: Any, mistaken: Any, rel: float, margin: float) -> bool:
    """One slip may raise in plain Python and give NaN in NumPy: both count as breaking down."""
    return _broke(answer) if _broke(mistaken) else matches(answer, mistaken, rel, margin)


def _diagnosis(answers: list[Any], expected: list[Any]) -> str:
    for answer, wanted in zip(answers, plain(expected), strict=True):
        if isinstance(answer, BaseException):
            # A built-in name only: the student's own text could carry the hidden inputs.
            kind = next(k for k in type(answer).__mro__ if k.__module__ == "builtins")
            return f"Your function raised {kind.__name__}."
        if _broke(answer):
            return "Your function returned NaN."
        if form_of(answer) != form_of(wanted):
            return f"Your function should return {form_of(wanted)}; it gave {form_of(answer)}."
        if not same_form(answer, wanted):
            return "Your function's result has the wrong length, keys or kind of items."
    return ""


def _one_number(name: str, answer: Any) -> float:
    value = plain(answer)
    if isinstance(value, list) and len(value) == 1:  # As scipy's root finders return it.
        value = value[0]
    if type(value) is not float:
        raise WrongAnswer(f"{name} should be one number, but is {form_of(value)}.")
    if math.isnan(value):
        raise WrongAnswer(f"{name} should be a number, but is NaN.")
    return value
