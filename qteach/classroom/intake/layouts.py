"""Whose file is whose, from the names that a learning management system gives them."""

import hashlib
import os
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime

from qteach.classroom.course import CourseError
from qteach.classroom.intake.archive import Entry

_MOODLE = re.compile(
    r"(?P<name>.*?)(_(?P<id>\d+))?_assignsubmission_"
)  # The default team has no id.
# The word before the time is translated. With Canvas's two numbers, it is the student's own word.
_BLACKBOARD = re.compile(
    r"(?=.*_attempt_|(?!.*(_\d+|anon_\w{5})_\d+_))"
    r"(?P<head>.+_.+)_[^\W\d_]+_(?P<when>\d{4}(-\d\d){5})(?P<rest>_.*|\.txt)"
)
_BRIGHTSPACE = re.compile(
    r"(?P<id>\d+)-\d+ - (?P<name>.+?) ?- (?P<when>[^-]*\d{4}[^-]*|\d{4}-\d\d-\d\d[^-]*)( - .*)?$"
)
_ATTACHED = r"_((?P<file>[1-9]\d*)_.+|text\.html|link\.html)$"
_CANVAS = re.compile(rf"(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<id>\d+){_ATTACHED}")
_ANONYMOUS = re.compile(
    rf"(?P<name>)(?P<late>LATE_|late_)?(?P<id>anon_[A-Za-z0-9]{{5}}){_ATTACHED}"
)
_SYSTEMS = {
    _MOODLE: "moodle",
    _BLACKBOARD: "blackboard",
    _BRIGHTSPACE: "brightspace",
    _ANONYMOUS: "canvas",
    _CANVAS: "canvas",
}
_DAYS = ("%b %d %Y", "%B %d %Y", "%d %B %Y", "%d %b %Y", "%Y-%m-%d")


@dataclass(frozen=True)
class Attempt:
    """One handing-in. Later attempts have a higher `order`."""

    order: float = 0
    when: datetime | None = None
    late: bool = False
    flags: tuple[str, ...] = field(default=(), repr=False)  # Records hold a hash of the repr.


@dataclass(frozen=True)
class Receipt:
    """What a submission to nbgrader's exchange needs to be given its feedback there."""

    secret: str = ""
    notebooks: list[str] = field(default_factory=list)


@dataclass
class Student:
    """Everything that one student handed in."""

    id: str
    name: str = ""
    attempts: dict[Attempt, list[Entry]] = field(default_factory=lambda: defaultdict(list))
    receipt: Receipt | None = None
    """For one in the exchange: that of the last whole submission, or else an empty one."""

    @property
    def last_file(self) -> tuple[Attempt, Entry]:
        """The last attempt, and one of its files: a notebook if there is one."""
        last = max(self.attempts, key=lambda attempt: attempt.order)
        return last, max(self.attempts[last], key=lambda entry: ".ipynb" in entry.name)

    @property
    def system(self) -> str:
        return "exchange" if self.receipt else system_of(self.last_file[1].name)

    def fingerprint(self, *, with_names: bool = False) -> str:
        """A hash of all the files. Their names change with lateness and with anonymity."""
        files = [entry for entries in self.attempts.values() for entry in entries]
        parts = []
        for entry in sorted(files, key=lambda entry: entry.name):
            part = f"{entry.name if with_names else ''}\0{entry.size}\0".encode()
            with suppress(CourseError):
                part += entry.read()
            parts.append(part)
        return hashlib.sha256(b"".join(parts if with_names else sorted(parts))).hexdigest()


def sort_by_student(entries: list[Entry]) -> list[Student]:
    """Each file is read by its own name, so a stray one in another layout is not lost."""
    entries = _unwrapped(entries) or entries
    if any(_BRIGHTSPACE.match(entry.parts[0]) for entry in entries):
        entries = [entry for entry in entries if entry.parts != ("index.html",)]
    usernames = _blackboard_users(entries)
    students: dict[str, Student] = {}
    for entry in entries:
        raw_id, name, attempt = _identify(entry, usernames)
        student = students.setdefault(raw_id, Student(folder_name(raw_id), name))
        student.attempts[attempt].append(entry)
    for student in students.values():
        if student.system == "canvas":  # Its download holds the files of the last attempt only.
            last = max(student.attempts, key=lambda attempt: attempt.order)
            last = replace(last, late=any(attempt.late for attempt in student.attempts))
            student.attempts = {last: [e for files in student.attempts.values() for e in files]}
    return sorted(students.values(), key=lambda student: student.id)


