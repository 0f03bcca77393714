"""M/G/1, with any service time, and Kingman's approximation for any arrivals as well."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from qteach.models.arguments import non_negative, positive
from qteach.models.base import Model, is_below
from qteach.models.keywords import by_keyword
from qteach.models.mg1_chain import left_behind
from qteach.models.mm1 import MM1
from qteach.models.queue import BirthDeathQueue
from qteach.models.systems import Station
from qteach.models.time_laws import time_law


@dataclass(frozen=True, kw_only=True)
class MG1(Model):
    """One server and Poisson arrivals. `service` is a fixed time, measured times or a distribution.

    The Pollaczek-Khinchine formula gives the means exactly. It gives no distribution, so this
    model has none.

    Examples
    --------
    >>> round(MG1(arrival_rate=0.8, service=1).mean_wait, 9)
    2.0
    """

    arrival_rate: float
    service: Any

    MEASURES: ClassVar[dict[str, str]] = BirthDeathQueue.MEASURES

    def __post_init__(self) -> None:
        self._check(arrival_rate=positive, service=time_law)

    @property
    def mean_service(self) -> float:
        """E[S]."""
        return self.service if isinstance(self.service, float) else float(self.service.mean())

    @property
    def service_scv(self) -> float:
        """Var[S] / E[S]², the squared coefficient of variation: 0 if fixed, 1 if exponential."""
        variance = 0.0 if isinstance(self.service, float) else float(self.service.var())
        # scipy gives some infinite variances as NaN.
        return variance / self.mean_service**2 if variance >= 0 else math.inf

    @property
    def instability(self) -> str | None:
        load = self.arrival_rate * self.mean_service
        if is_below(load, 1):
            return None
        return (
            f"arrival_rate {self.arrival_rate:.13g} × mean service time "
            f"{self.mean_service:.13g} = {load:.13g} is not below 1"
        )

    @property
    def throughput(self) -> float:
        """λ: everything that comes gets in."""
        self._require_stable()
        return self.arrival_rate

    @property
    def utilization(self) -> float:
        """ρ = λ E[S]."""
        return self.throughput * self.mean_service

    @property
    def prob_empty(self) -> float:
        """1 − ρ."""
        return 1 - self.utilization

    @property
    def prob_wait(self) -> float:
        """ρ: Poisson arrivals see time averages."""
        return self.utilization

    @property
    def mean_wait(self) -> float:
        """Wq = λ E[S²] / (2 (1 − ρ)): the M/M/1 wait times (1 + scv) / 2."""
        rho = self.utilization
        return (1 + self.service_scv) / 2 * rho / (1 - rho) * self.mean_service

    @property
    def mean_sojourn(self) -> float:
        """W = Wq + E[S]."""
        return self.mean_wait + self.mean_service

    @property
    def mean_queue(self) -> float:
        """Lq = λ Wq."""
        return self.arrival_rate * self.mean_wait

    @property
    def mean_number(self) -> float:
        """L = λ W."""
        return self.arrival_rate * self.mean_sojourn

    def system(self) -> Station:
        return Station(
            interarrival=1 / self.arrival_rate, service=self.mean_service, service_law=self.service
        )

    def chain_measures(self) -> dict[str, float]:
        """From the chain of the numbers that departures leave behind."""
        self._require_stable()
        second_moment = (1 + self.service_scv) * self.mean_service**2
        p = left_behind(self.arrival_rate, self.service, second_moment)
        busy, queue = float(p[1:].sum()), float(p[1:] @ np.arange(len(p) - 1))
        return {
            "utilization": busy,
            "throughput": busy / self.mean_service,
            "prob_empty": float(p[0]),
            "mean_number": queue + busy,
            "mean_queue": queue,
            "mean_sojourn": (queue + busy) / self.arrival_rate,
            "mean_wait": queue / self.arrival_rate,
        }


@by_keyword
def kingman_approximation(
    *, arrival_rate: float, service_rate: float, arrival_scv: float = 1, service_scv: float = 1
) -> float:
    """Kingman's approximate mean wait at one server: the M/M/1 wait times the mean of two scvs.

    An scv is a variance over the squared mean, here of the time between arrivals and of the
    service time. The result is exact for Poisson arrivals, and otherwise best near full load.

    >>> round(kingman_approximation(arrival_rate=0.8, service_rate=1, arrival_scv=0.5), 9)
    3.0
    """
    spread = non_negative("arrival_scv", arrival_scv) + non_negative("service_scv", service_scv)
    return spread / 2 * MM1(arrival_rate=arrival_rate, service_rate=service_rate).mean_wait
