"""A simulated number, with the interval that says how far to trust it."""

import math
import numbers
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from qteach.markov.arrays import Array, as_numbers
from qteach.models.arguments import probability


def _on_value(function: Any) -> Callable[..., Any]:
    return lambda estimate, *others: function(estimate.value, *others)


def _left_and_right(function: Callable[[Any, Any], Any]) -> tuple[Callable[..., Any], ...]:
    return _on_value(function), lambda estimate, other: function(other, estimate.value)


@dataclass(frozen=True)
class Estimate:
    """The mean of independent replications, and its Student t interval.

    It calculates like its `value`, and the result is a plain number.

    >>> wait = Estimate.from_samples([4.1, 3.6, 4.4, 3.9])
    >>> wait
    4.00 ± 0.54
    >>> 4.5 in wait, round(wait * 60)
    (True, 240)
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
        if len(known) < 2 or np.isinf(known).any():
            return cls(float(known.mean()) if len(known) else math.nan, -math.inf, math.inf, values)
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

    __add__, __radd__ = _left_and_right(operator.add)
    __sub__, __rsub__ = _left_and_right(operator.sub)
    __mul__, __rmul__ = _left_and_right(operator.mul)
    __truediv__, __rtruediv__ = _left_and_right(operator.truediv)
    __floordiv__, __rfloordiv__ = _left_and_right(operator.floordiv)
    __mod__, __rmod__ = _left_and_right(operator.mod)
    __divmod__, __rdivmod__ = _left_and_right(divmod)
    __pow__, __rpow__ = _left_and_right(pow)
    __lt__, __gt__ = _left_and_right(operator.lt)
    __le__, __ge__ = _left_and_right(operator.le)
    __neg__, __pos__, __abs__ = map(_on_value, (operator.neg, operator.pos, abs))
    __float__, __int__, __trunc__, __round__ = map(_on_value, (float, int, math.trunc, round))
    # NumPy keeps a list of estimates as objects, and then looks for its functions as their methods.
    sqrt, exp, log, log10, rint = map(_on_value, (np.sqrt, np.exp, np.log, np.log10, np.rint))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return getattr(ufunc, method)(*map(_plain, inputs), **options)

    def __array_function__(self, function: Any, types: Any, inputs: Any, options: Any) -> Any:
        return function(*map(_plain, inputs), **{name: _plain(x) for name, x in options.items()})

    def __eq__(self, other: object) -> Any:
        """Two estimates are equal only if their intervals are too."""
        if isinstance(other, Estimate):
            return (self.value, self.low, self.high) == (other.value, other.low, other.high)
        return self.value == other

    def __ne__(self, other: object) -> Any:
        return not self == other if isinstance(other, Estimate) else self.value != other

    def __hash__(self) -> int:
        return hash(self.value)

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} ± {self.half_width:{spec}}" if spec else repr(self)

    def __repr__(self) -> str:
        """As many digits as the interval supports."""
        if self.half_width == math.inf:
            return f"{self.value:.4g} (no interval)"
        if self.half_width <= 1e-9 * abs(self.value):
            return f"{self.value:.6g} ± 0"
        return format(self, f".{max(1 - math.floor(math.log10(self.half_width)), 0)}f")


numbers.Real.register(Estimate)


def _plain(argument: Any) -> Any:
    if isinstance(argument, list | tuple):
        return type(argument)(map(_plain, argument))
    if getattr(argument, "dtype", None) == np.object_:
        return argument.astype(float)
    return argument.value if isinstance(argument, Estimate) else argument
