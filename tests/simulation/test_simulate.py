import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import qteach as qt
from qteach.simulation import engine

THREE_TRUCKS = qt.HaulFleet(trucks=3, back_cycle=10 / 60, load_time=5 / 60, payload=20)
MODELS = [
    qt.MM1(arrival_rate=0.7, service_rate=1),
    qt.MMc(arrival_rate=2.4, service_rate=1, servers=3),
    qt.MMc(arrival_rate=4, service_rate=2, servers=2, capacity=5),
    qt.BirthDeath(birth=lambda n: 3 / (n + 1), death=[0, 1, 1.5]),
    qt.BirthDeath(birth=150, death=lambda n: n),
    qt.BirthDeath(birth=2, death=1, capacity=4),
    qt.FiniteSource(sources=12, arrival_rate=0.2, service_rate=1, servers=2),
    THREE_TRUCKS,
    qt.MG1(arrival_rate=0.6, service=stats.lognorm(0.6)),
    qt.TwoSpeed(arrival_rate=0.9, slow_rate=0.7, fast_rate=1.3, threshold=6, lower_threshold=2),
    qt.TwoSpeed(arrival_rate=0.9, slow_rate=0.7, fast_rate=1.3, threshold=0),
    qt.Subcontracting(arrival_rate=1.05, service_rate=1, class1_share=0.4, threshold=5),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.describe())


@each_model
def test_simulation_agrees_with_the_formulas(model):
    run = qt.simulate(model, seed=1, replications=20, confidence=0.999)
    for name, exact in model.measures().items():
        estimate = getattr(run, name)
        assert estimate.low - 1e-12 <= exact <= estimate.high + 1e-12, name
        assert estimate.half_width <= 0.15 * exact + 1e-12, name


@pytest.mark.parametrize("model", [MODELS[2], MODELS[6], MODELS[9], MODELS[11]])
def test_simulated_times_follow_the_exact_distributions(model):
    path = qt.sample_path(model, until=200_000, seed=1)
    for times, law in [(path.waits, model.wait), (path.sojourns, model.sojourn)]:
        points = np.quantile(times, [0.5, 0.7, 0.9])
        assert [np.mean(times <= t) for t in points] == approx(law.cdf(points), abs=0.01)
    assert path.time_shares()[:5] == approx(model.number.pmf(range(5)), abs=0.01)


@each_model
def test_the_path_is_the_replication_that_was_measured(model):
    run = qt.simulate(model, horizon=30, warmup=0, replications=2, start=2, seed=5)
    path = run.path(1)
    shares = path.time_shares()
    assert path.number[0] == 2
    assert shares @ np.arange(len(shares)) == approx(run.mean_number.samples[1])
    assert shares[0] == approx(run.prob_empty.samples[1], abs=1e-12)


@pytest.mark.parametrize("model", [MODELS[index] for index in (0, 2, 3, 7, 9, 11)])
def test_compiling_changes_no_digit(model, monkeypatch):
    monkeypatch.setattr(engine, "LONG_RUN", np.inf)
    plain = qt.simulate(model, horizon=500, warmup=0, seed=1)
    monkeypatch.setattr(engine, "LONG_RUN", 0)
    assert qt.simulate(model, horizon=500, warmup=0, seed=1).estimates == plain.estimates


def test_many_short_runs_of_one_kind_are_compiled_like_a_long_one():
    kind, other = type("Kind", (), {}), type("Other", (), {})
    engines = [engine.engine_for(each, 0.6 * engine.LONG_RUN) for each in (kind, other, kind)]
    assert engines == [engine.interpreted, engine.interpreted, engine.compiled]


def test_work_under_way_at_the_horizon_counts_for_its_part():
    # Jobs come at 2, 4, 6 and are served over 2-5, 5-8, 8-11. The run ends at 7.
    run = qt.simulate(MODELS[0], horizon=7, warmup=0, interarrival=2, service=3)
    measured = {name: estimate.value for name, estimate in run.estimates.items()}
    assert measured == approx(
        {
            "utilization": 5 / 7,
            "throughput": 3 / 7,
            "prob_empty": 2 / 7,
            "mean_number": 7 / 7,
            "mean_queue": 2 / 7,
            "mean_sojourn": (3 + 4 + 5) / 3,
            "mean_wait": (0 + 1 + 2) / 3,
        }
    )


@pytest.mark.parametrize(
    ("times", "tonnes"),
    [
        ({"interarrival": 10 / 60}, 189.5),
        ({"interarrival": stats.uniform(5 / 60, 10 / 60)}, 189.5),
        ({"service": 5 / 60}, 201),
        ({"service": 5 / 60, "interarrival": 10 / 60}, 240),
    ],
)
def test_three_trucks_feel_the_law_of_loading_but_not_of_the_trip(times, tonnes):
    run = qt.simulate(THREE_TRUCKS, horizon=4000, seed=1, **times)
    assert run.productivity.value == approx(tonnes, abs=0.7)


def test_an_overloaded_queue_grows_at_the_surplus_rate():
    run = qt.simulate(qt.MM1(arrival_rate=1.5, service_rate=1), horizon=4000, warmup=0, seed=1)
    assert run.mean_number.value == approx(0.5 * 4000 / 2, rel=0.05)


def test_a_seed_repeats_a_run_and_leaves_numpy_alone():
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    first, second = (qt.simulate(THREE_TRUCKS, 50, service=stats.expon(0, 0.1)) for _ in range(2))
    again = qt.simulate(THREE_TRUCKS, 50, service=stats.expon(0, 0.1), seed=first.seed)
    assert again.estimates == first.estimates != second.estimates
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


def test_a_run_can_be_saved():
    run = qt.simulate(THREE_TRUCKS, 50, seed=1)
    assert pickle.loads(pickle.dumps(run)).path().number.tolist() == run.path().number.tolist()


def test_a_run_without_jobs_has_no_mean_wait():
    run = qt.simulate(MODELS[0], horizon=1e-9, warmup=0, seed=1)
    assert np.isnan(run.mean_wait.value) and run.prob_empty.value == approx(1)


@pytest.mark.parametrize(
    "bad",
    [
        {"horizon": 0},
        {"horizon": np.inf},
        {"replications": 2.5},
        {"confidence": 95},
        {"seed": -1},
        {"warmup": 10},
        {"start": 4},
        {"service": -1},
        {"service": "5"},
        {"service": stats.norm(5, 1)},
        {"service": stats.expon},
        {"interarrival": stats.pareto(0.5)},
    ],
    ids=lambda bad: next(iter(bad)),
)
def test_a_bad_option_is_named(bad):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(bad))} must"):
        qt.simulate(THREE_TRUCKS, **{"horizon": 10} | bad)
