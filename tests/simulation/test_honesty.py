"""Intervals mean what they say, and a run owns up to its limits."""

import math
import tracemalloc
from dataclasses import replace

import pytest
from pytest import approx
from scipy import stats

import qteach as qt
from qteach import progress
from qteach.simulation import engine

BUSY = qt.MM1(arrival_rate=0.8, service_rate=1)


@pytest.mark.filterwarnings("error")
def test_a_95_percent_interval_covers_the_exact_mean_about_that_often():
    runs = [qt.simulate(BUSY, horizon=3000, seed=seed) for seed in range(200)]
    for name, exact in BUSY.measures().items():
        assert 180 <= sum(exact in run.estimates[name] for run in runs) <= 198, name


def test_the_interval_is_students():
    samples = [4.1, 3.6, 4.4, 3.9, 5.0]
    estimate = qt.Estimate.from_samples(samples, confidence=0.9)
    expected = stats.ttest_1samp(samples, 0).confidence_interval(0.9)
    assert (estimate.low, estimate.high) == approx(tuple(expected))


@pytest.mark.parametrize(
    ("model", "horizon"),
    [
        (BUSY, 100),
        (qt.MM1(arrival_rate=0.99, service_rate=1), 20_000),
        (qt.BirthDeath(birth=0.99, death=1), 5_000),
        (qt.MMc(arrival_rate=500, service_rate=1, servers=600), 3),
        (qt.TwoSpeed(arrival_rate=0.9, slow_rate=0.9, fast_rate=1.1, threshold=200), 5_000),
    ],
)
def test_a_run_too_short_for_its_load_says_so(model, horizon):
    with pytest.warns(qt.ShortRunWarning, match="too short for its load"):
        run = qt.simulate(model, horizon, seed=1)
    assert "too short" in repr(run) and "too short" in run._repr_html_()


@pytest.mark.filterwarnings("error")
def test_a_shift_or_an_overload_gets_a_note_but_no_warning():
    assert "too short" in qt.simulate(BUSY, 8, warmup=0, seed=1).caution
    overloaded = qt.MM1(arrival_rate=1.2, service_rate=1)
    assert "No steady state" in qt.simulate(overloaded, 500, seed=1).caution
    assert qt.simulate(BUSY, seed=1).caution is None


def test_a_long_run_shows_progress_and_a_short_one_does_not(monkeypatch, capsys):
    qt.simulate(BUSY, 2000, replications=2, seed=1)
    assert "".join(capsys.readouterr()) == ""
    monkeypatch.setattr(progress, "PATIENCE", 0)
    qt.simulate(BUSY, 2000, replications=2, seed=1)
    assert "% done" in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    "model",
    [
        BUSY,
        qt.BirthDeath(birth=0.8, death=1),
        qt.FiniteSource(sources=5, arrival_rate=0.3, service_rate=1),
        qt.TwoSpeed(arrival_rate=0.8, slow_rate=0.7, fast_rate=1.3, threshold=4),
        qt.Subcontracting(arrival_rate=0.8, service_rate=1, class1_share=0.5, threshold=5),
    ],
    ids=lambda model: type(model).__name__,
)
def test_memory_does_not_grow_with_the_horizon(model, monkeypatch):
    monkeypatch.setattr(engine, "LONG_RUN", math.inf)  # Compiling would count as growth.

    def peak(horizon):
        tracemalloc.start()
        qt.simulate(model, horizon, replications=1, seed=1)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(160_000) < 1.2 * peak(40_000)


def workload(**changes):
    return qt.WorkloadConstraint(**{"arrival_rate": 8, "service_rate": 10, "limit": 12} | changes)


QUIET = qt.MM1(arrival_rate=1, service_rate=2)
THREE = qt.MMc(arrival_rate=1, service_rate=2, servers=3)
OVERTIME = qt.TwoSpeed(arrival_rate=1, slow_rate=1, fast_rate=2, threshold=3)
HALF = qt.Subcontracting(arrival_rate=1, service_rate=2, class1_share=0.5, threshold=3)


@pytest.mark.filterwarnings("ignore::qteach.ShortRunWarning")
@pytest.mark.parametrize(
    ("model", "name", "too_much", "bearable", "others"),
    [
        (QUIET, "service", 1.2, 0.98, {}),
        (QUIET, "service", stats.uniform(0, 2), [0.5, 1.4], {}),
        (QUIET, "interarrival", 0.5, 0.51, {}),
        (QUIET, "service", 0.3001, 3 * 0.1, {"interarrival": 0.3}),
        (qt.MM1(arrival_rate=3, service_rate=2), "service", 0.4, 0.33, {}),
        (qt.MG1(arrival_rate=2, service=stats.gamma(2)), "interarrival", 1.9, 2.1, {}),
        (THREE, "service", 3.1, 2.9, {}),
        (OVERTIME, "service", 2.1, 1.9, {}),
        (HALF, "service", 2.1, 1.9, {}),
        (replace(HALF, threshold=math.inf), "service", 1.1, 0.9, {}),
        # The paper gives a max_utilization of 0.947 for this limit.
        (workload(), "interarrival", 1 / 9.6, 1 / 9.4, {}),
        (workload(arrival_rate=11), "interarrival", 1 / 9.6, 1 / 9.4, {}),
        # A job of 1.1 holds the only place for two periods, and one of 0.9 for one.
        (workload(arrival_rate=0.6, limit=1), "service", 1.1, 0.9, {}),
        (workload(arrival_rate=None, period_arrivals=8), "service", 0.13, 0.12, {}),
        (workload(service_rate=None, period_capacity=20), "interarrival", 1 / 13, 1 / 11, {}),
    ],
)
def test_overload_is_judged_by_the_replaced_times(model, name, too_much, bearable, others):
    def caution(times):
        return str(
            qt.simulate(model, 200, replications=2, seed=1, **{name: times}, **others).caution
        )

    assert "overloaded" in caution(too_much) and "try a horizon" not in caution(too_much)
    assert "No steady state" not in caution(bearable)


@pytest.mark.parametrize(
    "model",
    [replace(THREE, capacity=5), qt.FiniteSource(sources=5, arrival_rate=1, service_rate=2)],
)
def test_a_bounded_system_is_never_overloaded(model):
    assert qt.simulate(model, 20_000, service=9, seed=1).caution is None
