"""The time until a chain leaves a set of states, as a mixture of Erlang times."""

from __future__ import annotations

import numpy as np
import scipy

from qteach.markov.arrays import Array
from qteach.markov.discrete import Discrete, log_fraction
from qteach.markov.erlang import ErlangMixture


def time_to_exit(start: Array, moves: scipy.sparse.sparray, exits: Array) -> ErlangMixture:
    """`moves` holds the rates between the states, and `exits` the rate out of the set from each.

    What `start` lacks of 1 is the chance of no time at all. The chain is uniformized, and the
    clock's ticks are counted until nothing is left or the count has turned geometric.

    >>> two_steps = scipy.sparse.csr_array([[0.0, 1.0], [0.0, 0.0]])
    >>> round(time_to_exit(np.array([1.0, 0.0]), two_steps, np.array([0.0, 4.0])).mean(), 9)
    1.25
    """
    leaving = moves.sum(axis=1) + exits
    clock = float(leaving.max())
    step = scipy.sparse.csr_array((moves.T + scipy.sparse.diags_array(clock - leaving)) / clock)
    left = float(start.sum())
    head, shape, hazard = [max(1 - left, 0.0)], start / (left or 1), 1.0
    while left > 1e-30:
        hazard = min(float(shape @ exits) / clock, 1.0)
        head.append(left * hazard)
        left *= 1 - hazard
        previous, shape = shape, step @ shape
        total = shape.sum()
        if not total:
            left = 0.0
            break
        shape *= 1 / total
        if len(head) % 16 == 0 and hazard:
            change = np.abs(shape - previous)
            if (change <= 1e-13 * previous + 1e-15 * hazard).all():
                break
    if not hazard:
        left, hazard = 0.0, 1.0
    return ErlangMixture(Discrete(np.array(head), left, log_fraction(1 - hazard, hazard)), clock)
