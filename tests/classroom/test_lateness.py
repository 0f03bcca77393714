"""Due dates, extensions, penalties, marks and mends give one result, in any order."""

import shutil
from datetime import timedelta
from itertools import permutations

import pytest
from nbgrader.api import Gradebook

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.grading.export import export
from qteach.classroom.grading.results import load
from tests.classroom.commands import EXCAVATOR, edit, source_of
from tests.classroom.handing_in import TIME_AVERAGE, as_bytes, download, sheet, work
from tests.conftest import only_the_excavator

NAME = "04_excavator"
TIMES = {"early": "07-23-30", "late": "08-00-30", "extended": "10-12-00"}  # In Amsterdam.


def run(course, files, **options):
    source = download(course.parent, files) if isinstance(files, dict) else files
    return grade(Course(course), "04", source, Options(**options))


def gradebook(course):
    return Gradebook(f"sqlite:///{course}/records/gradebook.db", "qteach")


def due_date(course, when="2026-12-07T23:59 +0100"):
    with gradebook(course) as book:
        book.update_or_create_assignment(NAME, duedate=when)  # As formgrader sends it.


def penalty(course):
    with (course / "course/nbgrader_config.py").open("a") as settings:
        settings.write('c.LateSubmissionPlugin.penalty_method = "zero"\n')


def settings(course, text='timezone = "Europe/Amsterdam"\nextensions.4 = { Extended = 3 }'):
    (course / "course/grading.toml").write_text(text)


def written_marks(course):
    with gradebook(course) as book:
        for student in TIMES:
            book.find_grade("explain", NAME, NAME, student).manual_score = 2
        book.db.commit()


def standing(course):
    return {student: (row["score"], row["late"]) for student, row in sheet(course).items()}


def files(template):
    return {f"HW_{s}_attempt_2026-12-{t}-00_a.ipynb": work(template, s) for s, t in TIMES.items()}


@pytest.fixture(scope="module")
def graded_once(pristine_course, template, tmp_path_factory):
    course = shutil.copytree(pristine_course, tmp_path_factory.mktemp("late") / "course")
    run(only_the_excavator(course), files(template))
    return course


@pytest.fixture
def graded(graded_once, tmp_path):
    return shutil.copytree(graded_once, tmp_path / "course")


RIGHT = {"early": ("19", ""), "late": ("0", "late"), "extended": ("19", "")}


@pytest.mark.parametrize(
    "steps", list(permutations([due_date, penalty, settings, written_marks]))[::3]
)
def test_the_order_does_not_matter(graded, steps):
    for step in steps:
        step(graded)
        sheet(graded)
    assert standing(graded) == RIGHT


def test_nor_does_it_if_the_rules_come_before_the_grading(small_course, template):
    for step in (due_date, penalty, settings):
        step(small_course)
    run(small_course, files(template))
    written_marks(small_course)
    assert standing(small_course) == RIGHT


def test_a_penalty_goes_when_its_reason_does(graded):
    for step in (due_date, penalty, settings):
        step(graded)
    assert standing(graded)["late"] == ("0", "late")
    with gradebook(graded) as book:
        book.find_submission(NAME, "late").extension = timedelta(hours=1)
        book.db.commit()
    assert standing(graded)["late"] == ("17", "")
    settings(graded, 'timezone = "Europe/Amsterdam"')
    assert standing(graded)["extended"] == ("0", "late")
    due_date(graded, None)
    assert standing(graded)["extended"] == ("17", "")


def test_without_a_time_zone_a_close_call_is_asked_about_and_not_penalised(graded):
    due_date(graded)
    penalty(graded)
    assert [score for score, _ in standing(graded).values()] == ["17", "0", "17"]
    assert "benefit of the doubt about lateness: early, late" in export(Course(graded)).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('timezone = "Amsterdam"', "such as .Europe/Amsterdam., not 'Amsterdam'"),
        ("drop = 1", "no setting 'drop'"),
        ("drop_lowest = 1.5", "whole number"),
        ("weights.44 = 1", "no assignment '44'"),
        ("weights.4 = -1", "from 0 up"),
        ("extensions.4 = 7", "must be like"),
        ("timezone = Europe", "line 1"),
    ],
)
def test_a_wrong_setting_is_named(graded, text, message):
    settings(graded, text)
    with pytest.raises(CourseError, match=f"course/grading.toml: .*{message}"):
        export(Course(graded))


def test_a_mend_keeps_the_time_and_outlasts_the_old_download_and_a_changed_test(graded, template):
    for step in (due_date, settings):
        step(graded)
    mend = graded.parent / "late.ipynb"
    mend.write_bytes(as_bytes(work(template, "late", TIME_AVERAGE)))
    old = {name: notebook for name, notebook in files(template).items() if "_late_" in name}
    run(graded, mend)
    assert run(graded, old).counts["unchanged"] == 1
    assert standing(graded)["late"] == ("15", "late")
    solution = graded / "solutions" / EXCAVATOR
    edit(solution, sharing_gain=source_of(solution, "sharing-gain") + "\nassert False")
    run(graded, old)
    assert standing(graded)["late"] == ("13", "late")
    assert load(Course(graded), NAME, "late").download_name == min(old)
    newer = {"HW_late_attempt_2026-12-09-00-00-00_a.ipynb": work(template, "late", explain="New.")}
    run(graded, old | newer)
    assert sheet(graded)["late"]["score"] == "15" and "you mended" in sheet(graded)["late"]["note"]


def test_two_notebooks_on_canvas_are_two_files_and_not_two_attempts(small_course, template):
    two = {
        "zo_7_1_a.ipynb": work(template, "s"),
        "zo_7_2_b.ipynb": work(template, "s", TIME_AVERAGE),
    }
    run(small_course, two)
    row = sheet(small_course)["7"]
    assert row["score"] == "" and "different notebooks" in row["note"]


def test_anonymous_marks_reach_their_students_once_a_download_has_names(small_course, template):
    notebook = work(template, "mistyped")
    run(small_course, {"LATE_anon_x7YzQ_91_a.ipynb": notebook, "LATE_anon_x7YzQ_92_a.pdf": b"%PDF"})
    assert standing(small_course) == {"anon_x7YzQ": ("17", "late")}
    named = {"aszoe_LATE_7_91_a.ipynb": notebook, "aszoe_LATE_7_92_a.pdf": b"%PDF"}
    assert run(small_course, named).counts["unchanged"] == 1
    roster = small_course / "canvas.csv"
    roster.write_text('Student,ID,Section,HW 4 (1)\nPoints Possible,,,20\n"As, Zoe",7,A,\n')
    assert export(Course(small_course), roster=roster).content.endswith(b"7,A,17\n")


def test_a_mend_outlasts_a_download_whose_names_have_changed(small_course, template):
    run(small_course, {"anon_x7YzQ_91_a.pdf": b"%PDF"})
    (mend := small_course / "anon_x7YzQ.ipynb").write_bytes(as_bytes(work(template, "s")))
    run(small_course, mend)
    run(small_course, {"aszoe_7_91_a.pdf": b"%PDF"})
    assert [(row["score"], row["note"]) for row in sheet(small_course).values()] == [("17", "")]
