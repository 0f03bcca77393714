"""How each learning management system lays out its grade sheet."""

import re
from dataclasses import dataclass, field

from qteach.data.table import SavedTable, key

SYSTEMS = ("canvas", "moodle", "blackboard", "brightspace")
HEADERS = ("ID", "Identifier", "Username", "OrgDefinedId")
"""A row with one of these is the header."""

_CANVAS = re.compile(r"(?P<title>.*)\(\d+\)")
_BLACKBOARD = re.compile(r"(?P<title>.*)\[[^\]]*?(?P<most>\d[\d.,]*)(?P<kind>[^\]\d]*)\] *\|\w+")
_BRIGHTSPACE = re.compile(r"(?P<title>.*?)( points grade)? *<[^>:]+: *(?P<most>\d[\d.,]*)[^>]*>")
_IN_POINTS = re.compile("score|punkt|puntu|pontu|punte|point|poäng|note")


@dataclass(frozen=True)
class GradeColumn:
    """A column for marks. `most` is None if the sheet does not say, or does not take points."""

    title: str
    most: float | None


@dataclass(frozen=True)
class Layout:
    """Columns by their positions."""

    system: str = ""
    ids: list[int] = field(default_factory=list)
    """Those that may hold ids. The system's own comes first."""
    names: list[int] = field(default_factory=list)
    teams: list[int] = field(default_factory=list)
    """Those that may hold a team's name."""
    grades: dict[int, GradeColumn] = field(default_factory=dict)
    points_row: int | None = None


def number(text: str) -> float | None:
    """A number in any country's spelling.

    >>> [number(text) for text in ("100,00", "1,000.00", "1.000,5", "20", "EX")]
    [100.0, 1000.0, 1000.5, 20.0, None]
    """
    found = re.fullmatch(r"(\d+|\d{1,3}(?:[., '’]\d{3})+(?=[.,]))(?:[.,](\d+))?", key(text))
    return float(f"{re.sub(r'[^0-9]', '', found[1])}.{found[2] or 0}") if found else None


def recognise(table: SavedTable, system: str | None = None) -> Layout:
    """The sheet's layout, which is empty if it is of no known system. `system` is tried first."""
    readers = {
        "canvas": _canvas,
        "blackboard": _blackboard,
        "brightspace": _brightspace,
        "moodle": _moodle,
    }
    found = (
        read(table, name == system) for name, read in readers.items() if system in (None, name)
    )
    return next(filter(None, found), Layout())


def _in_header(text: str) -> float | None:
    """1,000 is a thousand in one language, and one in another."""
    return None if re.fullmatch(r"\d{1,3}[.,]\d{3}", text) else number(text)


def _called(table: SavedTable, *names: str) -> list[int]:
    return [position for name in names if (position := table.find(name)) is not None]


def _canvas(table: SavedTable, is_named: bool) -> Layout | None:
    """Its headers are in English in every language."""
    names = _called(table, "Student", "LastName", "FirstName")
    if not (
        is_named or (names and _called(table, "ID") and _called(table, "Section", "SIS Login ID"))
    ):
        return None
    rows = (i for i, row in enumerate(table.rows) if "points possible" in map(key, row))
    points_row = next(rows, None)
    points = dict(enumerate(table.rows[points_row] if points_row is not None else ()))
    grades = {
        position: GradeColumn(found["title"], number(points.get(position, "")))
        for position, header in enumerate(table.header)
        if (found := _CANVAS.fullmatch(key(header)))
    }
    ids = _called(table, "ID", "SIS User ID", "SIS Login ID", "Integration ID")
    return Layout("canvas", ids, names, [], grades, points_row)


def _blackboard(table: SavedTable, is_named: bool) -> Layout | None:
    """It starts with the last name, the first name and the username, in any language."""
    grades = {}
    for position, header in enumerate(table.header):
        if found := _BLACKBOARD.fullmatch(key(header)):
            most, kind = _in_header(found["most"]), found["kind"]
            # A column that is shown as a percentage or a letter is read as one, too.
            is_percentage = most == 100 and re.search("cent|zent|%", kind)
            takes_points = not kind.strip() or _IN_POINTS.search(kind) or is_percentage
            grades[position] = GradeColumn(found["title"], most if takes_points else None)
    if not (grades or is_named):
        return None
    first = min(grades, default=len(table.header))
    names = _called(table, "Last Name", "First Name") or ([0, 1] if first > 2 else [])
    ids = [*_called(table, "Username"), *(p for p in range(first) if p not in names)]
    return Layout("blackboard", list(dict.fromkeys(ids)), names, [], grades)


def _brightspace(table: SavedTable, is_named: bool) -> Layout | None:
    """Each row ends in #."""
    headers = dict(enumerate(map(key, table.header)))
    grades = {
        position: GradeColumn(found["title"], _in_header(found["most"]))
        for position, header in headers.items()
        if (found := _BRIGHTSPACE.fullmatch(header))
        and not re.search("weighted grade|scheme|symbol", found["title"])
    }
    if not (grades or is_named or "end-of-line indicator" in headers.values()):
        return None
    grades |= {
        position: GradeColumn(header.removesuffix(" points grade"), None)
        for position, header in headers.items()
        if header.endswith(" points grade")
    }
    names = _called(table, "Last Name", "First Name")
    ids = [p for p in range(min(grades, default=len(headers))) if p not in names]
    return Layout("brightspace", ids, names, [], grades)


def _moodle(table: SavedTable, is_named: bool) -> Layout | None:
    """Its headers are translated, but their order is fixed.

    That is: participant, name and other ids unless marking is anonymous, status, team, grade, the
    maximum, and whether the grade can be changed.
    """
    participants = [re.fullmatch(r"(\D{3,}?) ?\d+", cell) for cell in table.cells(0).values()]
    is_numbered = len({found and found[1] for found in participants}) == 1 and all(participants)
    places = [p - 1 for p in range(3, len(table.header) - 1) if _is_maximum(table, p)]
    in_english = len(_called(table, "Identifier", "Grade")) == 2
    if not (is_named or in_english or (is_numbered and places)):
        return None
    places = _called(table, "Grade") or places
    grades = {place: GradeColumn(table.header[place], _maximum(table, place)) for place in places}
    first = min(grades, default=len(table.header))
    ids = [*_called(table, "Identifier"), *range(first)]
    second = list(table.cells(1).values())  # Names differ, and a status is the same for many.
    names = [1] if first > 2 and 2 * len(set(second)) > len(second) else []
    return Layout("moodle", list(dict.fromkeys(ids)), names, list(range(2, first)), grades)


def _is_maximum(table: SavedTable, position: int) -> bool:
    before, after = (list(table.cells(position + step).values()) for step in (-1, 1))
    is_after_marks = all(number(cell) is not None for cell in before)
    is_before_words = after and all(number(cell) is None for cell in after)
    return bool(_constant(table, position) and is_after_marks and is_before_words)


def _maximum(table: SavedTable, grade: int) -> float | None:
    named = _called(table, "Maximum Grade")
    if named or _is_maximum(table, grade + 1):
        return _constant(table, named[0] if named else grade + 1)
    return None


def _constant(table: SavedTable, position: int) -> float | None:
    cells = table.cells(position)
    values = {number(cell) for cell in cells.values()}
    return values.pop() if len(values) == 1 and len(cells) >= len(table.cells(0)) else None
