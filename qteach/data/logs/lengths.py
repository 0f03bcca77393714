"""Columns that hold a length of time, such as 4.5, 0:04:30 or "4 min 30 s"."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qteach.data.logs.cells import Cells
from qteach.data.logs.columns import unit_of
from qteach.data.logs.notes import LogError, Notes
from qteach.data.logs.numbers import numbers
from qteach.data.logs.options import SECONDS, Options
from qteach.markov.arrays import Array


@dataclass
class Lengths:
    """Reads them in `unit`, which is that of the log's time axis."""

    unit: str | None
    is_clock: bool
    decimal: str
    options: Options
    notes: Notes
    _assumed: str | None = None

    def read(self, cells: Cells, arrivals: Array | None = None) -> Array:
        """For service times, the `arrivals` help to tell a unit that is not named."""
        unit = self.options.duration_unit or unit_of(cells.name)
        seconds = np.where(cells.date < 0, cells.seconds, np.nan)
        for row in np.flatnonzero(np.isnan(seconds) & ~cells.blank & ~cells.is_number):
            spelled = re.sub(r"(?<=\d),(?=\d)", ".", cells.text(row))
            if re.fullmatch(r"(?i)(pt)?(\d[\d.]* ?[a-z]+ ?){1,4}", spelled):
                seconds[row] = pd.to_timedelta(spelled, errors="coerce").total_seconds()
        if cells.holds_numbers:
            values = numbers(cells, self.decimal)
            if self.is_clock:
                usual = self.options.unit or "min"
                unit = unit or self._assume(usual, cells, SECONDS[usual] * values, arrivals)
            elif unit and not self.unit:
                self.notes.add(f"The arrivals name no unit, and are taken to be in {unit}")
                self.unit = unit
            if not unit:
                return values
            as_numbers = cells.is_number | cells.two_parts  # A lone 2:30 stays unreadable.
            seconds = np.where(as_numbers, values * SECONDS[unit], seconds)
        elif cells.two_parts.any():
            spelling = f"{cells.name.lower()} {self.options.clock}"
            unit = unit or ("h" if "h:mm" in spelling else "min" if "m:ss" in spelling else None)
            unit = unit or self._assume("h", cells, seconds, arrivals)
            seconds = np.where(cells.two_parts & (unit != "h"), seconds / 60, seconds)
        if self.unit is None and not np.isnan(seconds).all():
            raise LogError(f"{cells.name!r} holds times. Give the arrivals' unit with unit=.")
        return seconds / SECONDS[self.unit or "s"]

    def _assume(self, unit: str, cells: Cells, seconds: Array, arrivals: Array | None) -> str:
        """The usual unit, if it gives a load that a few servers carry, as then no other would."""
        if arrivals is not None and self.is_clock and not np.isnan(seconds).all():
            gaps = np.diff(np.unique(arrivals[~np.isnan(arrivals)]))
            if len(gaps) and 0.1 < np.nanmean(seconds) * np.log(2) / np.median(gaps) < 6:
                self._assumed = unit
        if self._assumed != unit:
            raise LogError(
                f"In which unit is {cells.name!r}? "
                'Say so with duration_unit="s", duration_unit="min" or duration_unit="h".'
            )
        self.notes.add(f"{cells.name!r} names no unit, and is taken to be in {unit}")
        return unit
