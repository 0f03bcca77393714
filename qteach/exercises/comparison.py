"""Whether an answer equals the expected value. The answer's own ``==`` is never asked."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, ValuesView
from decimal import Decimal
from typing import Any

import numpy as np

DIGITS = 3
"""A result may be rounded to this many digits or more, significant or decimal."""


def plain(value: Any) -> Any:
    """`value` as nested lists, dicts and floats, whatever containers and number types it uses.

    >>> plain((np.array([1, 2]), 5.386 + 0j))
    [[1.0, 2.0], 5.386]
    """
    if type(value) is float or isinstance(value, type):
        return value
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(type(value), "toarray"):  # A sparse matrix.
        value = value.toarray()
    if hasattr(type(value), "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, list | tuple | range | deque | ValuesView):
        return [plain(item) for item in value]
    if isinstance(value, complex):  # Eigenvectors and roots carry a rounding error in i.
        return value.real if abs(value.imag) <= 1e-9 * max(abs(value.real), 1) else value
    if hasattr(type(value), "__float__") and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            return math.inf
        except (TypeError, ValueError):  # An expression that still has a symbol in it.
            return value
    return value


def shaped_like(answer: Any, expected: Any) -> Any:
    """The plain `answer` without the brackets that a root finder or a matrix puts around it.

    >>> shaped_like(np.array([[0.25], [0.75]]), [0.5, 0.5])
    [0.25, 0.75]
    """
    if type(answer) is float:
        return answer
    if isinstance(expected, dict) and hasattr(type(answer), "to_dict"):  # A pandas Series.
        answer = answer.to_dict()
    answer = plain(answer)
    if isinstance(expected, dict) and isinstance(answer, dict):
        return answer | {k: shaped_like(answer[k], v) for k, v in expected.items() if k in answer}
    if isinstance(answer, dict) and set(answer) == set(range(len(answer))):  # By state.
        answer = [answer[state] for state in range(len(answer))]
    if not isinstance(answer, list):
        return answer
    if isinstance(expected, list) and len(answer) == len(expected):
        return list(map(shaped_like, answer, expected))
    if len(answer) == 1 and (isinstance(answer[0], list) or not isinstance(expected, list)):
        return shaped_like(answer[0], expected)
    return answer


def same_form(answer: Any, expected: Any) -> bool:
    """Whether two plain values have the same lengths, keys and types."""
    if type(answer) is not type(expected):
        return False
    if isinstance(expected, list):
        return len(answer) == len(expected) and all(map(same_form, answer, expected))
    if isinstance(expected, dict):
        return all(key in answer and same_form(answer[key], item) for key, item in expected.items())
    return True


def leaves(answer: Any, expected: Any) -> Iterator[tuple[Any, Any]]:
    """The matching innermost items of two plain values of the same form."""
    if isinstance(expected, list | dict):
        for key in expected if isinstance(expected, dict) else range(len(expected)):
            yield from leaves(answer[key], expected[key])
    else:
        yield answer, expected


def is_close(got: Any, wanted: Any, rel: float, margin: float) -> bool:
    """Whether `got` is within `rel` of the size of `wanted`, or within `margin`."""
    if isinstance(wanted, float) and math.isfinite(wanted):
        return bool(abs(got - wanted) <= max(rel * abs(wanted), margin))
    return bool(got == wanted)


def significant_digits(number: float) -> int:
    """How many it is written with, up to 12."""
    return len(_written(number).as_tuple().digits)


def _written(number: float) -> Decimal:
    return Decimal(f"{number:.12g}").normalize()


def is_rounding(got: Any, wanted: Any, rel: float = 1e-9, digits: int = DIGITS) -> bool:
    """Whether `got` is `wanted` rounded to `digits` or more, significant or decimal.

    >>> [is_rounding(got, 0.04567) for got in (0.046, 0.0457, 0.045, 0.05)]
    [True, True, False, False]
    """
    if not (isinstance(wanted, float) and math.isfinite(got - wanted) and wanted):
        return False
    fewest = min(digits, digits - 1 - math.floor(math.log10(abs(wanted))))
    places = max(-int(_written(got).as_tuple().exponent), fewest)
    return bool(abs(got - wanted) <= 0.5 * 10.0**-places + rel * abs(wanted))


def matches(answer: Any, expected: Any, rel: float, margin: float) -> bool:
    """Whether every number is close to the expected one, or is that one rounded."""
    expected = plain(expected)
    answer = shaped_like(answer, expected)
    if not same_form(answer, expected):
        return False
    pairs = list(leaves(answer, expected))
    off = [(got, wanted) for got, wanted in pairs if not is_close(got, wanted, rel, margin)]
    if not all(is_rounding(got, wanted, rel) and not wanted.is_integer() for got, wanted in off):
        return False
    # A bare 0 or 1 among numbers that are not rounded is an underflow or a cut, and no rounding.
    if off and all(got in (0, 1) for got, _ in off):
        return all(significant_digits(got) < 10 for got, _ in pairs if isinstance(got, float))
    return True


def form_of(value: Any) -> str:
    """What kind of thing a plain value is, in words that give none of its content away."""
    if isinstance(value, dict):
        return "a dict"
    if isinstance(value, list):
        return "a sequence" if not value else f"a sequence, each item {form_of(value[0])}"
    names = {float: "a number", bool: "True or False", str: "text", type(None): "None"}
    names[complex] = "a complex number with an imaginary part"
    return names.get(type(value), "a function" if callable(value) else "another kind of object")
