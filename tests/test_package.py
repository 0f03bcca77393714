"""What `import qteach` gives. That a type checker sees its types is tried by .ci/wheel."""

import re
import subprocess
import sys

import pytest

import qteach as qt
from qteach.classroom.running.modules import Originals

FIRST_USE = """
import qteach as qt
from qteach.exercises import WrongAnswer, check_example

{before}

def wait():
    {inside}

try:
    check_example(wait, (), 0.5)
except WrongAnswer as wrong:
    print(wrong)
print(wait())
"""
SOLVE = "MM1(arrival_rate=1, service_rate=2).mean_wait"


def printed_by(code):
    return subprocess.check_output([sys.executable, "-X", "utf8", "-c", code], encoding="utf-8")


def test_the_version_is_a_release_number():
    assert re.fullmatch(r"\d+\.\d+\.\d+", qt.__version__)


def test_names_are_offered_for_completion_before_they_are_loaded():
    code = "import sys, qteach; print('HaulFleet' in dir(qteach), 'numpy' in sys.modules)"
    assert printed_by(code).split() == ["True", "False"]


def test_an_unknown_name_is_an_attribute_error_that_quotes_it():
    with pytest.raises(AttributeError, match="MM2"):
        _ = qt.MM2


@pytest.mark.parametrize(
    ("before", "inside"),
    [
        ("", f"return qt.{SOLVE}"),
        ("qt.MM1", f"return qt.{SOLVE}"),
        ("from qteach import MM1", f"return {SOLVE}"),
        ("", f"from qteach.models.mm1 import MM1; return {SOLVE}"),
    ],
)
def test_a_solver_is_off_in_a_check_however_it_was_first_reached(before, inside):
    *_, refusal, afterwards = printed_by(
        FIRST_USE.format(before=before, inside=inside)
    ).splitlines()
    assert "switched off" in refusal and float(afterwards) == pytest.approx(0.5)


def test_a_name_that_a_student_replaced_before_its_first_use_is_ours_in_a_test(monkeypatch):
    ours = qt.MMc
    monkeypatch.delitem(vars(qt), "MMc", raising=False)
    originals = Originals()
    originals.remember()
    monkeypatch.setitem(vars(qt), "MMc", None)
    with originals.restored():
        assert qt.MMc is ours
    assert qt.MMc is None
