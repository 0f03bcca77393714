"""From a log's cells to times on one axis."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from qteach.data.logs import midnight, numbers
from qteach.data.logs.cells import Cells
from qteach.data.logs.columns import DURATIONS, MOMENTS, unit_of
from qteach.data.logs.dates import choose_order, day_of
from qteach.data.logs.lengths import Lengths
from qteach.data.logs.notes import LogError, Mask, Notes, sample
from qteach.data.logs.options import DAY, HOUR, Options
from qteach.data.logs.sheet import Sheet, encode
from qteach.markov.arrays import Array

_WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
_RESPELLINGS = {"h.mm": numbers.as_clock_time, "serial": numbers.as_timestamp}


class Timeline:
    """Clock times become seconds since the first midnight. Plain numbers stay as they are."""

    def __init__(
        self, sheet: Sheet, columns: Mapping[str, int], options: Options, notes: Notes
    ) -> None:
        self._sheet, self._options, self._notes = sheet, options, notes
        self.cells = {
            role: self._cells(role, position)
            for role, position in columns.items()
            if role != "outcome"
        }
        first = self.cells.get("arrival") or self.cells["gap"]
        self.is_clock = "arrival" in self.cells and not first.holds_numbers
        self.unit = "s" if self.is_clock else unit_of(first.name) or options.unit
        """That of the axis; None if the log does not say."""
        if "gap" in self.cells and not first.holds_numbers:
            self.unit = options.unit or "min"
        self.first_day: float | None = None
        """The date of time 0, in days since 1970."""
        self.breaks = np.empty((0, 2))
        """The stretches between days, where each day has its own plain numbers."""
        self.shift: Array | float = 0.0
        """What is then added to each row's numbers."""
        self._zone: Array | float = np.nan
        self._sort_out_kinds()

    def _cells(self, role: str, position: int) -> Cells:
        if self._options.clock in _RESPELLINGS and role in MOMENTS:
            encoded = encode(
                list(map(_RESPELLINGS[self._options.clock], self._sheet.text(position)))
            )
        else:
            encoded = self._sheet.encoded(position)
        return Cells(self._sheet.header[position], encoded, dates=role.endswith("date"))

    def _sort_out_kinds(self) -> None:
        """Numbers beside clock times can only be lengths of time."""
        for role, length in (("start", "wait"), ("end", "duration")):
            cells = self.cells.get(role)
            if cells and self.is_clock and cells.holds_numbers and not cells.is_time.any():
                self._notes.add(f"{cells.name!r} holds plain numbers, so is taken as the {length}")
                self.cells[length] = self.cells.pop(role)
            elif cells and not self.is_clock and cells.is_time.any() and not cells.holds_numbers:
                raise LogError(f"{cells.name!r} holds clock times, but the arrivals are numbers.")
        moments = [self.cells[role] for role in MOMENTS if role in self.cells]
        if self.is_clock and not self._options.clock and all(c.date.max() < 0 for c in moments):
            limit = midnight.afternoon_before([cells.seconds for cells in moments])
            later = [(cells.seconds > 0) & (cells.seconds < limit) for cells in moments]
            self._notes.add("Read as p.m., as the clock goes from 12 to 1", np.any(later, axis=0))
            for cells, rows in zip(moments, later, strict=True):
                cells.seconds[rows] += 12 * HOUR
        if self.is_clock or self._options.clock or not moments:
            return
        if numbers.look_like_clock_times(moments):
            raise LogError(
                f"The numbers in {moments[0].name!r} never end in 60 to 99. Are they times of day? "
                'Say so with clock="h.mm" or clock="none".'
            )
        if not self.unit and numbers.look_like_serial_dates(moments[0]):
            raise LogError(
                f"Are the numbers in {moments[0].name!r} a spreadsheet's dates and times? "
                'Say so with clock="serial" or clock="none".'
            )

    @cached_property
    def _decimal(self) -> str:
        numeric = [cells for cells in self.cells.values() if cells.holds_numbers]
        return self._options.decimal or numbers.decimal_mark(
            numeric, self._sheet.separator, self._notes
        )

    @cached_property
    def lengths(self) -> Lengths:
        """The reader of this log's durations."""
        return Lengths(self.unit, self.is_clock, self._decimal, self._options, self._notes)

    @cached_property
    def _date_order(self) -> str:
        def places(cells: Cells) -> list[str]:
            if all("" in date for date in cells.readings):
                return [""] * len(cells.readings)
            found = dict(zip(*np.unique(cells.date, return_index=True), strict=True))
            rows = (found.get(code, 0) for code in range(len(cells.readings)))
            return [f"{cells.text(row)!r} in line {self._notes.lines[row]}" for row in rows]

        return self._options.date_order or choose_order(
            pair
            for role, cells in self.cells.items()
            if role not in DURATIONS
            for pair in zip(cells.readings, places(cells), strict=True)
        )

    def _days(self, cells: Cells) -> Array:
        order = self._date_order
        days = [day_of(date, order) for date in cells.readings]
        return np.asarray(np.array([*days, np.nan])[cells.date])

    def _date_column(self, cells: Cells) -> Array:
        """Dates, numbers of days, or the names of one week's days."""
        if cells.holds_numbers:
            days = np.floor(numbers.numbers(cells, "both"))
            return days - (numbers.SPREADSHEET_EPOCH if np.any(days > 20_000) else 0)
        if cells.is_time.any() or cells.blank.all():
            return self._days(cells)
        names = pd.Series([cells.text(row).lower()[:3] for row in range(len(cells.blank))])
        days = names.map({name: i for i, name in enumerate(_WEEKDAYS)}).to_numpy(float)
        named = days[~np.isnan(days)]
        if len(set(named)) < 1 + np.count_nonzero(np.diff(named)) < len(named) / 3:
            raise LogError(f"{cells.name!r} has days of more than one week. Give each its date.")
        return np.asarray(days)

    def _clock(self, cells: Cells) -> Array:
        """Seconds after midnight; or on a stopwatch, after its start."""
        seconds = cells.seconds
        if self._options.clock == "m:ss":
            return np.where(cells.two_parts, seconds / 60, seconds)
        beyond = np.flatnonzero(cells.two_parts & (seconds > DAY) & self._notes.kept)
        if len(beyond) > 1 and not self._options.clock:
            raise LogError(
                f"Is {cells.text(beyond[0])!r} in line {self._notes.lines[beyond[0]]} "
                'in hours or in minutes? Say which with clock="h:mm" or clock="m:ss".'
            )
        return seconds

    def arrivals(self) -> Array:
        """NaN where there is none to be read."""
        if "gap" in self.cells:
            gaps = self.lengths.read(self.cells["gap"])
            gaps[: int(self.cells["gap"].blank[0])] = 0
            return np.where(gaps >= 0, np.cumsum(np.where(gaps >= 0, gaps, 0)), np.nan)
        cells, column = (
            self.cells["arrival"],
            self.cells.get("arrival date", self.cells.get("date")),
        )
        times = self._clock(cells) if self.is_clock else numbers.numbers(cells, self._decimal)
        dated = cells.date >= 0
        if dated.any():
            days, undated = self._days(cells), ~dated
            times = _midnight_if_bare(times, cells)
        elif column and not column.blank.all():
            days, undated = self._date_column(column), column.blank
        else:
            days = None
        if days is None:
            stopwatch = not self.is_clock or self._options.clock == "m:ss"
            return (
                times
                if stopwatch
                else midnight.without_dates(times, self._options.days, self._notes)
            )
        if undated.any():  # People write a date once, on the day's first row.
            days = days[np.maximum.accumulate(np.where(undated, 0, np.arange(len(days))))]
            self._notes.add(
                "Without a date, so given that of the row above", undated & (times >= 0)
            )
        known = self._notes.kept & ~np.isnan(days + times)
        if not known.any():
            return days + times
        low, high = np.quantile(sample(days, known), [0.25, 0.75], method="nearest")
        remote = np.abs(days - (low + high) / 2) > 400 + 20 * (high - low)
        self._notes.leave_out("with a date that is years from the others", known & remote)
        known &= ~remote
        self.first_day = float(days.min(where=known, initial=np.inf))
        days = days - self.first_day
        if not self.is_clock:
            return self._day_after_day(times, days, known)
        times = times + DAY * days
        if not dated.any():
            times = midnight.under_the_shifts_date(times, self._notes)
        return self._in_one_zone(times, cells.zone, known)

    def _day_after_day(self, times: Array, days: Array, known: Mask) -> Array:
        """Plain numbers may start afresh each day. Then the days are laid far apart."""
        spans = pd.Series(times[known]).groupby(days[known]).agg(["min", "max"])
        first, last = spans["min"].to_numpy(), spans["max"].to_numpy()
        if np.all(first[1:] >= last[:-1]):
            return times
        stride = 10 ** np.ceil(np.log10(2 * (last.max() - first.min())))
        self.shift, shifts = stride * days, stride * spans.index.to_numpy()
        self.breaks = np.column_stack([(last + shifts)[:-1], (first + shifts)[1:]])
        self._notes.add(f"The times start afresh each day, so each day is moved on by {stride:g}")
        return np.asarray(times + self.shift)

    def _in_one_zone(self, times: Array, zones: Array | None, known: Mask) -> Array:
        """Opening hours follow the clock on the wall, unless that was changed during work."""
        if zones is None or np.isnan(zones[known]).all():
            return times
        usual = float(pd.Series(zones[known]).mode()[0])
        zones = np.where(np.isnan(zones), usual, zones)
        order = np.argsort((times - zones)[known])
        changes = np.diff(zones[known][order]) != 0
        if np.any(np.diff((times - zones)[known][order])[changes] < 4 * HOUR):
            self._zone = usual
            return times - zones + usual
        self._zone = zones
        return times

    def moment(self, role: str, after: Array) -> Array:
        """The starts or the ends. `after` tells the day of a bare time."""
        cells = self.cells[role]
        if not self.is_clock:
            return numbers.numbers(cells, self._decimal) + self.shift
        clock = self._clock(cells)
        if self._options.clock == "m:ss":
            return clock
        column = self.cells.get(f"{role} date")
        days = self._date_column(column) if column else self._days(cells)
        dated = ((cells.date >= 0) | ~np.isnan(days)) & (self.first_day is not None)
        times = DAY * (days - (self.first_day or 0)) + _midnight_if_bare(clock, cells)
        if not dated.all():
            bare = midnight.following(clock, after)
            if np.any(clock > DAY):  # 25:10 counts from the same midnight as the arrival does.
                days_on = (after - self._clock(self.cells["arrival"])) // DAY
                bare = np.where(clock > DAY, DAY * days_on + clock, bare)
            times = np.where(dated, times, bare)
        if cells.zone is not None:
            times += np.nan_to_num(self._zone - cells.zone)
        return times


def _midnight_if_bare(clock: Array, cells: Cells) -> Array:
    """A date without a time is that day's midnight."""
    bare = np.isnan(clock) & (cells.date >= 0)
    return np.where(bare, 0, clock) if bare.any() and not cells.among_clocks else clock
