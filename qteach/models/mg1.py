"""M/G/1, with any service time, and Kingman's approximation for any arrivals as well."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import special

from qteach.markov.arrays import Array, TooManyStatesError
from qteach.models.arguments import non_negative, positive
from qteach.models.base import Model, is_below
from qteach.models.mm1 import MM1
from qteach.models.queue import BirthDeathQueue
from qteach.models.systems import Station
from qteach.models.time_laws import time_law

_MOST_STATES = 8192  # Every state reaches every higher one, so the work grows as the square.


@dataclass(frozen=True, kw_only=True)
class MG1(Model):
    """One server and Poisson arrivals. `service` is a fixed time or a frozen scipy distribution.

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
        size = 64
        while (p := self._left_behind(size))[-1] * size**2 > 1e-9 * (1 - p[0]):
            size *= 2
            if size > _MOST_STATES:
                raise TooManyStatesError(
                    f"The chain of this MG1 needs more than {_MOST_STATES:,} states, its limit."
                )
        busy, number = float(p[1:].sum()), float(p @ np.arange(size))
        return {
            "utilization": busy,
            "throughput": busy / self.mean_service,
            "prob_empty": float(p[0]),
            "mean_number": number,
            "mean_queue": number - busy,
            "mean_sojourn": number / self.arrival_rate,
            "mean_wait": (number - busy) / self.arrival_rate,
        }

    def _left_behind(self, size: int) -> Array:
        """Across each cut, jumps up balance the one way down: a service without an arrival."""
        times, weights = _nodes(self.service)
        expected = self.arrival_rate * times
        more_than = special.gammainc(np.arange(1, size + 1)[:, None], expected) @ weights
        none = np.exp(-expected) @ weights
        p = np.ones(size)
        for n in range(1, size):
            p[n] = (p[0] * more_than[n - 1] + p[1:n] @ more_than[n - 1 : 0 : -1]) / none
        return np.asarray(p / p.sum())


def _nodes(law: Any) -> tuple[Array, Array]:
    """Times and weights that stand in for a distribution in an integral."""
    if isinstance(law, float):
        return np.array([law]), np.ones(1)
    if hasattr(law, "pmf"):
        listed = getattr(getattr(law, "dist", law), "xk", None)
        low = law.support()[0]
        times = (
            np.arange(low, law.ppf(1 - 1e-14) + 1) if listed is None else listed - listed[0] + low
        )
        return times, law.pmf(times)
    # Quantiles that crowd towards both ends, where a density may be infinite or a tail long.
    edges = special.expit(np.linspace(-34, 0, 35))
    points, shares = np.polynomial.legendre.leggauss(8)
    widths = np.diff(edges)[:, None]
    levels = (edges[:-1, None] + widths * (points + 1) / 2).ravel()
    return np.append(law.ppf(levels), law.isf(levels)), np.tile((widths * shares / 2).ravel(), 2)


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
