"""What a model is made of physically. A simulation sees this, and none of the formulas."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qteach.markov.arrays import Array
from qteach.models.inventory.rates import Rates


@dataclass(frozen=True, kw_only=True)
class Station:
    """Equal servers that take jobs from one line, in order of arrival.

    With `sources`, that many jobs circulate, and `interarrival` is the mean time that one is away.
    Each finished job delivers `payload`. Times are exponential, unless `service_law` is given.
    `servers` may be infinite if there is no `capacity` and there are no `sources`.
    """

    interarrival: float
    service: float
    servers: float = 1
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


@dataclass(frozen=True, kw_only=True)
class PeriodicRelease(Station):
    """Once a `period`, waiting jobs are let into a facility until it holds `limit`.

    The three optional laws are tables of the probabilities of 0, 1, 2, … jobs. `rates`, if given,
    is the facility's total rate with 0, 1, …, `limit` jobs in it.
    """

    servers: int = 1
    limit: int
    period: float
    rates: Array | None = None
    order_size: Array | None = None
    period_arrivals: Array | None = None
    period_capacity: Array | None = None

    @property
    def has_one_speed(self) -> bool:
        """Whether the facility is a single exponential server with a constant rate."""
        return self.servers == 1 and self.rates is None and self.period_capacity is None


@dataclass(frozen=True, kw_only=True)
class Producer:
    """Orders raise a deficit and production works it off, at `rates` that depend on it."""

    rates: Rates
    base_stock: float


System = Station | VariableRates | Producer
