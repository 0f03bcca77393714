"""Where a chain is after a finite time, by uniformization."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from qteach.markov.arrays import Array, check_states

_JUMPS_PER_LEG = 400  # e⁻⁴⁰⁰, the first Poisson weight, is still far from underflow.
_MISSED = 1e-13


def evolve(generator: sparse.sparray, start: Array, times: Array) -> Array:
    """A row of state probabilities for each time: `start` · exp(Q t).

    Uniformization lets the chain try a jump at the ticks of one Poisson clock. Every term of
    the sum is positive, so nothing cancels.
    """
    clock = 1.02 * float(np.abs(generator.diagonal()).max())
    step = sparse.csr_array(sparse.eye_array(len(start)) + generator.T / clock)
    rows = np.empty((len(times), len(start)))
    p, now = start, 0.0
    for index in np.argsort(times):
        p = rows[index] = _advance(step, p, clock * (times[index] - now))
        now = times[index]
    return rows


def evolve_unbounded(
    generator: Callable[[int], sparse.sparray], start: int, times: Array, size: int, traps: int = 1
) -> Array:
    """`evolve` for a chain without end; ``generator(size)`` is that chain cut off at `size`.

    The last `traps` states hold on to what reaches them, and the chain is doubled until that is
    almost nothing.
    """
    while True:
        check_states(size, f"Following this model until time {times.max():g}")
        rates = sparse.diags_array(1.0 * (np.arange(size) < size - traps)) @ generator(size)
        rows = evolve(rates, point_mass(start, size), times)
        if rows[:, -traps:].max() < _MISSED:
            return rows[:, :-traps]
        size *= 2


def point_mass(state: int, size: int) -> Array:
    """The distribution that is sure of one state."""
    p = np.zeros(size)
    p[state] = 1.0
    return p


def _advance(step: sparse.csr_array, p: Array, jumps: float) -> Array:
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


def _poisson_sum(step: sparse.csr_array, p: Array, jumps: float) -> Array:
    weight = math.exp(-jumps)
    total = weight * p
    count = 0
    while count < jumps or weight > 1e-18:
        count += 1
        weight *= jumps / count
        p = step @ p
        total += weight * p
    return np.asarray(total / total.sum(axis=0))
