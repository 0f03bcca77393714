"""What a model is made of physically. A simulation sees this, and none of the formulas."""

from collections.abc import Callable
from dataclasses import dataclass

from qteach.markov.arrays import Array


@dataclass(frozen=True, kw_only=True)
class Station:
    """Equal servers that take jobs from one line, in order of arrival.

    With `sources`, that many jobs circulate, and `interarrival` is the mean time that one is away.
    Each finished job delivers `payload`.
    """

    interarrival: float
    service: float
    servers: int = 1
    capacity: int | None = None
    sources: int | None = None
    payload: float = 1.0


@dataclass(frozen=True, kw_only=True)
class VariableRates:
    """Jobs that come and go at rates set by how many are in. The oldest leaves first.

    ``rates(size)`` gives the birth and the death rates of the first `size` states, or of all
    states if there are fewer.
    """

    rates: Callable[[int], tuple[Array, Array]]


System = Station | VariableRates
