"""Why a function's results are wrong. Each result is a plain value, or the error that came."""

import dis
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qteach.exercises.calling import Case, Function, has_nan
from qteach.exercises.comparison import form_of, is_close, is_rounding, leaves, matches, same_form
from qteach.exercises.errors import NOT_A_NUMBER, hint_for_error
from qteach.exercises.mistakes import Mistake
from qteach.exercises.slips import A_FACTOR, UNUSED_ARGUMENT, general_slip


def known_mistake(
    results: list[Any],
    expected: list[Any],
    mistaken: Mapping[Mistake, list[Any]],
    rel: float,
    margin: float,
) -> Mistake | None:
    """The mistake that gives these results, or else one that gives all of them that are wrong."""
    rel = max(rel, 1e-4)

    def is_alike(got: Any, theirs: Any) -> bool:
        if _breakdown(theirs):
            return _breakdown(got) == _breakdown(theirs)
        return matches(got, theirs, rel, margin)

    def is_either(got: Any, right: Any, theirs: Any) -> bool:
        """Number by number, as when only one of a pair has the mistake."""
        if not (same_form(got, right) and same_form(theirs, right)):
            return False
        pairs = zip(leaves(got, right), leaves(theirs, right), strict=True)
        return all(
            any(is_close(x, y, rel, margin) or (x and is_rounding(x, y)) for y in (good, bad))
            for (x, good), (bad, _) in pairs
        )

    for mistake, theirs in mistaken.items():
        if all(map(is_alike, results, theirs)):
            return mistake
    wrong = [i for i, got in enumerate(results) if not matches(got, expected[i], rel, margin)]
    # The same slip may break down on an edge case in one way of writing it, and not in another.
    telling = [i for i in wrong if not _breakdown(results[i])] or wrong
    for mistake, theirs in mistaken.items():
        if telling and all(
            is_alike(results[i], theirs[i]) or is_either(results[i], expected[i], theirs[i])
            for i in telling
        ):
            return mistake
    return None


def _breakdown(result: Any) -> str | None:
    """One slip may raise in plain Python and give NaN in NumPy, so those count as the same."""
    if isinstance(result, ArithmeticError) or has_nan(result):
        return "arithmetic"
    if isinstance(result, ValueError) and "math domain" in str(result):
        return "arithmetic"
    return type(result).__name__ if isinstance(result, BaseException) else None


def general_hint(results: list[Any], expected: list[Any], margin: float) -> Mistake | None:
    """A usual error or a general slip."""
    for got, right in zip(results, expected, strict=True):
        if isinstance(got, BaseException):
            return hint_for_error(type(got).__name__, str(got))
        pairs = leaves(got, right) if same_form(got, right) else ()
        if any(isinstance(x, float) and not math.isfinite(x) and x != y for x, y in pairs):
            return NOT_A_NUMBER
    return general_slip(results, expected, margin)


def slip_with_arguments(
    function: Function, cases: Sequence[Case], results: list[Any], expected: list[Any]
) -> Mistake | None:
    """The general slips that show only over several inputs."""
    if not same_form(results, expected):
        return None
    if _ignores_an_argument(function):
        return UNUSED_ARGUMENT
    ratios = [
        (got / right, case)
        for case, *pair in zip(cases, results, expected, strict=True)
        for got, right in leaves(*pair)
        if isinstance(right, float) and got * right and not is_close(got, right, 1e-4, 1e-9)
    ]
    if len(ratios) < 2:
        return None
    factors = [[ratios[0][0]] * len(ratios)]
    for values in zip(*(case for _, case in ratios), strict=False):
        if all(isinstance(value, int | float) and value for value in values):
            factors += [list(values), [1 / value for value in values]]
    found = [ratio for ratio, _ in ratios]
    return A_FACTOR if any(np.allclose(found, each, 1e-4, 0) for each in factors) else None


def _ignores_an_argument(function: Function) -> bool:
    code = getattr(function, "__code__", None)
    if code is None:
        return False
    read = set(code.co_cellvars)  # Those that an inner function reads.
    for step in dis.get_instructions(code):
        if "LOAD_FAST" in step.opname:
            read.update(step.argval if isinstance(step.argval, tuple) else [step.argval])
    return not read.issuperset(code.co_varnames[: code.co_argcount])


def symptom(results: list[Any], expected: list[Any]) -> str:
    """What is wrong apart from the numbers, in words that cannot carry a hidden input."""
    for got, right in zip(results, expected, strict=True):
        if isinstance(got, BaseException):
            kind = next(k for k in type(got).__mro__ if k.__module__ == "builtins")
            return f"Your function raised {kind.__name__}."
        if has_nan(got):
            return "Your function returned NaN."
        if form_of(got) != form_of(right):
            return f"Your function should return {form_of(right)}; it gave {form_of(got)}."
        if not same_form(got, right):
            return "Your function's result has the wrong length, keys or kind of items."
    if isinstance(expected[0], list) and len(expected[0]) <= 4:
        return _which_items(results, expected)
    return ""


def _which_items(results: list[Any], expected: list[Any]) -> str:
    """Of a pair or another short result, if only some of its numbers are wrong."""
    if any(len(right) != len(expected[0]) for right in expected):
        return ""
    columns = zip(zip(*results, strict=True), zip(*expected, strict=True), strict=True)
    places = zip(("first", "second", "third", "fourth"), columns, strict=False)
    good = [place for place, (got, right) in places if matches(got, right, 1e-4, 1e-9)]
    return f"Only the {' and the '.join(good)} of your results passed." if good else ""
