"""The long-run distribution of the deficit: an atom at 0, and a density.

Level crossing says that r(w) p(w), the rate of passing w downwards, is the rate of the orders that
jump over it. With exponential orders that gives p(w) = λ(0) A exp(Φ(w)) / r(w), with A the atom.
"""

import math
from functools import cached_property

import numpy as np

from qteach.markov.arrays import Array
from qteach.markov.erlang import Duration
from qteach.markov.panels import LogIntegral
from qteach.models.inventory.rates import Rates, RateTable


class Deficit(Duration):
    """All integrals are per production period and in logarithms, since exp(Φ) may overflow."""

    def __init__(self, rates: Rates) -> None:
        self._rates, self.table = rates, rates.table(0)
        self.time = self.integral(self.table.time)
        """Up to w: the time that a production period spends below w."""
        self.log_cycle = float(np.logaddexp(-math.log(rates.idle_arrival), self.time.total))
        """The mean time from one start of production to the next."""
        self.atom = math.exp(-math.log(rates.idle_arrival) - self.log_cycle)

    def integral(self, factor: Array) -> LogIntegral:
        """Of factor · exp(Φ)."""
        return LogIntegral(self.table.panels, self.table.exponent, factor)

    @cached_property
    def area(self) -> LogIntegral:
        """The area under the deficit."""
        return self.integral(self.table.time * self.table.panels.points)

    @cached_property
    def production(self) -> LogIntegral:
        """Up to w: the amount that is produced while the deficit is below w."""
        return self.integral(np.ones_like(self.table.time))

    def per_time(self, log_per_cycle: Array | float) -> Array:
        """From an amount per production period to one per unit of time."""
        return np.asarray(np.exp(log_per_cycle - self.log_cycle))

    def mean(self) -> float:
        return float(self.per_time(self.area.total))

    def var(self) -> float:
        squares = self.integral(self.table.time * (self.table.panels.points - self.mean()) ** 2)
        return float(self.per_time(squares.total)) + self.atom * self.mean() ** 2

    def _reaching(self, w: Array) -> RateTable:
        """A table that is accurate at these points, or up to where the density has underflowed."""
        end = self.table.panels.edges[-1]
        farthest = w[w < 16 * end].max(initial=0)
        left = self.table.panels.at(self.table.exponent, np.array([farthest]))[0]
        return (
            self.table if left > self.table.exponent[-1, -1] + 30 else self._rates.table(farthest)
        )

    def _cdf(self, x: Array) -> Array:
        return np.where(x < 0, 0, self.atom + self.per_time(self.time.up_to(x)))

    def _sf(self, x: Array) -> Array:
        table = self._reaching(x)
        time = self.time
        if table is not self.table:
            time = LogIntegral(table.panels, table.exponent, table.time)
        return np.where(x < 0, 1, self.per_time(time.onwards(x)))

    def _pdf(self, t: Array) -> Array:
        table = self._reaching(t)
        w = np.clip(t, 1e-14 * self._rates.size, table.panels.edges[-1])
        density = self.per_time(table.panels.at(table.exponent, w)) / self._rates.production(w)
        return np.where((t < 0) | (t > w), 0, density)

    def mean_excess(self, level: float) -> float:
        """E[max(deficit − level, 0)]."""
        table, at = self._reaching(np.array([level])), np.array([level])
        time, area = (
            self.per_time(LogIntegral(table.panels, table.exponent, factor).onwards(at))[0]
            for factor in (table.time, table.time * table.panels.points)
        )
        return max(float(area - level * time), 0.0)
