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

    def work(number: int | None, *slips: str) -> NotebookNode:
        changes = dict(pair for slip in slips for pair in _script()["slips"][slip].items())
        return answered(template, f"s{1000 + number}" if number else "...", changes)

    doubled, stripped = work(6), work(7, "time_average")
    doubled.cells.insert(5, copy.deepcopy(doubled.cells[4]))
    doubled.cells[5].id = "pasted"
    for cell in stripped.cells:
        cell.metadata = {}
    notebooks = [
        work(1),
        work(2, "whole_cycle"),
        work(3, "time_average"),
        work(4, "counts_loading", "time_average"),
        work(5, "endless"),
        doubled,
        stripped,
        work(1),  # Copied, with the id.
        work(None, "whole_cycle"),
    ]
    files = [("excavator.ipynb", notebook_bytes(notebook)) for notebook in notebooks]
    files.append(("hw (1).ipynb.txt", notebook_bytes(work(10)).decode().encode("utf-16")))
    files.append(("excavator.ipynb", notebook_bytes(work(11))[:5000]))
    files.append(("excavator.pdf", b"%PDF-1.7"))
    source = course.root / "made-up-submissions.zip"
    with zipfile.ZipFile(source, "w") as archive:
        for number, (name, data) in enumerate(files, start=1):
            late = "_LATE" * (number == 3)
            archive.writestr(f"madeup{number:02}{late}_{100 + number}_{9000 + number}_{name}", data)
    return course, source
