"""`qteach mark`: the written answers in the browser, one after another, beside their rubric."""

from collections.abc import Callable
from urllib.parse import quote

from qteach.classroom.course import Course
from qteach.classroom.lab import open_lab
from qteach.classroom.marking.desk import open_desk

__all__ = ["open_marking"]


def open_marking(
    course: Course,
    assignment: str,
    *,
    browser: bool,
    port: int | None,
    announce: Callable[[str], None],
) -> None:
    """Serve the course until interrupted, starting at the page that marks `assignment`."""
    with open_desk(course, assignment) as desk:
        desk.overview()  # If there is nothing to mark, the terminal is the place to say so.
        page = f"/qteach/mark/{quote(desk.assignment)}"
    open_lab(course, browser=browser, port=port, announce=announce, page=page)
