"""What became of the job in each row: served, gave up, or not to be told."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qteach.data.logs.notes import LogError, Mask, Notes, sample
from qteach.data.logs.options import DAY, HOUR, MINUTE
from qteach.data.logs.timeline import Timeline
from qteach.data.table import key
from qteach.markov.arrays import Array

_GAVE_UP = r"\b(gave|give|hang|hung|abandon|reneg|balk|cancel|withdr|lost|left|walked|no.?show)"
_SERVED = r"agent|served|serviced|done|completed?|finished|answered|delivered|resolved|closed|ok"


@dataclass(frozen=True)
class Jobs:
    """NaN is a time that is not known. For a job that gave up, `wait` is how long it held out."""

    arrival: Array
    wait: Array
    service: Array
    gave_up: Mask


@dataclass(frozen=True)
class Outcomes:
    """The column that says how each job ended."""

    name: str
    codes: NDArray[np.intp]
    values: list[str]

    @classmethod
    def of(cls, name: str, encoded: NDArray[np.bytes_]) -> "Outcomes":
        codes, values = pd.factorize(encoded.astype(object))
        texts = (key(value.decode(errors="replace")).removesuffix(".0") for value in values)
        return cls(name, codes, list(texts))

    def among(self, wanted: frozenset[str], argument: str) -> Mask:
        """The rows with one of these values. If none has, it is more likely a typing error."""
        if wanted and not wanted & set(self.values):
            present = ", ".join(map(repr, sorted(set(self.values))[:12]))
            raise LogError(
                f"No row has {min(wanted)!r}, for {argument}=. {self.name!r} has {present}."
            )
        return np.asarray(np.isin(self.values, list(wanted))[self.codes])

    def gave_up(self, wanted: frozenset[str], notes: Notes) -> tuple[Mask, Mask]:
        """The rows that say that the job gave up, and those that say otherwise."""
        if not wanted:
            asks = re.match(_GAVE_UP, key(self.name))
            pattern = "^(yes|y|true|1|x)$" if asks else _GAVE_UP
            wanted = frozenset(value for value in self.values if re.search(pattern, value))
        left = self.among(wanted, "gave_up")
        plain = [bool(re.fullmatch(_SERVED, value)) for value in self.values]
        served = ~left if wanted else np.array(plain)[self.codes]
        if wanted or any(plain):  # Then the column is of this kind, and its commonest value fine.
            usual = np.bincount(self.codes[~left], minlength=len(self.values)).argmax()
            odd = set(self.values) - wanted - {"", self.values[usual]}
            for value in sorted(value for value in odd if not re.fullmatch(_SERVED, value))[:12]:
                why = f"Kept with the unknown outcome {value!r}, unless gave_up= or skip= names it"
                notes.add(why, self.among(frozenset([value]), ""))
        return left, served


def read_jobs(timeline: Timeline, arrival: Array, said: tuple[Mask, Mask], notes: Notes) -> Jobs:
    """`said` has the rows whose outcome is that they gave up, and those where it is not."""
    cells, unknown = timeline.cells, np.broadcast_to(np.nan, len(arrival))
    values = dict.fromkeys(("duration", "wait", "start", "end"), unknown)
    if "duration" in cells:
        values["duration"] = timeline.lengths.read(cells["duration"], arrival)
    if "wait" in cells:
        values["wait"] = timeline.lengths.read(cells["wait"])
    if "start" in cells:
        values["start"] = timeline.moment("start", arrival)
    if "end" in cells:
        values["end"] = timeline.moment("end", np.fmax(arrival, values["start"]))
    left, served = said
    unreadable = np.zeros(len(arrival), bool)
    for role in [role for role in values if role in cells]:
        odd = np.isnan(values[role]) & ~cells[role].blank & notes.kept
        for row in np.flatnonzero(odd):
            left[row] |= bool(re.search(_GAVE_UP, key(cells[role].text(row))))
            odd[row] = not left[row] and cells[role].text(row) != "0"
        notes.add(f"With an unreadable time in {cells[role].name!r}", odd)
        unreadable |= odd
    _clear_placeholders(timeline, arrival, values, notes)

    start = _filled(values["start"], arrival, values["wait"])
    if not {"start", "wait"} & cells.keys():
        start = values["end"] - values["duration"]
    end = _filled(values["end"], start, values["duration"])
    service = end - start
    np.copyto(service, values["duration"], where=~np.isnan(values["duration"]))
    if {"start", "wait", "duration"} & cells.keys():
        begun = ~np.isnan(values["start"] if "start" in cells else service)
        left |= ~begun & np.isnan(service) & ~served & ~unreadable
    if "start" not in cells:
        end = np.where(np.isnan(end) & left, start, end)
    wait = start - arrival
    wait[left] = np.fmin(wait[left], end[left] - arrival[left])
    notes.add("Gave up, so counted as arrivals but not as services", left)
    service[left] = np.nan
    if {"start", "end"} <= cells.keys() or "duration" in cells:
        notes.add("Without service times, so counted as arrivals only", np.isnan(service) & ~left)
    if timeline.is_clock and "end" in cells and cells["end"].date.max() < 0:
        notes.add("Running past midnight", (end // DAY > arrival // DAY) & ~np.isnan(service))
    return _consistent(Jobs(arrival, wait, service, left), timeline.is_clock, notes)


def _filled(moments: Array, before: Array, length: Array) -> Array:
    """Where a moment is missing, it is `length` after the one before."""
    missing = np.isnan(moments)
    return np.where(missing, before + length, moments) if missing.any() else moments


def _clear_placeholders(
    timeline: Timeline, arrival: Array, values: Mapping[str, Array], notes: Notes
) -> None:
    """Some systems write 0:00:00 or 0 for what did not happen. Midnight itself is near its job."""
    zeros = {}
    for role in {"start", "end"} & timeline.cells.keys():
        cells = timeline.cells[role]
        if timeline.is_clock:
            zeros[role] = (cells.seconds == 0) & (cells.date < 0) & (arrival > 0)
        else:
            zeros[role] = (values[role] - timeline.shift <= 0) & (arrival - timeline.shift > 0)
    both = zeros.get("start", False) & zeros.get("end", False) | (values["duration"] == 0)
    cleared = np.zeros(len(arrival), bool)
    for role, zero in zeros.items():
        if timeline.is_clock and zero.any():
            since = values[role] - arrival
            longest = max(2 * np.max(since[~zero & (since >= 0)], initial=0), HOUR)
            zero = zero & (both | (since < -5 * MINUTE) | (since > longest))
        values[role][zero] = np.nan
        cleared |= zero
    if "duration" in timeline.cells:
        values["duration"][cleared & (values["duration"] == 0)] = np.nan
    notes.add("With a time of zero, taken to mean that it did not happen", cleared)


def _consistent(jobs: Jobs, is_clock: bool, notes: Notes) -> Jobs:
    """Two clocks may disagree a little. Anything more is a slip, and its times are not used."""
    wait, service = jobs.wait, jobs.service
    _screen_long_times(jobs, notes)
    sound = notes.kept & (service >= 0)
    slack = max(service.mean(where=sound) if sound.any() else 0, 2 * MINUTE * is_clock)
    rounding = 1e-12 * jobs.arrival.max(where=notes.kept, initial=0)
    slips = {
        "end before they start": service < -rounding,
        "start long before they arrive": wait < -slack,
    }
    timed = np.count_nonzero(notes.kept & ~(np.isnan(wait) & np.isnan(service)))
    for what, rows in slips.items():
        if np.count_nonzero(rows & notes.kept) > max(timed / 2, 1):
            raise LogError(f"Most jobs {what}. Name the right columns with arrival=, start=, end=.")
        notes.add(f"Counted as arrivals only, as they {what}", rows)
    wait[slips["start long before they arrive"]] = np.nan
    service[np.logical_or(*slips.values())] = np.nan
    notes.add("Starting just before they arrive, so given a wait of 0", wait < -rounding)
    wait[wait < 0] = service[service < 0] = 0
    return jobs


def _screen_long_times(jobs: Jobs, notes: Notes) -> None:
    """One slip in a date can outweigh all the other rows together."""
    span = 2 * np.ptp(np.quantile(sample(jobs.arrival, notes.kept), [0.25, 0.75]))
    for name, times in (("wait", jobs.wait), ("service", jobs.service)):
        usual = sample(times, notes.kept & (times > 0))
        if len(usual) >= 5:
            extreme = times > 100 * np.quantile(usual, 0.9, method="lower")
            impossible = extreme & (times > span)
            notes.add(f"With a {name} that outlasts the whole log, and is not used", impossible)
            notes.add(f"Kept, but with a {name} a hundred times the others", extreme & ~impossible)
            times[impossible] = np.nan
