"""Everything that follows from the distribution of the number of jobs at a release."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qteach.markov.arrays import Array
from qteach.markov.discrete import Discrete
from qteach.markov.erlang import ErlangMixture
from qteach.models.workload.period import Period
from qteach.models.workload.waiting import TimeInShop


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The shop in the long run. It does not check that a derivation applies; the model does."""

    period: Period
    at_release: Discrete

    @property
    def limit(self) -> int:
        return self.period.shop.limit

    @cached_property
    def wip(self) -> Array:
        """X = min(L, limit)."""
        return np.append(self.at_release.first(self.limit), self.at_release.above(self.limit - 1))

    @cached_property
    def admission_queue(self) -> Discrete:
        """max(L − limit, 0)."""
        held = self.at_release.from_level(self.limit)
        return replace(held, head=np.append(held.head[0] + self.wip[:-1].sum(), held.head[1:]))

    def _with_admission_queue(self, below_limit: Array, from_full: Array) -> Discrete:
        """The law of something plus the admission queue, which is empty unless the WIP is full.

        `below_limit` is its law jointly with a WIP below the limit, `from_full` given a full one.
        """
        return self.at_release.from_level(self.limit).plus_table(from_full, also=below_limit)

    @cached_property
    def _moments(self) -> tuple[Array, Array]:
        full = np.eye(self.limit + 1)[-1]
        below = self.period.at_random_moment(self.wip * (1 - full))
        return below, self.period.at_random_moment(full)

    @cached_property
    def wip_any_time(self) -> Array:
        below, full = self._moments
        return np.asarray(below.sum(axis=0) + self.wip[-1] * full.sum(axis=0))

    @cached_property
    def admission_queue_any_time(self) -> Discrete:
        return self.admission_queue.plus_table(self.period.arrivals_so_far())

    def present(self, uncounted: int) -> Discrete:
        """The number of jobs at a random moment, less up to `uncounted` in the facility."""
        counted = np.maximum(np.arange(self.limit + 1) - uncounted, 0)
        below, full = (
            np.bincount(np.add.outer(np.arange(len(joint)), counted).ravel(), joint.ravel())
            for joint in self._moments
        )
        return self._with_admission_queue(below.astype(float), full.astype(float))

    def time_until(self, allowed: np.typing.NDArray[np.int_], present: Discrete) -> TimeInShop:
        left, shop = self.period.left_at_end, self.period.shop
        return TimeInShop(
            old_jobs=self._with_admission_queue(self.wip[:-1] @ left[:-1], left[-1]),
            removed=left[-1, ::-1],
            allowed=allowed,
            arrivals=self.period.orders,
            speed=self.period.speeds[1] if len(allowed) > 1 else 0.0,
            period=shop.period,
            present=present,
        )


def lead_time(period: Period, wip: Array) -> ErlangMixture:
    """The time in the facility, from the law of the WIP just after a release.

    A release puts a job in place k if fewer than k were left and at least k are in afterwards.
    Counting jobs and not releases is what gives large batches their due weight.
    """
    places = np.maximum(np.cumsum(wip @ period.left_at_end - wip)[:-1], 0)
    return ErlangMixture(Discrete(places / places.sum()).plus_one(), 1 / period.shop.service)
