"""Nothing that a student binds reaches a test, and nothing that a test binds reaches a student."""

import shutil
import subprocess
import sys

import pytest
from nbclient import NotebookClient
from nbgrader.api import Gradebook

from qteach.classroom.check import check
from qteach.classroom.course import Course
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.grading.gradebook import open_book
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import notebook_bytes, write_whole
from qteach.classroom.running.execute import error_of, execute
from qteach.classroom.running.process import Setting
from tests.classroom.handing_in import download, sheet
from tests.classroom.made_up_assignment import NAME, add_to, handed_in, solution

BINDINGS = {
    "star": {"first": "from numpy import *\nfrom math import *"},
    "builtins": {"first": "min = 1 / 60\nmax = sum = int = None"},
    "given": {"first": "np = qt = math = check_function = doubled = None\nrate = 5"},
    "modules": {
        "first": "import builtins, math, qteach, qteach.exercises\n"
        "np.pi = math.pi = 0\nqteach.MM1 = qteach.exercises.check_function = None"
    },
    "future": {"area": "from __future__ import annotations\ndef area(a: Side, b):\n return a * b"},
    "overwritten": {
        "first": "stats, side, _right = 3, 1, 4",
        "total": "total = stats + side + _right",
    },
    "strict": {"first": "import warnings\nwarnings.simplefilter('error')\nnp.seterr(all='raise')"},
}
# All of this runs in JupyterLab. Each ends by binding `eight`.
JUPYTER = {
    "pylab": "%pylab inline\neight = int(sqrt(64))",
    "history": "eight = len(In) * 0 + 8\nassert Out is not None and _i",
    "awaits": "import asyncio\neight = await asyncio.sleep(0, 8)",
    "loop": "import asyncio\nasyncio.get_running_loop()\neight = 8",
    "user": "import getpass\ngetpass.getuser()\neight = 8",
    "stored": "eight = 8\n%store eight\ndel eight\n%store -r eight\n%store -d eight",
    "timed": "%%time\neight = 8",
    "captured": "%%capture\nprint(1)\neight = 8",
    "editor": "%autosave 60\n%config InlineBackend.figure_format = 'retina'\neight = 8",
    "extension": "%load_ext autoreload\n%autoreload 2\n%aimport json\neight = 8",
    "command": "said = !echo 8\neight = int(said[0])",
    "help": "len?\neight = 8",
    "widget": "import ipywidgets\nipywidgets.interact(lambda x=1: x)\neight = 8",
    "pool": "import multiprocessing as mp\ndef one(_):\n return 1\n"
    "with mp.get_context('fork').Pool(2) as pool:\n eight = sum(pool.map(one, range(8)))",
}


def in_jupyter(kind):
    return {"first": JUPYTER[kind], "total": "total = eight"}


@pytest.fixture(scope="module")
def new(pristine_course, tmp_path_factory):
    """A course with the new assignment alone, and what students get of it."""
    course = shutil.copytree(pristine_course, tmp_path_factory.mktemp("new") / "course")
    shutil.rmtree(course / "solutions")
    add_to(course)
    return course, Template.load(Course(course), NAME, record=True).released


@pytest.fixture(scope="module")
def graded(new):
    course, released = new
    habits = BINDINGS | {kind: in_jupyter(kind) for kind in JUPYTER}
    files = {f"{kind}.ipynb": handed_in(released, **habit) for kind, habit in habits.items()}
    files["wrong.ipynb"] = handed_in(released, **BINDINGS["star"], total="total = 9")
    grade(Course(course), NAME, download(course.parent, files), Options())
    return sheet(course)


@pytest.mark.parametrize("kind", [*BINDINGS, *JUPYTER])
def test_grade_gives_right_work_all_its_marks(graded, kind):
    if kind == "command" and not shutil.which("bwrap"):
        pytest.skip("Shell commands run only in a sandbox.")
    assert (graded[kind]["score"], graded[kind]["note"]) == ("3", "")


def test_wrong_work_with_the_same_habits_still_loses(graded):
    assert graded["wrong"]["score"] == "2"


@pytest.mark.parametrize("kind", ["star", "modules", "future", "overwritten"])
def test_check_agrees(new, kind):
    course, released = new
    write_whole(course / "mine.ipynb", notebook_bytes(handed_in(released, **BINDINGS[kind])))
    assert "3 of 3 automatic marks" in str(check(course / "mine.ipynb", hidden=True))


