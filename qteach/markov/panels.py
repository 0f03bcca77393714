"""Integrals of functions that may jump, and whose size may be far beyond a float's range.

The axis is cut into panels, which are halved until the functions are polynomials on each one.
A jump ends up in a panel too narrow to matter.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from qteach.markov.arrays import Array, TooManyStatesError, clip

MAX_PANELS = 200_000

# Both ends are nodes, so that no jump can hide beside an edge.
_NODES = -np.cos(np.linspace(0, np.pi, 21))
_SHARES = np.clip((_NODES + 1) / 2, 1e-14, 1 - 1e-14)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1)).T
_TO_INTEGRAL = chebyshev.chebint(_TO_SERIES, lbnd=-1, axis=1)
_TO_RUNNING = _TO_INTEGRAL @ chebyshev.chebvander(_NODES, len(_NODES)).T


def nodes(left: Array, right: Array) -> Array:
    """A row of points for each panel. The outer two are just inside, off any jump on an edge."""
    return np.asarray(left[:, None] + (right - left)[:, None] * _SHARES)


def resolve(
    functions: Callable[[Array], Array], edges: Array, sizes: Array, narrowest: float
) -> tuple[Array, Array]:
    """Halve the panels between `edges` until each of the stacked `functions` is smooth on each.

    The first function is the slope of an exponent, so a panel is also halved if its integral is
    large. `sizes` are the values beside which an error is negligible. Returns the left edges and
    the values at the nodes.
    """
    left, right = edges[:-1], edges[1:]
    done_left: list[Array] = []
    done_values = []
    while len(left):
        check_panels(len(left) + sum(map(len, done_left)))
        values = functions(nodes(left, right))
        scale = np.abs(values).max(axis=2)
        # Far out the nodes themselves are rounded, and no halving makes that noise smooth.
        noise = 1e-15 * right * np.ptp(values, axis=2) / (right - left)
        tolerance = np.maximum(1e-12 * (scale + sizes[:, None]), noise)
        rough = np.abs(values @ _TO_SERIES[:, -4:]).max(axis=2) > tolerance
        steep = scale[0] * (right - left) > 3
        split = (rough.any(axis=0) | steep) & (right - left > np.maximum(narrowest, 1e-12 * right))
        done_left.append(left[~split])
        done_values.append(values[:, ~split])
        middle = (left + right)[split] / 2
        left, right = np.concatenate((left[split], middle)), np.concatenate((middle, right[split]))
    order = np.argsort(np.concatenate(done_left))
    return np.concatenate(done_left)[order], np.concatenate(done_values, axis=1)[:, order]


def check_panels(count: int) -> None:
    """Refuse work that would not end."""
    if count > MAX_PANELS:
        raise TooManyStatesError(
            f"These rates need more than {MAX_PANELS:,} panels to integrate, which is the limit."
        )


@dataclass(frozen=True, eq=False)
class Panels:
    """Panels that lie end to end. A function on them is an array with a row for each."""

    edges: Array

    @cached_property
    def points(self) -> Array:
        """The nodes."""
        return nodes(self.edges[:-1], self.edges[1:])

    def within(self, values: Array) -> Array:
        """The integral from each panel's left edge to each of its nodes."""
        return np.asarray(values @ _TO_RUNNING * np.diff(self.edges)[:, None] / 2)

    def running(self, values: Array) -> Array:
        """The integral from the first edge to each node."""
        within = self.within(values)
        return np.asarray(within + np.append(0, np.cumsum(within[:-1, -1]))[:, None])

    def locate(self, x: Array) -> tuple[np.typing.NDArray[np.intp], Array]:
        """The panel of each point, and its place in it from −1 to 1."""
        x = clip(x, self.edges[0], self.edges[-1])
        panel = np.minimum(np.searchsorted(self.edges, x, "right"), len(self.edges) - 1) - 1
        left, right = self.edges[panel], self.edges[panel + 1]
        return panel, 2 * (x - left) / (right - left) - 1

    def at(self, values: Array, x: Array) -> Array:
        """A function's values between the nodes."""
        panel, place = self.locate(x)
        return _evaluate(values[panel], place)

    def subdivided(self, values: Array, parts: int) -> Array:
        """A continuous function's values at the edges of `parts` equal cells in each panel."""
        places = chebyshev.chebvander(np.linspace(-1, 1, parts + 1)[:-1], len(_NODES) - 1)
        return np.append(values @ _TO_SERIES @ places.T, values[-1, -1])


def _evaluate(rows: Array, places: Array) -> Array:
    series = rows @ _TO_SERIES
    if len(places) == 1:  # As in finding a root. Arithmetic on scalars is several times quicker.
        return np.array([chebyshev.chebval(places[0], series[0])])
    return np.asarray(chebyshev.chebval(places, series.T, tensor=False))


class LogIntegral:
    """Logarithms of integrals of factor · exp(exponent), for a factor that is never negative.

    `tail` is the logarithm of what lies beyond the last edge.
    """

    def __init__(
        self, panels: Panels, exponent: Array, factor: Array, tail: float = -np.inf
    ) -> None:
        self._panels, self._scale = panels, exponent.max(axis=1, keepdims=True)
        self._within = panels.within(factor * np.exp(exponent - self._scale))
        whole = self._log(self._within[:, -1:], self._scale)
        self._before = np.logaddexp.accumulate(np.vstack([[-np.inf], whole[:-1]]))
        self._after = np.logaddexp.accumulate(np.vstack([[tail], whole[:0:-1]]))[::-1]
        self.total = float(np.logaddexp(self._after[0, 0], whole[0, 0]))

    @staticmethod
    def _log(part: Array, scale: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.maximum(part, 0)) + scale)

    def _parts(self, x: Array | None) -> tuple[Any, Array, Array]:
        """The rows concerned, and the scaled integrals left and right of each point in them."""
        if x is None:
            return slice(None), self._within, self._within[:, -1:] - self._within
        panel, place = self._panels.locate(x)
        left = np.where(place == -1, 0, _evaluate(self._within[panel], place))
        return (panel, 0), left, np.where(place == 1, 0, self._within[panel, -1] - left)

    def up_to(self, x: Array | None = None) -> Array:
        """From the first edge to each x, or to every node."""
        rows, left, _ = self._parts(x)
        return np.asarray(np.logaddexp(self._before[rows], self._log(left, self._scale[rows])))

    def onwards(self, x: Array | None = None) -> Array:
        """From each x, or from every node, to the end."""
        rows, _, right = self._parts(x)
        return np.asarray(np.logaddexp(self._after[rows], self._log(right, self._scale[rows])))
