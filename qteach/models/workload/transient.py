"""The shop over time, period by period."""

import numpy as np

from qteach.markov.arrays import Array, check_states
from qteach.markov.transient import point_mass
from qteach.models.workload.period import Period


def follow(period: Period, start: int, times: Array) -> Array:
    """The distribution of the number of jobs at each of `times`, which are counted in periods."""
    left, arrivals = period.left_at_end, period.arrivals_by_end
    growth = arrivals @ np.arange(len(arrivals)) - left[-1] @ np.arange(len(left))[::-1]
    check_states(growth * times.max(), f"Following this model for {times.max():g} periods")
    p, now, settled, rows = point_mass(start, start + 1), 0, False, {}
    for time in np.unique(times):
        while now + 1 <= time and not settled:
            previous, p, now = p, _step(p, left, arrivals), now + 1
            settled = len(p) == len(previous) and np.abs(p - previous).sum() < 1e-15
        part = time % 1
        rows[time] = _step(p, period.left(part), period.arrivals(part)) if part else p
    width = max(map(len, rows.values()))
    return np.array([np.pad(rows[time], (0, width - len(rows[time]))) for time in times])


def _step(p: Array, left: Array, arrivals: Array) -> Array:
    limit = len(left) - 1
    p = np.pad(p, (0, max(limit + 1 - len(p), 0)))
    staying = np.convolve(p[limit:], left[-1])
    staying[: limit + 1] += p[:limit] @ left[:-1]
    p = np.convolve(staying, arrivals)
    return np.asarray(p[: np.flatnonzero(p > 1e-22)[-1] + 1] / p.sum())
