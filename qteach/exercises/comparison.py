"""Whether an answer equals the expected value. The answer's own ``==`` is never asked."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """`value` as nested lists, dicts and floats, whatever containers and number types it uses."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            return np.inf
    return value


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


def matches(answer: Any, expected: Any, rel: float, margin: float) -> bool:
    """Whether every number is within `rel` of its expected size, or within `margin`."""
    answer, expected = plain(answer), plain(expected)

    def close(got: Any, wanted: Any) -> bool:
        if isinstance(wanted, float) and np.isfinite(wanted):
            return bool(abs(got - wanted) <= max(rel * abs(wanted), margin))
        return bool(got == wanted)

    return same_form(answer, expected) and all(close(*pair) for pair in leaves(answer, expected))


def form_of(value: Any) -> str:
    """What kind of thing a plain value is, in words that give none of its content away."""
    if isinstance(value, dict):
        return "a dict"
    if isinstance(value, list):
        return "a sequence" if not value else f"a sequence, each item {form_of(value[0])}"
    names = {float: "a number", bool: "True or False", str: "text", type(None): "None"}
    return names.get(type(value), "another kind of object")
