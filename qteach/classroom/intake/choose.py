"""Which of a student's files is their answer to this assignment."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from nbformat import NotebookNode

from qteach.classroom.course import CourseError
from qteach.classroom.generate import fingerprint
from qteach.classroom.intake.archive import Entry, list_zip
from qteach.classroom.intake.layouts import Attempt, Student
from qteach.classroom.intake.template import Template, defined_names, likeness
from qteach.classroom.notebooks import MAX_BYTES, parse_notebook

_DEEPEST_ZIP = 3
_KINDS = {
    b"%PDF": "a PDF",
    b"<!DOC": "a web page",
    b"<html": "a web page",
    b"Rar!": "a RAR archive",
}


@dataclass
class Choice:
    """The notebook that counts, with the bytes that it came as."""

    file: str
    data: bytes
    notebook: NotebookNode
    attempt: Attempt = field(default_factory=Attempt)
    notes: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)


def choose(student: Student, template: Template, solutions: dict[str, NotebookNode]) -> Choice:
    """The last attempt that holds the assignment. If none does, the error says why."""
    attempts = sorted(student.attempts, key=lambda attempt: attempt.order, reverse=True)
    faults: list[str] = []
    for number, attempt in enumerate(attempts):
        later_faults = list(faults)
        entries = student.attempts[attempt]
        found = _candidates(entries, template, solutions, faults)
        if len(found) > 1 and student.system == "exchange":
            found = _the_fetched_one(entries, found, template, solutions) or found
        if len(found) > 1:
            names = " and ".join(choice.file for choice in found)
            raise CourseError(f"There are different notebooks for this assignment: {names}.")
        if not found:
            continue
        choice = replace(found[0], attempt=attempt)
        choice.flags += attempt.flags
        if later_faults:
            choice.flags.append(f"An earlier attempt was graded, because {later_faults[0]}")
        elif broken := [
            fault for fault in faults if ".ipynb" in fault and "is assignment" not in fault
        ]:
            choice.flags.append(f"{choice.file} was graded, but there is another: {broken[0]}")
        elif any(
            ".ipynb" in e.name for older in attempts[number + 1 :] for e in student.attempts[older]
        ):
            choice.notes.append(f"Of several attempts, the last was graded: {choice.file}.")
        return choice
    worst_first = sorted(faults, key=lambda fault: ".ipynb" not in fault)
    raise CourseError(" ".join(worst_first[:3]) or "Nothing was handed in.")


def _candidates(
    entries: list[Entry], template: Template, solutions: dict[str, NotebookNode], faults: list[str]
) -> list[Choice]:
    """The different versions of the assignment among these files."""
    versions: dict[str, Choice] = {}
    autosaves: dict[str, Choice] = {}
    for entry in _unpacked(entries, faults):
        try:
            data = entry.read()
            notebook = parse_notebook(data, entry.name)
            _check_assignment(notebook, entry.name, template, solutions)
        except CourseError as error:
            faults.append(str(error))
            continue
        kind = autosaves if ".ipynb_checkpoints" in entry.parts else versions
        kind.setdefault(fingerprint(notebook), Choice(entry.name, data, notebook))
        if len(versions) > 2:
            break
    blank = fingerprint(template.released)
    for choice in autosaves.values():
        choice.flags.append(f"Only an automatic copy was found: {choice.file}.")
    worked = [choice for key, choice in versions.items() if key != blank]
    return worked or list((versions or autosaves).values())


def _the_fetched_one(
    entries: list[Entry],
    found: list[Choice],
    template: Template,
    solutions: dict[str, NotebookNode],
) -> list[Choice]:
    """The exchange takes a student's whole folder, with any copies. Empty if that one is blank."""
    namesakes = [entry for entry in entries if entry.parts[-1] == f"{template.notebook_name}.ipynb"]
    fetched = _candidates(namesakes, template, solutions, [])
    if not fetched or fingerprint(fetched[0].notebook) == fingerprint(template.released):
        return []
    other = next(c for c in found if fingerprint(c.notebook) != fingerprint(fetched[0].notebook))
    fetched[0].flags.append(f"{fetched[0].file} was graded, but there is another: {other.file}.")
    return fetched


def _unpacked(entries: list[Entry], faults: list[str], depth: int = 0) -> Iterator[Entry]:
    """The files that may be notebooks, also inside zips."""
    for entry in entries:
        try:
            opening = entry.read(8) if entry.parts[-1] else b""
            kind = next((kind for mark, kind in _KINDS.items() if opening.startswith(mark)), None)
            if kind:
                faults.append(f"{entry.name} is {kind}, not a notebook.")
            elif opening.startswith(b"PK\x03\x04") and depth < _DEEPEST_ZIP:
                if entry.size > 4 * MAX_BYTES:
                    raise CourseError(
                        f"{entry.name} is over the limit of 200 MB for a student's zip."
                    )
                inner = list_zip(io.BytesIO(entry.read(4 * MAX_BYTES)), entry.name)
                inside = [replace(each, parts=entry.parts + each.parts) for each in inner]
                yield from _unpacked(inside, faults, depth + 1)
            elif entry.parts[-1] and (
                b"{" in opening or ".ipynb" in entry.parts[-1] or not opening.strip()
            ):
                yield entry
            elif entry.parts[-1]:
                faults.append(f"{entry.name} is not a notebook.")
        except CourseError as error:
            faults.append(str(error))


def _check_assignment(
    notebook: NotebookNode, name: str, template: Template, solutions: dict[str, NotebookNode]
) -> None:
    if likeness(notebook, template.released) == 1:  # No other assignment can be more like it.
        return
    scores = {other: likeness(notebook, solution) for other, solution in solutions.items()}
    own = max(scores[template.name], likeness(notebook, template.released))
    best = max(scores, key=scores.__getitem__)
    if scores[best] > max(own, 0.4):
        raise CourseError(f"{name} is assignment {best}, not {template.name}.")
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    asked = set().union(*template.asked_names.values())
    if own < 0.4 and len(asked & defined_names(code)) < min(2, len(asked) or 1):
        raise CourseError(f"{name} is a notebook, but not assignment {template.name}.")
