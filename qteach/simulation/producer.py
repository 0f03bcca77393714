"""A deficit that orders push up and production works off, simulated by a change of time.

While the deficit falls by dw, a time dw / r(w) passes, and an order comes with probability
λ(w) dw / r(w). So the next order comes when the integral of λ/r has fallen by an exponential
amount. There is no time step: the simulation goes from one order to the next.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qteach.markov.arrays import Array
from qteach.models.systems import Producer
from qteach.simulation.engine import Engine, block_sizes
from qteach.simulation.jobs import Tally, ratio
from qteach.simulation.plan import Plan, streams


class Descent:
    """What passes while production works a deficit off undisturbed: orders due, time and area.

    They are tabulated finely, with a point on every jump of a rate, and interpolated.
    """

    def __init__(self, plant: Producer, reach: float) -> None:
        table = plant.rates.table(reach, with_tail=False)
        panels = table.panels
        parts = int(np.clip(2**16 // len(table.time), 16, 512))
        running = map(panels.running, (table.orders, table.time, table.time * panels.points))
        self.deficit, self.orders, self.time, self.area = (
            np.maximum.accumulate(np.append(0, panels.subdivided(values, parts)[1:]))
            for values in (panels.points, *running)
        )
        self.lists = self.deficit.tolist(), self.orders.tolist()

    def time_from(self, deficit: Any) -> Any:
        """How long it takes to get from here to 0."""
        return np.interp(deficit, self.deficit, self.time)

    def area_from(self, deficit: Any) -> Any:
        """The area under the deficit on that way."""
        return np.interp(deficit, self.deficit, self.area)

    def after(self, deficit: Any, time: Any) -> Any:
        """Where the deficit is this much later."""
        return np.interp(self.time_from(deficit) - time, self.time, self.deficit)


def _interpolate(x: float, known: list[float], wanted: list[float]) -> float:
    i = bisect_left(known, x, 1)
    rise, run = wanted[i] - wanted[i - 1], known[i] - known[i - 1]
    return wanted[i - 1] + rise * (x - known[i - 1]) / run


def order_by_order(deficit: float, clocks: Array, sizes: Array, descent: Descent) -> Array:
    """For each order, the deficit that it finds; or if it finds 0, minus what its clock had left.

    Stops early if the deficit leaves the table.
    """
    deficits, orders = descent.lists
    found = []
    for clock, size in zip(clocks.tolist(), sizes.tolist(), strict=True):
        if deficit > deficits[-1]:
            break
        due = _interpolate(deficit, deficits, orders) - clock
        found.append(_interpolate(due, orders, deficits) if due > 0 else due)
        deficit = max(found[-1], 0) + size
    return np.array(found)


class Orders(NamedTuple):
    """A block of descents. Each begins at a time and a deficit, and ends with an order."""

    begin: Array
    top: Array
    end: Array
    found: Array
    size: Array
    descent: Descent


@dataclass(frozen=True, eq=False, repr=False)
class DeficitPath:
    """One history of the deficit: each order's time, the deficit that it found, and its size."""

    arrival: Array
    found: Array
    size: Array
    start: float
    until: float
    _descent: Descent = field(kw_only=True)

    def deficit_at(self, times: ArrayLike) -> Any:
        """The deficit at these times, just after any order that comes then."""
        last = np.searchsorted(self.arrival, times, side="right")
        since = np.asarray(times) - np.append(0, self.arrival)[last]
        return self._descent.after(np.append(self.start, self.found + self.size)[last], since)

    @cached_property
    def maxima(self) -> Array:
        """The highest deficit of each production period that begins and ends in the path."""
        firsts = np.flatnonzero(self.found == 0)
        return np.asarray(np.maximum.reduceat(self.found + self.size, firsts)[:-1])

    def __repr__(self) -> str:
        return f"<sample path of {len(self.arrival):,} orders until time {self.until:g}>"


