"""The array type, the size limit, and the scalar-or-array convention of the distributions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

MAX_STATES = 10_000_000


class TooManyStatesError(ValueError):
    """A chain would be larger than the library is prepared to hold."""


def check_states(count: float, what: str) -> None:
    """Refuse a chain of more than `MAX_STATES` states, before any memory goes into it."""
    if count > MAX_STATES:
        raise TooManyStatesError(
            f"{what} needs a chain of more than {MAX_STATES:,} states, which is the limit."
        )


def as_numbers(name: str, values: ArrayLike) -> Array:
    """`values` as an array of floats. NumPy would read the text "3" as a number; this does not."""
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a number or an array of numbers, not {values!r}.")
    return array.astype(float)


def elementwise(function: Callable[[Array], Array], name: str, values: ArrayLike) -> Any:
    """Apply a function of flat arrays: a float for a scalar, else the same shape. NaN stays NaN."""
    array = as_numbers(name, values)
    result = np.full(array.shape, np.nan)
    known = ~np.isnan(array)
    result[known] = function(array[known])
    return result if result.ndim else float(result)
