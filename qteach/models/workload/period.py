"""One period of the shop: how many jobs arrive in it, and how many of those released are left."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from qteach.markov.arrays import Array, check_states, shifted_rows
from qteach.markov.erlang import poisson_table
from qteach.models.systems import PeriodicRelease


@dataclass(frozen=True, eq=False)
class Period:
    """All that the formulas need to know of the shop. Times here are fractions of a period."""

    shop: PeriodicRelease

    @property
    def orders(self) -> float:
        """The mean number of Poisson arrivals in a period."""
        return self.shop.period / self.shop.interarrival

    @cached_property
    def speeds(self) -> Array:
        """Jobs finished per period, at the pace that holds while 0, 1, …, limit are in."""
        shop, jobs = self.shop, np.arange(self.shop.limit + 1)
        if shop.rates is not None:
            return shop.rates * shop.period
        return np.asarray(np.minimum(jobs, shop.servers) * shop.period / shop.service)

    @cached_property
    def capacity(self) -> Array | None:
        """The distribution of what could be done with endless work, if that ignores the load."""
        if self.shop.period_capacity is not None or not self.shop.has_one_speed:
            return self.shop.period_capacity
        return poisson_table(self.speeds[1], at_least=self.shop.limit)

    def _jobs_in(self, orders: Array) -> Array:
        """From a distribution of the number of orders, along the last axis, to that of jobs."""
        sizes = self.shop.order_size
        if sizes is None:
            return orders
        width = (orders.shape[-1] - 1) * (len(sizes) - 1) + 1
        check_states(width * orders.shape[-1], "This order_size")
        totals, total = np.zeros((orders.shape[-1], width)), np.ones(1)
        for row in totals:
            row[: len(total)], total = total, np.convolve(total, sizes)
        jobs = orders @ totals
        return jobs[..., : np.flatnonzero(np.atleast_2d(jobs).max(axis=0) > 1e-30)[-1] + 1]

    def arrivals(self, time: float = 1) -> Array:
        """The distribution of the number of jobs that arrive."""
        if self.shop.period_arrivals is not None:
            return self.shop.period_arrivals
        return self._jobs_in(poisson_table(self.orders * time))

    @cached_property
    def _finishing(self) -> Array:
        """The chance that a tick of a clock at top speed finishes a job, by the WIP."""
        return np.asarray(self.speeds / self.speeds.max())

    def _tick(self, wip: Array) -> Array:
        """Distributions of the WIP, along the last axis, after one such tick."""
        leaving = wip * self._finishing
        after = wip - leaving
        after[..., :-1] += leaving[..., 1:]
        return after

    def left(self, time: float = 1) -> Array:
        """``left[x, y]``: the chance that y of x released jobs are still in the facility."""
        size = self.shop.limit + 1
        if self.capacity is None:
            wip, total = np.eye(size), np.zeros((size, size))
            for weight in poisson_table(self.speeds.max() * time):
                total, wip = total + weight * wip, self._tick(wip)
            return total
        done = self.capacity if time == 1 else poisson_table(self.speeds[1] * time)
        done = np.concatenate((done, np.zeros(size)))
        result = shifted_rows(done[:size], size)[:, :size].T.copy()  # done[x − y].
        result[:, 0] = done[::-1].cumsum()[::-1][:size]
        return result

    @cached_property
    def left_at_end(self) -> Array:
        """`left` just before the next release."""
        return self.left()

    @cached_property
    def arrivals_by_end(self) -> Array:
        """`arrivals` in the whole period."""
        return self.arrivals()

    def arrivals_so_far(self) -> Array:
        """The distribution of the jobs that have arrived since the release, at a random moment."""
        counts = np.arange(len(poisson_table(self.orders)))
        return self._jobs_in(special.gammainc(counts + 1, self.orders) / self.orders)

    @cached_property
    def _events_so_far(self) -> Array:
        """``[a, t]``: the chance of a orders and t ticks since the release, at a random moment.

        Both grow with the time since the release, so they are not independent. Orders and ticks
        are one Poisson stream, each of whose events is an order by the toss of a coin.
        """
        top = self.speeds.max()
        orders = np.arange(len(poisson_table(self.orders)))[:, None]
        ticks, rate = np.arange(len(poisson_table(top))), self.orders + top
        events = orders + ticks
        log_split = (
            special.gammaln(events + 1) - special.gammaln(orders + 1) - special.gammaln(ticks + 1)
        )
        log_split += orders * np.log(self.orders / rate) + ticks * np.log(top / rate)
        by_count = special.gammainc(np.arange(events.max() + 1) + 1, rate) / rate
        return np.asarray(np.exp(log_split) * by_count[events])

    def at_random_moment(self, wip: Array) -> Array:
        """``[a, y]``: the chance that a jobs have come and y are left, from this law of the WIP."""
        weights, after = self._events_so_far, [wip]
        for _ in range(weights.shape[1] - 1):
            after.append(self._tick(after[-1]))
        return self._jobs_in((weights @ np.array(after)).T).T
