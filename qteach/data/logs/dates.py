"""The spellings of a date, and the choice between 3 April and 4 March."""

import datetime
from collections.abc import Iterable, Mapping
from contextlib import suppress

from qteach.data.logs.notes import LogError

Readings = dict[str, int]
"""The day that a date is in each order that makes it one, as days since 1970."""

_ORDERS = {"dmy": "abc", "mdy": "bac", "ymd": "cba"}  # Which parts are day, month and year.
_PLAIN = ""  # The order of a date that can be read in only one way.
_MONTHS = (
    "jan|ene",
    "feb|fév|fev",
    "mar|mär|mrz|mrt|maa",
    "apr|avr|abr",
    "may|mai|mei",
    "jun|juin",
    "jul|juil",
    "aug|aoû|ago",
    "sep",
    "oct|okt",
    "nov",
    "dec|dez|déc|dic",
)
_MONTH = rf"(?P<month>(?:{'|'.join(_MONTHS)})[^\W\d]*)\.?"
_DAY = r"(?P<d>00?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?:,?[-/ ]?(?P<y>0000|00))?"
DATES = (
    r"(?P<y>0000)[-/.年] ?(?P<m>00?)[-/.月] ?(?P<d>00?)[.日]?",
    r"(?P<a>00?)(?P<mark>[-/.]) ?(?P<b>00?)(?:(?P=mark) ?(?P<c>0000|00)|\.)?",
    rf"{_DAY}[-/ ]?{_MONTH}{_YEAR}",
    rf"{_MONTH}[-/ ]?{_DAY}{_YEAR}",
    rf"(?P<y>0000)[-/ ]{_MONTH}[-/ ]{_DAY}",
    r"(?P<y>0000)(?P<m>00)(?P<d>00)",
    r"(?P<a>00)(?P<b>00)(?P<c>00)",
)
"""Patterns for a cell's shape, in which every digit is 0."""

_NO_YEAR = 2000  # A leap year, so that 29 February exists.
EPOCH = datetime.date(1970, 1, 1)


def readings(parts: Mapping[str, str], numbers: Mapping[str, int]) -> Readings:
    """`parts` is what a pattern matched in the shape, and `numbers` what stands there."""
    if "a" in parts:
        orders = ["dmy", "mdy", "ymd"] if len(parts.get("c", "")) == 2 else ["dmy", "mdy"]
        dates = {o: [numbers.get(part, _NO_YEAR) for part in _ORDERS[o]] for o in orders}
    else:
        month = numbers.get("m") or next(
            (
                i + 1
                for i, m in enumerate(_MONTHS)
                if parts.get("month", "").startswith((*m.split("|"),))
            ),
            0,
        )
        dates = {
            _PLAIN: [numbers["d"], month, numbers.get("y", numbers.get("late_year", _NO_YEAR))]
        }
    days = {}
    for order, (day, month, year) in dates.items():
        if "0000" not in (parts.get("y"), parts.get("c")) and year < 100:
            year += 1900 if year > 68 else 2000
        with suppress(ValueError):
            if 1800 < year < 2200:  # Systems write the years 1 and 9999 for "never".
                days[order] = (datetime.date(year, month, day) - EPOCH).days
    # With marks between its parts a year comes last, and with dots the day comes first.
    rare = {".": ("mdy", "ymd"), "/": ("ymd",), "-": ("ymd",)}.get(parts.get("mark", ""), ())
    return {f"{order}?" if order in rare else order: day for order, day in days.items()}


def is_stand_in(date: Readings) -> bool:
    """Whether it is the date that spreadsheets and pandas put before a bare time of day."""
    return 0 <= (datetime.date(1900, 1, 1) - EPOCH).days - date.get(_PLAIN, 0) <= 2


def day_of(date: Readings, order: str) -> float:
    """NaN if there is no such day."""
    return date.get(_PLAIN, date.get(order, date.get(f"{order}?", float("nan"))))


def choose_order(dates: Iterable[tuple[Readings, str]]) -> str:
    """The one order that fits a log's dates, each given with the place where it stands."""
    open_dates = [(date, place) for date, place in dates if date and _PLAIN not in date]
    if not open_dates:
        return _PLAIN
    days = {order: [day_of(date, order) for date, _ in open_dates] for order in _ORDERS}
    fitting = {order: [day for day in days[order] if day == day] for order in _ORDERS}
    orders = [o for o in _ORDERS if len(fitting[o]) == max(map(len, fitting.values()))]
    orders = [o for o in orders if any(o in date for date, _ in open_dates)] or orders
    # 260302 to 260306 are five days in 2026, and not one day in each of five years.
    spans = {order: max(fitting[order]) - min(fitting[order]) for order in orders}
    first, *others = [o for o in orders if spans[o] <= max(350, 20 * min(spans.values()))]
    for i, (date, place) in enumerate(open_dates):
        for other in others:
            if days[other][i] != days[first][i]:
                one, two = (_spelled(days[order][i]) for order in (first, other))
                raise LogError(
                    f"Is {place} {one} or {two}? "
                    f'Say which with date_order="{first}" or date_order="{other}".'
                )
        if days[first][i] != days[first][i] and {"dmy", "mdy"} & date.keys():
            raise LogError(
                f"The dates are in two orders: most are {first}, but {place} cannot be. "
                f'Mend the log, or leave such rows out with date_order="{first}".'
            )
    return first


def _spelled(day: float) -> str:
    if day != day:
        return "a slip"
    date = EPOCH + datetime.timedelta(day)
    return f"{date.day} {date:%B %Y}".removesuffix(f" {_NO_YEAR}")
