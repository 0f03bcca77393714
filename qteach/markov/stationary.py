"""The stationary vector of any sparse chain, by linear algebra alone."""

from __future__ import annotations

import numpy as np
import scipy

from qteach.markov.arrays import Array


def solve_stationary(generator: scipy.sparse.sparray) -> Array:
    """The probability vector p with p Q = 0.

    Inverse iteration: each solve with εI − Q runs the chain for a time of about 1/ε. The usual
    way, fixing p₀ = 1, overflows when state 0 is very unlikely.

    >>> solve_stationary(scipy.sparse.csr_array([[-1.0, 1.0], [3.0, -3.0]])).round(3).tolist()
    [0.75, 0.25]
    """
    size = generator.shape[0]
    scaled = generator.T / np.abs(generator.diagonal()).max()
    shifted = scipy.sparse.csc_array(1e-14 * scipy.sparse.eye_array(size) - scaled)
    factors = scipy.sparse.linalg.splu(shifted, diag_pivot_thresh=0, permc_spec="MMD_AT_PLUS_A")
    p = np.full(size, 1 / size)
    for _ in range(100):
        previous, p = p, np.abs(factors.solve(p))
        p /= p.sum()
        if np.allclose(p, previous, rtol=1e-11, atol=1e-200):
            break
    return p


def gth_solve(transitions: Array) -> Array:
    """The probability vector p with p P = p, by the method of Grassmann, Taksar and Heyman.

    It removes one state after another and never subtracts, so tiny probabilities stay accurate.

    >>> gth_solve(np.array([[0.9, 0.1], [0.3, 0.7]])).round(3).tolist()
    [0.75, 0.25]
    """
    moves, lowest = transitions.copy(), 0
    leaving = np.ones(len(moves))
    for state in range(len(moves) - 1, 0, -1):
        down = moves[state, :state]
        leaving[state] = total = down.sum()
        if total < 1e-280:  # The states below this one are never seen again.
            lowest = state
            break
        moves[:state, :state] += moves[:state, state, None] * (down / total)
    p = np.zeros(len(moves))
    p[lowest] = 1
    for state in range(lowest + 1, len(moves)):
        p[state] = p[:state] @ moves[:state, state] / leaving[state]
        if p[state] > 1e9:  # Long before it could overflow.
            p /= p[state]
    return np.asarray(p / p.sum())
