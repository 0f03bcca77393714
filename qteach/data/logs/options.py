"""The arguments of `read_log` that settle how a file is to be read."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from qteach.data.table import key

DAY, HOUR, MINUTE = 86_400.0, 3_600.0, 60.0
SECONDS = {"s": 1.0, "min": MINUTE, "h": HOUR, "day": DAY}
_UNIT_WORDS = {
    "s": "s sec secs second seconds sek sekunden seconden secondes segundos",
    "min": "m min mins minute minutes minuten minutos",
    "h": "h hr hrs hour hours std stunden uur uren heures horas",
    "day": "d day days tage dagen jours días",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": (".", ","),
    "clock": ("h:mm", "m:ss", "h.mm", "serial", "none"),
    "days": ("one", "several"),
}
ALWAYS = "always"

Hours = tuple[tuple[float, float], ...]
"""When the shop opens and closes, in seconds after midnight. Closing may be on the next day."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `read_log`."""

    unit: str | None = None
    duration_unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    clock: str | None = None
    days: str | None = None

    def __post_init__(self) -> None:
        for name in ("unit", "duration_unit"):
            if (value := getattr(self, name)) is not None:
                if key(str(value)) not in UNITS:
                    raise ValueError(f"{name} must be one of {list(SECONDS)}, not {value!r}.")
                object.__setattr__(self, name, UNITS[key(value)])
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise ValueError(f"{name} must be one of {list(choices)}, not {value!r}.")


def parse_hours(hours: object) -> Hours:
    """Stretches of the day, from text.

    >>> parse_hours("8:00-12:00, 22-6")
    ((28800.0, 43200.0), (79200.0, 108000.0))
    """
    time, stretches = r"\s*([01]?\d|2[0-4])(?:[:.]([0-5]\d))?\s*", []
    for part in str(hours).split(","):
        if not (found := re.fullmatch(f"{time}(?:-|–|to){time}", part)):
            raise ValueError(
                f'hours must be like "8:00-16:30" or "8:00-12:00, 13:00-17:00", not {hours!r}.'
            )
        opens, closes = (HOUR * int(found[i]) + MINUTE * int(found[i + 1] or 0) for i in (1, 3))
        stretches.append((opens, closes if closes > opens else closes + DAY))
    return tuple(stretches)


def words(name: str, value: object) -> frozenset[str]:
    """One value of the outcome column, or several."""
    if value is None:
        return frozenset()
    if not isinstance(value, str | int | Collection):
        raise TypeError(f"{name} must be a value of the outcome column or a list, not {value!r}.")
    values = [value] if isinstance(value, str | int) else value
    return frozenset(key(str(each)) for each in values)
