"""Other people's answers: right ones earn all, and a slip gets its hint and is charged once."""

import pytest

from qteach.classroom.course import Course
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.grading.demo import answered
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import grading
from tests.assignments.marking import mark_notebook
from tests.assignments.students import STUDENT, with_slip, work
from tests.classroom.handing_in import download, sheet
from tests.paths import ROOT, SOLUTIONS

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)
def test_right_solutions_in_any_style_earn_all(path, course):
    template, files = Template.load(Course(course), path.stem), {}
    styles = [*work(path)["right"], *work(path, ROOT / "benchmarks/students")["right"]]
    for number, style in enumerate(styles):
        notebook = files[f"{number}.ipynb"] = answered(template, f"s{7654321 + number}")
        for cell in notebook.cells:
            cell.source = style["cells"].get(grading(cell).get("grade_id"), cell.source)
    grade(Course(course), path.stem, download(course.parent, files), Options())
    marks = [(row["score"], row["note"]) for row in sheet(course).values()]
    assert len(styles) >= 5 and marks == [("17", "")] * len(styles)


@pytest.mark.parametrize(
    ("path", "entry"),
    [
        pytest.param(path, entry, id=f"{path.stem}-{number}")
        for path in SOLUTIONS
        for number, entry in enumerate(work(path)["wrong"])
    ],
)
def test_a_slip_loses_marks_and_gets_its_hint(path, entry):
    marks = mark_notebook(path, entry.get("student", STUDENT), with_slip(path, entry))
    lost = sum(each.points - each.earned for each in marks.values())
    assert 0 < lost == entry.get("loses", lost), entry["slip"]
    if "hint" in entry:
        assert entry["hint"] in marks[entry["cell"]].hints, entry["slip"]
