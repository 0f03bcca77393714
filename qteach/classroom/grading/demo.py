"""`qteach demo`: a small made-up class, with the mistakes and mishaps of a real one."""

import copy
import re
import tempfile
import tomllib
import zipfile
from functools import cache
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from qteach.classroom.course import Course
from qteach.classroom.grading.gradebook import open_book
from qteach.classroom.intake.template import Template
from qteach.classroom.new import new_course, original
from qteach.classroom.notebooks import grading, notebook_bytes

ASSIGNMENT = "04_excavator"


@cache
def _script() -> dict[str, Any]:
    """What the class writes. It gives answers away, so it is kept out of the library."""
    return tomllib.loads((original().root / "course" / "demo.toml").read_text("utf-8"))


def answered(template: Template, student: str, slips: dict[str, str] | None = None) -> NotebookNode:
    """The released notebook, filled in with the solution's answers but for the `slips`."""
    notebook = copy.deepcopy(template.released)
    answers = {grading(cell).get("grade_id"): cell.source for cell in template.solution.cells}
    for cell in notebook.cells:
        if grading(cell).get("solution"):
            code = re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", answers[grading(cell)["grade_id"]])
            cell.source = code.rstrip() if cell.cell_type == "code" else _script()["written"]
            for right, wrong in (slips or {}).items():
                cell.source = cell.source.replace(right, wrong)
        cell.source = cell.source.replace('STUDENT_ID = "..."', f'STUDENT_ID = "{student}"')
    return notebook


def made_up_class(folder: Path | None = None) -> tuple[Course, Path]:
    """A course in a scratch folder, and in it a zip as Canvas would deliver it."""
    original().require_solutions("The demo")
    course = new_course(folder or Path(tempfile.mkdtemp(prefix="qteach-demo-")))
    template = Template.load(course, ASSIGNMENT)

    source = course.root / "made-up-submissions.zip"
    with zipfile.ZipFile(source, "w") as archive:
        for number, student in enumerate(_script()["students"], start=1):
            typed = student.get("id", f"s{1000 + number}")
            usual, own = _script()["own_touch"]
            touch = {usual: own.format(20 + student.get("copies", number))}
            notebook = answered(template, typed, touch | student.get("changes", {}))
            name, data = _file(notebook, student.get("file"))
            late = "_LATE" * (student.get("file") == "late")
            archive.writestr(f"madeup{number:02}{late}_{100 + number}_{9000 + number}_{name}", data)
    return course, source


def _file(notebook: NotebookNode, mishap: str | None) -> tuple[str, bytes]:
    """The name and the content of what is handed in."""
    if mishap == "doubled":
        notebook.cells.insert(5, copy.deepcopy(notebook.cells[4]))
        notebook.cells[5].id = "pasted"
    if mishap == "stripped":
        for cell in notebook.cells:
            cell.metadata = {}
    data = notebook_bytes(notebook)
    if mishap == "utf-16":
        return "hw (1).ipynb.txt", data.decode().encode("utf-16")
    if mishap == "pdf":
        return "excavator.pdf", b"%PDF-1.7"
    return "excavator.ipynb", data[:5000] if mishap == "truncated" else data


def stories(course: Course) -> str:
    """Each student's automatic marks, beside what that student did."""
    with open_book(course) as book:
        marks = book.marks(ASSIGNMENT)
    lines = ["Automatic marks:"]
    for number, student in enumerate(_script()["students"], start=101):
        total = f"{marks[str(number)].total:g}" if str(number) in marks else "-"
        lines.append(f"  {total:>2}  {number} {student['story']}")
    return "\n".join(lines)
