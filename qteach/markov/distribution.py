"""What every distribution offers: the methods of scipy's frozen ones, on scalars or arrays."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qteach.markov.arrays import Array, clip, elementwise


class Distribution(ABC):
    """The law of a quantity that is never negative."""

    @abstractmethod
    def _cdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _sf(self, x: Array) -> Array: ...

    @abstractmethod
    def _ppf(self, q: Array) -> Array: ...

    @abstractmethod
    def mean(self) -> float:
        """The expected value."""

    @abstractmethod
    def var(self) -> float:
        """The variance."""

    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.var())

    def median(self) -> float:
        """The smallest x with P(X ≤ x) ≥ 1/2."""
        return float(self.ppf(0.5))

    def support(self) -> tuple[float, float]:
        """Bounds on the values."""
        return self.ppf(0), self.ppf(1)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Random draws: one, or an array of this `size`. `random_state` is a seed or generator."""
        return self._draw(np.random.default_rng(random_state), size)

    def _draw(self, rng: np.random.Generator, size: Any) -> Any:
        return self.ppf(rng.random(size))

    def cdf(self, x: ArrayLike) -> Any:
        """P(X ≤ x)."""
        return elementwise(lambda x: clip(self._cdf(x), 0, 1), "x", x)

    def sf(self, x: ArrayLike) -> Any:
        """P(X > x), accurate where it is tiny and ``1 - cdf(x)`` is not."""
        return elementwise(lambda x: clip(self._sf(x), 0, 1), "x", x)

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest x with P(X ≤ x) ≥ q."""

        def checked(q: Array) -> Array:
            outside = q[(q < 0) | (q > 1)]
            if outside.size:
                raise ValueError(f"q must be a probability from 0 to 1, not {outside[0]:g}.")
            return self._ppf(q)

        return elementwise(checked, "q", q)

    def __repr__(self) -> str:
        return f"<distribution with mean {self.mean():.6g} and standard deviation {self.std():.6g}>"
