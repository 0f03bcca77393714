"""What a kernel hands back, and how it is added up into measures."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qteach.markov.arrays import Array
from qteach.simulation.times import just_after


class Jobs(NamedTuple):
    """A block of admitted jobs in order of arrival, and the arrival times of those turned away."""

    arrival: Array
    start: Array
    departure: Array
    refused: Array = np.empty(0)
    in_class2: NDArray[np.bool] = np.empty(0, bool)
    """For each admitted job, where there are classes."""
    switches: Array = np.empty(0)
    """The moments at which the speed changed, where it can."""
    release: Array = np.empty(0)
    """When each job was let into the facility, where that is not on arrival."""

    @classmethod
    def admitted(cls, arrivals: Array, starts: Array, services: Array) -> "Jobs":
        """From all arrivals, of which those that were turned away have NaN as their start."""
        taken = ~np.isnan(starts)
        return cls(arrivals[taken], starts[taken], (starts + services)[taken], arrivals[~taken])

    def scaled(self, tick: float) -> "Jobs":
        """From ticks to the user's unit of time."""
        fields: list[Any] = [field if field.dtype == bool else field * tick for field in self]
        return Jobs(*fields)


@dataclass
class Tally:
    """Running totals over the window from `warmup` to `horizon`.

    A job that is under way at either edge counts for just the time that it spends inside the
    window. A job that arrives inside is timed to its end, even past the horizon.
    """

    warmup: float
    horizon: float
    servers: float = 1
    payload: float = 1.0
    arrived: int = 0
    refused: int = 0
    delayed: int = 0
    departed: int = 0
    waiting_time: float = 0.0
    waiting_squares: float = 0.0
    service_time: float = 0.0
    queue_area: float = 0.0
    busy_area: float = 0.0
    empty_time: float = 0.0
    cleared_at: float = 0.0

    def inside(self, moments: Array) -> NDArray[np.bool]:
        """Which of these moments fall in the window."""
        return np.asarray(
            (moments > just_after(self.warmup)) & (moments <= just_after(self.horizon))
        )

    def overlap(self, begin: Array, end: Array) -> float:
        """The total length of these stretches of time that lies inside the window."""
        lengths = np.minimum(end, self.horizon) - np.maximum(begin, self.warmup)
        return float(np.maximum(lengths, 0).sum())

    def add(self, jobs: Jobs) -> None:
        """Count one more block."""
        cleared = np.concatenate(([self.cleared_at], jobs.departure))
        if self.servers > 1:  # A job may then overtake another.
            cleared = np.maximum.accumulate(cleared)
        self.cleared_at = float(cleared[-1])
        waits, services = jobs.start - jobs.arrival, jobs.departure - jobs.start
        if len(waits) and just_after(self.warmup) < jobs.arrival[0] and cleared[-1] <= self.horizon:
            # Nearly every block of a long run is wholly inside, with nothing to cut off.
            queued, busy = waited, served = float(waits.sum()), float(services.sum())
            empty = float(np.maximum(jobs.arrival - cleared[:-1], 0).sum())
            self.departed += len(waits)
        else:
            counted = self.inside(jobs.arrival)
            waits, services = waits[counted], services[counted]
            waited, served = float(waits.sum()), float(services.sum())
            queued = self.overlap(jobs.arrival, jobs.start)
            busy = self.overlap(jobs.start, jobs.departure)
            empty = self.overlap(cleared[:-1], jobs.arrival)
            self.departed += int(np.count_nonzero(self.inside(jobs.departure)))
        self.arrived += len(waits)
        self.refused += int(np.count_nonzero(self.inside(jobs.refused)))
        # With fixed times a job may arrive just as a server frees: rounding is not a delay.
        self.delayed += int(np.count_nonzero(waits > 1e-12 * self.horizon))
        self.waiting_time += waited
        self.waiting_squares += float(np.square(waits).sum())
        self.service_time += served
        self.queue_area += queued
        self.busy_area += busy
        self.empty_time += empty

    def measures(self) -> dict[str, float]:
        """Every measure that these totals give. A mean over no jobs is NaN."""
        length = self.horizon - self.warmup
        empty_at_end = max(self.horizon - max(self.cleared_at, self.warmup), 0)
        return {
            "utilization": self.busy_area / (self.servers * length),
            "throughput": self.arrived / length,
            "productivity": self.payload * self.departed / length,
            "prob_empty": (self.empty_time + empty_at_end) / length,
            "mean_number": (self.queue_area + self.busy_area) / length,
            "mean_queue": self.queue_area / length,
            "mean_sojourn": ratio(self.waiting_time + self.service_time, self.arrived),
            "mean_wait": ratio(self.waiting_time, self.arrived),
            "prob_wait": ratio(self.delayed, self.arrived),
            "prob_blocked": ratio(self.refused, self.arrived + self.refused),
        }


def ratio(total: float, count: float) -> float:
    """A mean, or NaN if there was nothing to average."""
    return total / count if count else math.nan
