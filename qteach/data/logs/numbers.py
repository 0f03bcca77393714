"""Plain numbers, written with a decimal point or a decimal comma."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from qteach.data.logs.cells import Cells
from qteach.data.logs.notes import LogError, Notes
from qteach.data.logs.options import DAY
from qteach.markov.arrays import Array

_SPACE = re.compile(r"[^-+\d.,eE\0]")
_CLOCK = re.compile(
    r"(?P<hour>[01]?\d|2[0-4])"
    r"(?:[.,](?P<minutes>[0-5]\d?)(?:\.(?P<seconds>\d\d))?|(?P<run_on>[0-5]\d))?"
)
SPREADSHEET_EPOCH = 25_569  # 1 January 1970, as a spreadsheet counts days.


def _written(cells: Cells, rows: Any = None) -> str:
    """These numbers, or else some of each shape: one to a line, and without spaces."""
    chosen = cells.encoded[cells.examples if rows is None else rows]
    text = unicodedata.normalize("NFKC", b"\0".join(chosen.tolist()).decode(errors="replace"))
    return _SPACE.sub("", text.replace("−", "-")).replace("\0", "\n")


def decimal_mark(columns: Sequence[Cells], separator: str, notes: Notes) -> str:
    """The mark that these columns prove to be the decimal one. 1,234 alone proves nothing."""
    text = "\n".join(map(_written, columns))
    proven = [
        mark
        for mark, other in (".,", ",.")
        if mark in text
        and re.search(
            rf"(?m)\{mark}(?:\d{{1,2}}|\d{{4,}})(?:$|[eE])|(?:^-?0?|\d{{4}}|\{other}\d{{3}})\{mark}\d+$"
            rf"|\{other}\d{{3}}\{other}",
            text,
        )
    ]
    if len(proven) == 2:  # Typed by several people. No mark then groups thousands.
        return "both"
    usual = "," if separator == ";" else "."
    odd = "." if usual == "," else ","
    if proven or odd not in text:
        return proven[0] if proven else usual
    cells = next(cells for cells in columns if odd in _written(cells))
    row = min(i for i in cells.examples if odd in cells.text(i))
    raise LogError(
        f"Does {cells.text(row)!r} in line {notes.lines[row]} have decimals or thousands? "
        'Give the decimal mark with decimal="." or decimal=",".'
    )


def numbers(cells: Cells, decimal: str) -> Array:
    """NaN where a cell is no number."""
    values, thousands = np.full(len(cells.encoded), np.nan), {".": ",", ",": "."}.get(decimal)
    plain = rb"-?\d+(\.\d+)?" if thousands != "." else rb"-?\d+"
    if all(re.fullmatch(plain, cell) for cell in cells.encoded[cells.examples]):
        values[cells.is_number] = cells.encoded[cells.is_number].astype(float)
    else:
        text = _written(cells, cells.is_number)
        if thousands and thousands in text:
            text = re.sub(rf"(?<=\d)\{thousands}(?=\d{{3}}(?!\d))", "", text).replace(
                thousands, "?"
            )
        values[cells.is_number] = list(map(_number, text.replace(",", ".").split("\n")))
    return np.where(np.abs(values) < 1e19, values, np.nan)  # Beyond even nanoseconds since 1970.


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


def look_like_clock_times(columns: Sequence[Cells]) -> bool:
    """Whether these are such as 8.05 or 1659: many different endings, and none of 60 or more."""
    lines = "\n".join(_written(cells) for cells in columns if cells.is_number.any())
    found = [_CLOCK.fullmatch(line) for line in lines.split("\n")]
    endings = {each["minutes"] or each["run_on"] for each in found if each}
    return all(found) and len(endings) >= 15


def as_clock_time(cell: str) -> str:
    """The time of day that a number stands for.

    >>> [as_clock_time(cell) for cell in ("8.3", "0805", "9", "8.05.30", "left")]
    ['8:30', '08:05', '9:00', '8:05:30', 'left']
    """
    if not (found := _CLOCK.fullmatch(cell.strip())):
        return cell
    minutes = (found["minutes"] or found["run_on"] or "").ljust(2, "0")
    return ":".join(filter(None, [found["hour"], minutes, found["seconds"]]))


def look_like_serial_dates(cells: Cells) -> bool:
    """Whether these could be a spreadsheet's days, from 1990 to 2050, with times as fractions."""
    known = np.array([_number(line) for line in _written(cells).replace(",", ".").split()])
    in_range = len(known) > 0 and known.min() > 32_874 and known.max() < 54_789
    return bool(in_range and np.ptp(known) < 2_000 and np.any(known % 1))


def as_timestamp(cell: str) -> str:
    """The moment that a spreadsheet's number stands for.

    >>> as_timestamp("46097,375")
    '2026-03-16T09:00:00'
    """
    days = _number(cell.replace(",", "."))
    if not SPREADSHEET_EPOCH < days < 1e5:
        return cell
    return str(np.datetime64(round(DAY * (days - SPREADSHEET_EPOCH)), "s"))
