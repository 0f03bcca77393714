"""`qt.simulate` on an M/M/1 queue, against SimPy, Ciw, and itself at ten times the length.

Every simulator gives the mean wait and the time averages of the queue and of the server. The
quick ones get more customers, so that none is measured by its start-up alone. Times are
processor times, which other programs disturb less than they do the clock's.
"""

import random
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from multiprocessing import get_context
from typing import Any

import ciw
import numpy as np
import simpy
from simpy.events import ProcessGenerator

import qteach as qt
from benchmarks.ratio import Ratio, best_times

ARRIVAL_RATE, SERVICE_RATE = 0.9, 1.0
QUEUE = qt.MM1(arrival_rate=ARRIVAL_RATE, service_rate=SERVICE_RATE)
CUSTOMERS = {"SimPy": 100_000, "Ciw": 50_000, "plain": 3_000_000, "compiled": 20_000_000}

# At this load, n customers estimate each measure with a relative standard error of this over √n.
_NOISE = {"mean_wait": 21.0, "mean_queue": 22.0, "utilization": 1.5}

Measures = dict[str, float]

_cpu_times = partial(best_times, clock=time.process_time)


def with_qteach(horizon: float) -> Measures:
    run = qt.simulate(QUEUE, horizon, replications=1, warmup=0, seed=1)
    return {name: run.estimates[name].value for name in _NOISE}


def with_simpy(horizon: float) -> Measures:
    """A process for each customer and a `Resource`, as in SimPy's own examples."""
    env, draw = simpy.Environment(), random.Random(1).expovariate
    server = simpy.Resource(env)
    served, waited, queue_area, busy_area, last_change = 0, 0.0, 0.0, 0.0, 0.0

    def add_areas() -> None:
        nonlocal queue_area, busy_area, last_change
        elapsed, last_change = env.now - last_change, env.now
        queue_area += elapsed * len(server.queue)
        busy_area += elapsed * server.count

    def customer() -> ProcessGenerator:
        nonlocal served, waited
        arrived = env.now
        add_areas()
        with server.request() as turn:
            yield turn
            served, waited = served + 1, waited + env.now - arrived
            yield env.timeout(draw(SERVICE_RATE))
            add_areas()

    def source() -> ProcessGenerator:
        while True:
            yield env.timeout(draw(ARRIVAL_RATE))
            env.process(customer())

    env.process(source())
    env.run(until=horizon)
    add_areas()
    return {
        "mean_wait": waited / served,
        "mean_queue": queue_area / horizon,
        "utilization": busy_area / horizon,
    }


def with_ciw(horizon: float) -> Measures:
    """The time averages come from its records, which is quicker than its state trackers."""
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(ARRIVAL_RATE)],
        service_distributions=[ciw.dists.Exponential(SERVICE_RATE)],
        number_of_servers=[1],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(horizon)
    waits = [record.waiting_time for record in simulation.get_all_records()]
    return {
        "mean_wait": sum(waits) / len(waits),
        "mean_queue": sum(waits) / horizon,
        "utilization": simulation.transitive_nodes[0].server_utilisation,
    }


def only_draw(customers: int) -> None:
    """Two exponential numbers for each customer, into a block that stays in the cache."""
    rng, block = np.random.default_rng(1), np.empty(10_000)
    for _ in range(2 * customers // len(block)):
        rng.standard_exponential(out=block)


def _checked(simulator: Callable[[float], Measures], customers: int) -> None:
    """Simulate this many customers on average. The answers must be those of the formulas."""
    for name, value in simulator(customers / ARRIVAL_RATE).items():
        exact = getattr(QUEUE, name)
        if not abs(value / exact - 1) < 4 * _NOISE[name] / customers**0.5:
            raise SystemExit(f"{simulator.__name__} gave {name} {value:.4g}, not {exact:.4g}.")


def _speeds(*sides: tuple[Callable[[int], None], int]) -> list[float]:
    """Millions of customers a second, for each function and its number of customers."""
    seconds = _cpu_times(*(partial(simulate, customers) for simulate, customers in sides))
    return [customers / took / 1e6 for (_, customers), took in zip(sides, seconds, strict=True)]


_ours, _simpy, _ciw = (partial(_checked, each) for each in (with_qteach, with_simpy, with_ciw))


def _without_numba() -> list[float]:
    """For a new process, in which importing numba then fails as if it were not installed."""
    modules: dict[str, Any] = sys.modules
    if modules.setdefault("numba", None) is not None:
        raise SystemExit("numba was loaded before it could be shut out.")
    return _speeds((_ours, CUSTOMERS["plain"]), (_simpy, CUSTOMERS["SimPy"]))


def _peak_memory(customers: int) -> float:
    """The most kB that a run holds at once. The tracer sees NumPy's and numba's arrays too."""
    tracemalloc.start()
    _ours(customers)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e3


def measure() -> Iterator[Ratio]:
    if not find_spec("numba"):
        raise SystemExit("These benchmarks need numba: install the extra named fast.")
    many, unit = CUSTOMERS["compiled"], "million customers a second"
    ours, by_simpy, by_ciw, drawing = _speeds(
        (_ours, many), (_simpy, CUSTOMERS["SimPy"]), (_ciw, CUSTOMERS["Ciw"]), (only_draw, many)
    )
    yield Ratio("M/M/1 compiled, not counting the compiling, over SimPy", ours, by_simpy, unit, 200)
    yield Ratio("the same over Ciw", ours, by_ciw, unit)
    yield Ratio("the same over drawing its random numbers alone", ours, drawing, unit)

    with ProcessPoolExecutor(1, get_context("spawn")) as new_process:
        plain, by_simpy = new_process.submit(_without_numba).result()
    yield Ratio("M/M/1 without numba, over SimPy", plain, by_simpy, unit, 5)

    def ten_short_runs() -> None:  # As long as the long one, and so as exposed to other programs.
        for _ in range(10):
            _ours(short)

    short = many // 4
    longer, ten = _cpu_times(partial(_ours, 10 * short), ten_short_runs)
    yield Ratio("time of a run ten times as long", longer, ten / 10, "s", 11, False)
    yield Ratio("its peak memory", _peak_memory(10 * short), _peak_memory(short), "kB", 1.01, False)
