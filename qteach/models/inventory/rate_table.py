"""The rates on panels, and integrals over them that include the tail beyond the last one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qteach.markov.arrays import Array, NotConvergedError
from qteach.markov.panels import LogIntegral, Panels

_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class RateTable:
    """The rates at the nodes of panels. Both are per unit of deficit that production works off."""

    panels: Panels
    orders: Array
    """λ(w) / r(w)."""
    time: Array
    """1 / r(w)."""
    exponent: Array
    """Φ(w): the integral from 0 of λ/r − 1/(mean order size)."""
    reach: float
    """The farthest deficit from which integrals onwards must be accurate."""
    is_truncated: bool
    """Whether the density falls like a power, and so has not died out at the last edge."""

    def integral(self, factor: Array) -> LogIntegral:
        """Of factor · exp(Φ), up to infinity."""
        head = LogIntegral(self.panels, self.exponent, factor)
        if not self.is_truncated:
            return head
        return LogIntegral(self.panels, self.exponent, factor, self._log_tail(head))

    @cached_property
    def duration(self) -> LogIntegral:
        """Up to w: the time that a production period spends below w."""
        return self.integral(self.time)

    @cached_property
    def area(self) -> LogIntegral:
        """The area under the deficit in a production period."""
        return self.integral(self.time * self.panels.points)

    @cached_property
    def production(self) -> LogIntegral:
        """Up to w: the amount that a production period makes while the deficit is below w."""
        return self.integral(np.ones_like(self.time))

    def _log_tail(self, head: LogIntegral) -> float:
        """A power's integrals over successive octaves form a geometric series, which is summed.

        Richardson's extrapolation removes a term in 1/w from its ratio. That is done on two sets of
        octaves, and if the two sums differ, the tail is no power that can be relied on.
        """
        onwards = head.onwards(self.panels.edges[-1] / np.array([16, 8, 4, 2, 1]))
        octaves = onwards[:-1] + np.log(-np.expm1(np.diff(onwards)))
        log_ratios = np.diff(octaves)
        limits = 2 * log_ratios[1:] - log_ratios[:-1]
        if limits[1] - 100 * abs(limits[1] - limits[0]) > -_TOLERANCE:
            return math.inf
        if limits.max() < 0:
            q, lag = np.exp(limits), log_ratios[-1] - limits
            earlier, later = q / (1 - q) + lag * (q / (1 - q) - q / (2 - q))
            log_error = octaves[-1] + math.log(abs(later - earlier) / (1 - q[1]) + 1e-300)
            tail = float(octaves[-1] + math.log(max(later, 1e-300)))
            whole = np.logaddexp(head.onwards(np.array([self.reach]))[0], tail)
            if log_error < whole + math.log(_TOLERANCE):
                return tail
        raise NotConvergedError(
            "Production gains so slowly on demand that the deficit's tail has not converged at "
            f"{self.panels.edges[-1]:.3g}. Let production_rate keep a margin over demand far out."
        )
