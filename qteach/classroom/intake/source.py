"""The students in what the lecturer gives to grade: a download, a folder, or the exchange."""

from collections.abc import Callable
from pathlib import Path

from qteach.classroom.course import Course, CourseError
from qteach.classroom.exchange import Exchange
from qteach.classroom.intake.archive import list_source
from qteach.classroom.intake.inbound import is_inbound, is_submission, read_inbound
from qteach.classroom.intake.layouts import Student, sort_by_student


def own_inbound(course: Course, assignment: str) -> Path:
    """Where the course's exchange receives submissions."""
    name, exchange = course.assignment_called(assignment), Exchange(course)
    if not is_inbound(exchange.folder / "inbound"):
        raise CourseError(
            f"Nothing has been handed in to the exchange, {exchange.root}. "
            f"To grade a download, name it: qteach grade {name} SOURCE"
        )
    return exchange.folder / "inbound"


def students_in(
    course: Course, assignment: str, source: Path, warn: Callable[[str], None]
) -> list[Student]:
    """Never none."""
    if is_inbound(source):
        name, check = course.assignment_called(assignment), Exchange(course).checks_owners
        if students := read_inbound(source, name, check_owners=check, warn=warn):
            return students
        raise CourseError(f"{source} holds no submissions of {name}.")
    entries = list_source(source)
    folders = (entry.parts[:-1] for entry in entries if len(entry.parts) > 1)
    if any(each[-2:-1] in ((), ("inbound",)) and is_submission(each[-1]) for each in folders):
        raise CourseError(f"{source} holds an exchange. Give its folder inbound/, unpacked.")
    if students := sort_by_student(entries):
        return students
    raise CourseError(f"{source} holds no submissions.")