@dataclass(kw_only=True)
class StockTally(Tally):
    """An order's wait, by which a run's length is judged, is the descent from what it finds."""

    base_stock: float
    starts: int = 0
    demand: float = 0.0
    from_stock: float = 0.0
    deficit_area: float = 0.0
    backlog_time: float = 0.0
    backlog_area: float = 0.0

    def add(self, jobs: Any) -> None:
        begin, top, end, found, size, descent = jobs
        high, low = (
            descent.after(top, np.maximum(np.clip(t, self.warmup, self.horizon) - begin, 0))
            for t in (begin, end)
        )
        self.busy_area += np.sum(descent.time_from(high) - descent.time_from(low))
        self.deficit_area += np.sum(descent.area_from(high) - descent.area_from(low))
        high, low = np.maximum(high, self.base_stock), np.maximum(low, self.base_stock)
        owing = np.sum(descent.time_from(high) - descent.time_from(low))
        self.backlog_time += owing
        self.backlog_area += np.sum(descent.area_from(high) - descent.area_from(low))
        self.backlog_area -= self.base_stock * owing

        found, size = found[self.inside(end)], size[self.inside(end)]
        waits = descent.time_from(found)
        self.arrived += len(found)
        self.starts += int(np.count_nonzero(found == 0))
        self.demand += size.sum()
        self.from_stock += np.clip(self.base_stock - found, 0, size).sum()
        self.waiting_time += waits.sum()
        self.waiting_squares += np.square(waits).sum()
        self.service_time += np.sum(descent.time_from(found + size) - waits)
        self.cleared_at = float(end[-1])

    def measures(self) -> dict[str, float]:
        length = self.horizon - self.warmup
        return {
            "utilization": self.busy_area / length,
            "throughput": self.arrived / length,
            "prob_idle": 1 - self.busy_area / length,
            "mean_deficit": self.deficit_area / length,
            "mean_busy_period": ratio(self.busy_area, self.starts),
            "mean_deficit_area": ratio(self.deficit_area, self.starts),
            "prob_backlog": self.backlog_time / length,
            "fill_rate": ratio(self.from_stock, self.demand),
            "mean_stock": self.base_stock - (self.deficit_area - self.backlog_area) / length,
            "mean_backlog": self.backlog_area / length,
        }


@dataclass(frozen=True, kw_only=True)
class ProducerPlan(Plan):
    """`deficit` is the one at time 0."""

    plant: Producer
    deficit: float

    @property
    def arrival_rate(self) -> float:
        rates = self.plant.rates
        return min(rates.idle_arrival, rates.production(np.array([rates.size]))[0] / rates.size)

    @cached_property
    def _descent(self) -> Descent:
        return Descent(self.plant, self.deficit + 30 * self.plant.rates.size)

    def tally(self, warmup: float, horizon: float) -> Tally:
        return StockTally(warmup, horizon, base_stock=self.plant.base_stock)

    def jobs(self, horizon: float, seed: np.random.SeedSequence, engine: Engine) -> Iterator[Any]:
        clock_rng, size_rng = streams(seed, 2)
        rates, descent, now, deficit = self.plant.rates, self._descent, 0.0, self.deficit
        for count in block_sizes():
            if deficit > descent.deficit[-1]:
                descent = Descent(self.plant, 2 * deficit)
            sizes = rates.size * size_rng.standard_exponential(count)
            outcome = order_by_order(deficit, clock_rng.standard_exponential(count), sizes, descent)
            found, sizes = np.maximum(outcome, 0), sizes[: len(outcome)]
            tops = np.append(deficit, found + sizes)
            idle = (found - outcome) / rates.idle_arrival
            gaps = descent.time_from(tops[:-1]) - descent.time_from(found) + idle
            moments = now + np.append(0, np.cumsum(gaps))
            yield Orders(moments[:-1], tops[:-1], moments[1:], found, sizes, descent)
            now, deficit = moments[-1], float(tops[-1])
            if now > horizon:
                return

    def path(self, until: float, seed: np.random.SeedSequence, engine: Engine) -> DeficitPath:
        blocks = list(self.jobs(until, seed, engine))
        orders = np.concatenate([(b.end, b.found, b.size) for b in blocks], axis=1)
        arrival, found, size = orders[:, orders[0] <= until]
        return DeficitPath(arrival, found, size, self.deficit, until, _descent=blocks[-1].descent)
