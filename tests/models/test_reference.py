"""Values computed independently of this library, good to a relative 1e-7."""

import json
from pathlib import Path

import pytest

import qteach as qt

CASES = [json.loads(line) for line in Path(__file__).with_name("reference.jsonl").open()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["model"])
def test_a_reference_case_holds(case):
    parameters = {
        name: eval(f"lambda w: {value}") if isinstance(value, str) else value
        for name, value in case["parameters"].items()
    }
    model = getattr(qt, case["model"])(**parameters)
    found = {
        expression: eval(f"model.{expression}", {"model": model}) for expression in case["expected"]
    }
    assert found == pytest.approx(case["expected"], rel=1e-7, abs=1e-300)
