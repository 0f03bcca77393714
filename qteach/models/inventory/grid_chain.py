"""The deficit as a Markov chain on a fine grid: a check on the formulas that uses none of them."""

import math

import numpy as np
from scipy import sparse

from qteach.markov.arrays import NotConvergedError, TooManyStatesError
from qteach.markov.stationary import solve_stationary
from qteach.models.systems import Producer

_MOST_ORDERS = 1500


def grid_measures(plant: Producer, top: float) -> dict[str, float]:
    """The error is proportional to the step, so two grids extrapolate to a step of 0.

    A third grid, whose points fall elsewhere, shows whether the rates change too fast for that.
    """
    orders = math.ceil(top / plant.rates.size) + 1
    if orders > _MOST_ORDERS:
        raise TooManyStatesError(
            f"This deficit ranges over more than {_MOST_ORDERS:,} mean orders, the grid's limit."
        )
    other, coarse, fine = (_on_grid(plant, orders, cells) for cells in (67, 100, 200))
    for name in ("throughput", "prob_idle", "mean_deficit", "mean_busy_period"):
        check = (200 * fine[name] - 67 * other[name]) / (200 - 67)
        if not math.isclose(2 * fine[name] - coarse[name], check, rel_tol=0.01):
            raise NotConvergedError("The rates change too fast for the chain's grid to converge.")
    return {name: 2 * fine[name] - coarse[name] for name in fine}


def _on_grid(plant: Producer, orders: int, cells: int) -> dict[str, float]:
    """State 2i produces at level i. State 2i + 1 is an order that is climbing through level i.

    The climb makes the matrix sparse. It takes no real time, so its states are dropped afterwards.
    """
    rates, stock, step = plant.rates, plant.base_stock, plant.rates.size / cells
    level = np.arange(orders * cells + 1)
    w = np.maximum(level - 0.5, 0) * step  # Level i stands for the cell under it.
    arrival, clock = rates.arrival(w), rates.idle_arrival
    moves = [
        (2 * level[1:], 2 * level[:-1], rates.production(w[1:]) / step),
        (2 * level[:-1], 2 * level[1:] + 1, arrival[:-1]),
        (2 * level[:-1] + 1, 2 * level[1:] + 1, np.full(len(w) - 1, clock * (cells - 1))),
        (2 * level + 1, 2 * level, np.full(len(w), clock)),
    ]
    sources, targets, speeds = map(np.concatenate, zip(*moves, strict=True))
    matrix = sparse.csr_array((speeds, (sources, targets)), shape=(2 * len(w),) * 2)
    p = solve_stationary(matrix - sparse.diags_array(matrix.sum(axis=1)))[::2]
    p /= p.sum()
    on_shelf, starts = np.maximum(stock - w, 0), p[0] * rates.idle_arrival
    with np.errstate(divide="ignore", over="ignore"):
        measures = {
            "utilization": p[1:].sum(),
            "throughput": p @ arrival,
            "prob_idle": p[0],
            "mean_deficit": p @ w,
            "mean_busy_period": p[1:].sum() / starts,
            "mean_deficit_area": p @ w / starts,
            "prob_backlog": p @ np.clip(level - stock / step, 0, 1),
            "fill_rate": (p * arrival) @ -np.expm1(-on_shelf / rates.size) / (p @ arrival),
            "mean_stock": p @ on_shelf,
            "mean_backlog": p @ np.maximum(w - stock, 0),
        }
    return {name: float(value) for name, value in measures.items()}
