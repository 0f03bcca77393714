import shutil

import pytest
from hypothesis import settings

from qteach.classroom.new import new_course

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def pristine_course(tmp_path_factory):
    """Tests work on copies, so that a learner's answers in assignments/ never matter to them."""
    return new_course(tmp_path_factory.mktemp("pristine") / "course").root


@pytest.fixture
def course(pristine_course, tmp_path):
    return shutil.copytree(pristine_course, tmp_path / "my cöurse")


@pytest.fixture
def small_course(course):
    """With the excavator as its only assignment."""
    for folder in [*course.glob("solutions/*/"), *course.glob("assignments/*/")]:
        if folder.name != "04_excavator":
            shutil.rmtree(folder)
    return course


@pytest.fixture(autouse=True)
def no_fallback_course(monkeypatch):
    """start.py names the checkout as the course of last resort. No test may end up in it."""
    monkeypatch.delenv("QTEACH_COURSE", raising=False)
