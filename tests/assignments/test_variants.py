"""Each student's numbers: every variant is sound, and none ever changes."""

import json
from collections import defaultdict
from importlib import import_module
from itertools import product
from pathlib import Path
from unittest.mock import patch

import pytest

from qteach.classroom.notebooks import grading
from qteach.exercises import WrongAnswer, check_number, own_numbers
from qteach.exercises.comparison import is_rounding
from qteach.exercises.ledger import LEDGER
from tests.assignments.marking import calls_of_checks, cells, solved
from tests.paths import SOLUTIONS

each_assignment = pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)


def variants(path):
    (setup,) = [cell for cell in cells(path) if grading(cell).get("grade_id") == "setup"]
    with patch("qteach.exercises.own_numbers", side_effect=own_numbers) as spy:
        exec(setup.source, {"STUDENT_ID": "s0"})
    choices = spy.call_args.kwargs
    for number, values in enumerate(product(*choices.values())):
        only = {name: [value] for name, value in zip(choices, values, strict=True)}
        yield own_numbers(f"s{number}", path.stem, **only)  # The id seeds a student's own data.


@each_assignment
def test_every_variant_has_one_clear_answer(path):
    is_clear = import_module(f"tests.assignments.attempts.{path.stem}").is_clear
    everyone = list(variants(path))
    assert len(everyone) >= 200
    assert [my for my in everyone if not is_clear(my)] == []


def passes(given, mistake, value):
    """With no other mistake listed, and nothing charged before."""
    LEDGER.clear()
    try:
        check_number(**given | {"answer": value, "mistakes": {mistake: value}, "follows": None})
    except WrongAnswer:
        return False
    # If a day happens to end at minute 480, or so near that the slip gives the right value
    # rounded, no marker could tell. That is so for 2 of the 432 days that are tried here.
    is_right = value == pytest.approx(given["right"]) or is_rounding(value, given["right"])
    return not (is_right and given["name"] == "mean_queue" and "480" in mistake.name)


def value_of(mistaken):
    try:
        return mistaken() if callable(mistaken) else mistaken
    except (ArithmeticError, ValueError):  # With these numbers the mistake leads to no answer.
        return None


def mistakes_that_pass(path, my):
    """A mistake must fail somewhere in its exercise, and one that is carried on, anywhere."""
    outcomes = defaultdict(list)
    with patch("qteach.exercises.own_numbers", return_value=my):
        for exercise, check, given in calls_of_checks(path):
            if check != "check_number":
                continue
            for kind, where in [("mistakes", exercise), ("follows", "carried on")]:
                for mistake, value in (given.get(kind) or {}).items():
                    if isinstance(mistake, str):
                        continue
                    passed = passes(given, mistake, value_of(value))
                    outcomes[where, mistake.name].append(passed)
                    if not passed:
                        outcomes[exercise, mistake.name].append(False)
                        outcomes["carried on", mistake.name].append(False)
    return [key for key, passed in outcomes.items() if all(passed)]


@each_assignment
@pytest.mark.parametrize("share", ["some", pytest.param("all", marks=pytest.mark.slow)])
@pytest.mark.timeout(1200)
def test_no_known_mistake_passes_for_any_variant(path, share):
    everyone, passing = list(variants(path)), defaultdict(list)
    for my in everyone if share == "all" else everyone[:: len(everyone) // 5]:
        for mistake in mistakes_that_pass(path, my):
            passing[mistake].append(my)
    assert {mistake: (len(found), found[0]) for mistake, found in passing.items()} == {}


def what_students_keep(path):
    numbers = {}
    for student in ("s1234567", "Zoë.Ødegård", "007"):
        my = solved(path, student)["my"]
        numbers[student] = {name: getattr(my, name) for name in dir(my)}
    graded = [grading(cell) for cell in cells(path) if grading(cell)]
    return {"points": {g["grade_id"]: g.get("points") for g in graded}, "numbers": numbers}


@each_assignment
def test_grade_ids_and_numbers_are_those_that_were_released(path):
    """Handed-in notebooks depend on both. Add a file for a new assignment; never edit one."""
    released = Path(__file__).parent / "released" / f"{path.stem}.json"
    assert json.loads(json.dumps(what_students_keep(path))) == json.loads(released.read_bytes())
