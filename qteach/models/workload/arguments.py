"""Checks on the arguments that describe the shop's extensions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qteach.markov.arrays import Array, NotConvergedError
from qteach.models.arguments import share, whole
from qteach.models.time_laws import is_family

_MOST_VALUES = 2**13


def count_law(name: str, law: Any) -> Any:
    """A fixed count, the probabilities of 0, 1, 2, …, or a frozen scipy distribution of counts."""
    if isinstance(law, np.ndarray):
        law = law.tolist()
    if isinstance(law, Sequence) and not isinstance(law, str):
        law = tuple(share(f"{name}[{n}]", chance) for n, chance in enumerate(law))
    elif not hasattr(law, "rvs"):
        law = whole(name, law)
    elif not hasattr(law, "pmf") or is_family(law):
        raise TypeError(f"{name} must be a frozen distribution of whole numbers, not {law!r}.")
    tabulate(name, law)
    return law


def tabulate(name: str, law: Any) -> Array | None:
    """The probabilities of 0, 1, 2, … under a `count_law`."""
    if law is None:
        return None
    if isinstance(law, tuple):
        table = np.array(law)
    elif isinstance(law, int):
        table = 1.0 * (np.arange(min(law + 1, _MOST_VALUES)) == law)
    else:
        table = law.pmf(np.arange(_MOST_VALUES))
    if not abs(table.sum() - 1) < 1e-9 or not table[1:].any():
        raise ValueError(
            f"{name} must have probabilities that add up to 1 over the whole numbers below "
            f"{_MOST_VALUES:,}, and a mean above 0. They add up to {table.sum():.10g}."
        )
    # The variance of the queue rests on the third moment, which a heavy tail may hide further out.
    cubes = table * np.arange(len(table)) ** 3.0
    if hasattr(law, "pmf") and cubes[-1] * _MOST_VALUES > 1e-6 * cubes.sum():
        raise NotConvergedError(
            f"{name} has too heavy a tail: counts past {_MOST_VALUES:,} would still matter. "
            "Give its probabilities as a list, up to the largest count that can occur."
        )
    return np.asarray(table[: np.flatnonzero(table > 1e-25)[-1] + 1] / table.sum())
