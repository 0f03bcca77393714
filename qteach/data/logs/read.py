"""`read_log`: one row for each job, from a file as people save it."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from qteach.data.logs import opening
from qteach.data.logs.columns import choose
from qteach.data.logs.jobs import Jobs, Outcomes, read_jobs
from qteach.data.logs.log import Log
from qteach.data.logs.notes import LogError, Mask, Notes
from qteach.data.logs.options import ALWAYS, DAY, SECONDS, Options, parse_hours, words
from qteach.data.logs.overnight import in_working_time, note_nights
from qteach.data.logs.sheet import Sheet, read_sheet
from qteach.data.logs.timeline import Timeline
from qteach.markov.arrays import Array

_TOTALS = r"(?i)\s*(grand )?(totals?|sum|summe|totaal|gesamt|average|mean|count)\b"


def read_log(
    source: Any,
    arrival: str | None = None,
    start: str | None = None,
    end: str | None = None,
    date: str | None = None,
    *,
    duration: str | None = None,
    wait: str | None = None,
    outcome: str | None = None,
    gave_up: str | Collection[str] | None = None,
    skip: str | Collection[str] | None = None,
    unit: str | None = None,
    hours: str | None = None,
    stop_clock: bool = False,
    net_durations: bool = False,
    unique: bool = False,
    sheet: str | None = None,
    duration_unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    clock: str | None = None,
    days: str | None = None,
) -> Log:
    """Read a log from CSV, TSV, text, xlsx, an open file or a pandas DataFrame.

    Whatever is dropped, mended or assumed is in the result's `notes`. Where the file can be read
    in two ways, a `LogError` names the argument that settles it.

    Parameters
    ----------
    arrival, start, end, date, duration, wait, outcome
        The names of columns. Obvious ones are found without them. The service's `duration`, or
        the `wait`, can stand in for `start` or `end`.
    gave_up, skip
        Values of the outcome column: for jobs that left unserved, and for rows to leave out.
        Without such a column, a job with no start gave up, and its end is when it left.
    unit
        "s", "min", "h" or "day". Clock times give minutes, and plain numbers stay as they are.
    hours
        The opening hours, as "8:00-12:00, 13:00-17:00", or "always". By default they are worked
        out from the pauses in the arrivals.
    stop_clock
        Whether work stops while the shop is closed, so that a night is no part of a wait or a
        service. It needs `hours`.
    net_durations
        Whether `duration` and `wait` already leave the closed hours out.
    unique
        Whether to leave out a row that repeats another exactly.
    sheet
        The name of the sheet, in a workbook with several logs.
    duration_unit
        The unit of `duration` and `wait`. For 2:30, it is that of the 2.
    date_order, decimal
        "dmy", "mdy" or "ymd"; and "." or ",".
    clock
        "h:mm" or "m:ss" for times such as 25:10; "h.mm" for 8.45 or 845; "serial" for a
        spreadsheet's 46097.375; "none" for numbers that only look like those.
    days
        "one" or "several", where there are no dates and the times start over.

    Examples
    --------
    >>> import io
    >>> sheet = io.StringIO("Arrival;Start;End\\n9:00;9:00;9:06\\n9:04;9:06;9:08\\n9:10;9:10;9:14")
    >>> log = read_log(sheet)
    >>> len(log), log.arrival_rate, log.mean_service, log.waits.tolist()
    (3, 0.2, 4.0, [0.0, 2.0, 0.0])
    """
    options = Options(
        unit=unit,
        duration_unit=duration_unit,
        date_order=date_order,
        decimal=decimal,
        clock=clock,
        days=days,
    )
    if stop_clock and hours is None:
        raise ValueError('stop_clock needs the opening hours, such as hours="8:00-16:30".')
    given = {"arrival": arrival, "start": start, "end": end, "date": date}
    given |= {"duration": duration, "wait": wait, "outcome": outcome}
    named = {role: str(name) for role, name in given.items() if name is not None}
    table = read_sheet(source, named, sheet)
    columns = choose(table.header, named)
    if not len(table.lines):
        raise LogError("The log has a header, but no rows.")
    notes = Notes(table.lines, np.ones(len(table.lines), bool))
    timeline = Timeline(table, columns, options, notes)
    _point_to_unused_times(table, columns, notes)
    outcomes = _outcomes(table, columns, needed=gave_up is not None or skip is not None)
    _leave_out_clutter(table, timeline, notes)
    notes.leave_out("as skip= asks", outcomes.among(words("skip", skip), "skip"))
    arrivals = _arrivals(timeline, notes)
    order = np.flatnonzero(notes.kept)
    order = order[np.argsort(arrivals[order], kind="stable")]
    same = np.diff(arrivals[order]) == 0
    ties = np.append(same, False) | np.append(False, same)
    _find_repeats(table, order[ties], unique, notes)
    said = outcomes.gave_up(words("gave_up", gave_up), notes)
    jobs = read_jobs(timeline, arrivals, said, notes)

    # Jobs that arrive in the same minute are put in the order in which they started.
    keys = [np.nan_to_num(each[order[ties]]) for each in (jobs.service, jobs.wait, arrivals)]
    order[ties] = order[ties][np.lexsort(keys)]
    rows = order[notes.kept[order]]
    jobs = Jobs(arrivals[rows], jobs.wait[rows], jobs.service[rows], jobs.gave_up[rows])
    notes = Notes(notes.lines[rows], np.ones(len(rows), bool), notes.found)
    shop = _opening(timeline, jobs, hours)
    notes.add("Outside the opening hours, so not counted in the rate", shop.is_closed(jobs.arrival))
    if timeline.is_clock and stop_clock:
        jobs = in_working_time(jobs, shop, timeline.cells.keys(), net_durations, notes)
    elif timeline.is_clock:
        note_nights(jobs, shop, notes)
    native = timeline.lengths.unit
    unit = options.unit or ("min" if timeline.is_clock else native)
    return Log(
        jobs=jobs,
        opening=shop,
        unit=unit,
        scale=SECONDS[unit] / SECONDS[native] if unit and native else 1.0,
        is_clock=timeline.is_clock,
        stop_clock=bool(stop_clock),
        columns=columns,
        notes=notes.found,
        sheet=table,
        positions=rows,
    )


def _point_to_unused_times(table: Sheet, columns: Mapping[str, int], notes: Notes) -> None:
    """Where the service is not known, a header may just not have been recognised."""
    if {"start", "end"} <= columns.keys() or "duration" in columns:
        return
    unused = (i for i in range(len(table.header)) if i not in columns.values())
    names = [
        repr(table.header[i])
        for i in unused
        if any(re.search(r"\d[:.,]\d", cell) for cell in table.text(i, slice(50)))
    ]
    maybe = f" Perhaps {' or '.join(names)} holds them." if names else ""
    notes.add(f"No service times were found.{maybe} Name start= and end=, or duration=")


def _outcomes(table: Sheet, columns: Mapping[str, int], needed: bool) -> Outcomes:
    if "outcome" in columns:
        return Outcomes.of(table.header[columns["outcome"]], table.encoded(columns["outcome"]))
    if needed:
        raise LogError("gave_up= and skip= look at one column. Name it with outcome=.")
    return Outcomes("", np.zeros(len(table.lines), int), [""])


def _leave_out_clutter(table: Sheet, timeline: Timeline, notes: Notes) -> None:
    """Empty rows, totals, and rows whose cells may have shifted."""

    def where(rows: Any, test: Any) -> Mask:
        found = np.zeros(len(table.lines), bool)
        found[rows] = [test(row) for row in table.rows(rows)]
        return found

    blank = np.logical_and.reduce([cells.blank for cells in timeline.cells.values()])
    notes.kept = ~where(np.flatnonzero(blank), lambda row: not "".join(row).strip())
    last = np.flatnonzero(notes.kept)[-5:]
    notes.leave_out("as a row of totals", where(last, lambda row: bool(re.match(_TOTALS, row[0]))))
    notes.leave_out("with more cells than the header", table.overlong)
    notes.add("With a quotation mark that swallows the lines after it", table.swallowing)


def _arrivals(timeline: Timeline, notes: Notes) -> Array:
    arrivals, cells = timeline.arrivals(), timeline.cells.get("arrival") or timeline.cells["gap"]
    notes.leave_out("without an arrival", np.isnan(arrivals) & cells.blank)
    lost = np.flatnonzero(np.isnan(arrivals) & notes.kept)
    if len(lost) > np.count_nonzero(notes.kept) / 2:
        date = timeline.cells.get("arrival date", timeline.cells.get("date"))
        example = " ".join(each.text(lost[0]) for each in (date, cells) if each)
        raise LogError(
            f"Most arrivals cannot be read, as {example!r:.60} in line {notes.lines[lost[0]]}. "
            "Write them as 12.5, 8:05 or 2026-03-02 08:05, or name another column with arrival=. "
            'For 8.05.30, pass clock="h.mm".'
        )
    notes.leave_out("as the arrival cannot be read", np.isnan(arrivals))
    if not notes.kept.any():
        raise LogError(f"The log has no row that can be used. {' '.join(map(repr, notes.found))}")
    return arrivals


def _find_repeats(table: Sheet, rows: Any, unique: bool, notes: Notes) -> None:
    """Without ids two equal rows may be two jobs, so they stay unless the user says otherwise."""
    repeats, rows = np.zeros(len(notes.kept), bool), np.sort(rows)
    for position in range(len(table.header)):  # Most that share an arrival differ in the next cell.
        rows = rows[pd.Series(table.text(position, rows), dtype=object).duplicated(keep=False)]
    repeats[rows] = pd.Series(table.rows(rows), dtype=object).duplicated().to_numpy()
    if unique:
        notes.leave_out("as exact repeats", repeats)
    else:
        notes.add("Exact repeats of another row, which unique=True would leave out", repeats)


def _opening(timeline: Timeline, jobs: Jobs, hours: str | None) -> opening.Opening:
    if hours == ALWAYS or len(timeline.breaks):
        return opening.NEVER_CLOSED.also_closed(timeline.breaks)
    if not timeline.is_clock:
        if hours is not None:
            raise LogError("The times are plain numbers, so hours= has no clock to go by.")
        return opening.by_the_numbers(jobs.arrival)
    longest = sum(np.fmax.reduce(times, initial=0) for times in (jobs.wait, jobs.service))
    end = jobs.arrival[-1] + min(longest, 3650 * DAY) + 7 * DAY
    if hours is None:
        shop = opening.by_the_clock(jobs.arrival, end)
    else:
        shop = opening.by_the_sign(parse_hours(hours), jobs.arrival, end)
    if timeline.first_day is None or not len(shop.closed):
        return shop
    return shop.also_closed(opening.idle_weekends(jobs.arrival, timeline.first_day, end))
