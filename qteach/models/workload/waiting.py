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
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from scipy import signal

from qteach.markov.arrays import Array
from qteach.markov.discrete import Discrete
from qteach.markov.erlang import Duration, poisson_pmf, poisson_table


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

    def mean_excess(self, t: float) -> float:
        """E[max(T − t, 0)]: the mean, less the area under `sf` up to t."""
        return max(self.mean() - self._area(t, discount=0), 0.0)

    def laplace_transform(self, s: float) -> float:
        """E[exp(−s T)] = 1 − s ∫ exp(−s t) P(T > t) dt."""
        return max(1 - s * self._area(40 / s if s else 0, discount=s), 0.0)

    def _area(self, end: float, discount: float) -> float:
        """∫ exp(−discount · t) P(T > t) dt from 0 to `end`, split at the releases' kinks."""
        end, area = min(end, self._longest), 0.0
        nodes, weights = self._gauss_rule
        for a, b in pairwise(np.union1d(np.arange(0, end, self.period), np.linspace(0, end, 5))):
            t = a + (b - a) * nodes
            sf = self._sf(t)
            area += (b - a) * (np.exp(-discount * t) * sf) @ weights
            if sf[-1] < 1e-13:
                break
        return float(area)

    @cached_property
    def _longest(self) -> float:
        """A time that no job exceeds, as far as a float can tell."""
        return 1000 * (self.mean() + self.std())

    @property
    def _gauss_rule(self) -> tuple[Array, Array]:
        return _gauss_legendre(12 + int(3 * math.sqrt(self.arrivals + self.speed)))

    def _cdf(self, x: Array) -> Array:
        return 1 - self._sf(x)

    def _sf(self, x: Array) -> Array:
        return self._sf_and_pdf(x)[0]

    def _pdf(self, t: Array) -> Array:
        return self._sf_and_pdf(t)[1]

    def _sf_and_pdf(self, times: Array) -> tuple[Array, Array]:
        """Averages over the moment u at which the job arrives."""
        sf, pdf = (times < 0).astype(np.float64), np.zeros(len(times))
        inside = np.flatnonzero((times >= 0) & (times <= self._longest))
        periods, parts = np.divmod(times[inside] / self.period, 1)
        nodes, weights = self._gauss_rule
        for k in np.unique(periods).astype(int).tolist():
            before, after = self._not_there(k - 1), self._not_there(k)
            for index, part in zip(inside[periods == k], parts[periods == k], strict=True):
                # A job that came before `turn` has seen one release fewer than one that came after.
                turn = 1 - part
                early = self._chances(before, turn * nodes, part + turn * nodes)
                late = self._chances(after, turn + part * nodes, part * nodes)
                sf[index], by_services = (turn * early + part * late) @ weights
                at_release = self._chances(before, turn, 1.0) - self._chances(after, turn, 0.0)
                pdf[index] = max(by_services + at_release[0, 0], 0) / self.period
        return sf, pdf

    def _not_there(self, periods: int) -> Array:
        """``[v, a]``: the chance that the inequality fails after that many whole periods and v more
        services, if a jobs came earlier in the job's period.
        """
        margins = np.subtract.outer(self.allowed, np.arange(len(poisson_table(self.arrivals))))
        if periods < 0:
            return np.ones(margins.shape)
        least, removed = _sum_of(self.removed, periods)
        old = self.old_jobs.sf(least + np.arange(margins.min(), margins.max() + len(removed)))
        return np.asarray(signal.correlate(old, removed, "valid")[margins - margins.min()])

    def _chances(self, not_there: Array, u: Array | float, f: Array | float) -> Array:
        """For each u and f: the chance that it fails, and the rate at which services lower that."""
        earlier = poisson_pmf(np.arange(not_there.shape[1]), self.arrivals * np.c_[u])
        services = poisson_pmf(np.arange(len(self.allowed) - 1), self.speed * np.c_[f])
        by_services = earlier @ not_there.T
        rest = (services * (by_services[:, :-1] - by_services[:, -1:])).sum(axis=1)
        falling = -self.speed * (services * np.diff(by_services)).sum(axis=1)
        return np.array([by_services[:, -1] + rest, falling])


@cache
def _gauss_legendre(count: int) -> tuple[Array, Array]:
    """Nodes and weights for an integral from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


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
