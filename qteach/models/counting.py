"""The common ground of all models whose state is just the number of jobs."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from qteach.markov.arrays import Array, as_numbers, check_states
from qteach.markov.birth_death import BirthDeathChain, generator
from qteach.markov.discrete import Discrete
from qteach.markov.stationary import solve_stationary
from qteach.markov.transient import evolve, evolve_unbounded, point_mass
from qteach.models.arguments import state_count
from qteach.models.number_based import NumberBased


class CountingModel(NumberBased):
    """A birth-death chain on the number of jobs in the system."""

    MEASURES: ClassVar[dict[str, str]] = {
        "throughput": "jobs that get in, per unit of time",
        "prob_empty": "share of time with no job in",
        "mean_number": "jobs in the system",
        "mean_sojourn": "time from arriving to leaving",
    }

    @property
    @abstractmethod
    def _chain(self) -> BirthDeathChain:
        """The chain, as far as the state where its rates stop changing."""

    @property
    def most_jobs(self) -> int | None:
        """The largest number that can be in the system; None if there is no such limit."""
        return len(self._chain.birth) - 1 if self._chain.birth[-1] == 0 else None

    def rates(self, size: int) -> tuple[Array, Array]:
        """The birth and death rates of the first `size` states, or of all if there are fewer."""
        if self.most_jobs is not None:
            size = min(size, self.most_jobs + 1)
        states = np.minimum(np.arange(size), len(self._chain.birth) - 1)
        return self._chain.birth[states], self._chain.death[states]

    @cached_property
    def number(self) -> Discrete:
        """The distribution of the number of jobs in the system, at a random moment."""
        self._require_stable()
        return self._chain.stationary()

    @property
    def throughput(self) -> float:
        """Σ λₙ pₙ: the rate at which jobs get in, and so the rate at which they leave."""
        birth = self._chain.birth
        return float(self.number.head @ birth + self.number.tail_mass * birth[-1])

    def transient(self, times: ArrayLike, start: int = 0) -> Array:
        """P(n jobs at time t), from `start` jobs at time 0: a row for each t, a column for each n.

        The rows are wide enough to miss less than 1e-12. An overloaded model has them too.
        """
        moments, start = check_times(times), check_start(start, self.most_jobs)
        flat = moments.ravel()
        if self.most_jobs is not None and self.most_jobs < start + 2000:
            size = self.most_jobs + 1
            rows = evolve(generator(*self.rates(size)), point_mass(start, size), flat)
        else:
            climb = max(0.0, -self._chain.drift_down) * flat.max()
            check_states(climb, f"Following this model until time {flat.max():g}")
            rows = evolve_unbounded(self._first_states, start, flat, start + 64 + int(climb))
        return rows.reshape(*moments.shape, -1)

    def _first_states(self, size: int) -> object:
        """The generator on `size` states. Any past the end of a finite chain are never reached."""
        birth, death = self.rates(size)
        missing = (0, size - len(birth))
        return generator(np.pad(birth, missing), np.pad(death, missing))

    def chain_measures(self) -> dict[str, float]:
        # The formula only says where to cut the chain off.
        size = self.number.extent
        check_states(size, "Solving this model numerically")
        birth, death = self.rates(size)
        p = solve_stationary(generator(birth, death))
        return {name: float(x) for name, x in self._measures_from(p, birth, death).items()}

    def _measures_from(self, p: Array, birth: Array, death: Array) -> dict[str, Any]:
        """Each measure straight from its definition, given the state probabilities."""
        mean_number, throughput = p @ np.arange(len(p)), p @ death
        return {
            "throughput": throughput,
            "prob_empty": p[0],
            "mean_number": mean_number,
            "mean_sojourn": mean_number / throughput,
        }


def check_times(times: ArrayLike) -> Array:
    """The `times` of a transient as an array."""
    moments = as_numbers("times", times)
    bad = moments[~(np.isfinite(moments) & (moments >= 0))]
    if bad.size or not moments.size:
        shown = f"{bad[0]:g}" if bad.size else "an empty list"
        raise ValueError(f"times must be finite numbers, 0 or more, not {shown}.")
    return moments


def check_start(start: object, most_jobs: int | None) -> int:
    """The number of jobs at time 0."""
    jobs = state_count("start", start, least=0)
    if most_jobs is not None and jobs > most_jobs:
        raise ValueError(f"start must be at most {most_jobs}, the most jobs that fit, not {jobs}.")
    return jobs
