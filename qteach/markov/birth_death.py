"""The birth-death chain: its product formula, its rate matrix and its course over time."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from qteach.markov.arrays import Array, check_states
from qteach.markov.discrete import Discrete, log_fraction
from qteach.markov.stationary import solve_stationary
from qteach.markov.transient import evolve_unbounded

FirstRates = Callable[[int], tuple[Array, Array]]
"""The birth and death rates of the first so many states, or of all if there are fewer."""


def log_weights(ratios: Array) -> Array:
    """log(pₙ / largest p), where ``ratios[n]`` is pₙ₊₁ / pₙ = λₙ / μₙ₊₁ by the cut equations."""
    # Summed in logs: the products overflow beyond about 170 states.
    with np.errstate(divide="ignore"):
        steps = np.log(ratios)
    logs = np.zeros(len(steps) + 1)
    np.add.accumulate(steps, out=logs[1:])
    # Summed again outwards from the likeliest state, so rounding falls on the unlikely ones.
    peak = int(logs.argmax())
    logs[:peak] = np.add.accumulate(-steps[:peak][::-1])[::-1]
    logs[peak] = 0
    logs[peak + 1 :] = np.add.accumulate(steps[peak:])
    return logs


def product_form(ratios: Array, tail_sum: float = 0.0) -> Discrete:
    """pₙ = p₀ · ratios[0] ⋯ ratios[n − 1], with the p₀ that makes them add up to 1.

    If a ratio r then repeats for ever, `tail_sum` is r + r² + … = r / (1 − r).

    >>> product_form(np.array([0.5]), tail_sum=1).pmf([0, 1, 2]).round(3).tolist()
    [0.5, 0.25, 0.125]
    """
    weights = np.exp(log_weights(ratios))
    tail = float(weights[-1] * tail_sum)
    total = float(weights.sum()) + tail
    return Discrete(weights / total, tail / total, log_fraction(tail_sum, 1) if tail else -math.inf)


def generator(birth: Array, death: Array) -> "scipy.sparse.csr_array":
    """The rate matrix of the chain on these states alone: the last one has no birth."""
    up, down = birth[:-1], death[1:]
    leaving = np.append(up, 0.0) + np.append(0.0, down)
    return scipy.sparse.diags_array([down, -leaving, up], offsets=[-1, 0, 1], format="csr")


def solve_balance(rates: FirstRates, size: int) -> tuple[Array, Array, Array]:
    """pₙ, λₙ and μₙ of the chain cut off at `size` states, solved like any other chain."""
    check_states(3 * size, "Solving this model numerically")
    birth, death = rates(size)
    return solve_stationary(generator(birth, death)), birth, death


def transient(rates: FirstRates, start: int, times: Array) -> Array:
    """A row of state probabilities for each time. A short chain has a column for every state."""
    size = start + (2001 if len(rates(start + 2001)[0]) <= start + 2000 else 64)
    return evolve_unbounded(lambda size: generator(*rates(size)), start, times, size)
