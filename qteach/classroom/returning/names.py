"""The name under which a bulk upload gives a page to its student, and to nobody else.

Both systems split a name at its underscores. Canvas takes the first two parts that are all digits
for the user and one of that user's attachments, or the two parts after a leading `anon`. Moodle
takes the second part for the participant or the team, and the next two for a plugin.
"""

import re
from dataclasses import dataclass

from qteach.classroom.grading.results import Result

_OBSTACLES = {
    "canvas": "handed in no file to which Canvas could attach it",
    "moodle": "has no number in Moodle's download",
}


@dataclass(frozen=True)
class Address:
    """A page's name in the zip."""

    result: Result
    name: str
    system: str = ""
    """The system whose upload knows that name, if any."""
    obstacle: str = ""
    """Why an upload that reaches others does not reach this student."""


def addresses(results: list[Result], assignment: str) -> list[Address]:
    """One for each student. A page that no upload can deliver is named by its student's id."""
    if not any(result.system in ("canvas", "moodle") for result in results):
        return [Address(result, f"{result.student}.html") for result in results]
    return [_in_system(result, assignment) or _by_hand(result) for result in results]


def _in_system(result: Result, assignment: str) -> Address | None:
    """Only the first part of the path is the system's. The student has named the others."""
    top, name = result.download_name.partition("/")[0], None
    if result.system == "moodle":
        name = _for_moodle(top, assignment)
    elif result.system == "canvas":
        name = _for_canvas(top, result.student) or _for_canvas(top, result.user_id)
    return Address(result, name, result.system) if name else None


def _for_moodle(top: str, assignment: str) -> str | None:
    """Flat, which Moodle takes whichever way it was downloaded."""
    found = re.match(r"(.*?)_([0-9]+)_assignsubmission_", top)
    if not found:
        return None
    who = _plain(found[1].replace("_", " ")) or "Participant"
    return f"{who}_{found[2]}_assignsubmission_file_{assignment}_feedback.html"


def _for_canvas(top: str, user: str) -> str | None:
    found = re.fullmatch(rf"(?:(.*?)_)??{re.escape(user)}_([0-9]+)_(.*?)(\.\w*)?", top)
    if not (user and found):
        return None
    # Canvas would take digits in the name for the user, and "anon" for anonymous marking.
    words = [word for word in (found[1] or "").split("_") if word not in ("", "anon")]
    who = [_plain(word) for word in words if not _plain(word).isdigit()]
    # The ending is ours, because Canvas ignores a file whose last part starts with "link".
    parts = [*who, user, found[2], _plain(found[3]), "feedback.html"]
    return "_".join(filter(None, parts))


def _plain(text: str) -> str:
    """Short, and fit for any file system. Both systems skip a name that starts with a dot."""
    return re.sub(r"[^\w -]", "", text)[:30].strip()


def _by_hand(result: Result) -> Address:
    obstacle = _OBSTACLES.get(result.system, "was in no download from Canvas or Moodle")
    # With two underscores, an id could be read as another student's address.
    name = result.student.replace("_", "%5F") if result.student.count("_") > 1 else result.student
    return Address(result, f"by-hand/{name}.html", obstacle=obstacle)
