"""One machine that takes class 2 jobs only while it is not crowded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappushpop

import numpy as np

from qteach.markov.arrays import Array
from qteach.models.systems import TwoClasses
from qteach.simulation.engine import Engine, block_sizes
from qteach.simulation.jobs import Jobs, Tally, ratio
from qteach.simulation.plan import streams
from qteach.simulation.station import OpenPlan


def serve_or_send_away(
    arrivals: Array, services: Array, optional: Array, free_at: float, last_departures: Array
) -> tuple[Array, float, Array]:
    """The start of each job's service, or NaN if it is sent away.

    The heap holds the departure times of the last k jobs taken, for a threshold k. The shop is
    crowded exactly if the earliest of them is still to come.
    """
    recent = list(last_departures)
    starts = np.empty(len(arrivals))
    for job in range(len(arrivals)):
        if optional[job] and recent[0] > arrivals[job]:
            starts[job] = np.nan
            continue
        start = arrivals[job] if arrivals[job] > free_at else free_at
        starts[job], free_at = start, start + services[job]
        heappushpop(recent, free_at)
    return starts, free_at, np.array(recent)


@dataclass
class ClassTally(Tally):
    """Also times class 2 on its own."""

    accepted_class2: int = 0
    sojourn_class2: float = 0.0

    def add(self, jobs: Jobs) -> None:
        super().add(jobs)
        counted = self.inside(jobs.arrival) & jobs.in_class2
        self.accepted_class2 += int(np.count_nonzero(counted))
        self.sojourn_class2 += float((jobs.departure - jobs.arrival)[counted].sum())

    def measures(self) -> dict[str, float]:
        sojourn_class1 = self.waiting_time + self.service_time - self.sojourn_class2
        return super().measures() | {
            "prob_subcontracted": ratio(self.refused, self.refused + self.accepted_class2),
            "mean_sojourn_class1": ratio(sojourn_class1, self.arrived - self.accepted_class2),
            "mean_sojourn_class2": ratio(self.sojourn_class2, self.accepted_class2),
        }


@dataclass(frozen=True, kw_only=True)
class TwoClassPlan(OpenPlan):
    """Each arrival is of class 1 by the toss of a biased coin."""

    station: TwoClasses

    @property
    def load(self) -> float:
        sends_away = self.station.threshold < math.inf
        return super().load * (self.station.class1_share if sends_away else 1)

    def tally(self, warmup: float, horizon: float) -> Tally:
        return ClassTally(warmup, horizon)

    def blocks(self, end: float, seed: np.random.SeedSequence, engine: Engine) -> Iterator[Jobs]:
        arrival_rng, service_rng, class_rng = streams(seed, 3)
        threshold = self.station.threshold
        limited = threshold < math.inf
        recent = np.zeros(int(threshold)) if 0 < threshold < math.inf else np.array([math.inf])
        free_at = 0.0
        for arrivals in self.arrivals(arrival_rng, block_sizes(len(recent))):
            services = self.service.draw(service_rng, len(arrivals), self.tick)
            class2 = (class_rng.random(len(arrivals)) >= self.station.class1_share) & (arrivals > 0)
            starts, free_at, recent = engine(
                serve_or_send_away, arrivals, services, class2 & limited, free_at, recent
            )
            jobs = Jobs.admitted(arrivals, starts, services)
            yield jobs._replace(in_class2=class2[~np.isnan(starts)])
            if arrivals[-1] > end:
                return
