"""A birth-death chain with servers: equal, exponential, and serving in order of arrival."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from qteach.markov.arrays import Array
from qteach.markov.discrete import Discrete
from qteach.markov.erlang import ErlangMixture
from qteach.models.counting import CountingModel


class BirthDeathQueue(CountingModel):
    """Adds what servers give meaning to: utilization, the queue, and the time that a job waits."""

    MEASURES: ClassVar[dict[str, str]] = {
        "utilization": "share of server time that is busy",
        "throughput": CountingModel.MEASURES["throughput"],
        "prob_empty": CountingModel.MEASURES["prob_empty"],
        "mean_number": "jobs in the system, waiting or in service",
        "mean_queue": "jobs waiting",
        "mean_sojourn": CountingModel.MEASURES["mean_sojourn"],
        "mean_wait": "time from arriving to the start of service",
    }

    @property
    @abstractmethod
    def _service(self) -> tuple[int, float]:
        """The number of servers c, and the rate μ of one."""

    def _deaths(self, states: int) -> Array:
        servers, rate = self._service
        busy: Array = np.minimum(np.arange(states, dtype=float), servers)
        return rate * busy

    @property
    def utilization(self) -> float:
        """ρ: the share of server time that is busy."""
        servers, rate = self._service
        return min(self.throughput / (servers * rate), 1.0)

    @property
    def mean_queue(self) -> float:
        """Lq = Σ (n − c) pₙ over n > c: the jobs in service are not in the queue."""
        return self.number.mean_excess(self._service[0])

    @property
    def mean_wait(self) -> float:
        """Wq, by Little's law for the queue alone."""
        return self.mean_queue / self.throughput

    @cached_property
    def number_on_arrival(self) -> Discrete:
        """What a job that gets in finds: state n in proportion to λₙ pₙ.

        It equals `number` only where the arrival rate does not depend on the state.
        """
        number, share = self.number, self._chain.birth / self.throughput
        found = number.head * share
        if self.most_jobs is not None:
            return Discrete(found[:-1])
        return Discrete(found, number.tail_mass * share[-1], number.log_ratio)

    @cached_property
    def wait(self) -> ErlangMixture:
        """The distribution of the wait. Who finds n ≥ c jobs sits out n − c + 1 departures."""
        servers, rate = self._service
        found = self.number_on_arrival
        departures = np.append(found.head[:servers].sum(), found.head[servers:])
        return ErlangMixture(Discrete(departures, found.tail_mass, found.log_ratio), servers * rate)

    @cached_property
    def sojourn(self) -> ErlangMixture:
        """The distribution of the wait plus the job's own service."""
        servers, rate = self._service
        if servers == 1:
            return ErlangMixture(self.number_on_arrival.plus_one(), rate)
        return self.wait.plus_exponential(rate)

    def _measures_from(self, p: Array, birth: Array, death: Array) -> dict[str, Any]:
        servers, _ = self._service
        jobs = np.arange(len(p))
        busy = np.minimum(jobs, servers)
        measures = super()._measures_from(p, birth, death)
        return measures | {
            "utilization": p @ busy / servers,
            "mean_queue": p @ (jobs - busy),
            "mean_wait": p @ (jobs - busy) / measures["throughput"],
        }