@pytest.mark.slow
@pytest.mark.parametrize("kind", JUPYTER)
def test_jupyters_own_kernel_and_check_run_the_same_notebooks(new, kind):
    course, released = new
    notebook = handed_in(released, **in_jupyter(kind))
    write_whole(course / "mine.ipynb", notebook_bytes(notebook))
    NotebookClient(notebook).execute()
    report = check(course / "mine.ipynb", hidden=True)
    assert "3 of 3 automatic marks" in str(report) and "failed" not in str(report)


@pytest.mark.slow
def test_plain_nbgrader_agrees(new, tmp_path):
    course = shutil.copytree(new[0], tmp_path / "course", ignore=shutil.ignore_patterns("records"))
    habits = BINDINGS | {"wrong": {"total": "total = 9"}}
    for kind, habit in habits.items():
        notebook = notebook_bytes(handed_in(new[1], **habit))
        write_whole(course / f"records/submitted/{kind}/{NAME}/{NAME}.ipynb", notebook)
    for step in ("generate_assignment", "autograde"):
        command = [sys.executable, "-m", "nbgrader", step, NAME]
        subprocess.run(command, cwd=course / "course", check=True, capture_output=True)
    with open_book(Course(course)) as book:
        totals = {kind: marks.total for kind, marks in book.marks(NAME).items()}
    assert totals == dict.fromkeys(BINDINGS, 3) | {"wrong": 2}


@pytest.mark.parametrize("fault", ["{}['typo']", "1 + '1'"])
def test_a_fault_in_a_test_is_flagged_and_left_to_the_lecturer(small_course, tmp_path, fault):
    add_to(small_course, total_given=f"assert total == {fault}")
    course, warnings = Course(small_course), []
    notebook = handed_in(Template.load(course, NAME).released)
    source = download(tmp_path, {"s1.ipynb": notebook})
    summary = grade(course, NAME, source, Options(), warn=warnings.append)
    assert "s1: The test 'total-given' itself failed, so mark it by hand" in str(summary)
    assert "The solution itself does not pass these tests: total-given." in warnings
    with Gradebook(f"sqlite:///{small_course}/records/gradebook.db", "qteach") as gradebook:
        mark = gradebook.find_grade("total-given", NAME, NAME, "s1")
        assert (mark.auto_score, mark.needs_manual_grade) == (None, True)
    page = small_course / f"records/feedback/s1/{NAME}/{NAME}.html"
    assert "not your fault" in page.read_text("utf-8")
    write_whole(small_course / "mine.ipynb", notebook_bytes(notebook))
    said = str(check(small_course / "mine.ipynb", hidden=True))
    assert ("The test itself failed" if "typo" in fault else "The test cannot use") in said


def run(new, *, timeout=30, tests=(), **answers):
    cells = handed_in(solution(**dict(tests)), **answers).cells
    scope = Template.load(Course(new[0]), NAME).scope
    return {c.id: c for c in execute(cells, Setting(scope=scope, timeout=timeout))}


@pytest.mark.parametrize(
    ("answers", "errors"),
    [
        ({"area": ""}, ["NameError", "NameError", None]),
        ({"area": "def area(a, b):\n    return 1 / 0"}, ["ZeroDivisionError", "WrongAnswer", None]),
        ({"area": "def area(a, b):\n    print(a * b)"}, ["WrongAnswer", "WrongAnswer", None]),
        ({"total": "total = 7"}, [None, None, "AssertionError"]),
    ],
)
def test_a_students_fault_is_not_taken_for_the_tests(new, answers, errors):
    cells = run(new, **answers)
    tests = "area-builtins", "area-library", "total-given"
    assert [(error_of(cells[test]) or [None])[0] for test in tests] == errors


def test_a_later_test_has_the_definitions_of_one_that_was_stopped(new):
    dying = "def area(a, b):\n    import os; os._exit(0)"
    cells = run(new, area=dying, tests={"total_given": "assert total == _right(2, rate)"})
    assert error_of(cells["area-library"])[0] == "Stopped"
    assert error_of(cells["total-given"]) is None


def test_a_test_may_still_give_partial_credit(new):
    cells = run(new, tests={"total_given": "total / 16"})
    assert cells["total-given"].outputs[0].data["text/plain"] == "0.5"
