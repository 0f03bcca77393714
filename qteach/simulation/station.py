"""Servers with one line, simulated one job at a time.

In order of arrival, a job starts when it has arrived and a server is free. So all that has to
be remembered is when each server comes free: a heap, with the earliest on top.
"""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from heapq import heapreplace

import numpy as np

from qteach.markov.arrays import Array
from qteach.models.systems import Station
from qteach.simulation.engine import Engine, block_sizes
from qteach.simulation.jobs import Jobs, Tally
from qteach.simulation.plan import Plan, streams
from qteach.simulation.times import ROUNDING, Times, common_tick, just_after


def serve_in_turn(arrivals: Array, services: Array, free_at: float) -> tuple[Array, Array]:
    """The start and the end of each job's service, with one server and room for all."""
    starts, departures = np.empty(len(arrivals)), np.empty(len(arrivals))
    for job in range(len(arrivals)):
        arrival = arrivals[job]
        start = arrival if arrival > free_at else free_at
        free_at = start + services[job]
        starts[job], departures[job] = start, free_at
    return starts, departures


def serve(
    arrivals: Array, services: Array, servers_free: Array, places_free: Array
) -> tuple[Array, Array, Array]:
    """The start of each job's service (NaN if it is turned away), and the two heaps afterwards.

    `places_free` has one entry for each place in a limited room, and none if there is no limit.
    """
    servers, places = list(servers_free), list(places_free)
    limited = len(places) > 0
    starts = np.empty(len(arrivals))
    for job in range(len(arrivals)):
        arrival = arrivals[job]
        if limited and places[0] > arrival:
            starts[job] = np.nan
            continue
        start = arrival if arrival > servers[0] else servers[0]
        starts[job] = start
        heapreplace(servers, start + services[job])
        if limited:
            heapreplace(places, start + services[job])
    return starts, np.array(servers), np.array(places)


def circulate(
    trips: Array, services: Array, servers_free: Array, returns: Array
) -> tuple[Array, Array, Array, Array]:
    """Arrivals and starts in a closed loop, where `returns` says when each source is next back."""
    servers, due = list(servers_free), list(returns)
    arrivals, starts = np.empty(len(trips)), np.empty(len(trips))
    for job in range(len(trips)):
        arrival = due[0]
        start = arrival if arrival > servers[0] else servers[0]
        arrivals[job], starts[job] = arrival, start
        heapreplace(servers, start + services[job])
        heapreplace(due, start + services[job] + trips[job])
    return arrivals, starts, np.array(servers), np.array(due)


@dataclass(frozen=True, kw_only=True)
class StationPlan(Plan):
    """A station with the laws of its two kinds of time."""

    station: Station
    interarrival: Times
    service: Times

    def tally(self, warmup: float, horizon: float) -> Tally:
        return Tally(warmup, horizon, self.station.servers, self.station.payload)

    @cached_property
    def tick(self) -> float:
        """The unit of time in which the kernel counts."""
        return common_tick(self.interarrival.atoms + self.service.atoms)

    def jobs(self, horizon: float, seed: np.random.SeedSequence, engine: Engine) -> Iterator[Jobs]:
        for jobs in self.blocks(just_after(horizon) / self.tick, seed, engine):
            yield jobs if self.tick == 1 else jobs.scaled(self.tick)

    @abstractmethod
    def blocks(self, end: float, seed: np.random.SeedSequence, engine: Engine) -> Iterator[Jobs]:
        """The same as `jobs`, with all times in ticks."""


class OpenPlan(StationPlan):
    """Jobs come from outside, and leave for good."""

    @property
    def arrival_rate(self) -> float:
        return 1 / self.interarrival.mean

    @property
    def load(self) -> float:
        """The work that comes, over the work that can be done, while the queue is long."""
        return self.arrival_rate * self.service.mean / self.station.servers

    def is_overloaded(self) -> bool:
        if self.station.capacity is not None:
            return False
        if isinstance(self.interarrival.law, float) and isinstance(self.service.law, float):
            return self.load > 1 + ROUNDING  # Without randomness, a full load builds no queue.
        return self.load > 1 - ROUNDING

    def arrivals(self, rng: np.random.Generator, sizes: Iterator[int]) -> Iterator[Array]:
        """Blocks of arrival times without end. The jobs that are in at the start come at 0."""
        now, present = 0.0, np.zeros(self.start)
        for size in sizes:
            block = now + self.interarrival.draw(rng, size, self.tick).cumsum()
            yield np.append(present, block) if len(present) else block
            now, present = block[-1], present[:0]

    def blocks(self, end: float, seed: np.random.SeedSequence, engine: Engine) -> Iterator[Jobs]:
        arrival_rng, service_rng = streams(seed, 2)
        unlimited = self.station.servers == np.inf
        servers = np.zeros(0 if unlimited else int(self.station.servers))
        places = np.zeros(self.station.capacity or 0)
        for arrivals in self.arrivals(arrival_rng, block_sizes(len(servers) + len(places))):
            services = self.service.draw(service_rng, len(arrivals), self.tick)
            if unlimited:
                yield Jobs(arrivals, arrivals, arrivals + services)
            elif len(servers) == 1 and not len(places):
                starts, departures = engine(serve_in_turn, arrivals, services, float(servers[0]))
                servers[0] = departures[-1]
                yield Jobs(arrivals, starts, departures)
            else:
                starts, servers, places = engine(serve, arrivals, services, servers, places)
                yield Jobs.admitted(arrivals, starts, services)
            if arrivals[-1] > end:
                return


@dataclass(frozen=True, kw_only=True)
class ClosedPlan(StationPlan):
    """The same `sources` jobs go round. Those not in at time 0 have just set off."""

    sources: int

    @property
    def arrival_rate(self) -> float:
        cycle = self.interarrival.mean + self.service.mean
        return min(self.sources / cycle, self.station.servers / self.service.mean)

    def blocks(self, end: float, seed: np.random.SeedSequence, engine: Engine) -> Iterator[Jobs]:
        trip_rng, service_rng = streams(seed, 2)
        servers = np.zeros(int(self.station.servers))
        away = np.sort(self.interarrival.draw(trip_rng, self.sources - self.start, self.tick))
        returns = np.append(np.zeros(self.start), away)
        for size in block_sizes(len(servers) + len(returns)):
            trips = self.interarrival.draw(trip_rng, size, self.tick)
            services = self.service.draw(service_rng, size, self.tick)
            arrivals, starts, servers, returns = engine(
                circulate, trips, services, servers, returns
            )
            yield Jobs(arrivals, starts, starts + services)
            if returns[0] > end:
                return
