"""The stationary vector of a chain, by elimination."""

from __future__ import annotations

import math

import numpy as np
import scipy
from numpy.lib.stride_tricks import as_strided

from qteach.markov.arrays import Array, TooManyStatesError, check_states

_MOST_ROWS = math.isqrt(np.iinfo(np.intp).max // 8)  # Of a square of floats: 16,383 in a browser.


def solve_stationary(generator: scipy.sparse.sparray) -> Array:
    """The probability vector p with p Q = 0, for a chain whose moves are short.

    >>> solve_stationary(scipy.sparse.csr_array([[-1.0, 1.0], [3.0, -3.0]])).round(3).tolist()
    [0.75, 0.25]
    """
    moves, size = generator.tocoo(), generator.shape[0]
    down, up = bandwidths(moves)
    check_states(size * (down + up), "Solving this model numerically")
    if size > _MOST_ROWS:
        raise TooManyStatesError(
            f"Solving this model numerically needs {size:,} states, and this Python can address "
            f"only {_MOST_ROWS:,}."
        )
    # A square matrix whose rows overlap in memory: only the band has places of its own.
    memory = np.zeros((size - 1) * (down + up) + size)
    band = as_strided(memory, (size, size), ((down + up) * memory.itemsize, memory.itemsize))
    band[moves.row, moves.col] = moves.data / np.abs(moves.data).max(initial=1e-300)
    return _eliminate(band, down, up)


def gth_solve(transitions: Array) -> Array:
    """The probability vector p with p P = p, for a small chain with any moves.

    >>> gth_solve(np.array([[0.9, 0.1], [0.3, 0.7]])).round(3).tolist()
    [0.75, 0.25]
    """
    return _eliminate(transitions.copy(), len(transitions), len(transitions))


def bandwidths(moves: scipy.sparse.coo_array) -> tuple[int, int]:
    """The longest move down and the longest move up, each at least 1."""
    jumps = moves.col - moves.row
    return int(-jumps.min(initial=-1)), int(jumps.max(initial=1))


def _eliminate(moves: Array, down: int, up: int) -> Array:
    """The method of Grassmann, Taksar and Heyman. It overwrites `moves`.

    The highest state is removed, and its moves are passed on to the states that lead to it. Nothing
    is subtracted, so even a barrier that is crossed once in 10¹⁰⁰ tries gets its due weight.
    """
    size, lowest = len(moves), 0
    leaving = np.ones(size)
    for state in range(size - 1, 0, -1):
        sources, targets = slice(max(state - up, 0), state), slice(max(state - down, 0), state)
        out = moves[state, targets]
        leaving[state] = total = out.sum()
        if total < 1e-280:  # The states below this one are never seen again.
            lowest = state
            break
        moves[sources, targets] += moves[sources, state, None] * (out / total)
    # Each state's weight is its inflow over its outflow. In logs, as it may overflow or underflow.
    logs = np.full(size, -math.inf)
    logs[lowest] = 0
    with np.errstate(divide="ignore"):
        for state in range(lowest + 1, size):
            sources = slice(max(state - up, 0), state)
            inflows = logs[sources] + np.log(moves[sources, state])
            logs[state] = np.logaddexp.reduce(inflows) - math.log(leaving[state])
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())
