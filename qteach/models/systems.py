"""What a model is made of physically. A simulation sees this, and none of the formulas."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qteach.markov.arrays import Array


@dataclass(frozen=True, kw_only=True)
class Station:
    """Equal servers that take jobs from one line, in order of arrival.

    With `sources`, that many jobs circulate, and `interarrival` is the mean time that one is away.
    Each finished job delivers `payload`. Times are exponential, unless `service_law` is given.
    """

    interarrival: float
    service: float
    servers: int = 1
    capacity: int | None = None
    sources: int | None = None
    payload: float = 1.0
    service_law: Any = None


@dataclass(frozen=True, kw_only=True)
class TwoClasses(Station):
    """One server, which sends a class 2 job away if `threshold` or more jobs are in."""

    class1_share: float
    threshold: float


@dataclass(frozen=True, kw_only=True)
class SwitchingMachine(Station):
    """One server, which works `speed_up` times as fast from above `threshold` jobs until it is
    back at `lower_threshold`. `service` is a job's mean time at the slow speed.
    """

    speed_up: float
    threshold: int
    lower_threshold: int


@dataclass(frozen=True, kw_only=True)
class VariableRates:
    """Jobs that come and go at rates set by how many are in. The oldest leaves first.

    ``rates(size)`` gives the birth and the death rates of the first `size` states, or of all
    states if there are fewer.
    """

    rates: Callable[[int], tuple[Array, Array]]


System = Station | VariableRates
