"""`qteach export --totals`: a row for each student, over the whole term."""

from collections.abc import Iterator
from dataclasses import replace

from qteach.classroom.course import Course
from qteach.classroom.grading.graded import Graded
from qteach.classroom.grading.people import Person, join, seats_of, stored_seats
from qteach.classroom.grading.settings import FILE, Settings, load_settings
from qteach.data.fill import number_text

_UNSURE = "may be the same person as another row"


def total(shares: dict[str, float], settings: Settings) -> tuple[float | None, list[str]]:
    """The weighted mean in per cent, and the assignments that were dropped. One always counts.

    >>> total({"a": 0.5, "b": 0.0, "c": 1.0}, Settings(drop_lowest=1, weights={"c": 3}))
    (87.5, ['b'])
    """
    weights = {name: w for name in shares if (w := settings.weights.get(name, 1)) > 0}
    # Of equal marks, it is best to lose the one that weighs most.
    ranked = sorted(weights, key=lambda name: (shares[name], -weights[name]))
    count = max(min(settings.drop_lowest, len(ranked) - 1), 0)
    kept = ranked[count:]
    if not kept:
        return None, []
    mean = sum(weights[name] * shares[name] for name in kept) / sum(weights[name] for name in kept)
    return 100 * mean, ranked[:count]


def totals(course: Course, classes: list[Graded]) -> tuple[list[list[str]], list[str]]:
    """The table with its header, and what the lecturer should know."""
    settings = load_settings(course)
    people = join({each.name: seats_of(course, each.name, each.results) for each in classes})
    header = ["student", "name", "student_id", *(each.name for each in classes), "total", "note"]
    rows = sorted(_row(person, classes, settings) for person in people)
    return [header, *rows], list(_warnings(course, classes, people, settings))


def _is_called(person: Person, assignment: str, text: str) -> bool:
    """A number of Moodle's counts only in its own assignment."""
    seats = (
        s if name == assignment else replace(s, student="") for name, s in person.seats.items()
    )
    return any(seat.is_called(text) for seat in seats)


def _label(person: Person) -> list[str]:
    ids = [*person.known_as("id"), *person.known_as("download_id"), *person.known_as("student")]
    return [[*each, ""][0] for each in (ids, person.known_as("name"), person.known_as("typed_id"))]


def _row(person: Person, classes: list[Graded], settings: Settings) -> list[str]:
    """Nothing handed in counts as 0. Work that could not be graded leaves the total open."""
    cells, shares, notes = [], {}, [_UNSURE] if person.unsure else []
    is_open = person.unsure
    for each in classes:
        seat, excused = person.seats.get(each.name), settings.excused.get(each.name, [])
        marks = each.marks.get(seat.student) if seat else None
        cells.append(number_text(marks.total) if marks else "")
        if (seat and seat.excused) or any(_is_called(person, each.name, who) for who in excused):
            cells[-1] = "excused"
        elif marks:
            shares[each.name] = marks.total / each.most if each.most else 0
            notes += [f"{each.name} is not fully marked"] if marks.unmarked else []
        elif seat and seat.student:
            notes.append(f"{each.name} could not be graded")
            is_open |= settings.weights.get(each.name, 1) > 0
        else:
            shares[each.name] = 0
            notes.append(f"nothing for {each.name}")
    mean, dropped = (None, []) if is_open else total(shares, settings)
    notes += [f"{name} is dropped" for name in dropped]
    return [*_label(person), *cells, "" if mean is None else number_text(mean), ", ".join(notes)]


def _warnings(
    course: Course, classes: list[Graded], people: list[Person], settings: Settings
) -> Iterator[str]:
    unsure = [
        f"{' '.join(filter(None, _label(person)))} in {' and '.join(person.seats)}"
        for person in people
        if person.unsure
    ]
    if unsure:
        yield f"cannot be joined for certain, so left without a total: {'; '.join(unsure)}"
    for each in classes:
        is_loose = any(r.system == "moodle" or r.is_anonymous for r in each.results)
        if is_loose and not stored_seats(course, each.name):
            yield (
                f"{each.name} is joined by name and typed STUDENT_ID, and a team counts as one "
                "student. Fill in its sheet with --roster first, to join by the system's own ids"
            )
        for who in settings.excused.get(each.name, []):
            if (count := sum(_is_called(person, each.name, who) for person in people)) != 1:
                yield f"{FILE} excuses {who!r} from {each.name}, which fits {count} students"
    graded = {each.name for each in classes}
    if missing := [
        name for name, weight in settings.weights.items() if weight and name not in graded
    ]:
        yield f"not graded yet, so not in the total: {', '.join(missing)}"