def system_of(path: str) -> str:
    """The system whose download has a file by this path; empty if there is none."""
    top, slash, _ = path.partition("/")
    system = next((name for pattern, name in _SYSTEMS.items() if pattern.match(top)), "")
    return "" if slash and system == "canvas" else system


def _unwrapped(entries: list[Entry]) -> list[Entry] | None:
    """Without the folder that holds the whole class. None if that folder is one student's."""
    tops = {entry.parts[0] for entry in entries}
    if len(tops) != 1 or any(system.match(min(tops)) for system in _SYSTEMS):
        return entries
    if any(len(entry.parts) == 1 for entry in entries):
        return None
    inner = _unwrapped([replace(entry, parts=entry.parts[1:]) for entry in entries])
    if inner is None or any(system.match(inner[0].parts[0]) for system in _SYSTEMS):
        return inner
    notebooks = {e.parts[0] for e in inner if re.search(r"\.ipynb|\.zip", e.name)}
    return inner if len({top for top in notebooks if not top.startswith(".")}) > 1 else None


def _identify(entry: Entry, usernames: dict[str, tuple[str, str]]) -> tuple[str, str, Attempt]:
    top = entry.parts[0]
    if found := _MOODLE.match(top):
        return found["id"] or found["name"], found["name"], Attempt()
    if found := _BLACKBOARD.match(top):
        return *usernames[found["head"]], _at(found["when"], ["%Y-%m-%d-%H-%M-%S"])
    if found := _BRIGHTSPACE.match(top):
        when = re.sub(r"(\d{1,2})[:_]?(\d\d)(?= ?[AP]M$|$)", r"\1:\2", found["when"].strip())
        forms = [f"{day} {clock}" for day in _DAYS for clock in ("%I:%M %p", "%H:%M")]
        return found["id"], found["name"], _at(re.sub("[,.]", "", when), forms)
    if len(entry.parts) > 1:
        return top, "", Attempt()
    if found := _ANONYMOUS.match(top) or _CANVAS.match(top):
        return (
            found["id"],
            found["name"],
            Attempt(int(found["file"] or 0), late=bool(found["late"])),
        )
    return (
        re.sub(r"( \(\d+\))?(\.ipynb)?(\.[A-Za-z]\w{0,4})?$", "", top, count=1) or top,
        "",
        Attempt(),
    )


def _at(text: str, forms: list[str]) -> Attempt:
    for form in forms:
        try:
            when = datetime.strptime(text, form)
        except ValueError:
            continue
        return Attempt((when - datetime.min).total_seconds(), when)
    return Attempt()  # In an unknown spelling, different notebooks are flagged and not guessed at.


def _blackboard_users(entries: list[Entry]) -> dict[str, tuple[str, str]]:
    """Both the assignment and the username may hold an underscore. A receipt settles it."""
    found = [(match, entry) for entry in entries if (match := _BLACKBOARD.match(entry.parts[0]))]
    heads = {match["head"] for match, _ in found}
    shared = os.path.commonprefix(list(heads)).rfind("_") + 1  # noqa: RUF071
    users = {head: (head[shared:] if shared else head.rpartition("_")[2], "") for head in heads}
    for match, entry in found:
        try:
            receipt = (
                entry.read(1000).decode("utf-8-sig", "replace") if match["rest"] == ".txt" else ""
            )
        except CourseError:
            continue
        named = re.match(r"[^:\n]+: (.*) \((.+)\)", receipt)
        if named and match["head"].endswith(f"_{named[2]}"):
            users[match["head"]] = named[2], named[1]
    return users


def folder_name(text: str) -> str:
    """nbgrader makes a folder of an id, and globs it. Ids that differ stay different."""
    safe = re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|\[\]{}]|^[. ]|[. ]$', "_", text)[:60]
    return safe if safe == text != "" else f"{safe}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"
