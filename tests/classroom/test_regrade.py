"""Grading is safe to repeat, to interrupt and to mix with nbgrader's own commands."""

import json
import subprocess
import sys
import time
from datetime import datetime

import pytest
from nbgrader.api import Gradebook
from nbgrader.preprocessors import SaveAutoGrades

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading.batch import Options, exclusively, grade, remake_pages
from qteach.classroom.release import release
from tests.assignments.test_plain_nbgrader import nbgrader
from tests.classroom.commands import EXCAVATOR, edit, source_of
from tests.classroom.handing_in import TIME_AVERAGE, as_bytes, download, feedback, sheet, work


def run(course, files, **options):
    source = download(course.parent, files) if isinstance(files, dict) else files
    return grade(Course(course), "04_excavator", source, Options(**options)).counts


def gradebook(course):
    return Gradebook(f"sqlite:///{course}/records/gradebook.db", "qteach")


def test_only_changes_are_run_again_and_manual_marks_survive(small_course, template):
    course = small_course
    files = {f"{name}.ipynb": work(template, name, TIME_AVERAGE) for name in "ab"}
    assert run(course, files)["graded"] == 2
    with gradebook(course) as book:
        for student in "ab":
            where = "explain", "04_excavator", "04_excavator", student
            book.find_grade(*where).manual_score = 2.5
            book.find_grade(*where).needs_manual_grade = False
            book.find_comment(*where).manual_comment = "Good <b>point</b>"
        book.db.commit()
    remake_pages(Course(course), "04")
    assert "Good &lt;b&gt;point" in feedback(course, "a") and "17.5 of 20" in feedback(course, "a")

    solution = course / "solutions" / EXCAVATOR
    edit(solution, title="# Only the wording")
    assert run(course, files) == {"graded": 0, "unchanged": 2, "not graded": 0}
    files["b.ipynb"] = work(template, "b", explain="Second thoughts.")
    assert run(course, files) == {"graded": 1, "unchanged": 1, "not graded": 0}
    assert sheet(course)["b"]["score"] == "19.5" and "changed since" in sheet(course)["b"]["note"]

    edit(solution, sharing_gain=source_of(solution, "sharing-gain") + "\nassert False")
    assert run(course, files)["graded"] == 2
    assert sheet(course)["a"]["score"] == "15.5" and "Good" in feedback(course, "a")
    with gradebook(course) as book:
        assert not book.find_submission("04_excavator", "a").needs_manual_grade

    run(course, {"a.ipynb": b"%PDF-1.4"})
    assert (
        sheet(course)["a"]["score"] == "15.5" and "earlier submission" in sheet(course)["a"]["note"]
    )
    run(course, {"a.ipynb": work(template, "a")})  # Mended by the lecturer.
    assert run(course, {"a.ipynb": b"%PDF-1.4"})["unchanged"] == 1
    assert "PDF" not in sheet(course)["a"]["note"]
    assert run(course, {"a.ipynb": b"%PDF-1.5"})["not graded"] == 1  # Another file, the same fault.
    assert "PDF" in sheet(course)["a"]["note"]
    assert len(list(course.glob("records/originals/04_excavator/b/*"))) == 2


def test_a_mending_stored_without_its_files_is_asked_for_once_more(small_course, template):
    mended, broken = small_course / "a.ipynb", {"a.ipynb": b"%PDF-1.4"}
    mended.write_bytes(as_bytes(work(template, "a")))
    run(small_course, mended)
    (path,) = small_course.glob("records/results/*/a.json")
    stored = {k: v for k, v in json.loads(path.read_bytes()).items() if not k.endswith("_files")}
    path.write_text(json.dumps(stored | {"mended": "a.ipynb is a PDF, not a notebook."}))
    assert run(small_course, broken)["not graded"] == 1
    assert run(small_course, mended)["unchanged"] == run(small_course, broken)["unchanged"] == 1
    assert (sheet(small_course)["a"]["score"], sheet(small_course)["a"]["note"]) == ("17", "")


