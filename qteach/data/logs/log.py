"""A log that has been read: its jobs, and the rates that they show."""

from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qteach.data.logs import rates
from qteach.data.logs.jobs import Jobs
from qteach.data.logs.notes import LogError, Note
from qteach.data.logs.opening import Opening, by_the_sign
from qteach.data.logs.options import DAY, parse_hours
from qteach.data.logs.sheet import Sheet
from qteach.data.logs.summary import summary
from qteach.markov.arrays import Array
from qteach.models.arguments import probability
from qteach.models.base import html_table
from qteach.simulation.estimate import Estimate

if TYPE_CHECKING:
    from qteach.data.logs.checks import Check
    from qteach.data.logs.fit import Fit
    from qteach.data.logs.replay import Replay

_BATCHES = 10


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Log:
    """The result of `read_log`. Times are in `unit`, and rates are per `unit` of open time."""

    jobs: Jobs
    """In order of arrival, in seconds if `is_clock`, and otherwise as in the file."""
    opening: Opening
    unit: str | None
    scale: float
    """The length of one `unit` in the times of `jobs`."""
    is_clock: bool
    stop_clock: bool
    columns: dict[str, int]
    """The column that was taken for each role."""
    notes: list[Note]
    """All that was dropped, mended or assumed, each with its `why`, `count` and `lines`."""
    sheet: Sheet
    positions: NDArray[np.intp]
    """The row of each job in `sheet`."""

    def __len__(self) -> int:
        return len(self.jobs.arrival)

    @cached_property
    def rows(self) -> Any:
        """A DataFrame with a row for each job, in order of arrival, labelled with its line.

        Clock times count from the first midnight; with `stop_clock`, only its open hours do. For
        a job that gave up, `wait` and `end` tell when. The file's other columns come last.
        """
        jobs, arrival = self.jobs, self.jobs.arrival
        if self.stop_clock:
            arrival = self.opening.time(arrival) - self.opening.time(0.0)
        start = arrival + jobs.wait
        times = {
            "arrival": arrival,
            "start": np.where(jobs.gave_up, np.nan, start),
            "end": np.where(jobs.gave_up, start, start + jobs.service),
            "wait": jobs.wait,
            "service": jobs.service,
        }
        own = pd.DataFrame(times) / self.scale
        own["gave_up"] = jobs.gave_up
        used = {position for role, position in self.columns.items() if role != "outcome"}
        unused = [i for i in range(len(self.sheet.header)) if i not in used]
        others = self.sheet.frame(unused, self.positions)
        whole = pd.concat([own, others.rename(columns={n: f"{n} (file)" for n in own})], axis=1)
        return whole.set_axis(pd.Index(self.sheet.lines[self.positions], name="line"))

    @cached_property
    def _open_arrivals(self) -> tuple[Array, Array]:
        """The arrivals in the opening hours, and the open time between them.

        The rate counts gaps, so one that is all closed must not count: it only marks a new day.
        """
        arrivals = self.jobs.arrival[~self.opening.is_closed(self.jobs.arrival)]
        gaps = np.diff(self.opening.time(arrivals))
        rounding = 1e-13 * np.abs(arrivals[-1:])
        short = np.flatnonzero(gaps < rounding)
        closed = short[arrivals[short + 1] - arrivals[short] > rounding]
        return np.delete(arrivals, closed + 1), np.delete(gaps, closed)

    @property
    def counted(self) -> Array:
        """The arrivals that the rate counts, in the times of `jobs`."""
        return self._open_arrivals[0]

    @cached_property
    def gaps(self) -> Array:
        """The open time from each arrival to the next."""
        if not self._open_arrivals[1].any():
            raise LogError("A rate needs arrivals at two different moments in the opening hours.")
        return np.maximum(self._open_arrivals[1], 0) / self.scale

    @property
    def has_services(self) -> bool:
        """Whether any service was timed. Some logs hold only arrivals."""
        return bool(np.any(self.jobs.service > 0))

    @cached_property
    def services(self) -> Array:
        """The service times that are known."""
        known = self.jobs.service[~np.isnan(self.jobs.service)] / self.scale
        if not known.any():
            raise LogError("The log has no service times. Name start= and end=, or duration=.")
        return known

    @cached_property
    def waits(self) -> Array:
        """The waits of the jobs that were served, in order of arrival."""
        return self.jobs.wait[~self.jobs.gave_up & ~np.isnan(self.jobs.wait)] / self.scale

    @property
    def open_time(self) -> float:
        """From the first arrival to the last, without the closed hours."""
        return float(self.gaps.sum())

    @property
    def arrival_rate(self) -> float:
        """Of all jobs, whether they were served or gave up."""
        return len(self.gaps) / self.open_time

    @property
    def arrival_scv(self) -> float:
        """The variance of the gaps over their squared mean: 1 for a Poisson stream."""
        return float(self.gaps.var() / self.gaps.mean() ** 2)

    @property
    def mean_service(self) -> float:
        return float(self.services.mean())

    @property
    def service_rate(self) -> float:
        """Of one server."""
        return 1 / self.mean_service

    @property
    def service_scv(self) -> float:
        """The variance of the service times over their squared mean: 1 if they are exponential."""
        return float(self.services.var() / self.mean_service**2)

    @property
    def mean_wait(self) -> float:
        """Of the jobs that were served."""
        if not len(self.waits):
            raise LogError("The log has no waits. Name start=, wait=, or end= and duration=.")
        return float(self.waits.mean())

    @property
    def gave_up(self) -> int:
        """The number of jobs that left without service."""
        return int(self.jobs.gave_up.sum())

    @property
    def mean_patience(self) -> float:
        """All time waited over the number who gave up: those served would have waited longer.

        It is infinite if nobody gave up, and NaN if the log does not say when most of them did.
        """
        timed = np.count_nonzero(self.jobs.gave_up & ~np.isnan(self.jobs.wait))
        if timed < self.gave_up / 2:
            return np.nan
        return float(np.nansum(self.jobs.wait)) / self.scale / timed if timed else np.inf

    @cached_property
    def at_work(self) -> Array:
        """The servers that were busy just after each start that ended a wait: all there were."""
        timed = ~np.isnan(self.jobs.wait + self.jobs.service)
        start = (self.rows["start"].to_numpy() * self.scale)[timed]
        end = start + self.jobs.service[timed]
        # A moment just inside a service is safe from rounding, and from clocks that disagree.
        moments = start + np.minimum(
            self.jobs.service[timed] / 2, self.mean_service * self.scale / 20
        )
        busy = np.searchsorted(np.sort(start), moments) - np.searchsorted(np.sort(end), moments)
        waited = (self.jobs.wait[timed] > self.mean_service * self.scale / 10) & (busy > 0)
        return np.asarray(busy[waited] if waited.any() else [max(busy.max(initial=0), 1)])

    @property
    def servers(self) -> int:
        """How many were usually at work while a job waited; if none waited, the most at once."""
        return int(np.quantile(self.at_work, 0.5, method="higher"))

    def estimates(self, confidence: float = 0.95) -> dict[str, Estimate]:
        """The rates and means, with intervals.

        That of the arrival rate is exact for a Poisson stream. One wait is much like the next,
        so the mean wait's interval comes from the means of ten parts of the log.
        """
        level = probability("confidence", confidence)
        found = {"arrival_rate": rates.until_last(len(self.gaps), self.open_time, level)}
        if self.has_services:
            mean = found["mean_service"] = Estimate.from_samples(self.services, level)
            fastest = 1 / mean.low if mean.low > 0 else np.inf
            found["service_rate"] = Estimate(1 / mean.value, 1 / mean.high, fastest, np.empty(0))
        if len(self.waits):
            parts = np.array_split(self.waits, min(_BATCHES, len(self.waits)))
            batches = Estimate.from_samples([part.mean() for part in parts], level)
            value, half = self.mean_wait, batches.half_width
            found["mean_wait"] = Estimate(value, value - half, value + half, batches.samples)
        if 0 < self.mean_patience < np.inf:
            count = int(np.sum(self.jobs.gave_up & ~np.isnan(self.jobs.wait)))
            rate = rates.until_last(count, count * self.mean_patience, level)
            found["mean_patience"] = Estimate(
                1 / rate.value, 1 / rate.high, 1 / rate.low, rate.samples
            )
        return found

    def rate_by_hour(self, confidence: float = 0.95) -> Any:
        """A DataFrame with, for each open hour of the day, the arrival `rate` and its interval."""
        self._need_clock()
        return self._rates("hour", rates.by_hour, confidence)

    def rate_by_part(self, confidence: float = 0.95) -> Any:
        """The same for up to eight equal parts of the log, which shows a trend."""
        return self._rates("part", rates.by_part, confidence)

    def _rates(self, name: str, grouping: Any, confidence: float) -> Any:
        level, _ = probability("confidence", confidence), self.gaps
        groups, time = grouping(self.counted, self.opening)
        return rates.table(name, groups, time / self.scale, level)

    def _need_clock(self) -> None:
        if not self.is_clock:
            raise LogError("The times are plain numbers, so there is no hour of the day.")

    def during(self, hours: str) -> "Log":
        """The jobs that arrived in these hours of the day, such as "10:00-12:00"."""
        self._need_clock()
        jobs = self.jobs
        window = by_the_sign(parse_hours(hours), jobs.arrival[:1], jobs.arrival[-1] + DAY)
        rows = ~window.is_closed(jobs.arrival)
        if not rows.any():
            raise LogError(f"No job arrived in the hours {hours!r}.")
        return replace(
            self,
            jobs=Jobs(jobs.arrival[rows], jobs.wait[rows], jobs.service[rows], jobs.gave_up[rows]),
            opening=self.opening.also_closed(window.closed),
            positions=self.positions[rows],
            notes=[*self.notes, Note(f"Only the arrivals in the hours {hours} are used")],
        )

    def checks(self) -> "list[Check]":
        """Tests of whether the arrivals are Poisson and the services exponential."""
        from qteach.data.logs.checks import run_checks

        return run_checks(self)

    def fit(self, servers: int | None = None) -> "Fit":
        """The simplest model that suits the log, set beside the waits that were seen."""
        from qteach.data.logs.fit import fit

        return fit(self, servers)

    def replay(self, servers: int | None = None, speed: float = 1.0, *, seed: int = 0) -> "Replay":
        """The log's own jobs, first come first served, with other servers or at another speed.

        The log does not tell how long a job that gave up would have taken, or how much longer a
        served one would have waited. Those two are drawn, from `seed`.
        """
        from qteach.data.logs.replay import replay

        return replay(self, servers, speed, seed)

    def __repr__(self) -> str:
        heading, rows, remarks = summary(self)
        lines = [f"  {name:14}{value}" for name, value in rows]
        return "\n".join([heading, *lines, *(f"- {remark}" for remark in remarks)])

    def _repr_html_(self) -> str:
        heading, rows, remarks = summary(self)
        items = "".join(f"<li>{escape(remark)}</li>" for remark in remarks)
        # The classes below keep a $ in a header from being typeset.
        content = f"{html_table(heading, [], rows)}<ul>{items}</ul>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'
