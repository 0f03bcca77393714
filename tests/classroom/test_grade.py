"""One class with everything that students really hand in, graded once by the command."""

import copy
import re
import shutil
import tomllib

import nbformat
import pytest
from nbgrader.api import Gradebook

from qteach.classroom.notebooks import notebook_bytes
from tests.classroom.commands import qteach
from tests.classroom.handing_in import (
    TIME_AVERAGE,
    cell_of,
    download,
    feedback,
    sheet,
    stripped,
    work,
    zipped,
)
from tests.conftest import only_the_excavator
from tests.paths import ROOT

SPY = """
seen = []
def queue_and_wait(p, back_cycle, excavators):
    seen.append(back_cycle)
    print("SPY", back_cycle)
    from qteach.exercises.switch import SwitchedOff
    raise SwitchedOff(f"back cycle {back_cycle}") if excavators > 1 else ValueError(back_cycle)
"""
NASTY = "<script>alert(1)</script><img src=x onerror=alert(1)>"


def the_class(template, other_assignment):
    def right(student, *slips, **changes):
        return work(template, student, *slips, **changes)

    doubled = right("doubled")
    doubled.cells.insert(5, copy.deepcopy(cell_of(doubled, "probabilities")))
    doubled.cells[5].id = "pasted"
    elsewhere = right(
        "elsewhere",
        setup="import math\n{right}",
        sharing="%pip install nothing\n!echo hi\n{right}\nmath.pi",
        before={"site": "input()"},
    )
    elsewhere.metadata.kernelspec.name = "conda-env-mine-py"
    return {
        "renamed/hw2 (1).ipynb.json": right("renamed"),
        "zipped.zip": zipped({"a/b/work.txt": right("zipped"), "a/other.ipynb": other_assignment}),
        "utf16.ipynb": notebook_bytes(right("utf16", TIME_AVERAGE)).decode().encode("utf-16"),
        "bom.ipynb.txt": b"\xef\xbb\xbf" + notebook_bytes(right("bom")),
        "doubled.ipynb": doubled,
        "tampered.ipynb": right("tampered", TIME_AVERAGE, queue_one=None, delayed_test="pass"),
        "stripped.ipynb": stripped(right("stripped")),
        "warns.ipynb": right(
            "warns", {"    arrivals = p": "    np.float64(1) / 0\n    arrivals = p"}
        ),
        "loops.ipynb": right("loops", queue="def queue_and_wait(*_):\n    while True: pass"),
        "stubborn.ipynb": right(
            "stubborn", sharing="while True:\n    try:\n        while True: pass\n    except: pass"
        ),
        "hog.ipynb": right(
            "hog", queue="kept = []\nwhile True: kept.append(bytes(range(256)) * 99999)"
        ),
        "exits.ipynb": right(
            "exits", queue="def queue_and_wait(*_):\n    import os; os._exit(0)", sharing="exit()"
        ),
        "prints.ipynb": right("prints", queue="for _ in range(50_000): print('x' * 1000)\n{right}"),
        "elsewhere.ipynb": elsewhere,
        "spy.ipynb": right(
            "spy", queue=SPY, sharing="print(seen)\nsharing_gain = seen[0]\nraise KeyError(seen)"
        ),
        "=nasty.ipynb": right(
            "=1+1",
            explain=NASTY,
            delayed=f"{{right}}\n# {NASTY}\nfrom IPython.display import HTML\nHTML({NASTY!r})",
        ),
        "colab.ipynb": right(
            "colab",
            student_id="from google.colab import files\n{right}",
            site="%matplotlib widget\nimport not_here as nh\n{right}",
        ),
        "disordered.ipynb": right(
            "disordered",
            sharing="fabs(1)\n{right}",
            before={"explain-text": "from math import fabs"},
        ),
        "copy.ipynb": right(" RENAMED"),
        "anonymous.ipynb": right("..."),
        "untouched.ipynb": template.released,
        "truncated.ipynb": notebook_bytes(right("truncated"))[:3000],
        "empty.ipynb": b"",
        "pdf.pdf": b"%PDF-1.4",
        "wrong.ipynb": other_assignment,
        "two/a.ipynb": right("two"),
        "two/b.ipynb": right("two", TIME_AVERAGE),
        "nothing/": b"",
        "HW_again_attempt_2026-03-01-10-00-00_a.ipynb": right("again"),
        "HW_again_attempt_2026-03-02-09-00-00_a.ipynb": right("again", TIME_AVERAGE),
        "HW_relapse_attempt_2026-03-01-10-00-00_a.ipynb": right("relapse"),
        "HW_relapse_attempt_2026-03-02-09-00-00_a.pdf": b"%PDF-1.4",
        "slow_LATE_77_9001_a.ipynb": right("slow"),
    }


