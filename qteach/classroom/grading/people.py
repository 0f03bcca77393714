"""One person across a term's assignments, though the downloads may call them differently."""

import json
from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from qteach.classroom.course import Course
from qteach.classroom.grading.names import name_key
from qteach.classroom.grading.results import Result
from qteach.classroom.notebooks import write_whole
from qteach.data.table import key
from qteach.exercises.numbers import normalised_id


@dataclass(frozen=True, kw_only=True)
class Seat:
    """One person in one assignment. Stored as JSON, so a new field needs a default."""

    id: str = ""
    """One that lasts the whole term, if any is known."""
    name: str = ""
    student: str = ""
    """Whose submission counts for them. Empty if they handed in nothing."""
    typed_id: str = ""
    in_team: bool = False
    excused: bool = False
    download_id: str = ""
    """The download's id, if that lasts too. It need not be the one in the grade sheet."""

    def is_called(self, text: str) -> bool:
        """By an id or by the full name."""
        ids = map(key, filter(None, [self.id, self.student, self.download_id]))
        return key(text) in ids or (bool(self.name) and name_key(text) == name_key(self.name))


@dataclass
class Person:
    """Seats by assignment. `unsure` if another person may well be the same one."""

    seats: dict[str, Seat] = field(default_factory=dict)
    unsure: bool = False

    def known_as(self, what: str) -> list[str]:
        """The different values of one field, the latest last."""
        return list(dict.fromkeys(filter(None, (getattr(s, what) for s in self.seats.values()))))


def _path(course: Course, assignment: str) -> Path:
    return course.records / "rosters" / f"{assignment}.json"


def stored_seats(course: Course, assignment: str) -> list[Seat]:
    """What the grade sheets that were filled in said about the class."""
    try:
        return [Seat(**each) for each in json.loads(_path(course, assignment).read_bytes())]
    except FileNotFoundError:
        return []


def store_seats(course: Course, assignment: str, seats: list[Seat]) -> None:
    """A sheet of one section leaves what is known of the others, and of teams."""
    in_teams = {
        key(s.id): s for s in stored_seats(course, assignment) if s.in_team and s.student and s.id
    }
    if not any(seat.in_team for seat in seats):
        seats = [seat if seat.excused else in_teams.get(key(seat.id), seat) for seat in seats]
    ids = {key(seat.id or seat.name) for seat in seats}
    students = {seat.student for seat in seats} - {""}
    others = [
        seat
        for seat in stored_seats(course, assignment)
        if key(seat.id or seat.name) not in ids and (seat.in_team or seat.student not in students)
    ]
    text = json.dumps([asdict(seat) for seat in others + seats], indent=1, ensure_ascii=False)
    write_whole(_path(course, assignment), text.encode())


def seats_of(course: Course, assignment: str, results: list[Result]) -> list[Seat]:
    """Everyone in a sheet of this assignment, and everyone else who handed in."""
    by_student = {result.student: result for result in results}
    typed = Counter(normalised_id(result.typed_id) for result in results)
    names = Counter(result.name for result in results)
    seats = [s for s in stored_seats(course, assignment) if s.id or s.name or s.student]
    seated = {seat.student for seat in seats}
    seats += [Seat(student=student) for student in by_student if student not in seated]

    def completed(seat: Seat) -> Seat:
        result = by_student.get(seat.student)
        if result is None or seat.in_team:
            return seat
        lasts = result.system != "moodle" and not result.is_anonymous
        is_hidden = names[result.name] == len(results) > 1  # All are called "Participant".
        return replace(
            seat,
            name=seat.name or ("" if is_hidden else result.name),
            typed_id=result.typed_id if typed[normalised_id(result.typed_id)] == 1 else "",
            download_id=(result.user_id or result.student) if lasts else "",
        )

    return list(map(completed, seats))


def join(seats: dict[str, list[Seat]]) -> list[Person]:
    """By lasting ids where there are any, and else by name and typed id, where both agree."""
    people: list[Person] = []
    clues: list[dict[str, set[str]]] = []
    for assignment, group in seats.items():
        left = dict(enumerate(map(_clues, group)))
        for least in (3, 2, 1):
            free = [p for p, person in enumerate(people) if assignment not in person.seats]
            pairs = [(s, p) for s in left for p in free if _likeness(left[s], clues[p]) >= least]
            of_seat, of_person = Counter(s for s, _ in pairs), Counter(p for _, p in pairs)
            for s, p in pairs:
                if of_seat[s] == 1 == of_person[p]:
                    people[p].seats[assignment] = group[s]
                    for kind, values in left.pop(s).items():
                        clues[p][kind] |= values
        people += [Person({assignment: group[s]}) for s in left]
        clues += left.values()
    handed_in = [{name for name, seat in each.seats.items() if seat.student} for each in people]
    for person, own, work in zip(people, clues, handed_in, strict=True):
        others = (c for c, theirs in zip(clues, handed_in, strict=True) if not theirs & work)
        is_stray = not (own["id"] or own["name"]) and len(work) < len(seats)
        person.unsure = is_stray or any(_may_be_same(own, c) for c in others if c is not own)
    return people


def _clues(seat: Seat) -> dict[str, set[str]]:
    found = {
        "id": {key(seat.id), key(seat.download_id)},
        "address": {key(seat.id)} if "@" in seat.id else set(),
        "download": {key(seat.download_id)},
        "name": {name_key(seat.name)},
        "typed": {normalised_id(seat.typed_id) if seat.typed_id else ""},
    }
    return {kind: values - {""} for kind, values in found.items()}


def _agreement(first: dict[str, set[str]], second: dict[str, set[str]]) -> dict[str, bool]:
    """For each kind of clue that both have."""
    return {
        kind: bool(first[kind] & second[kind]) for kind in first if first[kind] and second[kind]
    }


def _are_two(agree: dict[str, bool]) -> bool:
    return not agree.get("id") and False in (agree.get("address"), agree.get("download"))


def _likeness(first: dict[str, set[str]], second: dict[str, set[str]]) -> int:
    """3 for the same id, 2 for name and typed id, 1 for either alone, and 0 if any differs."""
    agree = _agreement(first, second)
    if agree.get("id"):
        return 3
    weak = [agree[kind] for kind in ("name", "typed") if kind in agree]
    return len(weak) if all(weak) and not _are_two(agree) else 0


def _may_be_same(first: dict[str, set[str]], second: dict[str, set[str]]) -> bool:
    agree = _agreement(first, second)
    if _are_two(agree):
        return False
    return any(agree.values()) or not agree.keys() & {"id", "name", "typed"}
