"""The birth-death chain and its product formula, which every simple queue is built on."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from qteach.markov.arrays import Array
from qteach.markov.discrete import Discrete, log_fraction


@dataclass(frozen=True, eq=False)
class BirthDeathChain:
    """A chain that steps from n to n + 1 at rate ``birth[n]``, and to n − 1 at ``death[n]``.

    The last pair of rates repeats for ever, so a last birth rate of 0 makes the chain finite.
    `slack` is the last death rate minus the last birth rate. Give it if you know it to more
    digits than that subtraction leaves.

    >>> chain = BirthDeathChain(birth=np.array([1.0, 1.0]), death=np.array([0.0, 2.0]))
    >>> chain.stationary().pmf([0, 1, 2]).round(3).tolist()
    [0.5, 0.25, 0.125]
    """

    birth: Array
    death: Array
    slack: float | None = None

    @property
    def drift_down(self) -> float:
        """How much faster the chain falls than it climbs, far out. Positive means stable."""
        return float(self.death[-1] - self.birth[-1]) if self.slack is None else self.slack

    def log_weights(self) -> Array:
        """log(pₙ / largest p), from the cut equations λₙ pₙ = μₙ₊₁ pₙ₊₁."""
        # Summed in logs: the products overflow beyond about 170 states.
        with np.errstate(divide="ignore"):
            steps = np.log(self.birth[:-1] / self.death[1:])
        logs = np.zeros(len(self.birth))
        np.add.accumulate(steps, out=logs[1:])
        # Summed again outwards from the likeliest state, so rounding falls on the unlikely ones.
        peak = int(logs.argmax())
        logs[:peak] = np.add.accumulate(-steps[:peak][::-1])[::-1]
        logs[peak] = 0
        logs[peak + 1 :] = np.add.accumulate(steps[peak:])
        return logs

    def stationary(self) -> Discrete:
        """The long-run distribution of a stable chain, with its geometric tail summed exactly."""
        weights = np.exp(self.log_weights())
        tail = weights[-1] * self.birth[-1] / self.drift_down  # r + r² + … = λ / (μ − λ)
        total = weights.sum() + tail
        log_ratio = log_fraction(self.birth[-1], self.drift_down) if tail else -math.inf
        return Discrete(weights / total, float(tail / total), log_ratio)


def generator(birth: Array, death: Array) -> "scipy.sparse.csr_array":
    """The rate matrix of the chain on these states alone: the last one has no birth."""
    up, down = birth[:-1], death[1:]
    leaving = np.append(up, 0.0) + np.append(0.0, down)
    return scipy.sparse.diags_array([down, -leaving, up], offsets=[-1, 0, 1], format="csr")
