"""The finite-source queue: a fixed set of jobs that come back again and again."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qteach.markov.arrays import Array
from qteach.markov.birth_death import product_form
from qteach.markov.discrete import Discrete
from qteach.models.arguments import count_or_inf, positive, state_count
from qteach.models.queue import BirthDeathQueue
from qteach.models.systems import Station


@dataclass(frozen=True, kw_only=True)
class FiniteSource(BirthDeathQueue):
    """`sources` jobs share `servers` servers. `arrival_rate` is one source's, while it is away.

    ``servers=math.inf`` gives each source a server of its own.

    Examples
    --------
    >>> machines = FiniteSource(sources=6, arrival_rate=6, service_rate=12)
    >>> round(machines.prob_empty, 6), round(machines.mean_queue, 3)
    (0.012085, 3.036)
    """

    sources: int
    arrival_rate: float
    service_rate: float
    servers: int = 1

    def __post_init__(self) -> None:
        self._check(
            sources=state_count, arrival_rate=positive, service_rate=positive, servers=count_or_inf
        )

    @property
    def instability(self) -> None:
        """Never: the longer the queue, the fewer are left to join it."""
        return None

    @property
    def most_jobs(self) -> int:
        return self.sources

    @property
    def _service(self) -> tuple[int, float]:
        return self.sources if self.servers == math.inf else self.servers, self.service_rate

    def _birth(self, jobs: Array) -> Array:
        return (self.sources - jobs) * self.arrival_rate

    @cached_property
    def number(self) -> Discrete:
        """pₙ = pₙ₋₁ (M − n + 1) λ / (min(n, c) μ). With one server, p₀ (λ/μ)ⁿ M! / (M − n)!."""
        n, a = np.arange(1.0, self.sources + 1), self.arrival_rate / self.service_rate
        return product_form((self.sources + 1 - n) * a / np.minimum(n, self.servers))

    @property
    def throughput(self) -> float:
        """λ (M − L): each source that is away comes back at rate λ."""
        away = self.sources - np.arange(self.sources + 1.0)
        return self.arrival_rate * float(self.number.head @ away)

    def system(self) -> Station:
        return Station(
            interarrival=1 / self.arrival_rate,
            service=1 / self.service_rate,
            servers=self._service[0],
            sources=self.sources,
        )
