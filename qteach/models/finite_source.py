"""The finite-source queue: a fixed set of jobs that come back again and again."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qteach.markov.birth_death import BirthDeathChain
from qteach.models.arguments import positive, state_count
from qteach.models.queue import BirthDeathQueue
from qteach.models.systems import Station


class ClosedQueue(BirthDeathQueue):
    """M sources, each away for an exponential time: with n of them in, λₙ = (M − n) λ."""

    @property
    @abstractmethod
    def _sources(self) -> tuple[int, float]:
        """The number of sources M, and the rate λ at which one that is away comes back."""

    @property
    def instability(self) -> None:
        """Never: the longer the queue, the fewer are left to join it."""
        return None

    @cached_property
    def _chain(self) -> BirthDeathChain:
        sources, rate = self._sources
        away = np.arange(sources, -1, -1, dtype=float)
        return BirthDeathChain(away * rate, self._deaths(sources + 1))


@dataclass(frozen=True, kw_only=True)
class FiniteSource(ClosedQueue):
    """`sources` jobs share `servers` servers. `arrival_rate` is one source's, while it is away.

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
            sources=state_count, arrival_rate=positive, service_rate=positive, servers=state_count
        )

    @property
    def _sources(self) -> tuple[int, float]:
        return self.sources, self.arrival_rate

    @property
    def _service(self) -> tuple[int, float]:
        return self.servers, self.service_rate

    def system(self) -> Station:
        return Station(
            interarrival=1 / self.arrival_rate,
            service=1 / self.service_rate,
            servers=self.servers,
            sources=self.sources,
        )
