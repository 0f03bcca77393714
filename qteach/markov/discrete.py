"""A distribution on 0, 1, 2, …: a table of probabilities, then a geometric tail."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qteach.markov.arrays import Array, clip, elementwise
from qteach.markov.distribution import Distribution


@dataclass(frozen=True, eq=False, repr=False)
class Discrete(Distribution):
    """P(N = n) is ``head[n]`` up to the last entry m, and P(N > m + k) = ``tail_mass`` · rᵏ.

    The ratio r is held as its logarithm, which keeps all digits of both r and 1 − r.

    >>> coin_flips = Discrete(np.array([0.5]), tail_mass=0.5, log_ratio=math.log(0.5))
    >>> coin_flips.mean(), round(coin_flips.pmf(3), 4)
    (1.0, 0.0625)
    """

    head: Array
    tail_mass: float = 0.0
    log_ratio: float = -math.inf

    @property
    def beyond(self) -> float:
        """Another name for `tail_mass`."""
        return self.tail_mass

    @property
    def last(self) -> int:
        """The last value in the table."""
        return len(self.head) - 1

    @property
    def stop(self) -> float:
        """1 − r: the chance that a value in the tail goes no further."""
        return -math.expm1(self.log_ratio)

    @property
    def extent(self) -> int:
        """How many values, from 0 on, hold all but a negligible part of the probability."""
        return len(self.head) + 2 + int(-45 / self.log_ratio) if self.tail_mass else len(self.head)

    def plus_one(self) -> "Discrete":
        """The law of N + 1."""
        return Discrete(np.concatenate(([0.0], self.head)), self.tail_mass, self.log_ratio)

    def from_level(self, level: int) -> "Discrete":
        """P(N − level = n), which adds up to P(N ≥ level). `level` must be in the table."""
        return Discrete(self.head[level:], self.tail_mass, self.log_ratio)

    def first(self, size: int) -> Array:
        """P(N = n) for n below `size`."""
        if size <= len(self.head):
            return self.head[:size]
        decay = np.exp(self._log_decay(np.arange(self.last, size - 1.0)))
        return np.concatenate((self.head, self.tail_mass * self.stop * decay))

    def plus_table(self, table: Array, also: Array | None = None) -> "Discrete":
        """The law of N plus an independent count with this `table`; `also` is added to it."""
        also = np.zeros(1) if also is None else also
        size = max(len(self.head) + len(table), len(also))
        head = np.convolve(self.first(size), table)[:size]
        head[: len(also)] += also
        tail_mass = float(self.sf(size - 1 - np.arange(len(table))) @ table)
        return Discrete(head, tail_mass, self.log_ratio)

    @cached_property
    def _at_most(self) -> Array:
        return np.cumsum(self.head)

    @cached_property
    def _above(self) -> Array:
        # Summed from the far end, so that small tail probabilities are not lost in rounding.
        return np.concatenate(([self.tail_mass], self.head[:0:-1])).cumsum()[::-1]

    def _log_decay(self, n: Array) -> Array:
        """log r^(n − m) in the tail, and 0 inside the table."""
        steps = np.floor(n) - self.last
        return np.where(steps > 0, np.maximum(steps, 1) * self.log_ratio, 0.0)

    def _index(self, n: Array) -> Any:
        return clip(n, 0, self.last).astype(int)

    def pmf(self, n: ArrayLike) -> Any:
        """P(N = n)."""

        def mass(n: Array) -> Array:
            tail = self.tail_mass * self.stop * np.exp(self._log_decay(n - 1))
            possible = (n >= 0) & (n == np.floor(n))
            return np.where(possible, np.where(n > self.last, tail, self.head[self._index(n)]), 0)

        return elementwise(mass, "n", n)

    def _cdf(self, x: Array) -> Array:
        total = self._at_most[self._index(x)] - self.tail_mass * np.expm1(self._log_decay(x))
        return np.where(x < 0, 0.0, np.where(self._sf(x) == 0, 1.0, total))

    def _sf(self, x: Array) -> Array:
        return np.where(x < 0, 1.0, self._above[self._index(x)] * np.exp(self._log_decay(x)))

    def _ppf(self, q: Array) -> Array:
        def reached(n: Array) -> Any:
            # Each side is accurate where it is small. The slack lets ppf(cdf(n)) return n.
            from_below = self._cdf(n) >= q * (1 - 1e-14)
            return np.where(q < 0.5, from_below, self._sf(n) <= (1 - q) * (1 + 1e-14) + 4e-16)

        low, high = np.full(len(q), -1.0), np.full(len(q), float(self.extent))
        for _ in range(self.extent.bit_length() + 1):  # Bisection, for all levels at once.
            middle = (low + high + 1) // 2
            enough = reached(middle)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(q == 1, math.inf if self.tail_mass else self.last, high)

    def _draw(self, rng: np.random.Generator, size: Any) -> Any:
        return np.asarray(super()._draw(rng, size)).astype(int)[()]

    def above(self, n: int) -> float:
        """`sf` of one whole number n ≥ 0, without the cost of handling arrays."""
        if n < self.last:
            return float(self._above[n])
        return self.tail_mass * (math.exp((n - self.last) * self.log_ratio) if n > self.last else 1)

    def mean_excess(self, level: int) -> float:
        """E[max(N − level, 0)]."""
        table = self.head[level:] @ np.arange(len(self.head[level:]), dtype=float)
        start = max(self.last, level)
        return float(table + self.above(start) * (start - level + 1 / self.stop))

    def mean(self) -> float:
        return self.mean_excess(0)

    def var(self) -> float:
        mean = self.mean()
        table = self.head @ (np.arange(len(self.head)) - mean) ** 2
        tail = (self.last + 1 / self.stop - mean) ** 2 + math.exp(self.log_ratio) / self.stop**2
        return float(table + self.tail_mass * tail)


def log_fraction(part: float, rest: float) -> float:
    """log(part / (part + rest)), with full precision whichever of the two is tiny."""
    if part <= 0:
        return -math.inf
    if part < 1e-300 * rest:  # Their ratio would overflow.
        return math.log(part) - math.log(rest)
    return -math.log1p(rest / part)
