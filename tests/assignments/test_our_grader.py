"""Every assignment gets through the repair, the sandbox and the limits of `qteach grade`."""

import pytest

from qteach.classroom.course import Course
from qteach.classroom.grading.batch import Options
from qteach.classroom.grading.demo import answered
from qteach.classroom.grading.workers import run_submission
from qteach.classroom.intake.repair import repair
from qteach.classroom.intake.template import Template
from qteach.classroom.running.execute import error_of
from qteach.classroom.running.process import Setting
from tests.classroom.handing_in import stripped
from tests.paths import ROOT, SOLUTIONS


@pytest.mark.parametrize("name", [path.stem for path in SOLUTIONS])
def test_right_answers_without_any_metadata_pass_every_test(name, pristine_course):
    template = Template.load(Course(pristine_course), name)
    repaired = repair(stripped(answered(template, "s1")), template)
    assert repaired.flags == [] and len(repaired.notebook.cells) == len(template.complete.cells)
    setting = Setting(memory=Options().memory, secret=(ROOT,), files=template.files)
    cells, _ = run_submission(repaired.notebook.cells, setting, must_isolate=False)
    assert {cell.id: error_of(cell) for cell in cells if error_of(cell)} == {}
