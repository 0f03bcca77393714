"""The two chains of the two-speed machine: that of the shop, and that of one job in it."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qteach.markov.arrays import Array, check_states
from qteach.markov.erlang import ErlangMixture
from qteach.markov.phase_type import time_to_exit


class Switching(NamedTuple):
    """The rates, and the rule: fast above `upper` jobs, slow again at `lower` or fewer."""

    arrival_rate: float
    slow_rate: float
    fast_rate: float
    upper: int
    lower: int

    def speed(self, jobs: Any, was_fast: Any) -> Any:
        """1 (fast) or 0 (slow) with this many jobs in. Between the thresholds nothing changes."""
        return np.where(jobs > self.upper, 1, np.where(jobs > self.lower, was_fast, 0))

    def generator(self, size: int) -> sparse.csr_array:
        """The shop's rate matrix on `size` states, where state 2n + speed has n jobs.

        Pairs that the rule forbids, such as empty and fast, are never entered.
        """
        state = np.arange(size)
        jobs, fast = np.divmod(state, 2)
        rate = np.where(fast, self.fast_rate, self.slow_rate)
        moves = _matrix(
            size,
            (state < size - 2, 2 * (jobs + 1) + self.speed(jobs + 1, fast), self.arrival_rate),
            (jobs > 0, 2 * (jobs - 1) + self.speed(jobs - 1, fast), rate),
        )
        return sparse.csr_array(moves - sparse.diags_array(moves.sum(axis=1)))

    def follow_one_job(
        self, slow: Array, fast: Array, tail_mass: float, until_place: int
    ) -> ErlangMixture:
        """The time from a job's arrival until it has moved up to `until_place`; 1 is the machine.

        The job finds the shop as in `slow`, `fast` and `tail_mass`. Its state is (its place, the
        jobs behind it, the speed). Two things keep that chain finite:

        - Once `upper` jobs are behind, the machine is fast until this job leaves: stop counting.
        - All places past upper + 1 are one state. The machine is fast there, the number of places
          to make up is geometric, and so the time that takes is exponential with rate μ_fast − λ.
        """
        far = self.upper + 2
        shape = (far + 1, self.upper + 1, 2)
        check_states(np.prod(shape, dtype=float) / 2, f"A distribution at threshold {self.upper}")
        place, behind, is_fast = np.indices(shape, sparse=True)
        used = (place > until_place) & (is_fast == self.speed(place + behind, is_fast))
        numbering = np.cumsum(used).reshape(shape) - 1
        place, behind, is_fast = np.nonzero(used)

        def state(place: Any, behind: Any, was_fast: Any) -> Any:
            return numbering[place, behind, self.speed(place + behind, was_fast)]

        rate = np.where(is_fast, self.fast_rate, self.slow_rate)
        rate[place == far] = self.fast_rate - self.arrival_rate
        joined, last = np.minimum(behind + 1, self.upper), place == until_place + 1
        moves = _matrix(
            len(place),
            (behind < self.upper, state(place, joined, is_fast), self.arrival_rate),
            (~last, state(place - 1, behind, is_fast), rate),
        )
        start = np.zeros(len(place))
        takes = np.arange(until_place + 1, far + 1)  # Who finds n jobs takes place n + 1.
        for speed, found in enumerate((slow, fast)):
            np.add.at(start, state(takes, 0, speed), found[until_place:])
        start[state(far, 0, 1)] += tail_mass
        return time_to_exit(start, moves, np.where(last, rate, 0.0))


def _matrix(size: int, *kinds: tuple[Any, Any, Any]) -> sparse.csr_array:
    """Rates between states. Each kind of move says, by state: whether, where to, and how fast."""
    rows = np.concatenate([np.flatnonzero(whether) for whether, _, _ in kinds])
    columns = np.concatenate([target[whether] for whether, target, _ in kinds])
    rates = np.concatenate([np.broadcast_to(rate, size)[whether] for whether, _, rate in kinds])
    return sparse.csr_array((rates, (rows, columns)), shape=(size, size))
