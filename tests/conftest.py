import os
import shutil

import pytest
from hypothesis import settings

from qteach.classroom.course import Course
from qteach.classroom.grading.gradebook import open_book
from qteach.classroom.intake.template import Template
from qteach.classroom.new import new_course
from qteach.exercises.ledger import LEDGER

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def pristine_course(tmp_path_factory, no_real_course):
    """Tests work on copies, so that a learner's answers in assignments/ never matter to them."""
    course = new_course(tmp_path_factory.mktemp("pristine") / "course")
    with open_book(course):  # An empty gradebook takes nbgrader seconds to make, so make it once.
        return course.root


@pytest.fixture(autouse=True)
def own_ledger():
    """Each test is another student."""
    yield
    LEDGER.clear()


@pytest.fixture
def course(pristine_course, tmp_path):
    return shutil.copytree(pristine_course, tmp_path / "my cöurse")


@pytest.fixture
def small_course(course):
    return only_the_excavator(course)


def only_the_excavator(course):
    for folder in [*course.glob("solutions/*/"), *course.glob("assignments/*/")]:
        if folder.name != "04_excavator":
            shutil.rmtree(folder)
    return course


@pytest.fixture(scope="session")
def template(pristine_course):
    return Template.load(Course(pristine_course), "04_excavator")


@pytest.fixture(scope="session", autouse=True)
def no_real_course():
    """No test may end up in the checkout, which start.py names, or in a real gradebook."""
    for name in ("QTEACH_COURSE", "QTEACH_DB_URL"):
        os.environ.pop(name, None)
