import shutil

import pytest

from qteach.classroom.check import check
from qteach.classroom.course import CourseError
from qteach.classroom.notebooks import read_notebook
from tests.classroom.commands import EXCAVATOR, edit, qteach, source_of

ANSWERS = ["probabilities", "queue", "delayed", "site", "cheapest", "sharing"]


@pytest.fixture
def answered(course):
    path = course / "assignments" / EXCAVATOR
    right = {name: source_of(course / "solutions" / EXCAVATOR, name) for name in ANSWERS}
    edit(path, student_id='STUDENT_ID = "s42"', **right)
    return path


def test_a_blank_assignment_fails_with_a_line_for_each_exercise(course):
    done = qteach("check", course / "assignments" / EXCAVATOR, cwd=course)
    assert done.returncode == 1 and done.stderr == ""
    assert done.stdout.count("not answered yet\n") == 7 and "STUDENT_ID" in done.stdout


def test_right_answers_pass_anywhere_and_the_notebook_is_not_changed(answered, tmp_path):
    moved = shutil.move(answered, tmp_path / "hw (1).ipynb")
    before = moved.read_bytes()
    done = qteach("check", moved.name, cwd=tmp_path)
    assert (done.returncode, done.stdout.count("✓")) == (0, 6)
    assert moved.read_bytes() == before


def test_hidden_tests_give_marks_and_hints_even_where_tests_were_tampered_with(answered):
    edit(
        answered,
        delayed="def share_delayed(p, c):\n    return p[c:].sum()",
        delayed_test=None,
        sharing="sharing_gain = 5",
        sharing_gain="pass",
    )
    report = check(answered, hidden=True)
    assert [exercise.earned for exercise in report.exercises[:6]] == [4, 3, 0, 3, 3, 0]
    assert "Hint (time average for arrival's view)" in str(report)
    assert "13 of 17 automatic marks" in str(report) and not report.passed


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("while True: pass", "more than 4 s"),
        ("import os; os._exit(1)", "Python died"),
        ("exit()", "SystemExit"),
        ("input()", "EOFError"),
    ],
)
def test_a_runaway_cell_fails_only_its_own_exercise(answered, source, message):
    edit(answered, queue=source)
    problems = [exercise.problems for exercise in check(answered, timeout=4).exercises]
    assert [bool(each) for each in problems] == [False, True, *[False] * 5]
    assert message in problems[1][0]


def test_hidden_tests_need_the_solutions(course, answered):
    shutil.rmtree(course / "solutions")
    with pytest.raises(CourseError, match=r"hidden tests are in .*solutions"):
        check(answered, hidden=True)


def test_a_lecture_is_not_an_assignment(course):
    with pytest.raises(CourseError, match="has no exercises"):
        check(course / "lectures/04_excavator.ipynb")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_notebook_reads_the_same_however_it_was_saved(answered, tmp_path, encoding):
    edit(answered, explain="Zoë says: €5")
    saved = tmp_path / "saved.txt"
    saved.write_bytes(answered.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert read_notebook(saved) == read_notebook(answered)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7 \x81\xff", "is not a notebook"),
        (b'{"cells": [', "cut short"),
        (b"[1, 2]", "not a Jupyter notebook"),
        (b'{"nbformat": 4, "cells": [3]}', "not a Jupyter notebook"),
        (b" " * 50_000_001, "limit of 50 MB"),
    ],
    ids=["empty", "pdf", "truncated", "list", "bad cell", "huge"],
)
def test_another_file_gets_a_sentence(tmp_path, content, message):
    (tmp_path / "x.ipynb").write_bytes(content)
    with pytest.raises(CourseError, match=message):
        check(tmp_path / "x.ipynb")
