import numpy as np
import scipy
from pytest import approx

from qteach.markov.pade import pade_steps


def test_a_chain_that_goes_round_is_not_taken_for_settled():
    # After 100 laps of a ring of 200 states, the position is still not quite uniform.
    size, time = 200, 20_000.0
    ring = scipy.sparse.csr_array(np.roll(np.eye(size), 1, axis=1) - np.eye(size))
    *_, (_, p) = pade_steps(ring, np.eye(size)[0], np.array([time]))
    jumps = scipy.stats.poisson.pmf(np.arange(200 * size), time)
    assert p == approx(jumps.reshape(-1, size).sum(axis=0), abs=1e-10)
