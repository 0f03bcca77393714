"""Stiff and long transients against `solve_ivp`'s BDF method, at the same accuracy.

BDF is given every advantage: the sparse Jacobian, a chain that is already cut at the right size,
and the loosest tolerance that reaches the accuracy. Our side builds the model and finds the size.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse, stats
from scipy.integrate import solve_ivp

import qteach as qt
from benchmarks.ratio import Ratio, best_times
from qteach.markov.arrays import Array

ACCURACY = 1e-9  # The sum of the errors of all the probabilities.

Chain = qt.BirthDeath | qt.MMc | qt.FiniteSource


def population(t: float, states: Array) -> Array:
    """Linear births with immigration give a negative binomial number (Kendall, 1948)."""
    mean = np.expm1(0.1 * t) / 0.1
    return np.asarray(stats.nbinom.pmf(states, 1 / 1.1, 1 / (1 + 1.1 * mean)))


def ample_servers(t: float, states: Array) -> Array:
    return np.asarray(stats.poisson.pmf(states, -2000 * np.expm1(-t)))


def own_repairers(t: float, states: Array) -> Array:
    """With a repairer each, the machines break down independently."""
    return np.asarray(stats.binom.pmf(states, 1000, -np.expm1(-1001 * t) / 1001))


CASES: dict[str, tuple[Callable[[], Chain], float, Callable[[float, Array], Array]]] = {
    "a growing population, to time 20": (
        lambda: qt.BirthDeath(birth=lambda n: 1.1 * n + 1, death=lambda n: n),
        20,
        population,
    ),
    **{
        f"2,000 busy servers, for {until:,} service times": (
            lambda: qt.MMc(arrival_rate=2000, service_rate=1, servers=3000),
            until,
            ample_servers,
        )
        for until in (10, 100, 1000)
    },
    "1,000 machines, for a million repair times": (
        lambda: qt.FiniteSource(sources=1000, arrival_rate=1, service_rate=1000, servers=1000),
        1000,
        own_repairers,
    ),
}


def by_bdf(birth: Array, death: Array, until: float, tolerance: float) -> Array:
    birth = np.append(birth[:-1], 0)
    flows = sparse.diags_array([birth[:-1], -birth - death, death[1:]], offsets=[-1, 0, 1]).tocsc()
    solution = solve_ivp(
        lambda _, p: flows @ p,
        (0, until),
        1.0 * (np.arange(len(birth)) == 0),
        method="BDF",
        t_eval=[until],
        jac=flows,
        rtol=tolerance,
        atol=tolerance / 1000,
    )
    return np.asarray(solution.y[:, 0])


def _against_bdf(
    name: str, build: Callable[[], Chain], until: float, exact: Callable[[float, Array], Array]
) -> Ratio:
    def by_model() -> Array:
        return build().transient(until)

    def is_accurate(p: Array) -> bool:
        return bool(abs(p - exact(until, np.arange(len(p), dtype=float))).sum() < ACCURACY)

    p = by_model()
    size = np.count_nonzero(np.cumsum(p[::-1]) > ACCURACY / 100)
    bdf = partial(by_bdf, *build().rates(int(size)), until)
    tolerance = next((t for t in 10.0 ** -np.arange(3, 14) if is_accurate(bdf(t))), None)
    if tolerance is None or not is_accurate(p):
        raise SystemExit(f"{name}: one side is off by more than {ACCURACY}.")
    ours, theirs = best_times(by_model, partial(bdf, tolerance), clock=time.process_time)
    return Ratio(f"{name}, over BDF", ours, theirs, "s", 1, False)


def measure() -> Iterator[Ratio]:
    for name, case in CASES.items():
        yield _against_bdf(name, *case)
