"""The ways to give a random time, each turned into something like a frozen scipy distribution."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from qteach.markov.arrays import Array, NotConvergedError
from qteach.markov.distribution import Distribution
from qteach.models.arguments import number

_ALLOWED = "a fixed time above 0, a list of measured times or a scipy distribution"


def time_law(name: str, value: Any) -> Any:
    """A fixed time as a float, or else a distribution of times that are never negative."""
    if isinstance(value, type):
        raise TypeError(f"{name} must have its parameters filled in: write {value.__name__}(...).")
    if hasattr(value, "icdf"):
        value = RandomVariable(value)
    elif np.ndim(value) or (isinstance(value, Sequence) and not isinstance(value, str | bytes)):
        value = _measured(name, value)
    elif not hasattr(value, "rvs"):
        return number(name, value, _ALLOWED, lambda x: x > 0)
    elif is_family(value):
        raise TypeError(
            f"{name} must be a frozen distribution, with its parameters filled in: "
            f"write {value.name}(...), not {value.name}."
        )
    lowest, mean = float(value.support()[0]), float(value.mean())
    if lowest < 0:
        raise ValueError(
            f"{name} must be a time that is never negative; it can be {lowest:g}. "
            + _how_to_cut_at_zero(value)
        )
    if not 0 < mean < math.inf:
        raise ValueError(f"{name} must have a finite mean above 0, not {mean:g}.")
    return value


def is_family(law: Any) -> bool:
    """Whether this is ``stats.gamma`` and not ``stats.gamma(2)``. A histogram is complete."""
    if not hasattr(law, "freeze"):
        return False
    return law.numargs > 0 or getattr(scipy.stats, law.name, None) is law


def _how_to_cut_at_zero(law: Any) -> str:
    if isinstance(law, RandomVariable):
        return "Cut it at 0 with stats.truncate(..., lb=0), which raises its mean."
    if getattr(getattr(law, "dist", None), "name", "") != "norm":
        return "Choose parameters that keep it at 0 or above, or give measured times."
    mean, spread = law.mean(), law.std()
    return (
        f"Cut it at 0 with stats.truncnorm({-mean / spread:.6g}, float('inf'), loc={mean:.6g}, "
        f"scale={spread:.6g}), which raises its mean."
    )


def _measured(name: str, value: Any) -> "MeasuredTimes":
    times = np.asarray(value)
    if times.dtype.kind == "m":
        raise TypeError(
            f"{name} must hold plain numbers in your unit of time, not timedeltas. "
            "For minutes, divide them by np.timedelta64(1, 'm')."
        )
    if not times.size or max(times.shape) < times.size:
        raise ValueError(f"{name} must be one column of measured times, not {times.shape} values.")
    allowed = "a measured time, 0 or more (leave out the blanks)"
    listed = enumerate(np.asarray(value, dtype=object).ravel())
    return MeasuredTimes(
        tuple(sorted(number(f"{name}[{i}]", time, allowed, lambda x: x >= 0) for i, time in listed))
    )


@dataclass(frozen=True, repr=False)
class MeasuredTimes(Distribution):
    """The empirical distribution: each of these `times`, which are in order, is equally likely."""

    times: tuple[float, ...]

    @cached_property
    def _array(self) -> Array:
        return np.array(self.times)

    def _cdf(self, x: Array) -> Array:
        return np.searchsorted(self._array, x, "right") / len(self.times)

    def _sf(self, x: Array) -> Array:
        return 1 - self._cdf(x)

    def _ppf(self, q: Array) -> Array:
        return np.quantile(self._array, q, method="inverted_cdf")

    def _draw(self, rng: np.random.Generator, size: Any) -> Any:
        return rng.choice(self._array, size)

    def mean(self) -> float:
        return float(self._array.mean())

    def var(self) -> float:
        return float(self._array.var())


@dataclass(frozen=True, repr=False)
class RandomVariable(Distribution):
    """One of SciPy's newer distributions, such as ``stats.Uniform(a=0, b=1)``."""

    variable: Any

    def _cdf(self, x: Array) -> Array:
        return np.asarray(self.variable.cdf(x))

    def _sf(self, x: Array) -> Array:
        return np.asarray(self.variable.ccdf(x))

    def _ppf(self, q: Array) -> Array:
        return np.asarray(self.variable.icdf(q))

    def _draw(self, rng: np.random.Generator, size: Any) -> Any:
        return self.variable.sample(() if size is None else size, rng=rng)

    def support(self) -> tuple[float, float]:
        low, high = self.variable.support()
        return float(low), float(high)

    def mean(self) -> float:
        return self._moment("mean", 1)

    def var(self) -> float:
        return self._moment("variance", 2)

    def _moment(self, name: str, order: int) -> float:
        """Where SciPy has no formula it integrates, and does not say if the integral diverges."""
        moment = getattr(self.variable, name)
        with suppress(NotImplementedError):
            return float(moment(method="formula"))
        far, median = 1e40, self.variable.median()
        with np.errstate(all="ignore"):
            if far ** (order + 1) * median * self.variable.pdf(far * median) > 1e-7:
                raise NotConvergedError(
                    f"The tail of {self.variable} is too heavy to integrate its {name}. Use a "
                    "distribution with a formula for that, such as stats.pareto(2.5)."
                )
        return float(moment())
