"""What the cells of one column say: a number, a date, a time of day, or nothing.

A column has few spellings, however long it is. So every digit is replaced by 0, each distinct
shape such as "00/00/0000 0:00" is matched once, and NumPy reads the digits of all its cells.
Unlike a general date parser this guesses nothing: 03/04 keeps both of its readings.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qteach.data.logs.dates import DATES, Readings, is_stand_in, readings
from qteach.data.logs.options import DAY, HOUR, MINUTE
from qteach.markov.arrays import Array

_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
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

    def __init__(self, name: str, encoded: NDArray[np.bytes_], *, dates: bool = False) -> None:
        """With `dates`, six or eight digits are a date, and not a number."""
        self.name, self.encoded, self._dates = name, encoded, dates
        size = len(encoded)
        self.blank, self.is_number = np.zeros(size, bool), np.zeros(size, bool)
        self.seconds = np.full(size, np.nan)
        """The time of day, or a length of time, in seconds. 12:30 is read as hours and minutes."""
        self.two_parts = np.zeros(size, bool)
        """Where that could be minutes and seconds."""
        self.zone: Array | None = None
        """Seconds ahead of UTC, if any cell says."""
        self.date = np.full(size, -1, np.int32)
        """The position in `readings`, or -1."""
        self.readings: list[Readings] = []
        self.examples: list[int] = []
        """The first rows of each shape of number."""
        for shape, rows in _by_shape(encoded):
            self._read(shape, rows)
        if self.readings and all(map(is_stand_in, self.readings)):
            self.date[:], self.readings = -1, []
        bare_dates = (self.date >= 0) & np.isnan(self.seconds)
        self.among_clocks = bool(np.sum((self.date < 0) & (self.seconds >= 0)) > bare_dates.sum())
        """Whether a date alone is no moment here, but at most a heading over its day."""
        for row in np.flatnonzero(bare_dates) if self.among_clocks else ():
            if found := re.fullmatch(r"([01]?\d|2[0-3])\.([0-5]\d)\.([0-5]\d)", self.text(row)):
                self.readings[self.date[row]], self.date[row] = {}, -1
                self.seconds[row] = np.dot([HOUR, MINUTE, 1], list(map(int, found.groups())))

    def text(self, row: Any) -> str:
        """One cell."""
        return str(self.encoded[row].decode(errors="replace").strip())

    @cached_property
    def is_time(self) -> NDArray[np.bool]:
        return np.asarray(~np.isnan(self.seconds) | (self.date >= 0))

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether the column is one of plain numbers, and not of times or dates."""
        return bool(self.is_number.sum() > self.is_time.sum())

    def _read(self, shape: bytes, rows: Any) -> None:
        plain = unicodedata.normalize("NFKC", shape.decode(errors="replace")).lower()
        plain = re.sub(r"[\s\ufeff\u200b-\u200f\u202a-\u202e]+", " ", plain.replace("−", "-"))
        core = plain.strip(" '\"=")  # A spreadsheet writes '08:00 or ="08:00" to keep it text.
        places = [place for place, byte in enumerate(shape) if byte == ord("0")]
        if core.count("0") != len(places):
            return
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
            self.examples += np.arange(len(self.blank))[rows][:200].tolist()
            return
        for pattern in _TIMES if len(core) < 80 else ():
            found = found or re.fullmatch(pattern, core)
        if found:
            parts = {name: part for name, part in found.groupdict().items() if part}
            digits = self.encoded.view(np.uint8).reshape(len(self.encoded), -1)[rows]

            def field(name: str) -> Any:
                if name not in parts:
                    return 0
                first = core.count("0", 0, found.start(name))
                value = np.zeros(len(digits), np.int32)
                for place in places[first : first + min(len(parts[name]), 9)]:
                    value *= 10
                    value += digits[:, place] & 0xF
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
        seconds = 3600 * hour + 60 * minute + second
        if "days" in parts:
            seconds = seconds + DAY * field("days")
        if "f" in parts:  # 3:25.4 is a stopwatch's minutes and seconds.
            fraction = field("f") / 10 ** min(len(parts["f"]), 9)
            seconds = (seconds if "S" in parts else seconds / 60) + fraction
        self.seconds[rows] = seconds if np.all(valid) else np.where(valid, seconds, np.nan)
        self.two_parts[rows] = parts.keys() == {"H", "M"}
        if {"zone", "zulu"} & parts.keys():
            ahead = HOUR * field("zone") + MINUTE * field("zone_minutes")
            self.zone = np.full(len(self.blank), np.nan) if self.zone is None else self.zone
            self.zone[rows] = -ahead if parts.get("sign") == "-" else ahead

    def _read_date(self, rows: Any, parts: dict[str, str], field: Callable[[str], Any]) -> None:
        names = sorted(parts.keys() & {"y", "late_year", "m", "d", "a", "b", "c"})
        sizes = [10 ** len(parts[name]) for name in names]
        codes, distinct = pd.factorize(np.ravel_multi_index(list(map(field, names)), sizes))
        codes += len(self.readings)
        if "H" in parts:
            codes[np.isnan(self.seconds[rows])] = -1
        self.date[rows] = codes
        for numbers in np.transpose(np.unravel_index(distinct, sizes)).tolist():
            self.readings.append(readings(parts, dict(zip(names, numbers, strict=True))))


def _by_shape(encoded: NDArray[np.bytes_]) -> list[tuple[bytes, Any]]:
    """Each distinct shape, and the rows that have it."""
    if _one_shape(encoded):
        return [(bytes(encoded[0]).translate(_ZEROS), slice(None))]
    width = -(-encoded.itemsize // 8) * 8
    shapes = encoded.astype(f"S{width}", copy=False).tobytes().translate(_ZEROS)
    words = np.frombuffer(shapes, np.uint64).reshape(len(encoded), -1)
    codes = np.zeros(len(encoded), np.int64)
    for column in words.T:
        part, distinct = pd.factorize(column)
        codes = pd.factorize(codes * len(distinct) + part)[0] if len(distinct) > 1 else codes
    small = codes.astype(np.min_scalar_type(codes.max()))  # Which NumPy sorts in linear time.
    groups = np.split(np.argsort(small, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return [(words[rows[0]].tobytes().rstrip(b"\0"), rows) for rows in groups]


def _one_shape(encoded: NDArray[np.bytes_]) -> bool:
    """Whether each place holds only digits, or one and the same byte: the usual export."""
    cut, width = len(encoded) % 256, encoded.itemsize
    wide = encoded[cut:].view(np.uint8).reshape(-1, 256 * width)  # Long rows reduce faster.
    ends = [wide.min(axis=0), wide.max(axis=0)] if len(wide) else []
    places = np.concatenate([encoded[:cut].view(np.uint8), *ends]).reshape(-1, width)
    low, high = places.min(axis=0), places.max(axis=0)
    return bool(np.all((low == high) | ((low >= ord("0")) & (high <= ord("9")))))
