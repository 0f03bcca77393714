"""Which column of a log is which."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from qteach.data.logs.notes import LogError
from qteach.data.logs.options import UNITS
from qteach.data.table import key

# The first role whose pattern a header matches is its role.
_PATTERNS = {
    "other": r"\b(id|no|nr|number|by|due|planned|promised|rate|code|name|type|count|reason)\b"
    r"|\b(time in system|sojourn|lead time|total)\b",
    "gap": r"\binter ?arrival|\btime between\b|^(arrival )?gap$",
    "arrival": r"\b(arr|arriv\w*|received|created|ordered|entered|joined|queued|ankunft\w*)\b"
    r"|\b(aankomst\w*|llegada|chegada|eingang)\b|\b(time|check(ed)?) ?in$|^(in|order time)$",
    "wait": r"\b(wait(ed|ing)?|wartezeit|wachttijd|attente|espera)\b(?!.*\b(start|end))"
    r"|^(q|queue|queueing) time$|^time in queue$",
    "start": r"\b(start\w*|begin\w*|began|begun|debut|inicio|anfang|called|answered|assigned)\b",
    "end": r"\b(end(ed|s|time|e)?|finish\w*|done|depart\w*|leave|left|complet(ed|ion)|resolved)\b"
    r"|\b(exit|stop(ped)?|eind\w*|fin|fim|vertrek\w*|salida)\b|\b(time|check(ed)?) ?out$|^out$",
    "duration": r"\b(duration|\w*dauer|\w*duur|time spent|duree|duracion|bedien\w*)\b"
    r"|^(ser|svc|service|serving|process|processing|handl(e|ing)|talk|load|loading)( ?time)?$",
    "outcome": r"^(\w+ )?(outcome|status|result|disposition)$|^(gave up|abandoned)$",
    "date": r"^(\w+ )?(date|datum|fecha|data)$",
    "day": r"^(day|tag|dag|jour|dia)$",
}
_SERVICE = r"\b(ser|svc|service)\b"
_DATE = r"date|datum|fecha"
MOMENTS = ("arrival", "start", "end")
DURATIONS = ("duration", "wait", "gap")


def _words(header: str) -> tuple[str, str | None]:
    """A header as plain lower-case words, and the unit of time that it ends with."""
    spaced = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    plain = re.sub(r"[\u0300-\u036f]|\b[hm]+:(mm|ss)(:ss)?", "", key(spaced))
    *first, last = re.findall(r"[^\W_]+", plain) or [""]
    if not (first and last in UNITS):
        return " ".join([*first, last]), None
    return " ".join(first[:-1] if first[1:] and first[-1] == "in" else first), UNITS[last]


def role_of(header: str) -> str | None:
    """What a header suggests.

    >>> role_of("Arrival Time"), role_of("serviceTime (s)"), role_of("Completed by")
    ('arrival', 'duration', None)
    """
    text = _words(header)[0]
    role = next((role for role, pattern in _PATTERNS.items() if re.search(pattern, text)), None)
    return None if role == "other" else role


def unit_of(header: str) -> str | None:
    """The unit that a header names, as in "wait (min)"."""
    return _words(header)[1] or UNITS.get(key(header))


def likeness(row: Sequence[str], named: Mapping[str, str]) -> int:
    """How much a row looks like the header: titles and data name few roles, and hold digits."""
    cells = [cell for cell in row if len(cell) < 60]
    if sum(bool(re.match(r"\s*\d+\W\d", cell)) for cell in cells):
        return 0
    wanted = {key(name) for name in named.values()} & set(map(key, cells))
    return 3 * len(wanted) + len(set(map(role_of, cells)) - {None})


def choose(header: Sequence[str], named: Mapping[str, str]) -> dict[str, int]:
    """The position of each role's column. "start date" holds the date that goes with "start"."""
    listed = f"The columns are: {', '.join(repr(name) for name in header if name.strip())}."
    chosen = {}
    for role, name in named.items():
        found = [i for i, each in enumerate(header) if key(each) == key(name)]
        if len(found) != 1:
            amount = f"{len(found)} columns" if found else "no column"
            raise LogError(f"The log has {amount} called {name!r}, for {role}=. {listed}")
        looks = role_of(name)
        # A length of time may be named in place of the moment that it leads to.
        stands_in = (role, looks) == ("arrival", "gap") or (
            role in ("start", "end") and looks in ("duration", "wait") and looks not in named
        )
        chosen[looks if stands_in and looks else role] = found[0]
    roles = {i: role_of(name) for i, name in enumerate(header) if i not in chosen.values()}

    def find(role: str, needed: bool) -> None:
        found = [i for i in roles if roles[i] == role]
        dates = [i for i in found if re.search(_DATE, key(header[i])) and role in MOMENTS]
        if len(dates) == 1 and (role in chosen or len(found) > 1):
            chosen[f"{role} date"] = dates[0]
            found.remove(dates[0])
        found = [i for i in found if re.search(_SERVICE, _words(header[i])[0])] or found
        if role in chosen or role in named or not (found and needed):
            return
        if len(found) > 1:
            names = " or ".join(repr(header[i]) for i in found)
            raise LogError(f"Which column is the {role}: {names}? Name it with {role}=.")
        chosen[role] = found[0]

    for role in MOMENTS:
        find(role, True)
    find("gap", "arrival" not in chosen)
    if not {"arrival", "gap"} & chosen.keys():
        raise LogError(f"Which column is the arrival? Name it with arrival=. {listed}")
    find("duration", not {"start", "end"} <= chosen.keys())
    find("wait", "start" not in chosen)
    find("outcome", True)
    find("date", "arrival date" not in chosen)
    find("day", not {"date", "arrival date"} & chosen.keys())
    if "day" in chosen:
        chosen["date"] = chosen.pop("day")
    return chosen
