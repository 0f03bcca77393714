"""The long-run distribution of the deficit: an atom at 0, and a density.

Level crossing says that r(w) p(w), the rate of passing w downwards, is the rate of the orders that
jump over it. With exponential orders that gives p(w) = λ(0) A exp(Φ(w)) / r(w), with A the atom.
"""

import math

import numpy as np
import scipy

from qteach.markov.arrays import Array
from qteach.markov.erlang import Duration
from qteach.markov.panels import LogIntegral
from qteach.models.inventory.rate_table import RateTable
from qteach.models.inventory.rates import Rates


class Deficit(Duration):
    """All integrals are per production period and in logarithms, since exp(Φ) may overflow."""

    def __init__(self, rates: Rates) -> None:
        self._rates, self.table = rates, rates.table(0)
        self.time = self.table.duration
        log_idle = -math.log(rates.idle_arrival)
        self.log_cycle = float(np.logaddexp(log_idle, self.time.total))
        """The mean time from one start of production to the next."""
        self.atom = math.exp(log_idle - self.log_cycle)

    @property
    def area(self) -> LogIntegral:
        return self.table.area

    @property
    def production(self) -> LogIntegral:
        return self.table.production

    def integral(self, factor: Array) -> LogIntegral:
        return self.table.integral(factor)

    def per_time(self, log_per_cycle: Array | float) -> Array:
        """From an amount per production period to one per unit of time."""
        return np.asarray(np.exp(log_per_cycle - self.log_cycle))

    def mean(self) -> float:
        return float(self.per_time(self.area.total))

    def var(self) -> float:
        table, mean = self.table, self.mean()
        if mean == math.inf:
            return mean
        squares = self.integral(table.time * (table.panels.points - mean) ** 2)
        return float(self.per_time(squares.total)) + self.atom * mean**2

    def reaching(self, w: Array) -> RateTable:
        """A table that is accurate at these points, or up to where the density has underflowed."""
        table = self.table
        if table.is_truncated:
            return self._rates.table(w[w < math.inf].max(initial=0))
        farthest = w[w < 16 * table.panels.edges[-1]].max(initial=0)
        left = table.panels.at(table.exponent, np.array([farthest]))[0]
        return table if left > table.exponent[-1, -1] + 30 else self._rates.table(farthest)

    def _cdf(self, x: Array) -> Array:
        table = self.reaching(x) if self.table.is_truncated else self.table
        below = self.atom + self.per_time(table.duration.up_to(x))
        return np.where(x < 0, 0, np.where(x == math.inf, 1, below))

    def _sf(self, x: Array) -> Array:
        above = self.per_time(self.reaching(x).duration.onwards(x))
        return np.where(x < 0, 1, np.where(x == math.inf, 0, above))

    def _pdf(self, t: Array) -> Array:
        table = self.reaching(t)
        w = np.clip(t, 1e-14 * self._rates.size, table.panels.edges[-1])
        density = self.per_time(table.panels.at(table.exponent, w)) / self._rates.production(w)
        return np.where((t < 0) | (t > w), 0, density)

    def _quantile(self, level: float) -> float:
        """Sought in mean orders, since the deficit's own mean may be infinite."""

        def excess(orders: float) -> float:
            w = orders * self._rates.size
            return float(self.cdf(w) - level if level < 0.5 else 1 - level - self.sf(w))

        if excess(0) >= 0 or level == 1:
            return math.inf if level == 1 else 0.0
        high = 1.0
        while excess(high) < 0:
            high *= 4
        orders = scipy.optimize.brentq(excess, 0, high, xtol=1e-300, rtol=1e-14, maxiter=2000)
        return float(orders) * self._rates.size

    def mean_excess(self, level: float) -> float:
        """E[max(deficit − level, 0)]."""
        at = np.array([level])
        table = self.reaching(at)
        time, area = (self.per_time(part.onwards(at))[0] for part in (table.duration, table.area))
        return max(float(area - level * time), 0.0)
