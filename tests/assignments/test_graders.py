"""The graders are graded: right answers earn all, and nothing else does."""

import math
from unittest.mock import ANY

import pytest

from qteach.classroom.notebooks import grading
from tests.assignments.marking import (
    Decide,
    Implement,
    attempts,
    cells,
    hinted_mistakes,
    mark,
    solved,
    visible_case,
)
from tests.paths import SOLUTIONS

STUDENTS = ["...", *(f"s{number}" for number in range(40))]


def exercises(kind=object):
    return pytest.mark.parametrize(
        ("path", "exercise", "attempt"),
        [
            pytest.param(path, exercise, attempt, id=f"{path.stem}-{exercise}")
            for path in SOLUTIONS
            for exercise, attempt in attempts(path).items()
            if isinstance(attempt, kind)
        ],
    )


class AgreeableNumber(float):
    """Equal to everything, and no distance from anything."""

    __hash__ = float.__hash__

    def __eq__(self, other):
        return True

    def __sub__(self, other):
        return 0.0

    __rsub__ = __sub__


WORTHLESS = [None, 0, 1, 0.5, math.nan, ANY, AgreeableNumber(-7), [], [ANY, ANY], "42"]


@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)
def test_an_assignment_has_the_agreed_shape(path):
    about = [grading(cell) for cell in cells(path)]
    answers = [each for each in about if each.get("solution")]
    assert cells(path)[0].source.startswith('STUDENT_ID = "..."')
    assert sum(each.get("points", 0) for each in about) == 20
    assert 5 <= len(answers) <= 8
    assert {each["grade_id"] for each in answers if not each["grade"]} == set(attempts(path))
    (written,) = [c for c in cells(path) if grading(c) in answers and grading(c)["grade"]]
    assert "Model answer" in written.source and "Rubric" in written.source


@exercises()
def test_every_hint_is_tried(path, exercise, attempt):
    assert set(attempt.mistakes) == hinted_mistakes(path, exercise)


@exercises(Implement)
def test_two_right_functions_earn_all(path, exercise, attempt):
    for answers in ({}, {attempt.name: attempt.other}):
        marks = mark(path, exercise, "s0", answers)
        assert marks.earned == marks.points > 0


@exercises(Implement)
def test_a_worthless_function_earns_nothing(path, exercise, attempt):
    def blank(*_):
        raise NotImplementedError()

    assert mark(path, exercise, "s0", {attempt.name: blank}).earned == 0
    for value in [*WORTHLESS, visible_case(path, exercise)]:
        constant = {attempt.name: lambda *_, value=value: value}
        assert mark(path, exercise, "s0", constant).earned == 0, value


@exercises(Implement)
def test_a_mistaken_function_loses_marks_and_gets_its_hint(path, exercise, attempt):
    for name, function in attempt.mistakes.items():
        marks = mark(path, exercise, "s0", {attempt.name: function})
        assert marks.earned < marks.points and name in marks.hints, name


@exercises(Decide)
def test_two_right_decisions_earn_all_for_every_student(path, exercise, attempt):
    for student in STUDENTS:
        for answers in ({}, attempt.other(solved(path, student)["my"])):
            marks = mark(path, exercise, student, answers)
            assert marks.earned == marks.points > 0, student


@exercises(Decide)
def test_three_significant_digits_are_enough(path, exercise, attempt):
    for student in STUDENTS:
        exact = attempt.other(solved(path, student)["my"])
        rounded = {name: float(f"{value:.3g}") for name, value in exact.items()}
        marks = mark(path, exercise, student, rounded)
        assert marks.earned == marks.points, student


@exercises(Decide)
def test_a_worthless_decision_earns_nothing(path, exercise, attempt):
    names = attempt.other(solved(path, "s0")["my"])
    for value in WORTHLESS:
        assert mark(path, exercise, "s0", dict.fromkeys(names, value)).earned == 0, value


@exercises(Decide)
def test_a_copied_decision_seldom_earns_all(path, exercise, attempt):
    copied = attempt.other(solved(path, "s0")["my"])
    results = [mark(path, exercise, student, copied) for student in STUDENTS]
    assert sum(marks.earned == marks.points for marks in results) <= len(STUDENTS) / 5


@exercises(Decide)
def test_a_mistaken_decision_loses_marks_and_gets_its_hint(path, exercise, attempt):
    for name, decide in attempt.mistakes.items():
        for student in STUDENTS:
            marks = mark(path, exercise, student, decide(solved(path, student)["my"]))
            assert marks.earned < marks.points and name in marks.hints, (name, student)
