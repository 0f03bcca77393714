"""Where a chain is after a finite time, by uniformization."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
import scipy

from qteach.markov.arrays import Array, check_states

_JUMPS_PER_LEG = 400  # e⁻⁴⁰⁰, the first Poisson weight, is still far from underflow.
_MISSED = 1e-13
_FEW_STATES = 64  # Up to here, a dense matrix multiplies faster than a sparse one.


def evolve(generator: scipy.sparse.sparray, start: Array, times: Array) -> Array:
    """A row of state probabilities for each time: `start` · exp(Q t).

    Uniformization lets the chain try a jump at the ticks of one Poisson clock. Every term of
    the sum is positive, so nothing cancels.
    """
    rows = np.empty((len(times), len(start)))
    for index, p in _earliest_first(generator, start, times):
        rows[index] = p
    return rows


def evolve_unbounded(
    generator: Callable[[int], scipy.sparse.sparray],
    start: int,
    times: Array,
    size: int,
    traps: int = 1,
) -> Array:
    """`evolve` for a chain without end; ``generator(size)`` is that chain cut off at `size`.

    The last `traps` states hold on to what reaches them, and the chain is doubled until that is
    almost nothing.
    """
    while True:
        check_states(size, f"Following this model until time {times.max():g}")
        rates = scipy.sparse.diags_array(1.0 * (np.arange(size) < size - traps)) @ generator(size)
        rows = np.empty((len(times), size))
        for index, p in _earliest_first(rates, point_mass(start, size), times):
            if p[-traps:].max() >= _MISSED:
                break
            rows[index] = p
        else:
            return rows[:, :-traps]
        size *= 2


def point_mass(state: int, size: int) -> Array:
    """The distribution that is sure of one state."""
    p = np.zeros(size)
    p[state] = 1.0
    return p


def _earliest_first(
    generator: scipy.sparse.sparray, start: Array, times: Array
) -> Iterator[tuple[int, Array]]:
    """The index of each time, and the probabilities then."""
    clock = 1.02 * float(np.abs(generator.diagonal()).max())
    step = scipy.sparse.csr_array(scipy.sparse.eye_array(len(start)) + generator.T / clock)
    if len(start) <= _FEW_STATES:
        step = step.toarray()
    p, now = start, 0.0
    for index in np.argsort(times).tolist():
        p, now = _advance(step, p, float(clock * (times[index] - now))), times[index]
        yield index, p


def _advance(step: scipy.sparse.csr_array | Array, p: Array, jumps: float) -> Array:
    """Move `p` on by a time in which the clock ticks `jumps` times on average."""
    size = len(p)
    if jumps > 2 * _JUMPS_PER_LEG and size <= 2000 and size**3 < 2000 * jumps:
        # A long time on a small chain: square the matrix of a short time, again and again.
        doublings = math.ceil(math.log2(jumps))
        matrix = _poisson_sum(step, np.eye(size), jumps / 2**doublings)
        for _ in range(doublings):
            matrix = matrix @ matrix
            matrix[matrix < 1e-150] = 0  # Products that underflow are very slow.
            matrix /= matrix.sum(axis=0)
        return matrix @ p
    legs = math.ceil(jumps / _JUMPS_PER_LEG)
    for _ in range(legs):
        previous, p = p, _poisson_sum(step, p, jumps / legs)
        if np.abs(p - previous).sum() < 1e-15:
            break
    return p


def _poisson_sum(step: scipy.sparse.csr_array | Array, p: Array, jumps: float) -> Array:
    weight = math.exp(-jumps)
    total = weight * p
    count = 0
    while count < jumps or weight > 1e-18:
        count += 1
        weight *= jumps / count
        p = step @ p
        total += weight * p
    return np.asarray(total / total.sum(axis=0))
