"""The user's rates as checked functions of the deficit, and a table of them to integrate."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from qteach.markov.arrays import Array, NotConvergedError
from qteach.markov.panels import Panels, check_panels, resolve
from qteach.models.inventory.rate_table import RateTable

FULL_LOAD = 1 - 1e-15

# In mean orders: closely where a deficit usually is, and sparsely out to where it never is.
_PROBES = np.concatenate([[1e-14], np.arange(1, 1600) / 8, np.geomspace(200, 1e6, 200)])
_DISTANT = np.geomspace(1e6, 1e15, 40)
_FARTHEST_POWER_TAIL = 5e9
_NEGLIGIBLE = 40.0  # The density, times w³, is followed until it has fallen by e⁴⁰.


class Rate:
    """A number, or a function written for scalars or for arrays.

    Where the function's own arithmetic overflows, as a steep exp(w) soon does, it is taken to
    keep the last value that it had.
    """

    def __init__(self, name: str, rate: Any, probes: Array, may_be_zero: bool) -> None:
        self._name, self._rate, self._may_be_zero = name, rate, may_be_zero
        self._takes_arrays, self._top = False, math.inf
        try:
            with np.errstate(all="ignore"):
                self._takes_arrays = np.shape(rate(probes.copy())) == probes.shape
        except Exception:  # Whatever a function for scalars does with an array; or a number.
            pass
        if self._overflows(probes[-1]):
            self._top = bisect(self._overflows, probes[0], probes[-1])[0]
        self(probes)

    def _raw(self, w: Array) -> Array:
        if not callable(self._rate):
            return np.full(w.shape, self._rate)
        with np.errstate(all="ignore", over="raise"):
            values = (
                self._rate(w.copy()) if self._takes_arrays else list(map(self._one, w.tolist()))
            )
        result = np.asarray(values)
        if result.dtype.kind not in "iufb" or result.shape != w.shape:
            odd = next((i for i, v in enumerate(values) if not isinstance(v, int | float)), 0)
            raise TypeError(
                f"{self._name} must give a number, not {values[odd]!r} at deficit {w[odd]:.4g}."
            )
        return result.astype(float)

    def _one(self, w: float) -> Any:
        try:
            value = self._rate(w)
        except (ValueError, ZeroDivisionError):  # Where NumPy would give NaN.
            return math.nan
        return math.nan if isinstance(value, complex) else value

    def _overflows(self, w: float) -> bool:
        try:
            self._raw(np.array([w]))
        except (OverflowError, FloatingPointError):
            return True
        return False

    def _is_bad(self, values: Array) -> Any:
        return ~np.isfinite(values) | (values < 0 if self._may_be_zero else values <= 0)

    def __call__(self, deficits: Array) -> Array:
        w = np.minimum(deficits, self._top).ravel()
        values = self._raw(w)
        bad = self._is_bad(values)
        if bad.any():
            first = w[bad].min()
            good = w[~bad & (w < first)].max(initial=0)
            _, edge = bisect(lambda x: self._is_bad(self._raw(np.array([x])))[0], good, first)
            value = values[w == first][0]
            allowed = "0 or more" if self._may_be_zero else "above 0"
            raise ValueError(
                f"{self._name} must be a finite number, {allowed}, at every deficit. That fails "
                f"from deficit {round(edge, 9):.4g}: at {first:.4g} it is {value:.4g}."
            )
        return values.reshape(deficits.shape)


def bisect(holds: Callable[[float], bool], low: float, high: float) -> tuple[float, float]:
    """Two neighbouring points between which `holds` turns true."""
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return low, high


class Rates:
    """The arrival rate λ(w) and the production rate r(w)."""

    def __init__(self, arrival_rate: Any, production_rate: Any, mean_order_size: float) -> None:
        self.size, self.probes = mean_order_size, mean_order_size * _PROBES
        self.arrival = Rate("arrival_rate", arrival_rate, self.probes, may_be_zero=True)
        self.production = Rate("production_rate", production_rate, self.probes, may_be_zero=False)
        self._stretches: dict[float, tuple[Array, Array]] = {}  # Every table has the same ones.
        self.idle_arrival = float(self.arrival(np.zeros(1))[0])
        if not self.idle_arrival:
            raise ValueError("arrival_rate must be above 0 at deficit 0, or no order ever comes.")
        at_zero, nearby = self.production(mean_order_size * np.array([1e-14, 1e-4]))
        if at_zero < nearby / 100:
            raise ValueError(
                "production_rate must stay above 0 as the deficit nears 0, and it fades away there."
            )

    def intensity(self, w: Array) -> Array:
        """α(w): demand over production."""
        with np.errstate(over="ignore"):
            return np.minimum(self.arrival(w) * self.size / self.production(w), 1e100)

    @cached_property
    def oscillates(self) -> bool:
        """Whether α goes up and down too often for the probes to stand for what is between them."""
        alpha = self.intensity(self.probes)
        steps = np.diff(alpha)
        directions = np.sign(steps[abs(steps) > 1e-12 * alpha[1:]])
        return bool(np.count_nonzero(np.diff(directions)) > 8)

    @cached_property
    def outline(self) -> tuple[Array, Array]:
        """Deficits up to a million mean orders, and α there. An irrational step fits no period."""
        w = self.size * np.arange(1, 1e6, 1 + math.sqrt(5)) if self.oscillates else self.probes
        return w, self.intensity(w)

    @cached_property
    def distant_intensity(self) -> Array:
        """α from a million mean orders on. Rates that fail out there keep their last value."""
        try:
            return self.intensity(self.size * _DISTANT)
        except (ArithmeticError, LookupError, ValueError):
            return self.intensity(self.probes[-1:])

    @cached_property
    def truncation(self) -> float:
        """Where a table ends if the density falls like a power of w, and else infinity.

        Then α − 1 is about −k/w, and further on its rounding errors would add up in Φ.
        """
        power = (1 - self.distant_intensity) * _DISTANT
        if abs(power).max() > 100 or np.ptp(self.distant_intensity) < 1e-15:
            return math.inf
        is_settled = np.ptp(power[_DISTANT < 1e12]) < 0.01
        return self.size * (4e6 if is_settled else _FARTHEST_POWER_TAIL)

    @cached_property
    def _last_mode(self) -> float:
        """How far out the density may matter, even beyond a deep valley."""
        w, alpha = self.outline
        slopes = np.array([alpha[1:], alpha[1:] if self.oscillates else alpha[:-1]]) - 1
        exponent_bounds = np.cumsum(np.sort(slopes, axis=0) * np.diff(w) / self.size, axis=1)
        low, high = exponent_bounds + 3 * np.log1p(w[1:] / self.size)
        return float(w[np.flatnonzero(high >= low.max() - _NEGLIGIBLE)[-1]])

    def _functions(self, w: Array) -> Array:
        time = 1 / self.production(w)
        orders = self.arrival(w) * time
        return np.array([orders - 1 / self.size, orders, time])

    def _stretch(self, start: float) -> tuple[Array, Array]:
        """The edges of the next panels, and the three functions on them."""
        if start not in self._stretches:
            edges = start + max(self.size, start / 32) * np.arange(17.0)
            sizes = np.array([1, 1, 0]) / self.size
            left, values = resolve(self._functions, edges, sizes, 1e-12 * self.size)
            self._stretches[start] = np.append(left, edges[-1]), values
        return self._stretches[start]

    def table(self, reach: float, with_tail: bool = True) -> RateTable:
        """From 0 to `reach`; `with_tail`, on until the density beyond `reach` has died out."""
        least, truncation = reach, 0.0
        if with_tail:
            least, truncation = max(reach, self._last_mode), self.truncation
        limit = self.size * (_FARTHEST_POWER_TAIL * 2 if 0 < truncation < math.inf else 1e17)
        lefts, parts, end, height, peak, alive = [], [], 0.0, 0.0, -math.inf, True
        while end <= least or (alive and end < truncation):
            if end > limit:
                raise NotConvergedError(f"These rates cannot be followed past deficit {limit:.3g}.")
            edges, (slope, orders, time) = self._stretch(end)
            exponent = height + Panels(edges).running(slope)
            lefts.append(edges[:-1])
            parts.append(np.array([orders, time, exponent]))
            check_panels(sum(map(len, lefts)))
            end, height = edges[-1], exponent[-1, -1]
            # The logarithm of the most that an octave adds to any integral, up to the variance's.
            slowness = np.maximum(time[:, -1] / parts[0][1, 0, 0], 1)
            weight = exponent[:, -1] + 3 * np.log1p(edges[1:] / self.size) + np.log(slowness)
            peak = max(peak, weight.max()) if end > reach else -math.inf
            alive = weight[-1] > peak - _NEGLIGIBLE
        orders, time, exponent = np.concatenate(parts, axis=1)
        panels = Panels(np.concatenate([*lefts, [end]]))
        return RateTable(panels, orders, time, exponent, reach, with_tail and alive)
