"""Long steps through time on a large chain, with a rational function in place of exp(Q t).

The Padé approximant of degrees 6 and 8 agrees with exp(z) up to z¹⁴, and like exp(z) it fades as z
goes to −∞. So a step may span many jumps of the fastest states. It costs four banded solves.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, reduce
from math import comb, perm

import numpy as np
import scipy

from qteach.markov.arrays import Array
from qteach.markov.stationary import bandwidths

MOST_JUMPS = 1e9  # Each jump may cost a step a rounding error of 1e-16.


def pade_steps(
    rates: scipy.sparse.sparray, p: Array, times: Array
) -> Iterator[tuple[float, Array]]:
    """The time and the probabilities after each step. It stops at each of `times`, in order.

    The step doubles once one long step agrees with two short ones. It never has to shrink again:
    its error at a later time is its error now, carried on by the chain, which only evens it out.
    """
    moves, leaving = rates.tocoo(), -rates.diagonal()
    down, up = bandwidths(moves)
    band = np.zeros((down + up + 1, len(p)))  # Qᵀ, as `solve_banded` wants it.
    band[down + moves.col - moves.row, moves.row] = moves.data

    def advance(p: Array, duration: float) -> Array:
        for pole, residue, constant in _factors():
            shifted = (duration * band).astype(complex)
            shifted[down] -= pole
            # Arithmetic on numbers that underflow is very slow, and the 1e-200 keeps them away.
            solved = scipy.linalg.solve_banded(
                (up, down), shifted, p + 1e-200, overwrite_ab=True, check_finite=False
            )
            p = constant * p + 2 * (residue * solved).real
        return np.asarray(p / p.sum())

    def agree(one: Array, other: Array, duration: float) -> bool:
        rounding = 1e-15 * duration * (other @ leaving)
        return bool(np.abs(one - other).sum() < 1e-13 + rounding)

    now, step = 0.0, 0.5 / (leaving.max() or 1)
    for time in times.tolist():
        if now == 0 and time > 1000 * step and max(down, up) == 1:
            # If the chain has forgotten its start by then, its first moments need no small steps.
            # Only a birth-death chain is sure not to oscillate, which long steps would hide.
            coarse, fine = (reduce(advance, [time / count] * count, p) for count in (8, 12))
            jumps = time * max(p @ leaving, fine @ leaving)
            if jumps < MOST_JUMPS and agree(coarse, fine, time / 1000):
                p, now = fine, time
        while now + 2 * step < time:
            at_once, p, now = advance(p, 2 * step), advance(advance(p, step), step), now + 2 * step
            if agree(at_once, p, step):
                step *= 2
            yield now, p
        if now + step < time:
            p, now = advance(p, step), now + step
        p, now = advance(p, time - now) if time > now else p, time
        yield now, p


@cache
def _factors() -> list[tuple[complex, complex, float]]:
    """The approximant as a product of four factors, each c + 2 Re(residue / (z − pole))."""
    both = (
        np.roots([sign**k * comb(degree, k) / perm(14, k) for k in range(degree, -1, -1)])
        for degree, sign in ((6, 1), (8, -1))
    )
    zeros, poles = (sorted(roots[roots.imag > 0], key=np.imag) for roots in both)
    factors = [(poles[-1], abs(poles[-1]) ** 2 / (2j * poles[-1].imag), 0.0)]
    for zero, pole in zip(zeros, poles, strict=False):
        scale = abs(pole / zero) ** 2
        residue = scale * (pole - zero) * (pole - zero.conjugate()) / (2j * pole.imag)
        factors.append((pole, residue, scale))
    return factors
