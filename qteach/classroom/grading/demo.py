"""`qteach demo`: a small made-up class, with the mistakes and mishaps of a real one."""

import copy
import re
import tempfile
import zipfile
from pathlib import Path

from nbformat import NotebookNode

from qteach.classroom.course import Course
from qteach.classroom.intake.template import Template
from qteach.classroom.new import new_course
from qteach.classroom.notebooks import grading, notebook_bytes

ASSIGNMENT = "04_excavator"

_WRITTEN = (
    "Single loads and trips vary, so the trucks bunch. First they queue, and then all are away "
    "and the excavator stands idle. It cannot make that time up later. Steadier loading would help."
)
# Each slip replaces a piece of the right answer.
_WHOLE_CYCLE = {"+ my.distance / 30": "+ my.distance / 30 + my.load_time / 60"}
_TIME_AVERAGE = {"p * np.arange(len(p))[::-1]": "p"}
_COUNTS_LOADING = {"np.maximum(n - excavators, 0)": "n", ".mean_queue": ".mean_number"}
_ENDLESS = {"    return queue,": "    while queue >= 0:\n        pass\n    return queue,"}


def answered(template: Template, student: str, slips: dict[str, str] | None = None) -> NotebookNode:
    """The released notebook, filled in with the solution's answers but for the `slips`."""
    notebook = copy.deepcopy(template.released)
    answers = {grading(cell).get("grade_id"): cell.source for cell in template.solution.cells}
    for cell in notebook.cells:
        if grading(cell).get("solution"):
            code = re.sub(r" *### (BEGIN|END) SOLUTION\n?", "", answers[grading(cell)["grade_id"]])
            cell.source = code.rstrip() if cell.cell_type == "code" else _WRITTEN
            for right, wrong in (slips or {}).items():
                cell.source = cell.source.replace(right, wrong)
        cell.source = cell.source.replace('STUDENT_ID = "..."', f'STUDENT_ID = "{student}"')
    return notebook


def made_up_class(folder: Path | None = None) -> tuple[Course, Path]:
    """A course in a scratch folder, and in it a zip as Canvas would deliver it."""
    course = new_course(folder or Path(tempfile.mkdtemp(prefix="qteach-demo-")))
    template = Template.load(course, ASSIGNMENT)

    def work(number: int, slips: dict[str, str] | None = None) -> NotebookNode:
        return answered(template, f"s{1000 + number}", slips)

    doubled, stripped = work(6), work(7, _TIME_AVERAGE)
    doubled.cells.insert(5, copy.deepcopy(doubled.cells[4]))
    doubled.cells[5].id = "pasted"
    for cell in stripped.cells:
        cell.metadata = {}
    notebooks = [
        work(1),
        work(2, _WHOLE_CYCLE),
        work(3, _TIME_AVERAGE),
        work(4, _COUNTS_LOADING | _TIME_AVERAGE),
        work(5, _ENDLESS),
        doubled,
        stripped,
        work(1),  # Copied, with the id.
        answered(template, "...", _WHOLE_CYCLE),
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
