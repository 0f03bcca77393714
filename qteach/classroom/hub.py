"""Whether this is a terminal of the lecturer's server on the hub of `course/hub/`."""

import os
from pathlib import Path

from qteach.classroom.course import Course


def hub_address(course: Course) -> str | None:
    """The address at which the hub serves this course, without a slash at its end."""
    address, served = os.environ.get("QTEACH_SERVER"), os.environ.get("QTEACH_COURSE")
    if address and served and Path(served).resolve() == course.root.resolve():
        return address.rstrip("/")
    return None
