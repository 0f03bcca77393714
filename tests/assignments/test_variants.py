"""Each student's numbers: every variant is sound, and none ever changes."""

import json
from importlib import import_module
from itertools import product
from pathlib import Path
from unittest.mock import patch

import pytest

from qteach.classroom.notebooks import grading
from qteach.exercises import own_numbers
from tests.assignments.marking import cells, run, solved
from tests.paths import SOLUTIONS

each_assignment = pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)


def variants(path):
    (setup,) = [cell for cell in cells(path) if grading(cell).get("grade_id") == "setup"]
    with patch("qteach.exercises.own_numbers", side_effect=own_numbers) as spy:
        run(setup.source, {"STUDENT_ID": "s0"})
    choices = spy.call_args.kwargs
    for values in product(*choices.values()):
        yield own_numbers("s0", path.stem, **{n: [v] for n, v in zip(choices, values, strict=True)})


@each_assignment
def test_every_variant_has_one_clear_answer(path):
    is_clear = import_module(f"tests.assignments.attempts.{path.stem}").is_clear
    everyone = list(variants(path))
    assert len(everyone) >= 200
    assert [my for my in everyone if not is_clear(my)] == []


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
