"""The time from a job's arrival to its release, to the start of its service, or to its end.

Take a job that arrives a fraction u into a period. At the next release it has Z + A(u) jobs ahead
of it: the old ones that are still there, and those that came earlier in its period. Each whole
period then removes min(capacity, limit) of them. That holds after its own release too, since by
then fewer than `limit` are ahead. So k periods and a fraction f after that first release, the job
has got as far as we ask exactly if

    Z + A(u) − (what k periods remove)  ≤  allowed[what the server could do in f].
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import signal

from qteach.markov.arrays import Array
from qteach.markov.discrete import Discrete
from qteach.markov.erlang import Duration, poisson_pmf, poisson_table

_gauss_rule = cache(np.polynomial.legendre.leggauss)


@dataclass(frozen=True, eq=False, repr=False)
class TimeInShop(Duration):
    """`allowed` has an entry for 0, 1, 2, … services, and its last holds for any more.

    `arrivals` and `speed` are per period. `present` is the number of jobs that are spending this
    time at a random moment: with Poisson arrivals in order, its moments give those of the time.
    """

    old_jobs: Discrete
    removed: Array
    allowed: np.typing.NDArray[np.int_]
    arrivals: float
    speed: float
    period: float
    present: Discrete

    def mean(self) -> float:
        return self.present.mean() * self.period / self.arrivals

    def var(self) -> float:
        return (self.present.var() - self.present.mean()) * (self.period / self.arrivals) ** 2

    def _cdf(self, x: Array) -> Array:
        return 1 - self._sf(x)

    def _sf(self, x: Array) -> Array:
        return self._at(x)[0]

    def _pdf(self, t: Array) -> Array:
        return self._at(t)[1]

    def _at(self, times: Array) -> tuple[Array, Array]:
        counts = np.arange(len(poisson_table(self.arrivals)))
        margins = np.subtract.outer(self.allowed, counts)
        span = np.arange(margins.min(), margins.max() + 1)
        nodes, weights = _gauss_rule(12 + int(3 * math.sqrt(self.arrivals + self.speed)))

        @lru_cache(4)
        def behind(k: int) -> Array:
            """``[v, a]``: the chance to be short of it after v services and a earlier arrivals."""
            if k < 0:
                return np.ones(margins.shape)
            least, removed = _sum_of(self.removed, k)
            old = self.old_jobs.sf(least + span[0] + np.arange(len(span) + len(removed) - 1))
            return np.asarray(signal.correlate(old, removed, "valid")[margins - span[0]])

        def chances(k: int, u: Array, f: Array) -> tuple[Array, Array]:
            """The chance to be short of it, and the rate at which services lower it."""
            by_services = poisson_pmf(counts, self.arrivals * u[:, None]) @ behind(k).T
            services = poisson_pmf(np.arange(len(self.allowed) - 1), self.speed * f[:, None])
            rest = (services * (by_services[:, :-1] - by_services[:, -1:])).sum(axis=1)
            return by_services[:, -1] + rest, -self.speed * (services * np.diff(by_services)).sum(
                axis=1
            )

        def both(time: float) -> tuple[float, float]:
            if time < 0 or time > 1000 * (self.mean() + self.std()):
                return float(time < 0), 0.0
            whole, part = divmod(time / self.period, 1)
            k, turn, along = int(whole), np.array([1 - part]), (nodes + 1) / 2
            # A job that came before `turn` has seen one release fewer than one that came after.
            early = chances(k - 1, turn * along, part + turn * along)
            late = chances(k, turn + part * along, part * along)
            sf, pdf = (turn * np.array(early) + part * np.array(late)) @ weights / 2
            at_release = chances(k - 1, turn, np.ones(1))[0] - chances(k, turn, np.zeros(1))[0]
            return sf, max(pdf + at_release[0], 0) / self.period

        sf, pdf = np.reshape([both(time) for time in times], (-1, 2)).T
        return sf, pdf


def _sum_of(law: Array, count: int) -> tuple[int, Array]:
    """The law of a sum of `count` draws: the lowest value that matters, and a table from there."""
    if count == 0:
        return 0, np.ones(1)
    least, half = _sum_of(law, count // 2)
    table = signal.convolve(half, half)
    table = np.convolve(table, law) if count % 2 else table
    kept = np.flatnonzero(table > 1e-16 * table.max())
    table = np.maximum(table[kept[0] : kept[-1] + 1], 0)
    return 2 * least + int(kept[0]), table / table.sum()
