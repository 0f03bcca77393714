"""M/M/c and M/M/c/K: several servers share one line, with or without a limit on the room."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from qteach.markov.arrays import Array
from qteach.markov.birth_death import BirthDeathChain
from qteach.markov.discrete import Discrete
from qteach.markov.erlang import ErlangMixture
from qteach.models.arguments import positive, state_count
from qteach.models.mm1 import overload
from qteach.models.queue import BirthDeathQueue
from qteach.models.systems import Station


@dataclass(frozen=True, kw_only=True)
class MMc(BirthDeathQueue):
    """`servers` equal servers. A job that finds `capacity` jobs in, those in service too, is lost.

    Without a capacity `prob_wait` is Erlang's C formula. With ``capacity=servers``,
    `prob_blocked` is Erlang's B formula.

    Examples
    --------
    >>> round(MMc(arrival_rate=487, service_rate=1, servers=500).prob_wait, 4)
    0.4465
    >>> round(MMc(arrival_rate=4, service_rate=2, servers=2, capacity=5).prob_blocked, 4)
    0.1818
    """

    arrival_rate: float
    service_rate: float
    servers: int
    capacity: int | None = None

    MEASURES: ClassVar[dict[str, str]] = BirthDeathQueue.MEASURES | {
        "prob_wait": "share of admitted jobs that have to wait",
        "prob_blocked": "share of arrivals that are turned away",
    }

    def __post_init__(self) -> None:
        self._check(arrival_rate=positive, service_rate=positive, servers=state_count)
        if self.capacity is not None:
            self._check(capacity=state_count)
            if self.capacity < self.servers:
                raise ValueError(
                    "capacity counts the jobs in service too, so it must be at least "
                    f"servers = {self.servers}, not {self.capacity}."
                )

    @cached_property
    def _spare_rate(self) -> float:
        """cμ − λ, in exact arithmetic: near ρ = 1, rounding cμ would spoil most of its digits."""
        mu, mu_scale = self.service_rate.as_integer_ratio()
        lam, lam_scale = self.arrival_rate.as_integer_ratio()
        return (self.servers * mu * lam_scale - lam * mu_scale) / (mu_scale * lam_scale)

    @property
    def instability(self) -> str | None:
        if self.capacity is not None:
            return None
        top_rate = self.servers * self.service_rate
        return overload(self.arrival_rate, "servers × service_rate =", top_rate)

    @property
    def _service(self) -> tuple[int, float]:
        return self.servers, self.service_rate

    @cached_property
    def _chain(self) -> BirthDeathChain:
        states = (self.capacity or self.servers) + 1
        birth = np.full(states, self.arrival_rate)
        if self.capacity is None:
            return BirthDeathChain(birth, self._deaths(states), self._spare_rate)
        birth[-1] = 0
        return BirthDeathChain(birth, self._deaths(states))

    @property
    def prob_wait(self) -> float:
        """The share of the jobs that get in who find every server busy."""
        return float(self.number_on_arrival.sf(self.servers - 1))

    @property
    def prob_blocked(self) -> float:
        """The share of arrivals that find the room full: Poisson arrivals see time averages."""
        self._require_stable()
        return 0.0 if self.capacity is None else float(self.number.head[-1])

    @cached_property
    def wait(self) -> ErlangMixture:
        """With unlimited room: 0, or else exponential with rate cμ − λ."""
        if self.capacity is not None:
            return super().wait
        phases = Discrete(np.array([self.number.cdf(self.servers - 1), self.prob_wait]))
        return ErlangMixture(phases, self._spare_rate)

    def system(self) -> Station:
        return Station(
            interarrival=1 / self.arrival_rate,
            service=1 / self.service_rate,
            servers=self.servers,
            capacity=self.capacity,
        )

    def _measures_from(self, p: Array, birth: Array, death: Array) -> dict[str, Any]:
        return super()._measures_from(p, birth, death) | {
            "prob_wait": (p * birth)[self.servers :].sum() / (p @ birth),
            "prob_blocked": p[birth == 0].sum(),
        }
