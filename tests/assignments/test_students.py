"""Other people's answers: right ones earn all, and a slip gets its hint and is charged once."""

import pytest

from tests.assignments.marking import mark_notebook
from tests.assignments.students import STUDENT, with_slip, work
from tests.paths import SOLUTIONS

pytestmark = pytest.mark.slow


def each(kind):
    return pytest.mark.parametrize(
        ("path", "entry"),
        [
            pytest.param(path, entry, id=f"{path.stem}-{number}")
            for path in SOLUTIONS
            for number, entry in enumerate(work(path)[kind])
        ],
    )


@each("wrong")
def test_a_slip_loses_marks_and_gets_its_hint(path, entry):
    marks = mark_notebook(path, entry.get("student", STUDENT), with_slip(path, entry))
    lost = sum(each.points - each.earned for each in marks.values())
    assert 0 < lost == entry.get("loses", lost), entry["slip"]
    if "hint" in entry:
        assert entry["hint"] in marks[entry["cell"]].hints, entry["slip"]
