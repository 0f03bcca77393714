"""Where a chain is after a finite time: p(t) = p(0) · exp(Q t)."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import scipy

from qteach.markov.arrays import Array, NotConvergedError, check_states
from qteach.markov.pade import MOST_JUMPS, pade_steps
from qteach.markov.stationary import solve_stationary
from qteach.progress import progress

_MISSED = 1e-13
_FEW_STATES = 160  # Up to here, squaring a dense matrix is the faster way.
_MOST_DENSE_STATES = 2100


def evolve_unbounded(
    generator: Callable[[int], scipy.sparse.sparray],
    start: int,
    times: Array,
    size: int,
    traps: int = 1,
) -> Array:
    """A row of state probabilities for each time. ``generator(size)`` is the chain, cut off at
    `size` states; if it has fewer, it is whole.

    The last `traps` states of a cut chain hold on to what reaches them, and the chain is doubled
    until that is almost nothing.
    """
    moments, order = np.unique(times, return_inverse=True)
    with progress("Following the chain") as report:
        while True:
            check_states(size, f"Following this model until time {moments[-1]:g}")
            chain = generator(size)
            rows: list[Array] = []
            kept = chain.shape[0] if chain.shape[0] < size else size - traps
            for now, p in _evolve(chain, kept, start, moments):
                if p[kept:].sum() >= _MISSED:
                    break
                if now == moments[len(rows)]:
                    rows.append(p[:kept])
                report(now / (moments[-1] or 1))
            else:
                return np.maximum(rows, 0)[order]
            size *= 2


def point_mass(state: int, size: int) -> Array:
    """The distribution that is sure of one state."""
    p = np.zeros(size)
    p[state] = 1.0
    return p


def _evolve(
    chain: scipy.sparse.sparray, kept: int, start: int, times: Array
) -> Iterator[tuple[float, Array]]:
    """A time and the probabilities then, at each of `times` and perhaps at others in between."""
    size, done = chain.shape[0], 0
    rates = scipy.sparse.diags_array(1.0 * (np.arange(size) < kept)) @ chain
    if size > _FEW_STATES:
        leaving, jumps, before = -rates.diagonal(), 0.0, 0.0
        for now, p in pade_steps(rates, point_mass(start, size), times):
            yield now, p
            done += now == times[done]
            jumps, before = jumps + (now - before) * (p @ leaving), now
            if jumps > MOST_JUMPS or done == len(times):
                break
        if done == len(times):
            return
        steady = solve_stationary(chain)
        if np.abs(p - steady).sum() < 1e-9:
            yield from ((time, steady) for time in times[done:])
            return
        if size > _MOST_DENSE_STATES:
            raise NotConvergedError(
                f"This chain makes {MOST_JUMPS:.0e} jumps by time {now:.3g} and has not settled. "
                "Rounding would spoil its probabilities at later times."
            )
    yield from zip(times[done:], _by_squaring(rates.toarray(), start, times[done:]), strict=True)


def _by_squaring(rates: Array, start: int, times: Array) -> Array:
    """Uniformization gives exp(Q t) for one tick of a clock, and squaring for 2, 4, 8, … ticks.

    Every term is positive, so nothing cancels, however stiff the chain.
    """
    clock = float(-rates.diagonal().min()) or 1.0
    identity = np.eye(len(rates))
    jump = identity + rates / clock
    ticks, rest = np.divmod(np.minimum(times, 1e300 / max(clock, 1)) * clock, 1)
    rows = _uniformize(identity[[start] * len(times)], jump, rest[:, None])
    matrix = _uniformize(identity, jump, np.ones(1))
    while ticks.any():
        ticks, odd = np.divmod(ticks, 2)
        rows[odd == 1] = rows[odd == 1] @ matrix
        matrix = matrix @ matrix
        matrix[matrix < 1e-150] = 0  # Products that underflow are very slow.
        matrix /= matrix.sum(axis=1, keepdims=True)
    return rows


def _uniformize(rows: Array, jump: Array, ticks: Array) -> Array:
    """`rows` after a Poisson number of jumps, whose mean `ticks` is at most 1."""
    total = term = rows * np.exp(-ticks)
    for count in range(1, 20):  # 1/20! is below the rounding error.
        term = term @ jump * (ticks / count)
        total = total + term
    return total
