"""M/G/1 as the chain of the numbers that departures leave behind: a check on its formulas."""

import math
from typing import Any

import numpy as np
import scipy

from qteach.markov.arrays import Array, TooManyStatesError
from qteach.markov.erlang import poisson_pmf
from qteach.models.time_laws import MeasuredTimes

_SIZES = [2**k for k in range(6, 14)]  # Every state reaches every higher one: the work is size².
_MISSED = 1e-7


def left_behind(arrival_rate: float, service: Any, second_moment: float) -> Array:
    """The stationary distribution, on enough states to hold the tails of service and queue."""
    for size in _SIZES:
        if _cuts_off_too_much(service, second_moment, size / arrival_rate):
            continue
        more_than = _arrivals_in_a_service(arrival_rate, service, size)
        # Across each cut, jumps up balance the one way down: a service without an arrival.
        p = np.ones(size)
        for n in range(1, size):
            up = p[0] * more_than[n - 1] + p[1:n] @ more_than[n - 1 : 0 : -1]
            p[n] = up / (1 - more_than[0])
        # For A arrivals in a service, E[A (A − 1)] = λ² E[S²]: what falls short was cut off.
        pairs = 2 * more_than @ np.arange(size)
        whole = math.isclose(pairs, arrival_rate**2 * second_moment, rel_tol=_MISSED)
        if whole and p[-1] * size**2 <= 1e-8 * (p[1:] @ np.arange(size - 1)):
            return np.asarray(p / p.sum())
    raise TooManyStatesError(
        f"The chain of this MG1 needs more than {_SIZES[-1]:,} states, its limit."
    )


def _cuts_off_too_much(service: Any, second_moment: float, longest: float) -> bool:
    """A quick bound on what E[S²] loses if no service counts for more than `longest`."""
    if second_moment == math.inf:
        return True
    if isinstance(service, float) or hasattr(service, "pmf"):  # Its `sf` may sum term by term.
        return False
    times = longest * 2.0 ** np.arange(1, 40)
    lost = np.diff(times**2, prepend=longest**2) @ service.sf(times)
    return bool(lost > _MISSED * second_moment)


def _arrivals_in_a_service(rate: float, service: Any, size: int) -> Array:
    """P(A > k) for k below `size`."""
    if listed := _listed(service):
        times, chances = listed
        return np.array(
            [scipy.special.gammainc(k + 1, rate * times) @ chances for k in range(size)]
        )
    # Arrival k + 1 comes at time t, and the service is still going on.
    counts, mean = np.arange(size), float(service.mean())

    def density(services: float) -> Array:
        t = services * mean
        return np.asarray(rate * mean * poisson_pmf(counts, rate * t) * service.sf(t))

    return np.asarray(scipy.integrate.quad_vec(density, 0, math.inf, epsrel=1e-10, limit=2000)[0])


def _listed(law: Any) -> tuple[Array, Array] | None:
    """The values of a discrete distribution, and their probabilities."""
    if isinstance(law, float):
        return np.array([law]), np.ones(1)
    if isinstance(law, MeasuredTimes):
        times, counts = np.unique(law.times, return_counts=True)
        return times, counts / counts.sum()
    if not hasattr(law, "pmf"):
        return None
    values, (low, high) = getattr(getattr(law, "dist", law), "xk", None), law.support()
    if values is not None:
        times = values - values[0] + low
    else:  # If that cuts off a heavy tail, the second moment will show it.
        times = np.arange(low, min(high, law.mean() + 100 * law.std() + 20) + 1)
    chances = law.pmf(times)
    return times[chances > 0], chances[chances > 0]
