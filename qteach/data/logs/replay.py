"""A log's own jobs, sent through another shop."""

from dataclasses import dataclass
from heapq import heapreplace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from qteach.markov.arrays import Array
from qteach.models.arguments import positive, state_count, whole
from qteach.models.base import format_cell

if TYPE_CHECKING:
    from qteach.data.logs.log import Log


def waits_with_patience(arrivals: Array, services: Array, patience: Array, servers: int) -> Array:
    """Each job's wait, first come first served; NaN if its patience ran out before its turn.

    >>> waits_with_patience(np.array([0, 1, 2]), np.full(3, 5), np.array([9, 2, 9]), 1).tolist()
    [0.0, nan, 3.0]
    """
    free, waits = [-np.inf] * servers, []
    for arrival, service, limit in zip(
        arrivals.tolist(), services.tolist(), patience.tolist(), strict=True
    ):
        wait = max(free[0] - arrival, 0.0)
        if wait <= limit:
            heapreplace(free, arrival + wait + service)
        waits.append(wait if wait <= limit else np.nan)
    return np.array(waits)


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """`rows` has each job's `arrival`, `service`, `patience`, `wait` and whether it `gave_up`."""

    servers: int
    speed: float
    rows: Any
    unit: str | None
    caution: str | None

    @property
    def waits(self) -> Array:
        """Of the jobs that were served."""
        return np.asarray(self.rows["wait"][~self.rows["gave_up"]])

    @property
    def mean_wait(self) -> float:
        """Of the jobs that were served."""
        return float(self.waits.mean())

    @property
    def gave_up(self) -> int:
        return int(self.rows["gave_up"].sum())

    @property
    def result(self) -> str:
        """In a sentence."""
        shop = f"{self.servers} server{'s' * (self.servers > 1)} at {self.speed:.0%} of the speed"
        wait = f"{format_cell(self.mean_wait)} {self.unit or ''}".strip()
        left = f"{self.gave_up:,} give{'s' * (self.gave_up == 1)} up"
        return f"With {shop}, the mean wait is {wait}, and {left}."

    def __repr__(self) -> str:
        return f"{self.result} {self.caution or ''}".strip()


def replay(log: "Log", servers: int | None, speed: float, seed: int) -> Replay:
    """See `Log.replay`."""
    count = log.servers if servers is None else state_count("servers", servers)
    speed, rng = positive("speed", speed), np.random.default_rng(whole("seed", seed, least=0))
    arrival, waited, service, left = (
        log.rows[name].to_numpy() for name in ("arrival", "wait", "service", "gave_up")
    )
    service = np.where(np.isnan(service), rng.choice(log.services, len(log)), service) / speed
    caution = None
    if np.isnan(log.mean_patience):
        patience = np.where(left, -1, np.inf)
        caution = "The log does not say how long jobs waited before they gave up, so they still do."
    else:  # Patience has no memory: what a served job had left is as good as new.
        more = rng.standard_exponential(len(log)) * log.mean_patience
        patience = np.where(left & ~np.isnan(waited), waited, np.nan_to_num(waited) + more)
    wait = waits_with_patience(arrival, service, patience, count)
    patience, gave_up = np.maximum(patience, 0), np.isnan(wait)
    columns = {"arrival": arrival, "service": service, "patience": patience}
    columns |= {"wait": np.where(gave_up, patience, wait), "gave_up": gave_up}
    return Replay(count, speed, pd.DataFrame(columns, log.rows.index), log.unit, caution)
