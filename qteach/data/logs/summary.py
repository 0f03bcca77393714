"""A log in a few lines of words."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from qteach.data.logs.notes import LogError
from qteach.data.logs.options import DAY, MINUTE
from qteach.models.base import format_cell
from qteach.simulation.estimate import Estimate

if TYPE_CHECKING:
    from qteach.data.logs.log import Log


def summary(log: "Log") -> tuple[str, list[tuple[str, str]], list[str]]:
    """A heading, the estimates, and how the file was read."""
    rows, unit = [], log.unit or "unit of time"
    names = (f"{role} = {log.sheet.header[i]!r}" for role, i in log.columns.items())
    remarks = [f"Columns: {', '.join(names)}."]
    try:
        for name, estimate in log.estimates().items():
            per = f"per {unit}" if name.endswith("rate") else log.unit or ""
            rows.append((name.replace("_", " "), with_interval(estimate, per)))
        remarks.append(_opening(log))
    except LogError as error:
        remarks.append(str(error))
    with suppress(LogError):
        rows.append(("service SCV", f"{log.service_scv:.3g}"))
    heading = f"{len(log):,} jobs, of which {log.gave_up:,} gave up; 95% intervals"
    return heading, rows, [*remarks, *map(repr, log.notes)]


def with_interval(estimate: Estimate, unit: str) -> str:
    """As "0.25 per min (0.21 to 0.29)"."""
    text = f"{format_cell(estimate.value)} {unit}".strip()
    if not np.isfinite(estimate.high):
        return text
    return f"{text} ({format_cell(max(estimate.low, 0.0))} to {format_cell(estimate.high)})"


def _opening(log: "Log") -> str:
    first, last = log.counted[[0, -1]]
    closed = (last - first) / log.scale - log.open_time
    unit = log.unit or "units"
    text = f"The rate is over {format_cell(log.open_time)} {unit} of open time"
    if closed <= 1e-9 * log.open_time:
        return f"{text}, and the shop is taken never to have closed."
    text += f", without {format_cell(float(closed))} {unit} that count as closed"
    hours = _usual_hours(log) if log.is_clock and last - first > DAY else []
    return f"{text}; the usual hours are {', '.join(hours[:4])}." if hours else f"{text}."


def _usual_hours(log: "Log") -> list[str]:
    """When the shop is open on at least half of its working days, to the nearest five minutes."""
    midnights = DAY * np.unique(log.counted // DAY)[:400, None]
    moments = midnights + MINUTE * np.arange(2.5, 1440, 5)
    usual = (log.opening.is_closed(moments).mean(axis=0) <= 0.5).astype(int)
    changes = usual - np.roll(usual, 1)
    opens, closes = 5 * np.flatnonzero(changes == 1), 5 * np.flatnonzero(changes == -1)
    if len(opens) and closes[0] < opens[0]:
        closes = np.roll(closes, -1)
    pairs = zip(opens, closes, strict=True)
    return [f"{a // 60}:{a % 60:02}-{b // 60 if b else 24}:{b % 60:02}" for a, b in pairs]