@pytest.fixture(scope="module")
def graded(pristine_course, template, tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    course = shutil.copytree(pristine_course, folder / "my cöurse")
    other = (course / "assignments/02_mm1/02_mm1.ipynb").read_bytes()
    source = download(folder, the_class(template, other))
    before = source.read_bytes()
    done = qteach("grade", "4", source, "--timeout", "5", "--memory", "700MB", cwd=course)
    assert done.returncode == 0 and source.read_bytes() == before
    return course, sheet(course), done.stdout


@pytest.mark.parametrize(
    ("student", "score", "note"),
    [
        ("renamed", "17", "also in the notebook of copy"),
        ("copy", "17", "also in the notebook of renamed"),
        ("zipped", "17", None),
        ("bom", "17", None),
        ("utf16", "15", None),
        ("doubled", "17", "'probabilities' was there 2 times"),
        ("tampered", "15", "'queue-one' was missing, and was restored.*'delayed-test' differed"),
        ("stripped", "17", "recognised by their ids or content"),
        ("warns", "17", None),
        ("loops", "14", "more than 5 s"),
        ("stubborn", "15", "more than 5 s"),
        ("hog", "14", "out of memory"),
        ("exits", "12", "Python died"),
        ("prints", "17", None),
        ("elsewhere", "17", "'setup' differed"),
        ("colab", "17", None),
        ("disordered", "15", "may have worked for the student.*'fabs' is not defined"),
        ("anonymous", "17", "STUDENT_ID is left blank"),
        ("untouched", "0", "No test passed"),
        ("again", "15", "the last was graded"),
        ("relapse", "17", "An earlier attempt was graded, because .* is a PDF"),
        ("truncated", "", "cut short"),
        ("empty", "", "is empty"),
        ("pdf", "", "is a PDF"),
        ("wrong", "", "is assignment 02_mm1, not 04_excavator"),
        ("two", "", "different notebooks .* two/a.ipynb and two/b.ipynb"),
        ("nothing", "", "Nothing was handed in"),
    ],
)
def test_what_students_really_hand_in(graded, student, score, note):
    row = graded[1][student]
    assert (row["score"], row["max_score"]) == (score, "20")
    assert re.search(note, row["note"]) if note else row["note"] == ""


def test_nobody_goes_missing_and_only_the_doubtful_are_listed(graded):
    _, rows, summary = graded
    assert len(rows) == 30 and summary.startswith("30 submissions: 24 graded, 6 not graded.")
    assert "  truncated: " in summary and "  doubled: " not in summary
    assert (rows["77"]["late"], rows["77"]["name"], rows["bom"]["late"]) == ("late", "slow", "")


def test_output_is_cut(graded):
    kept = graded[0] / "records/autograded/prints/04_excavator/04_excavator.ipynb"
    assert kept.stat().st_size < 1_100_000 and "More output was cut" in kept.read_text("utf-8")


def test_feedback_has_the_work_the_marks_and_the_hint(graded):
    page = feedback(graded[0], "utf16")
    assert "15 of 20 points" in page and "def share_delayed" in page and "0 / 2" in page
    assert "Hint (time average for arrival&#39;s view)" in page and "not yet marked" in page
    assert "is a PDF" in feedback(graded[0], "pdf") and "0 of 20" not in feedback(graded[0], "pdf")


def test_feedback_leaks_nothing_of_a_hidden_test(graded):
    run = (graded[0] / "records/autograded/spy/04_excavator/04_excavator.ipynb").read_text("utf-8")
    assert "[12, 14, 18.5" in run and "back cycle 12" in run
    page = feedback(graded[0], "spy").partition("<body>")[2]
    assert not re.search(r"18\.5|\b14\b|cycle 12|check_function|HIDDEN|_pair", page)
    assert "Your function raised ValueError" in page


def test_a_students_html_and_formulas_stay_text(graded):
    course, rows, _ = graded
    assert rows["'=nasty"]["student_id"] == "'=1+1"
    assert "&lt;script&gt;" in feedback(course, "=nasty")
    for page in [
        *course.glob("records/feedback/*/*/*.html"),
        course / "records/reports/04_excavator.html",
    ]:
        assert not re.search(
            r"<script|<img|https?://(?!127\.0\.0\.1:8888)", page.read_text("utf-8")
        )
    notebook = nbformat.read(
        course / "records/autograded/=nasty/04_excavator/04_excavator.ipynb", 4
    )
    assert list(cell_of(notebook, "delayed").outputs[0].data) == ["text/plain"]


def test_the_report_counts_mistakes_and_puts_the_hardest_exercise_first(graded):
    report = (graded[0] / "records/reports/04_excavator.html").read_text("utf-8")
    assert re.search(r"arrival&#39;s view</td><td>3\. [^<]*</td><td>3</td>", report)
    order = re.findall(r"<tr><td>(\d)\. [^<]*</td><td>24</td>", report)
    assert order[0] == "2" and len(order) == 6
    assert "24 of 30 submissions have marks" in report and "also in the notebook of copy" in report


def test_nbgraders_gradebook_has_the_marks_and_the_written_answers_to_mark(graded):
    with Gradebook(f"sqlite:///{graded[0]}/records/gradebook.db", "qteach") as gradebook:
        submission = gradebook.find_submission("04_excavator", "stripped")
        assert (submission.code_score, submission.needs_manual_grade) == (17, True)
        assert not gradebook.find_submission("04_excavator", "untouched").needs_manual_grade


def test_the_demo_runs_from_anywhere(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    done = qteach("demo", cwd=tmp_path)
    assert "18 submissions: 16 graded, 2 not graded" in done.stdout
    (course,) = tmp_path.glob("qteach-demo-*")
    scores = [row["score"] for row in sheet(only_the_excavator(course)).values()]
    assert scores[:12] == ["17", "16", "15", "12", "14", "17", "15", "17", "16", "17", "", ""]
    assert scores[12:] == ["17", "17", "17", "17", "13", "15"]
    assert "2 submissions, in 1 group, have the same code" in done.stdout
    assert "  17  113 is right, with `from numpy import *`" in done.stdout


def test_each_habit_of_the_demos_class_changes_the_code(template):
    students = tomllib.loads((ROOT / "course/demo.toml").read_text("utf-8"))["students"]
    code = "\n".join(cell.source for cell in work(template, "s1").cells)
    assert [old for each in students for old in each.get("changes", {}) if old not in code] == []
