"""nbgrader's own commands, with nothing of ours but the course's settings."""

import shutil
import subprocess
import sys

import nbformat
import pytest
from nbgrader.api import Gradebook

from qteach.classroom.notebooks import grading, is_test
from tests.paths import SOLUTIONS

pytestmark = pytest.mark.slow


def nbgrader(course, *arguments):
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=course / "course", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def graded(pristine_course, tmp_path_factory):
    """A course in which one student handed in every solution, and one every blank assignment."""
    course = shutil.copytree(pristine_course, tmp_path_factory.mktemp("plain") / "a course")
    nbgrader(course, "generate_assignment", "*")
    shutil.copytree(course / "solutions", course / "records/submitted/solved")
    shutil.copytree(course / "assignments", course / "records/submitted/blank")
    nbgrader(course, "autograde", "*")
    return course


def automatic_marks(course, assignment, student):
    with Gradebook(f"sqlite:///{course}/records/gradebook.db", "qteach") as gradebook:
        submission = gradebook.find_submission(assignment, student)
        return submission.code_score, submission.max_code_score


@pytest.mark.parametrize("name", [path.stem for path in SOLUTIONS])
def test_the_solution_earns_all_automatic_marks(graded, name):
    earned, possible = automatic_marks(graded, name, "solved")
    assert earned == possible >= 15


@pytest.mark.parametrize("name", [path.stem for path in SOLUTIONS])
def test_the_untouched_assignment_earns_none_and_only_its_exercises_fail(graded, name):
    assert automatic_marks(graded, name, "blank")[0] == 0
    for cell in nbformat.read(graded / f"records/autograded/blank/{name}/{name}.ipynb", 4).cells:
        errors = {out.ename for out in cell.get("outputs", []) if out.output_type == "error"}
        if is_test(cell):
            assert errors and errors <= {"NameError", "WrongAnswer"}, cell.id
        else:
            assert errors <= ({"NotImplementedError"} if grading(cell).get("solution") else set())
