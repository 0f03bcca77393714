"""What every kind of simulated system provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qteach.simulation.engine import Engine
from qteach.simulation.jobs import Jobs, Tally
from qteach.simulation.path import SamplePath
from qteach.simulation.times import just_after


@dataclass(frozen=True, kw_only=True)
class Plan(ABC):
    """A system ready to be run, with `start` jobs in it at time 0."""

    start: int = 0

    @property
    @abstractmethod
    def arrival_rate(self) -> float:
        """Roughly how many jobs arrive per unit of time."""

    @abstractmethod
    def jobs(self, horizon: float, seed: np.random.SeedSequence, engine: Engine) -> Iterator[Jobs]:
        """Block after block, at least until every job that arrives by `horizon` is timed."""

    def is_overloaded(self) -> bool:
        """Whether work comes faster than it can be done. Asked only where times are replaced."""
        return False

    def path(self, until: float, seed: np.random.SeedSequence, engine: Engine) -> Any:
        """One history, with every job kept."""
        blocks = [(*jobs[:3], jobs.release) for jobs in self.jobs(until, seed, engine)]
        arrival, start, departure, release = map(np.concatenate, zip(*blocks, strict=True))
        came = arrival <= just_after(until)
        return SamplePath(
            arrival=arrival[came],
            start=start[came],
            departure=departure[came],
            release=release[came] if len(release) else None,
            until=until,
        )

    def tally(self, warmup: float, horizon: float) -> Tally:
        """Empty totals, of the kind that this system's measures need."""
        return Tally(warmup, horizon)


def streams(seed: np.random.SeedSequence, count: int) -> list[np.random.Generator]:
    """Independent generators, the same ones each time.

    Arrivals and services have one each, so two designs run with one seed meet the same jobs.
    """
    children = (
        np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, i)) for i in range(count)
    )
    return [np.random.Generator(np.random.PCG64(child)) for child in children]
