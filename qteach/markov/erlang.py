"""Times made of a random number of exponential phases: the waits and sojourns of simple queues."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from qteach.markov.arrays import Array, clip, elementwise
from qteach.markov.discrete import Discrete, log_fraction
from qteach.markov.distribution import Distribution


class Duration(Distribution):
    """A time with a density, and perhaps a positive chance of being exactly 0."""

    @abstractmethod
    def _pdf(self, t: Array) -> Array: ...

    def pdf(self, t: ArrayLike) -> Any:
        """The density. It leaves out the chance of exactly 0, which is ``cdf(0)``."""
        return elementwise(self._pdf, "t", t)

    def _ppf(self, q: Array) -> Array:
        return np.array([self._quantile(level) for level in q])

    def _quantile(self, level: float) -> float:
        mean = self.mean()

        @cache  # Bracketing the root and finding it begin with the same points.
        def excess(means: float) -> float:
            t = means * mean
            return float(self.cdf(t) - level if level < 0.5 else 1 - level - self.sf(t))

        if excess(0) >= 0:
            return 0.0
        if level == 1:
            return math.inf
        high = 1.0
        while excess(high) < 0:
            high *= 2
        return (
            float(scipy.optimize.brentq(excess, 0, high, xtol=1e-300, rtol=1e-14, maxiter=2000))
            * mean
        )


@dataclass(frozen=True, eq=False, repr=False)
class ErlangMixture(Duration):
    """The sum of N exponential times with the same `rate`, where N has the law `phases`.

    >>> two_phases = ErlangMixture(Discrete(np.array([0.0, 0.0, 1.0])), rate=4)
    >>> two_phases.mean(), round(two_phases.sf(1), 4)
    (0.5, 0.0916)
    """

    phases: Discrete
    rate: float

    def mean(self) -> float:
        return self.phases.mean() / self.rate

    def var(self) -> float:
        return (self.phases.mean() + self.phases.var()) / self.rate / self.rate

    def _cdf(self, x: Array) -> Array:
        ticks = self._ticks(x)
        done = self._mix(scipy.special.gammainc, ticks) + self.phases.head[0]
        if self.phases.tail_mass:
            through_table = scipy.special.gammainc(self.phases.last, ticks)
            done += self.phases.tail_mass * (through_table - self._in_tail(ticks))
        return np.where(x < 0, 0.0, np.where(x == math.inf, 1.0, done))

    def _sf(self, x: Array) -> Array:
        ticks = self._ticks(x)
        busy = self._mix(scipy.special.gammaincc, ticks)
        if self.phases.tail_mass:
            in_table = scipy.special.gammaincc(self.phases.last, ticks)
            busy += self.phases.tail_mass * (in_table + self._in_tail(ticks))
        return np.where(x < 0, 1.0, busy)

    def _pdf(self, t: Array) -> Array:
        ticks = self._ticks(t)
        ending = self._mix(lambda k, ticks: poisson_pmf(k - 1, ticks), ticks)
        if self.phases.tail_mass:
            ending += self.phases.tail_mass * self.phases.stop * self._in_tail(ticks)
        return np.where(t < 0, 0.0, self.rate * ending)

    def _draw(self, rng: np.random.Generator, size: Any) -> Any:
        return rng.gamma(self.phases.rvs(size, rng)) / self.rate

    def _ticks(self, t: Array) -> Array:
        """The mean number of phases that end within t."""
        return clip(t, 0, 1e300 / max(self.rate, 1)) * self.rate

    def _mix(self, erlang: Callable[[Any, Array], Array], ticks: Array) -> Array:
        """Σₖ P(N = k) · erlang(k, ticks) over the table's k ≥ 1, a million terms at a time."""
        counts = self.phases.head[1:].nonzero()[0] + 1
        weights, mixed = self.phases.head[counts], np.empty(len(ticks))
        piece = 1 + 1_000_000 // (1 + len(counts))
        for at in range(0, len(ticks), piece):
            mixed[at : at + piece] = erlang(counts, ticks[at : at + piece, None]) @ weights
        return mixed

    def _in_tail(self, ticks: Array) -> Array:
        """The chance that the table's m phases are over, and the geometric rest is not.

        That is Σⱼ Poisson(j; ticks) · r^(j − m) over j ≥ m. It has two closed forms, and each
        is used where its factors neither overflow nor underflow.
        """
        m, log_ratio = self.phases.last, self.phases.log_ratio
        thinned = ticks * math.exp(log_ratio)
        late = thinned > m
        result = np.empty(len(ticks))
        result[~late] = poisson_pmf(m, ticks[~late]) * scipy.special.hyp1f1(
            1, m + 1, thinned[~late]
        )
        decay = np.exp(-m * log_ratio - ticks[late] * self.phases.stop)
        result[late] = decay * scipy.special.gammainc(m, thinned[late])
        return result

    def mean_excess(self, t: float) -> float:
        """E[max(T − t, 0)], the area under `sf` from t on.

        Phase k + 1 happens with probability P(N > k), so that area is again a mixture's `sf`.
        """
        phases, mean = self.phases, self.phases.mean() or 1.0
        happens = phases.sf(np.arange(len(phases.head))) / mean
        later = phases.tail_mass * math.exp(phases.log_ratio) / phases.stop / mean
        rest = ErlangMixture(Discrete(happens, later, phases.log_ratio).plus_one(), self.rate)
        return self.mean() * float(rest.sf(t))

    def laplace_transform(self, s: float) -> float:
        """E[exp(−s T)]: the chance that T ends before an exponential clock with rate s rings."""
        phases = self.phases
        powers = np.exp(np.arange(len(phases.head)) * log_fraction(self.rate, s))
        tail = phases.tail_mass * powers[-1] * phases.stop / (phases.stop + s / self.rate)
        return float(phases.head @ powers + tail)

    transform = laplace_transform

    def plus_exponential(self, rate: float) -> "ErlangMixture":
        """This time plus an independent exponential one. `phases` must have no tail.

        A slow exponential time is a geometric number of fast phases, so the sum is again a mixture.
        """
        head = self.phases.head
        if rate > self.rate:
            if len(head) != 2:
                raise ValueError("A faster phase can only follow a time of at most one phase.")
            slow = log_fraction(rate - self.rate, self.rate)
            return ErlangMixture(Discrete(np.array([0.0, head[0]]), head[1], slow), rate)
        stop = rate / self.rate
        total = np.zeros(len(head) + 1)
        running = 0.0  # The chance that the added time is under way in this phase.
        for count, begins in enumerate(head.tolist(), start=1):
            running += begins
            total[count] = running * stop
            running *= 1 - stop
        phases = Discrete(total, running, log_fraction(self.rate - rate, rate))
        return ErlangMixture(phases, self.rate)


def poisson_pmf(count: Any, mean: Any) -> Array:
    """The Poisson probabilities, without the second that importing scipy.stats takes."""
    return np.asarray(
        np.exp(scipy.special.xlogy(count, mean) - mean - scipy.special.gammaln(count + 1))
    )


def poisson_table(mean: float, at_least: int = 0) -> Array:
    """The Poisson probabilities of 0, 1, 2, …, past `at_least` and until they are negligible."""
    table = poisson_pmf(np.arange(int(max(mean + 12 * math.sqrt(mean), at_least)) + 25), mean)
    return np.asarray(table / table.sum())
