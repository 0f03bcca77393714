"""The array type, the size limit, and the scalar-or-array convention of the distributions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

MAX_STATES = 10_000_000


class NotConvergedError(ValueError):
    """A tail, an iteration or a truncation did not settle, so there is no number to give."""


class TooManyStatesError(NotConvergedError):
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
    unknown = np.isnan(array)
    if np.count_nonzero(unknown):
        array[~unknown] = function(array[~unknown])
    else:
        array = function(array.ravel()).reshape(array.shape)
    return array if array.ndim else float(array)


def clip(values: Array, low: float, high: float) -> Array:
    """`np.clip`, at a fraction of its cost on short arrays."""
    return np.minimum(np.maximum(values, low), high)


def shifted_rows(table: Array, count: int) -> Array:
    """`count` rows that each hold `table`, one place further right than in the row above.

    >>> shifted_rows(np.array([1.0, 2.0]), 3).tolist()
    [[1.0, 2.0, 0.0, 0.0], [0.0, 1.0, 2.0, 0.0], [0.0, 0.0, 1.0, 2.0]]
    """
    rows = np.zeros((count, len(table) + count))
    rows[:, : len(table)] = table
    return rows.ravel()[:-count].reshape(count, -1)  # Rows read one short slip one place each.
