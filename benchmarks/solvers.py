"""The models against the barest NumPy and SciPy code that gives the same numbers.

Every call builds its models anew, so nothing that one has cached helps the next. Times are
processor times, which other programs disturb less than they do the clock's.
"""

import csv
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse, special
from scipy.sparse.linalg import spsolve

import qteach as qt
from benchmarks.ratio import Ratio, best_times
from qteach.markov.arrays import Array

SIZE = 1000
LOAD = 950.0  # Of the M/M/1000, whose servers have rate 1.
RETURN_RATE = 0.00095  # Of one of the 1,000 sources, whose one server has rate 1.
STATES = 4000
TABLES = Path(__file__).parents[1] / "tests/models/workload_tables.csv"

Shop = tuple[int, int, float]  # The service rate, the limit and the utilization.
Measures = dict[str, float]

_cpu_times = partial(best_times, clock=time.process_time)


def servers_by_model() -> float:
    return float(qt.MMc(arrival_rate=LOAD, service_rate=1, servers=SIZE).mean_queue)


def servers_by_sum() -> float:
    logs = np.zeros(SIZE + 1)
    np.cumsum(np.log(LOAD / np.arange(1.0, SIZE + 1)), out=logs[1:])
    weights, rho = np.exp(logs - logs.max()), LOAD / SIZE
    tail = weights[-1] * rho / (1 - rho)
    return float(tail / (1 - rho) / (weights.sum() + tail))


def sources_by_model() -> float:
    model = qt.FiniteSource(sources=SIZE, arrival_rate=RETURN_RATE, service_rate=1)
    return float(model.mean_number)


def sources_by_sum() -> float:
    logs = np.zeros(SIZE + 1)
    np.cumsum(np.log(RETURN_RATE * np.arange(SIZE, 0.0, -1)), out=logs[1:])
    weights = np.exp(logs - logs.max())
    return float(weights @ np.arange(SIZE + 1.0) / weights.sum())


def shop_by_model(rate: int, limit: int, utilization: float) -> Measures:
    shop = qt.WorkloadConstraint(arrival_rate=utilization * rate, service_rate=rate, limit=limit)
    measures = {"max_utilization": shop.max_utilization}
    if shop.is_stable:
        for name in ("admission_queue", "wip", "lead_time"):
            law = getattr(shop, name)
            measures |= {f"mean_{name}": law.mean(), f"var_{name}": law.var()}
        measures |= _on_time(shop.lead_time.cdf([1, 2, 3]))
    return measures


def shop_by_sparse_solve(rate: int, limit: int, utilization: float) -> Measures:
    """The chain of the number of jobs at a release, cut at `STATES` states."""
    jobs, done = np.arange(limit + 1), _poisson(rate, np.arange(limit + 1))
    left = np.tril(done[np.subtract.outer(jobs, jobs)])  # From the WIP to what a period leaves.
    left[:, 0] += 1 - left.sum(axis=1)
    measures = {"max_utilization": float(limit - left[-1] @ jobs) / rate}
    if utilization >= measures["max_utilization"]:
        return measures
    arrivals = np.trim_zeros(_poisson(utilization * rate, np.arange(200)).round(16), "b")
    p = _solve_cut_chain(np.array([np.convolve(row, arrivals) for row in left]))

    held, wip = np.maximum(np.arange(STATES) - limit, 0), np.minimum(np.arange(STATES), limit)
    in_facility = np.bincount(wip, p)
    places = np.cumsum(in_facility @ left - in_facility)[:-1]  # How often a job gets each place.
    places /= places.sum()
    for name, values, chances in [("admission_queue", held, p), ("wip", wip, p)]:
        mean = chances @ values
        measures |= {f"mean_{name}": mean, f"var_{name}": chances @ (values - mean) ** 2}
    place = float(places @ jobs[1:])
    measures["mean_lead_time"] = place / rate
    measures["var_lead_time"] = float(place + places @ (jobs[1:] - place) ** 2) / rate**2
    return measures | _on_time(special.gammainc(jobs[1:], rate * np.c_[1:4]) @ places)


def _solve_cut_chain(rows: Array) -> Array:
    """Each state past the last of `rows` has that row, shifted.

    Fixing p₀ and keeping the states in order leaves the matrix banded, which suits SuperLU best.
    """
    limit, width = len(rows) - 1, rows.shape[1]
    states = np.arange(STATES)
    targets = np.maximum(states - limit, 0)[:, None] + np.arange(width)
    chances = rows[np.minimum(states, limit)]
    chances[states, np.minimum(states, limit)] -= 1
    kept = targets < STATES
    starts = np.append(0, np.cumsum(kept.sum(axis=1)))
    balance = sparse.csc_array((chances[kept], targets[kept], starts), shape=(STATES, STATES))
    rest = spsolve(balance[1:, 1:], -balance[1:, [0]].toarray(), permc_spec="NATURAL")
    return np.asarray(np.append(1, rest) / (1 + rest.sum()))


def _poisson(mean: float, counts: np.typing.NDArray[np.int_]) -> Array:
    return np.asarray(np.exp(counts * np.log(mean) - mean - special.gammaln(counts + 1)))


def _on_time(shares: Array) -> Measures:
    return {f"lead_time_cdf_{periods}": share for periods, share in enumerate(shares, start=1)}


def _read_tables() -> dict[Shop, dict[str, str]]:
    """The exact value of each cell, by shop. A maximum utilization has a shop at full load."""
    tables: dict[Shop, dict[str, str]] = defaultdict(dict)
    with TABLES.open() as file:
        for cell in csv.DictReader(file):
            shop = int(cell["service_rate"]), int(cell["limit"]), float(cell["utilization"] or 1)
            tables[shop][cell["measure"]] = cell["exact"]
    return tables


def _fill_in(tables: dict[Shop, dict[str, str]], solve: Callable[..., Measures]) -> None:
    """Solve each shop once, and check each of its cells."""
    for shop, cells in tables.items():
        measures = solve(*shop)
        for name, exact in cells.items():
            value = measures.get(name)
            if value is None or exact == "unstable":
                agrees = value is None and exact == "unstable"
            else:
                agrees = abs(value - float(exact)) <= 1e-6 * float(exact)
            if not agrees:
                raise SystemExit(f"{solve.__name__}{shop} gave {name} {value}, not {exact}.")


def _against_sum(name: str, by_model: Callable[[], float], by_sum: Callable[[], float]) -> Ratio:
    if not abs(by_model() / by_sum() - 1) < 1e-10:
        raise SystemExit(f"{name}: the model gave {by_model()}, and the sum {by_sum()}.")
    calls = 3000  # One is too brief to time.

    def repeat(solve: Callable[[], float]) -> None:
        for _ in range(calls):
            solve()

    seconds = _cpu_times(partial(repeat, by_model), partial(repeat, by_sum))
    ours, bare = (1e6 * each / calls for each in seconds)
    return Ratio(f"building and solving {name}, over a bare sum", ours, bare, "µs", 4, False)


def measure() -> Iterator[Ratio]:
    yield _against_sum("M/M/1000", servers_by_model, servers_by_sum)
    yield _against_sum("1,000 sources", sources_by_model, sources_by_sum)
    fill_in = partial(_fill_in, _read_tables())
    theirs, ours = _cpu_times(
        partial(fill_in, shop_by_sparse_solve), partial(fill_in, shop_by_model)
    )
    yield Ratio("workload Tables 1 and 2, a sparse solve's time over ours", theirs, ours, "s", 10)
