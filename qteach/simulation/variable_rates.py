"""A system whose rates follow the number of jobs, simulated one event at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from qteach.markov.arrays import Array, check_states
from qteach.models.systems import VariableRates
from qteach.simulation.engine import Engine, block_sizes
from qteach.simulation.jobs import Jobs
from qteach.simulation.plan import Plan, streams

_RUNAWAY = 100_000
_LOOK_AHEAD = 4096


def race(
    birth: Array, death: Array, arrival_draws: Array, service_draws: Array, jobs: int, now: float
) -> tuple[Array, Array]:
    """The time of each event, and the number of jobs after it.

    An arrival and a departure race each other. The loser's clock is simply drawn again, which is
    exact because an exponential time has no memory. Stops where the known rates end or are 0.
    """
    moments, numbers = np.empty(len(arrival_draws)), np.empty(len(arrival_draws))
    for event in range(len(arrival_draws)):
        if jobs == len(birth) or birth[jobs] == death[jobs] == 0:
            return moments[:event], numbers[:event]
        to_arrival = arrival_draws[event] / birth[jobs] if birth[jobs] > 0 else np.inf
        to_departure = service_draws[event] / death[jobs] if death[jobs] > 0 else np.inf
        if to_arrival < to_departure:
            now, jobs = now + to_arrival, jobs + 1
        else:
            now, jobs = now + to_departure, jobs - 1
        moments[event], numbers[event] = now, jobs
    return moments, numbers


@dataclass(frozen=True, kw_only=True)
class VariableRatesPlan(Plan):
    """Pairs each departure with the oldest job in, and so times the jobs."""

    system: VariableRates
    _known: dict[int, tuple[Array, Array]] = field(default_factory=dict, repr=False, compare=False)

    def _rates(self, size: int) -> tuple[Array, Array]:
        """Kept from one replication to the next: the user's functions may be slow."""
        if size not in self._known:
            self._known[size] = self.system.rates(size)
        return self._known[size]

    @property
    def arrival_rate(self) -> float:
        return float(self.system.rates(1)[0][0])

    def _stays(self, jobs: int, birth: Array, death: Array, past_horizon: bool) -> bool:
        """Whether nothing more happens, or nothing but arrivals that are too late to count."""
        if past_horizon and not death[jobs:].any():
            return not self._rates(_LOOK_AHEAD)[1][jobs:].any()
        return bool(birth[jobs] == death[jobs] == 0)

    def jobs(self, horizon: float, seed: np.random.SeedSequence, engine: Engine) -> Iterator[Jobs]:
        rngs = streams(seed, 2)
        present, now = np.zeros(self.start), 0.0  # When each job that is in arrived.
        birth, death = self._rates(self.start + 64)
        sizes = block_sizes()
        while now <= horizon or (len(present) and present[0] <= horizon):
            if len(present) == len(birth) > _RUNAWAY and now > horizon:
                # Only the last jobs are still being timed. Let no more in, or they may never be.
                birth, death = np.append(birth, 0), np.append(death, death[-1])
            elif len(present) == len(birth):
                check_states(len(birth) + 1, "Simulating this model to its horizon")
                birth, death = self._rates(2 * len(birth))
            if self._stays(len(present), birth, death, now > horizon):
                yield Jobs(present, present, np.full(len(present), np.inf))
                return
            size = max(next(sizes), len(birth))
            draws = [rng.standard_exponential(size) for rng in rngs]
            moments, numbers = engine(race, birth, death, *draws, len(present), now)
            arrives = np.diff(numbers, prepend=len(present)) > 0
            departures = moments[~arrives]
            served, present = np.split(np.append(present, moments[arrives]), [len(departures)])
            # Without servers there is no start of service, so the whole stay counts as a wait.
            yield Jobs(served, departures, departures)
            now = float(moments[-1])
