import hashlib
import io
import subprocess
import sys
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest

import qteach as qt
from qteach.exercises import WrongAnswer, check_example
from qteach.exercises.own_log import _jobs, repair_log
from tests.assignments.marking import solved
from tests.paths import ROOT

SETTLED = {
    "arrival": "Handed in",
    "start": "Off shelf",
    "duration": "Timer",
    "date_order": "mdy",
    "duration_unit": "s",
}
CLEANED = SETTLED | {"gave_up": "replaced", "skip": "stocktake", "unique": True}


def read(number, **options):
    return qt.read_log(io.StringIO(repair_log(number)), **options)


def test_no_log_ever_changes():
    """Handed-in notebooks are marked against these very texts."""
    digest = hashlib.sha256("".join(map(repair_log, range(240))).encode()).hexdigest()
    assert digest == "b31e0af2958340d30ab7531717db8ae48d795922200008a741661b368eebf921"


@pytest.mark.parametrize("number", [-1, 240, "3"])
def test_a_log_that_does_not_exist_is_refused(number):
    with pytest.raises(ValueError, match="from 0 to 239"):
        repair_log(number)


def test_the_right_call_gives_back_every_job_to_the_second():
    for number in range(0, 240, 6):
        log = read(number, **CLEANED, unit="s", hours="7:30-12:00, 12:30-15:30", stop_clock=True)
        found = log.rows[["arrival", "wait", "service"]].fillna(0).to_numpy()
        assert np.array_equal(np.sort(found, 0), np.sort(_jobs(number), 0)), number
        assert log.arrival_rate == pytest.approx(1 / np.diff(found[:, 0]).mean()), number


def test_inferred_hours_give_the_arrival_rate_within_the_two_percent_that_are_allowed():
    for number in range(3, 240, 12):
        rate = 60 / np.diff([came for came, _, _ in _jobs(number)]).mean()
        assert read(number, **CLEANED).arrival_rate == pytest.approx(rate, rel=0.02), number


def test_the_reader_points_at_every_trap():
    for missing in ("arrival", "date_order", "duration_unit"):
        with pytest.raises(qt.LogError, match=f"{missing}="):
            read(0, **SETTLED | {missing: None})
    summary = repr(read(0, **SETTLED))
    for clue in ("unique=True", "stop_clock=True", "'replaced'", "'stocktake'", "12:30-15:30"):
        assert clue in summary


def test_the_model_memo_quotes_the_practice_numbers():
    other = import_module("tests.assignments.attempts.11_from_data")
    found = solved(ROOT / "solutions/11_from_data/11_from_data.ipynb", "...")
    my, log, seen = found["my"], found["log"], other.log(found["my"])
    assert (found["best_plan"], found["thresholds"][::2], my.rent) == (3, [3, 9], 28)
    assert np.round([*found["costs"], found["saving"]], -1).tolist() == [910, 1000, 790, 340]
    shares = [found["share_replaced"], found["share_at_once"], seen.replaced, seen.at_once]
    assert np.round(shares, 2).tolist() == [0.20, 0.23, 0.18, 0.21]
    errors = 1 / np.sqrt([len(log), len(log.services), log.gave_up])
    assert np.round(2 * errors[::2], 2).tolist() == [0.08, 0.18]
    draws = np.random.default_rng(1).normal(seen.rates, seen.rates * errors, (500, 3))
    savings = [
        7.5 * my.new_tool * (today.replaced - loans.replaced[8])
        + 7.5 * my.downtime * (today.missed - loans.missed[8])
        - 9 * my.rent
        for today, *_, loans in (other.amounts(tuple(rates)) for rates in draws)
    ]
    assert np.quantile(savings, [0.025, 0.975]).round(-1).tolist() == [260, 370]
    prices = {name: getattr(my, name) for name in dir(my)}
    dearer = [SimpleNamespace(**prices | {"rent": rent}) for rent in (43, 46)]
    assert [other.costs(each)["best_plan"] for each in dearer] == [3, 1]


def test_a_log_is_off_while_a_function_is_tested_and_only_then():
    log = read(0, **CLEANED)
    for function in (lambda: log.gave_up, lambda: read(0, **CLEANED).gave_up):
        with pytest.raises(WrongAnswer, match="switched off"):
            check_example(function, (), log.gave_up)
        assert function() > 0


FIRST_USE = """
import io, sys
import qteach as qt
from qteach.exercises import WrongAnswer, check_example

def jobs():
    return len(qt.read_log(io.StringIO("arrival\\n1\\n2")))

check_example(abs, (-2,), 2)
print("pandas" in sys.modules)
try:
    check_example(jobs, (), 2)
except WrongAnswer as wrong:
    print(wrong)
print(jobs())
"""


def test_checks_load_no_pandas_and_still_stop_the_first_use_of_a_log():
    done = subprocess.run([sys.executable, "-X", "utf8", "-c", FIRST_USE], capture_output=True)
    assert done.returncode == 0, done.stderr
    _, pandas_loaded, refusal, afterwards = done.stdout.decode().splitlines()
    assert (pandas_loaded, afterwards) == ("False", "2") and "switched off" in refusal
