"""A simulated number, with the interval that says how far to trust it."""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.typing import ArrayLike

from qteach.markov.arrays import Array, as_numbers
from qteach.models.arguments import probability


@dataclass(frozen=True)
class Estimate:
    """The mean of independent replications, and its Student t interval.

    >>> wait = Estimate.from_samples([4.1, 3.6, 4.4, 3.9])
    >>> wait
    4.00 ± 0.54
    >>> 4.5 in wait
    True
    """

    value: float
    low: float
    high: float
    samples: Array = field(compare=False)
    """The result of each replication."""

    @classmethod
    def from_samples(cls, samples: ArrayLike, confidence: float = 0.95) -> "Estimate":
        """NaN, from a replication with no job to time, is left out. One value bounds nothing."""
        level = probability("confidence", confidence)
        values = as_numbers("samples", samples).ravel()
        known = values[~np.isnan(values)]
        if len(known) < 2:
            return cls(float(known[0]) if len(known) else math.nan, -math.inf, math.inf, values)
        mean, error = float(known.mean()), known.std(ddof=1) / math.sqrt(len(known))
        half_width = float(scipy.special.stdtrit(len(known) - 1, (1 + level) / 2) * error)
        return cls(mean, mean - half_width, mean + half_width, values)

    @property
    def half_width(self) -> float:
        """The distance from the value to either end of the interval."""
        return (self.high - self.low) / 2

    def __contains__(self, exact: float) -> bool:
        rounding = 1e-12 * abs(self.value)
        return bool(self.low - rounding <= exact <= self.high + rounding)

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} ± {self.half_width:{spec}}" if spec else repr(self)

    def __repr__(self) -> str:
        """As many digits as the interval supports."""
        if self.half_width == math.inf:
            return f"{self.value:.4g} (no interval)"
        if self.half_width <= 1e-9 * abs(self.value):
            return f"{self.value:.6g} ± 0"
        return format(self, f".{max(1 - math.floor(math.log10(self.half_width)), 0)}f")