def test_a_new_term_makes_last_years_numbers_worthless(small_course, template):
    last_year = {}
    exec(
        source_of(small_course / "solutions" / EXCAVATOR, "setup"), numbers := {"STUDENT_ID": "s1"}
    )
    for cell in ("site", "cheapest", "sharing"):
        exec(source_of(small_course / "solutions" / EXCAVATOR, cell), numbers)
        names = template.asked_names[[c.id for c in template.complete.cells].index(cell)]
        last_year[cell] = "\n".join(f"{name} = {float(numbers[name])}" for name in names)
    files = {"s1.ipynb": work(template, "s1", **last_year)}
    run(small_course, files)
    assert sheet(small_course)["s1"]["score"] == "17"
    *_, warning = release(Course(small_course), term="next year")
    assert "other numbers (1 so far)" in warning.message and '--term "" goes' in warning.message
    assert len(release(Course(small_course), term="")) == 1  # Going back needs no warning.
    release(Course(small_course), term="next year")
    run(small_course, files)
    assert sheet(small_course)["s1"]["score"] == "9"
    assert "another term" in sheet(small_course)["s1"]["note"]


def test_plain_nbgrader_gives_the_same_marks_and_lateness_counts(small_course, template):
    release(Course(small_course))
    with gradebook(small_course) as book:
        book.update_or_create_assignment("04_excavator", duedate=str(datetime(2026, 3, 1)))
    run(
        small_course,
        {"HW_s1_attempt_2026-03-02-09-00-00_a.ipynb": work(template, "s1", TIME_AVERAGE)},
    )
    ours = sheet(small_course)
    assert (ours["s1"]["score"], ours["s1"]["late"]) == ("15", "late")
    nbgrader(small_course, "autograde", "04_excavator", "--force")
    assert sheet(small_course) == ours


def test_a_failure_between_two_cells_leaves_no_trace_in_the_gradebook(
    small_course, template, monkeypatch
):
    files, original = {"s1.ipynb": work(template, "s1")}, SaveAutoGrades.preprocess_cell

    def interrupted(self, cell, resources, position):
        if position == 15:
            raise KeyboardInterrupt
        return original(self, cell, resources, position)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(SaveAutoGrades, "preprocess_cell", interrupted)
        run(small_course, files)
    with gradebook(small_course) as book:
        assert book.assignment_submissions("04_excavator") == []
    assert run(small_course, files)["graded"] == 1 and sheet(small_course)["s1"]["score"] == "17"


def test_a_killed_run_is_resumed_and_a_second_one_is_refused_meanwhile(small_course, template):
    source = download(
        small_course.parent, {f"s{i}.ipynb": work(template, f"s{i}") for i in range(5)}
    )
    command = [sys.executable, "-m", "qteach", "grade", "04_excavator", source, "--jobs", "1"]
    with subprocess.Popen(command, cwd=small_course) as first:
        while len(list(small_course.glob("records/results/*/s*.json"))) < 2:
            assert first.poll() is None
            time.sleep(0.01)
        with pytest.raises(CourseError, match="Another qteach"), exclusively(Course(small_course)):
            pass
        first.kill()
    counts = run(small_course, source)
    assert counts["unchanged"] >= 1 and counts["graded"] >= 1
    assert [row["score"] for row in sheet(small_course).values()] == ["17"] * 5


def test_another_database_by_setting(small_course, template, tmp_path, monkeypatch):
    (small_course / "records/gradebook.db").unlink()
    monkeypatch.setenv("QTEACH_DB_URL", f"sqlite:///{tmp_path}/elsewhere.db")
    run(small_course, {"s1.ipynb": work(template, "s1")})
    assert sheet(small_course)["s1"]["score"] == "17" and (tmp_path / "elsewhere.db").is_file()
    assert not (small_course / "records/gradebook.db").exists()
