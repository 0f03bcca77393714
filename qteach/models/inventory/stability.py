"""Whether production keeps up: that is, whether ∫ exp(Φ) / r, a production period, is finite."""

import math

import numpy as np

from qteach.markov.arrays import NotConvergedError
from qteach.models.inventory.rates import FULL_LOAD, Rates, bisect

_MARGIN = 1e-5  # A mean of sampled rates that is nearer to 1 than this decides nothing.


def instability(rates: Rates) -> str | None:
    """Why there is no steady state; None if there is one. Raises if the rates leave it open."""
    distant = rates.distant_intensity
    if rates.oscillates:
        # Φ grows by α − 1 per mean order, so it is the mean of α over the deficit that counts.
        w, alpha = rates.outline
        loads = [alpha[(w > top / 2) & (w <= top)].mean() for top in w[-1] / np.array([1, 2, 4, 8])]
        if min(loads) > 1 + _MARGIN:
            return f"at high deficits demand is on average {loads[0]:.4g} times production"
        if max(loads) < 1 - _MARGIN:
            return None
        if abs(distant - 1).max() > _MARGIN:
            raise _undecided()
    if distant.min() >= FULL_LOAD:
        return _overload(rates)
    if distant.max() > 1 + 1e-9:
        raise _undecided()
    if rates.truncation < math.inf and rates.table(0).duration.total == math.inf:
        return "production gains so slowly on demand that a production period has no finite mean"
    return None


def _overload(rates: Rates) -> str:
    gaining, start = np.flatnonzero(rates.intensity(rates.probes) < FULL_LOAD), 0.0
    if len(gaining):
        low, high = rates.probes[gaining[-1] :][:2]
        start = bisect(lambda w: rates.intensity(np.array([w]))[0] >= FULL_LOAD, low, high)[1]
    w = np.array([start + rates.size])
    return (
        f"from deficit {start:.4g} on, demand is not below production. At {w[0]:.4g}, "
        f"arrival_rate × mean_order_size = {rates.arrival(w)[0] * rates.size:.6g} is not below "
        f"production_rate {rates.production(w)[0]:.6g}"
    )


def _undecided() -> NotConvergedError:
    return NotConvergedError(
        "At a deficit of a million mean orders it is still open whether production_rate keeps "
        "ahead of arrival_rate × mean_order_size. Give rates that settle sooner, or further apart."
    )
