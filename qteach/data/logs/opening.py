"""When the shop was closed, so that those hours do not dilute the arrival rate.

A pause in the arrivals counts as closed if it is far too long to be chance. A night may be no
longer than a quiet spell, but it returns every day: so the days are first laid over each other,
then the weeks, and only then is each single pause looked at.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qteach.data.logs.notes import Mask
from qteach.data.logs.options import DAY, HOUR, MINUTE, Hours
from qteach.markov.arrays import Array

_WEEK = 7 * DAY
_SHORTEST = 25 * MINUTE
_CHANCE = 1e-4  # That a Poisson stream is taken to have been closed, at each of the three looks.
_STRAYS = 0.08  # An hour of the day with so small a part of the usual arrivals has only strays.


@dataclass(frozen=True, eq=False)
class Opening:
    """`closed` has a row for each closed stretch: its beginning and its end, in time order."""

    closed: Array

    def also_closed(self, stretches: Array) -> "Opening":
        """With more stretches, which may overlap."""
        every = np.concatenate([self.closed, stretches.reshape(-1, 2)])
        every = every[every[:, 1] > every[:, 0]]
        begins, ends = every[np.argsort(every[:, 0])].T
        ends = np.maximum.accumulate(ends)
        first = np.flatnonzero(begins > np.append(-np.inf, ends[:-1]))
        return Opening(np.column_stack([begins[first], ends[np.roll(first, -1) - 1]]))

    @cached_property
    def _closed_before(self) -> Array:
        total = np.cumsum(np.diff(self.closed).ravel())
        return np.column_stack([np.append(0, total[:-1]), total]).ravel()

    def time(self, moments: ArrayLike) -> Array:
        """These moments on a clock that stands still while the shop is closed."""
        times = np.asarray(moments, float)
        if not len(self.closed):
            return times
        return np.asarray(times - np.interp(times, self.closed.ravel(), self._closed_before))

    def is_closed(self, moments: Array) -> Mask:
        """The very moments of closing and opening count as open."""
        edges = self.closed.ravel()
        before, up_to = np.searchsorted(edges, moments), np.searchsorted(edges, moments, "right")
        return np.asarray((before % 2 == 1) & (before == up_to))


NEVER_CLOSED = Opening(np.empty((0, 2)))


def by_the_clock(arrivals: Array, end: float) -> Opening:
    """Worked out from sorted arrivals, in seconds since a midnight, for the time until `end`."""
    opening = NEVER_CLOSED
    if np.ptp(arrivals) > DAY:
        hour = (arrivals % DAY // HOUR).astype(int)
        counts = np.bincount(hour)
        arrivals = arrivals[counts[hour] >= _STRAYS * counts[hour].mean()]
        opening = _recurring(opening, arrivals, DAY, end)
    return opening.also_closed(_long_pauses(opening, arrivals, end))


def by_the_sign(hours: Hours, arrivals: Array, end: float) -> Opening:
    """From the opening hours. Whole days without arrivals are still worked out."""
    midnights = DAY * np.arange(arrivals[0] // DAY - 2, end // DAY + 3)
    stretches = NEVER_CLOSED.also_closed(midnights[:, None, None] + np.array(hours))
    opening = NEVER_CLOSED.also_closed(stretches.closed.ravel()[1:-1])
    inside = arrivals[~opening.is_closed(arrivals)]
    if not len(inside):
        return opening
    pauses = _long_pauses(opening, inside, end) - hours[0][0]
    days = np.column_stack([np.floor(pauses[:, 0] / DAY) + 1, np.floor(pauses[:, 1] / DAY)])
    return opening.also_closed(DAY * days + hours[0][0])


def by_the_numbers(arrivals: Array) -> Opening:
    """Without a clock, only pauses that stand well apart from all others can be told."""
    moments = np.unique(arrivals)
    long = _unlikely(np.diff(moments), 0, apart=3)
    return NEVER_CLOSED.also_closed(np.column_stack([moments[:-1], moments[1:]])[long])


def _long_pauses(opening: Opening, arrivals: Array, end: float) -> Array:
    """Weekends, and then holidays and breaks."""
    weekly = opening
    if np.ptp(arrivals) > _WEEK:
        weekly = _recurring(opening, arrivals, _WEEK, end)
    moments = np.unique(arrivals)
    long = _unlikely(np.diff(weekly.time(moments)), _SHORTEST, apart=2, or_means=30)
    return weekly.also_closed(np.column_stack([moments[:-1], moments[1:]])[long]).closed


def _recurring(opening: Opening, arrivals: Array, period: float, end: float) -> Opening:
    first = arrivals[0]
    moments = np.append(first + np.unique((arrivals - first) % period), first + period)
    long = _unlikely(np.diff(opening.time(moments)), _SHORTEST, apart=1)
    stretches = np.column_stack([moments[:-1], moments[1:]])[long]
    repeats = period * np.arange(-1, (end - first) // period + 1)
    return opening.also_closed(repeats[:, None, None] + stretches)


def _unlikely(pauses: Array, shortest: float, apart: float, or_means: float = np.inf) -> Mask:
    """The pauses that a Poisson stream would not leave.

    The longest of m pauses takes a share s of their total with a chance of at most m (1 − s)ᵐ⁻¹.
    It must also be `apart` times the next longest, or else `or_means` times their mean, because
    arrivals in bursts leave longer pauses than a Poisson stream does.
    """
    ordered = np.sort(pauses[pauses > 0])
    if len(ordered) < 3:
        return np.zeros(len(pauses), bool)
    rank = np.arange(len(ordered) // 2, len(ordered))  # The number of shorter ones.
    pause, shorter = ordered[rank], np.cumsum(ordered)[rank - 1]
    unlikely = np.log(rank + 1) - rank * np.log1p(pause / shorter) < np.log(_CHANCE)
    alone = (pause >= apart * ordered[rank - 1]) | (pause >= or_means * shorter / rank)
    closed = pause[unlikely & alone & (pause >= shortest)]
    return np.asarray(pauses >= closed.min(initial=np.inf))
