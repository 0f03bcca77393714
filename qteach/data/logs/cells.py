"""What the cells of one column say: a number, a date, a time of day, or nothing.

A column has few spellings, however long it is. So every digit is replaced by 0, each distinct
shape such as "00/00/0000 0:00" is matched once, and NumPy reads the digits of all its cells.
Unlike a general date parser this guesses nothing: 03/04 keeps both of its readings.
"""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qteach.data.logs.dates import DATES, Readings, readings
from qteach.data.logs.options import DAY, HOUR, MINUTE

_ZEROS = str.maketrans("123456789", "0" * 9)
_BLANK = r"|[-–—?.:/ ]+|#?n/?a|n\.a\.|nan|nat|none|null|<na>|\\n"
_NUMBER = r"[-+]?(?:0[0.,' ]*|[.,]0+)(?:e[-+]?0+)?"
_CLOCK = (
    r"(?P<H>0{1,4})(?:(?:[:h]|(?P<dot>\.))(?P<M>00)(?:[:.](?P<S>00)(?=\D|$))?(?:[.,](?P<f>0+))?"
    r"|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?:(?P<zulu>z|utc|gmt)|uhr|uur|h|[a-z]{1,3}t)?"
    r" ?(?:(?P<sign>[-+])(?P<zone>00):?(?P<zone_minutes>00)?)?"
)
_COMPACT = r"(?P<y>0000)(?P<m>00)(?P<d>00)t?(?P<H>00)(?P<M>00)(?P<S>00)z?"
_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,? )??"
_TIMES = [
    rf"{_WEEKDAY}{date}(?:(?:,? |t| at | - |_){_CLOCK}(?: (?P<late_year>0000))?)?" for date in DATES
] + [rf"(?:(?P<days>0+) days?,? )?{_CLOCK}"]


class Cells:
    """One column. Each attribute has an entry for each row."""

    def __init__(self, name: str, text: list[str], *, dates: bool = False) -> None:
        """With `dates`, six or eight digits are a date, and not a number."""
        self.name, self.text, self._dates = name, text, dates
        size = len(text)
        self.blank, self.is_number = np.zeros(size, bool), np.zeros(size, bool)
        self.seconds = np.full(size, np.nan)
        """The time of day, or a length of time, in seconds. 12:30 is read as hours and minutes."""
        self.two_parts = np.zeros(size, bool)
        """Where that could be minutes and seconds."""
        self.zone = np.full(size, np.nan)
        """Seconds ahead of UTC."""
        self.date = np.full(size, -1)
        """The position in `readings`, or -1."""
        self.readings: list[Readings] = []
        joined = "\0".join(text).lower()
        if joined.count("\0") >= size:
            joined = "\0".join(cell.replace("\0", " ") for cell in text).lower()
        if not joined.isascii():
            joined = unicodedata.normalize("NFKC", joined).replace("−", "-")
            joined = re.sub("[\ufeff\u200b-\u200f\u202a-\u202e]", " ", joined)
        self._digits = np.frombuffer(f"{joined}\0".encode("ascii", "replace"), np.uint8)
        self._starts = np.append(0, np.flatnonzero(self._digits == 0)[:-1] + 1)
        for shape, rows in _by_shape(joined.translate(_ZEROS), size):
            self._read(shape, rows)

    @property
    def is_time(self) -> NDArray[np.bool]:
        return np.asarray(~np.isnan(self.seconds) | (self.date >= 0))

    @property
    def holds_numbers(self) -> bool:
        """Whether the column is one of plain numbers, and not of times or dates."""
        return bool(self.is_number.sum() > self.is_time.sum())

    def _read(self, shape: str, rows: Any) -> None:
        # A spreadsheet writes '08:00 or ="08:00" to keep a cell as text.
        core = re.sub(r"\s", " ", shape).strip(" '\"=")
        begins = self._starts[rows] + len(shape) - len(shape.lstrip().lstrip(" '\"="))
        if re.fullmatch(_BLANK, core):
            self.blank[rows] = True
            return
        numeric = re.fullmatch(_NUMBER, core) and not re.fullmatch(
            r"0+\. ?00?\. ?0+\.?( .*)?", core
        )
        if numeric and self._dates and re.fullmatch(r"(0{6}|0{8})(\.0)?", core):
            core, numeric = core.removesuffix(".0"), False
        found = re.fullmatch(_COMPACT, core)
        if numeric and not found:
            self.is_number[rows] = True
            return
        for pattern in _TIMES if len(core) < 80 else ():
            found = found or re.fullmatch(pattern, core)
        if found:
            parts = {name: part for name, part in found.groupdict().items() if part}

            def field(name: str) -> Any:
                value = np.zeros(len(begins), np.int64)
                for position in range(*found.span(name))[:12] if name in parts else ():
                    value = 10 * value + (self._digits[begins + position] - ord("0"))
                return value

            if "H" in parts:
                self._read_clock(rows, parts, field)
            if {"d", "a"} & parts.keys():
                self._read_date(rows, parts, field)

    def _read_clock(self, rows: Any, parts: dict[str, str], field: Callable[[str], Any]) -> None:
        hour, minute, second = field("H"), field("M"), field("S")
        valid = (minute < 60) & (second <= 60)
        if "half" in parts:
            valid &= hour <= 12
            hour = hour % 12 + 12 * (parts["half"] == "p")
        if {"d", "a"} & parts.keys():
            valid &= hour <= 24
        seconds = DAY * field("days") + HOUR * hour + MINUTE * minute + second
        if "f" in parts:  # 3:25.4 is a stopwatch's minutes and seconds.
            fraction = field("f") / 10 ** min(len(parts["f"]), 12)
            seconds = (seconds if "S" in parts else seconds / 60) + fraction
        self.seconds[rows] = np.where(valid, seconds, np.nan)
        self.two_parts[rows] = parts.keys() == {"H", "M"}
        if "zone" in parts:
            ahead = HOUR * field("zone") + MINUTE * field("zone_minutes")
            self.zone[rows] = -ahead if parts["sign"] == "-" else ahead
        elif "zulu" in parts:
            self.zone[rows] = 0

    def _read_date(self, rows: Any, parts: dict[str, str], field: Callable[[str], Any]) -> None:
        names = sorted(parts.keys() & {"y", "late_year", "m", "d", "a", "b", "c"})
        packed = sum(field(name) * 10_000**i for i, name in enumerate(names))
        codes, distinct = pd.factorize(packed)
        self.date[rows] = np.where(
            np.isnan(self.seconds[rows]) & ("H" in parts), -1, len(self.readings) + codes
        )
        for value in distinct.tolist():
            numbers = {name: value // 10_000**i % 10_000 for i, name in enumerate(names)}
            self.readings.append(readings(parts, numbers))


def _by_shape(shapes: str, size: int) -> list[tuple[str, Any]]:
    """Each distinct shape, and the rows that have it."""
    first = shapes.partition("\0")[0]
    if len(shapes) + 1 == size * (len(first) + 1) and f"{shapes}\0" == f"{first}\0" * size:
        return [(first, slice(None))]
    codes, distinct = pd.factorize(np.array(shapes.split("\0"), object))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return list(zip(distinct, groups, strict=True))
