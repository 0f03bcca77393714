"""`qteach mark`: the written answers in the browser, one after another, beside their rubric."""

from collections.abc import Callable
from urllib.parse import quote

from qteach.classroom.course import Course
from qteach.classroom.hub import hub_address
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
) -> str | None:
    """Serve the course until interrupted, starting at the page that marks `assignment`.

    A hub serves that page already. There this only returns its address, unless `port` is given.
    """
    with open_desk(course, assignment) as desk:
        desk.overview()  # If there is nothing to mark, the terminal is the place to say so.
        page = f"/qteach/mark/{quote(desk.assignment)}"
    if port is None and (hub := hub_address(course)):
        return hub + page
    open_lab(course, browser=browser, port=port, announce=announce, page=page)
    return None
