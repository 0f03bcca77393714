"""Which day a time of day is on, where the log does not say."""

import numpy as np

from qteach.data.logs.notes import LogError, Notes
from qteach.data.logs.options import DAY, HOUR, MINUTE
from qteach.markov.arrays import Array


def without_dates(clock: Array, days: str | None, notes: Notes) -> Array:
    """Arrivals of one shift in any order, or of several days in the order of the file."""
    rows = np.flatnonzero(notes.kept & ~np.isnan(clock))
    times, day = clock[rows], np.zeros(len(clock))
    if not len(rows) or times.max() > DAY:
        return clock
    steps = np.diff(times)
    forward = (steps + HOUR) % DAY - HOUR  # A step back of under an hour is only disorder.
    backward = (HOUR - steps) % DAY - HOUR
    ordered = np.sort(times)
    pauses = np.diff(ordered, append=ordered[0] + DAY)
    if days == "several" or (days is None and _round_the_clock(forward)):
        day[rows[1:]] = np.cumsum(np.round((forward - steps) / DAY))
    elif days is None and _round_the_clock(backward):  # The newest is on top.
        day[rows[1:]] = -np.cumsum(np.round((backward + steps) / DAY))
        day[rows] -= day[rows].min()
    else:  # The shift begins after the longest pause on the clock's face.
        begins = ordered[(np.argmax(pauses) + 1) % len(ordered)] if pauses.max() > 2 * HOUR else 0
        day[rows] = times < begins
        if days is None:
            _refuse_fresh_starts(times + DAY * day[rows], notes.lines[rows])
    notes.add("Taken to be on a later day, as the clock has passed midnight", day > 0)
    return clock + DAY * day


def _round_the_clock(steps: Array) -> bool:
    return bool(len(steps) and steps.max() < 6 * HOUR and steps.sum() > 20 * HOUR)


def _refuse_fresh_starts(times: Array, lines: Array) -> None:
    """Long rising runs that each cover the whole shift are several days, or several counters."""
    steps = np.diff(times)
    resets = np.flatnonzero(steps < -np.ptp(times) / 2)
    if len(resets) and np.sum(steps < 0) < len(steps) / 6 and np.ptp(times) > HOUR:
        runs = [run for run in np.split(times, resets + 1) if np.ptp(run) > np.ptp(times) / 2]
        if sum(len(run) > 3 for run in runs) > 1:
            raise LogError(
                f"The log has no dates, and its times start over at line {lines[resets[0] + 1]}. "
                'Is that a new day? Say so with days="several" or days="one", or name the date=.'
            )


def under_the_shifts_date(times: Array, notes: Notes) -> Array:
    """Arrivals, where a sheet in time order may keep the evening's date after midnight."""
    rows = np.flatnonzero(notes.kept & ~np.isnan(times))
    steps, day = np.diff(times[rows]), times[rows] // DAY
    turns = (steps < -12 * HOUR) & (np.diff(day) == 0)
    if not turns.any():
        return times
    count = np.append(0, np.cumsum(turns))
    before = np.maximum.accumulate(np.where(np.diff(day, prepend=-1) != 0, count, 0))
    later = np.zeros(len(times), bool)
    later[rows] = count > before
    moved = times + DAY * later
    if np.diff(moved[rows]).min() < -HOUR or np.diff(moved[rows])[turns].max() > 6 * HOUR:
        return times  # The rows are merely not in order.
    notes.add("Moved to the next day, as the shift has passed midnight", later)
    return moved


def following(clock: Array, after: Array) -> Array:
    """The moments with these times of day that follow `after`.

    A time that is over 12 hours on from the evening before is more likely a slip: it stays on
    the same day, and so shows up as too early. So does one that is only minutes too early.
    """
    step = clock - after % DAY
    past_midnight = step < -12 * HOUR
    just_before = step > DAY - 5 * MINUTE
    return np.asarray(after + step + DAY * past_midnight - DAY * just_before)


def afternoon_before(clocks: list[Array]) -> float:
    """On a sheet that goes from 12:50 to 1:05, the times below this are p.m.; on any other, 0."""
    if any(np.any((clock > 0) & ((clock < HOUR) | (clock >= 13 * HOUR))) for clock in clocks):
        return 0.0
    times = np.unique(np.concatenate([clock[clock > 0] for clock in clocks]))
    if len(times) < 2 or times[0] > 3 * HOUR or times[-1] < 11 * HOUR:
        return 0.0
    longest = np.argmax(np.diff(times))
    closes, opens = times[longest : longest + 2]
    return float(opens) if opens - closes > max(HOUR, times[0] + 12 * HOUR - times[-1]) else 0.0
