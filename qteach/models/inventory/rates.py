"""The user's rates as checked functions of the deficit, and a table of them to integrate."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qteach.markov.arrays import Array
from qteach.markov.panels import Panels, check_panels, resolve

# In mean orders: closely where a deficit usually is, and sparsely out to where it never is.
_PROBES = np.concatenate([[1e-14], np.arange(1, 1600) / 8, np.geomspace(200, 1e6, 200)])
_NEGLIGIBLE = 50.0  # The density is followed until it has fallen by e⁵⁰.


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


class Rates:
    """The arrival rate λ(w) and the production rate r(w)."""

    def __init__(self, arrival_rate: Any, production_rate: Any, mean_order_size: float) -> None:
        self.size, self._probes = mean_order_size, mean_order_size * _PROBES
        self.arrival = Rate("arrival_rate", arrival_rate, self._probes, may_be_zero=True)
        self.production = Rate("production_rate", production_rate, self._probes, may_be_zero=False)
        self._resolved: dict[float, tuple[Array, Array]] = {}  # Every table has the same stretches.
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
    def overloaded_from(self) -> float | None:
        """The deficit from which production no longer gains on demand, if there is one."""
        alpha, level = self.intensity(self._probes), 1 - 1e-15
        if alpha[-50:].mean() < level:
            return None
        gaining = np.flatnonzero(alpha[:-50] < level)
        if not len(gaining):
            return 0.0
        low, high = self._probes[gaining[-1] :][:2]
        return bisect(lambda w: self.intensity(np.array([w]))[0] >= level, low, high)[1]

    @cached_property
    def _last_mode(self) -> float:
        """Roughly how far out the density may matter, even beyond a deep valley."""
        slopes = self.intensity(self._probes[:-1]) - 1
        exponent = np.cumsum(slopes * np.diff(self._probes) / self.size)
        return float(self._probes[np.flatnonzero(exponent > exponent.max() - 20)[-1]])

    def _functions(self, w: Array) -> Array:
        time = 1 / self.production(w)
        orders = self.arrival(w) * time
        return np.array([orders - 1 / self.size, orders, time])

    def table(self, reach: float, with_tail: bool = True) -> RateTable:
        """From 0 to `reach`; `with_tail`, on until the density beyond `reach` has died out."""
        reach = max(reach, self._last_mode) if with_tail else reach
        lefts, parts, end, height, peak = [], [], 0.0, 0.0, -math.inf
        while end <= reach or (with_tail and height > peak - _NEGLIGIBLE):
            if end > 1e17 * self.size:
                raise ValueError(
                    "Production gains too slowly on demand for the deficit to have a mean."
                )
            edges = end + max(self.size, end / 32) * np.arange(17.0)
            if end not in self._resolved:
                sizes = np.array([1, 1, 0]) / self.size
                self._resolved[end] = resolve(self._functions, edges, sizes, 1e-12 * self.size)
            left, values = self._resolved[end]
            exponent = height + Panels(np.append(left, edges[-1])).running(values[0])
            lefts.append(left)
            parts.append(np.array([values[1], values[2], exponent]))
            check_panels(sum(map(len, lefts)))
            end, height = edges[-1], exponent[-1, -1]
            peak = max(peak, exponent.max()) if end > reach else -math.inf
        return RateTable(Panels(np.concatenate([*lefts, [end]])), *np.concatenate(parts, axis=1))
