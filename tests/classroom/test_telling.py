"""What a student and a lecturer are told about wrong work."""

import html
import re
import shutil

import pytest

from qteach.classroom.check import check
from qteach.classroom.course import Course
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.notebooks import notebook_bytes
from tests.classroom.handing_in import cell_of, download, feedback, work

UNKNOWN = {"/ arrivals.sum()": "/ (arrivals.sum() + 0.4321 * p[0])"}
WRONG = {
    "unknown": {"slips": UNKNOWN, "sharing": "sharing_gain = 77.654"},
    "percent": {"site": "{right}\nidle = 42.37"},
    "bracket": {"sharing": "import scipy.optimize as o\nsharing_gain = o.brentq(np.exp, 0, 1)"},
    "tipping": {"slips": {" + 2 / 60": ""}},
    "file": {"site": "open('my data.csv')\n{right}"},
    "two_causes": {"site": "{right}\nwhile True: pass", "sharing": "sharing_gain = tonnes"},
}


@pytest.fixture(scope="module")
def told(pristine_course, template, tmp_path_factory):
    course = shutil.copytree(pristine_course, tmp_path_factory.mktemp("told") / "course")
    files = {f"{kind}.ipynb": work(template, kind, **how) for kind, how in WRONG.items()}
    for name, notebook in files.items():
        (course / name).write_bytes(notebook_bytes(notebook))
    summary = grade(Course(course), "04", download(course.parent, files), Options(timeout=3))
    return course, str(summary)


def verdicts(course, student):
    return html.unescape(
        " ".join(re.findall('class="verdict">(.*)</p>', feedback(course, student)))
    )


def test_without_a_hint_there_is_an_example_and_feedback_has_only_its_right_half(told):
    said, page = str(check(told[0] / "unknown.ipynb", hidden=True)), verdicts(told[0], "unknown")
    claim, came = re.search(r"(For example, share_delayed\(.*?), but gives (0\.\d+)", said).groups()
    assert f"{claim}." in page and " should give " in claim
    assert came not in page and "but gives" not in page and "77.6" not in page
    assert "sharing_gain is too high" in said and "sharing_gain is too high" in page


def test_the_hidden_tests_never_say_less_than_the_visible_ones(told):
    for kind in ("percent", "unknown", "bracket"):
        plain, hidden = (check(told[0] / f"{kind}.ipynb", hidden=each) for each in (False, True))
        assert not plain.passed
        for less, more in zip(plain.exercises, hidden.exercises, strict=True):
            assert all(problem in " ".join(more.problems) for problem in less.problems)
    page = verdicts(told[0], "percent")
    assert "idle should lie between 0 and 1." in page and "42.37" not in page


def test_an_error_in_an_answer_cell_gets_its_hint(told):
    assert "bracket misses the root" in str(check(told[0] / "bracket.ipynb"))
    assert "bracket misses the root" in verdicts(told[0], "bracket")


def test_a_student_is_told_what_was_carried_on(told):
    said = str(check(told[0] / "tipping.ipynb", hidden=True))
    assert "16 of 17" in said and "best_cost follows from an earlier slip" in said
    assert "charged only once" in verdicts(told[0], "tipping")


def test_the_lecturer_gets_one_line_for_each_cause(told):
    lines = re.findall(r"^  (\w+): (.*)", told[1], re.MULTILINE)
    assert [student for student, _ in lines] == ["file", "two_causes", "two_causes"]
    assert "FileNotFoundError" in lines[0][1] and "was stopped" in lines[1][1]
    assert "'tonnes' is not defined" in lines[2][1]


def test_an_answer_that_was_moved_up_still_serves_the_one_below_it(told, template):
    notebook = work(template, "s1", site="{right}\nidle *= one", cheapest="one = 1")
    moved = cell_of(notebook, "cheapest")
    notebook.cells.remove(moved)
    notebook.cells.insert(notebook.cells.index(cell_of(notebook, "site")), moved)
    (path := told[0] / "moved.ipynb").write_bytes(notebook_bytes(notebook))
    assert [each.earned for each in check(path, hidden=True).exercises[:6]] == [4, 3, 2, 3, 0, 2]
    assert "check cell is missing" not in str(check(path))
