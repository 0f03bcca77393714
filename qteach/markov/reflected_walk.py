"""A chain that is a random walk from state N up, and has rows of its own below N.

Three ways to its stationary distribution. `by_ladder` is the one to use. `by_roots` and
`by_embedding` are the classical ones, as in Jansen, de Kok and Adan (2010).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, signal, sparse
from scipy.linalg.lapack import dtbtrs
from scipy.sparse.linalg import splu

from qteach.markov.arrays import Array, NotConvergedError, check_states
from qteach.markov.discrete import Discrete
from qteach.markov.stationary import gth_solve


@dataclass(frozen=True, eq=False)
class ReflectedWalk:
    """``rows[i, j]`` is the chance to go from i to j, for i = 0 to N. Each higher state has the
    row of state N, shifted. The walk must drift down, and so it falls by at most N in a step.
    """

    rows: Array

    @property
    def edge(self) -> int:
        """N."""
        return len(self.rows) - 1

    @cached_property
    def _mean_steps(self) -> Array:
        return np.asarray(self.rows @ np.arange(self.rows.shape[1]) - np.arange(self.edge + 1))

    def matrix(self, size: int) -> sparse.csr_array:
        """The top left corner of the transition matrix."""
        steps = np.flatnonzero(self.rows[-1])
        check_states(size * len(steps), "Writing out this transition matrix")
        high = np.arange(self.edge, max(size, self.edge))
        sources, targets = (
            np.repeat(high, len(steps)),
            np.add.outer(high - self.edge, steps).ravel(),
        )
        low = sparse.coo_array(self.rows[:-1])
        chances = np.append(low.data, np.tile(self.rows[-1, steps], len(high)))
        sources, targets = np.append(low.row, sources), np.append(low.col, targets)
        kept = (sources < size) & (targets < size)
        return sparse.csr_array((chances[kept], (sources[kept], targets[kept])), (size, size))

    @cached_property
    def _ladders(self) -> tuple[Array, Array]:
        """``down[i]``: the chance that the walk's first new low is i below its start; and
        ``up[k]``: that its first return to its start or above is k above it.

        They satisfy steps = up + down − up ⋆ down (Wiener and Hopf). Solving for each in turn, as
        Grassmann and Jain do, never subtracts, and is quick also when the drift is nearly 0.
        """
        falls, rises = self.rows[-1, : self.edge + 1][::-1], self.rows[-1, self.edge :]
        falling, reach = falls[1:].sum(), min(len(falls), len(rises))
        down = falls / falling
        down[0] = 0
        for _ in range(100_000):
            up = _fed_back(rises, down)
            # 1 − up[0] without the subtraction: that adds Σₖ up[k] · P(down > k) over k ≥ 1.
            above = down[:1:-1].cumsum()[::-1][: reach - 1]
            stay = falling + up[1 : len(above) + 1] @ above
            previous, down = down, _fed_back(falls, up[:reach], stay)
            down[0] = 0
            down /= down.sum()
            if np.abs(down - previous).sum() < 2e-15:
                return down, up
        raise NotConvergedError("The ladder heights of this chain did not settle.")

    @cached_property
    def _lows(self) -> Array:
        """``lows[i, m]``: the chance that a step from i < N, or the descent after it, has a new
        low at N + m.
        """
        down, _ = self._ladders
        return _fed_back(self.rows[:-1, self.edge :], down)

    def by_ladder(self) -> Discrete:
        """Watch the chain only below N, and get the ways back there from the new lows."""
        down, _ = self._ladders
        drops = np.add.outer(np.arange(self._lows.shape[1]), np.arange(self.edge, 0, -1))
        landing = np.append(down, 0)[np.minimum(drops, self.edge + 1)]
        return self._with_tail(gth_solve(self.rows[:-1, : self.edge] + self._lows @ landing))

    def by_embedding(self) -> Discrete:
        """The same, with the return probabilities as the limit of the paper's recursion (A.1)."""
        n, entries = self.edge, self.rows.shape[1] - self.edge
        size = 2 * entries
        while True:
            outside = self.matrix(n + size)[n:]
            staying = sparse.csc_array(sparse.eye_array(size) - outside[:, n:])
            returns = splu(staying).solve(outside[:, :n].toarray())[:entries]
            if (self.rows[:-1, n:] @ (1 - returns.sum(axis=1))).max() < 1e-11:
                return self._with_tail(gth_solve(self.rows[:-1, :n] + self.rows[:-1, n:] @ returns))
            size *= 2

    def roots(self) -> np.typing.NDArray[np.complex128]:
        """The N − 1 zeros inside the unit circle of zᴺ minus the generating function of row N."""
        step = self.rows[-1]
        # Divided by z − 1, which is always a factor.
        quotient = np.append(np.cumsum(step)[: self.edge], -np.cumsum(step[: self.edge : -1])[::-1])
        found = np.roots(quotient[: np.flatnonzero(np.abs(quotient) > 1e-20)[-1] + 1][::-1])
        return np.asarray(found[np.argsort(np.abs(found))][: self.edge - 1], dtype=complex)

    def by_roots(self) -> Discrete:
        """The generating function's numerator must vanish at each root; and inflow is outflow.

        The equations grow ill-conditioned with N, and are of no use much beyond N = 20.
        """
        roots = self.roots()[:, None]
        rows_at_roots = roots ** np.arange(self.rows.shape[1]) @ self.rows[:-1].T
        equations = rows_at_roots - roots ** np.arange(self.edge)
        equations /= np.abs(equations).max(axis=1, keepdims=True, initial=1e-300)
        flow = self._mean_steps[:-1] - self._mean_steps[-1]
        right = np.append(np.zeros(self.edge - 1), -self._mean_steps[-1])
        first = np.linalg.lstsq(np.vstack([equations, flow]), right, rcond=1e-300)[0].real
        return self._with_tail(first)

    def _with_tail(self, first: Array) -> Discrete:
        """The whole distribution from its first N weights, by the paper's equation (B.2)."""
        down, up = self._ladders
        # 1 − Σ up, from the drift: the subtraction itself would cancel near saturation.
        escape = -self._mean_steps[-1] / (down @ np.arange(len(down)))
        stay, inflow = escape + up[1:].sum(), first @ self._lows
        log_ratio = _decay(up, escape)
        size = 4 * len(up)
        while True:
            check_states(size, "Solving this model")
            # stay · high[n] = inflow[n] + up[1] high[n−1] + up[2] high[n−2] + …
            entering = np.concatenate((inflow, np.zeros(size - len(inflow))))
            high = signal.lfilter([1.0], np.append(stay, -up[1:]), entering)
            last = high[-len(up) - 1 :]
            negligible = np.abs(last).max() * size < 1e-30 * np.abs(high).max() or not last.any()
            geometric = last[:-1] * math.exp(log_ratio)
            if negligible or (np.abs(last[1:] - geometric) <= 1e-11 * np.abs(geometric)).all():
                break
            size *= 2
        tail_mass = 0.0 if negligible else high[-1] / math.expm1(-log_ratio)
        total = first.sum() + high.sum() + tail_mass
        head = np.append(first, high) / total
        return Discrete(head, tail_mass / total, log_ratio) if tail_mass else Discrete(head)


def _fed_back(source: Array, weights: Array, scale: float = 1) -> Array:
    """scale · x[n] = source[n] + weights[1] x[n+1] + weights[2] x[n+2] + …, along the last axis.

    That is back substitution in a banded triangular matrix, whose rows are all alike.
    """
    band = np.empty((source.shape[-1], len(weights)))
    band[:], band[:, 0] = -weights, scale
    solution, _ = dtbtrs(band.T, source.T, uplo="L", trans="T")
    return np.asarray(solution.T)


def _decay(up: Array, escape: float) -> float:
    """log r, where pₙ falls like rⁿ far out: the root of Σ up[k] r⁻ᵏ = 1."""
    heights = np.flatnonzero(up[1:]) + 1
    if not len(heights):
        return -math.inf
    chances = up[heights]
    with np.errstate(over="ignore"):
        most = float((np.log1p(escape / chances) / heights).min())
    exponents = most * heights

    def surplus(share: float) -> float:
        return float(chances @ np.expm1(share * exponents)) - escape

    return -most * float(optimize.brentq(surplus, 0, 1.001, xtol=1e-300, rtol=1e-15))
