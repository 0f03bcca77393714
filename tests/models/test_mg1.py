import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import qteach as qt
from qteach.markov.arrays import NotConvergedError


def test_exponential_service_is_mm1_and_fixed_service_halves_the_wait():
    mm1 = qt.MM1(arrival_rate=0.4, service_rate=0.5)
    assert qt.MG1(arrival_rate=0.4, service=stats.expon(scale=2)).measures() == approx(
        mm1.measures()
    )
    assert qt.MG1(arrival_rate=0.4, service=2).mean_wait == approx(mm1.mean_wait / 2)


@pytest.mark.parametrize(
    "service",
    [
        1,
        stats.uniform(0.5, 1),
        stats.gamma(0.3, scale=3),
        stats.lognorm(0.8, scale=0.7),
        stats.rv_discrete(values=([0.25, 4], [0.8, 0.2])),
        stats.poisson(1),
        [0.1, 0.1, 3, 0.8],
        stats.rv_histogram(([5, 0, 2, 1], [0, 0.5, 1, 2, 4]), density=False),
    ],
)
def test_the_embedded_chain_agrees_with_pollaczek_khinchine(service):
    model = qt.MG1(arrival_rate=0.8, service=service)
    assert model.chain_measures() == approx(model.measures(), rel=1e-6)


def test_an_infinite_variance_gives_an_infinite_wait_and_no_chain():
    model = qt.MG1(arrival_rate=0.1, service=stats.pareto(1.5))
    assert (model.utilization, model.mean_wait) == (approx(0.3), math.inf)
    with pytest.raises(ValueError, match="8,192 states"):
        model.chain_measures()


@pytest.mark.parametrize("rate", [1e-6, 1e-3])
@pytest.mark.parametrize("service", [stats.pareto(3.1), stats.lognorm(2, scale=0.1)])
def test_a_heavy_tail_that_the_chain_can_hold_gives_the_right_wait(rate, service):
    wait = rate * service.moment(2) / (2 * (1 - rate * service.mean()))
    chain = qt.MG1(arrival_rate=rate, service=service).chain_measures()
    assert chain["mean_wait"] == approx(wait, rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "service"),
    [
        (1e-6, stats.pareto(2.2)),
        (1e-3, stats.pareto(2.2)),
        (0.3, stats.pareto(3.1)),
        (0.3, stats.zipf(3.5)),
    ],
)
def test_a_tail_too_heavy_for_the_chain_is_refused(rate, service):
    with pytest.raises(NotConvergedError):
        qt.MG1(arrival_rate=rate, service=service).chain_measures()


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_chain_is_right_at_a_light_load_in_any_unit(unit):
    model = qt.MG1(arrival_rate=1e-6 / unit, service=stats.uniform(0, 3 * unit))
    assert model.chain_measures()["mean_wait"] / unit == approx(1.5e-6 / (1 - 1.5e-6), rel=1e-7)


def test_a_normal_service_time_is_refused_with_advice_that_works():
    with pytest.raises(ValueError, match="service must be a time that is never negative") as caught:
        qt.MG1(arrival_rate=0.1, service=stats.norm(5, 4))
    cut = eval(str(caught.value).split("with ")[1].split(", which")[0])
    # μ + σ φ(1.25) / Φ(1.25)
    assert qt.MG1(arrival_rate=0.1, service=cut).mean_service == approx(5 + 4 * 0.182649 / 0.89435)


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series, pd.DataFrame])
def test_measured_times_are_a_service_distribution(kind):
    model = qt.MG1(arrival_rate=0.25, service=kind([1, 4, 0, 3]))
    assert model.mean_wait == approx(0.25 * (1 + 16 + 9) / 4 / (2 * (1 - 0.5)))
    assert model == qt.MG1(arrival_rate=0.25, service=[0, 1, 3, 4])
    assert set(model.service.rvs(99, random_state=1)) == {0, 1, 3, 4}


@pytest.mark.parametrize(
    ("service", "message"),
    [
        ([1, math.nan], r"service\[1\] .*blanks.* not nan"),
        (pd.Series([1, None], dtype="Int64"), r"service\[1\] .*blanks"),
        ([1, -2], r"service\[1\] .* not -2"),
        ([1, "2"], r"service\[1\] .* not '2'"),
        ([], "one column"),
        ([[1, 2], [3, 4]], "one column"),
        ([0, 0], "mean above 0"),
        (pd.Series(pd.to_timedelta(["1min", "2min"])), "divide them by"),
        (stats.expon, r"write expon\(...\)"),
        (stats.gamma, r"write gamma\(...\)"),
    ],
)
def test_unusable_times_are_named(service, message):
    with pytest.raises((TypeError, ValueError), match=message):
        qt.MG1(arrival_rate=0.1, service=service)


def test_a_histogram_is_a_service_distribution():
    histogram = stats.rv_histogram(([1, 3], [0, 1, 2]))
    second_moment = 0.25 * 1 / 3 + 0.75 * 7 / 3
    assert qt.MG1(arrival_rate=0.4, service=histogram).mean_wait == approx(0.4 * second_moment)


@pytest.mark.skipif(not hasattr(stats, "Uniform"), reason="SciPy has these from 1.15 on.")
def test_scipys_newer_distributions_are_service_distributions():
    model = qt.MG1(arrival_rate=1, service=stats.Uniform(a=0, b=1))
    assert model.mean_wait == approx(1 / 3)
    assert model.mean_wait in qt.simulate(model, 20_000, seed=1, confidence=0.999).mean_wait
    with pytest.raises(ValueError, match=r"stats.truncate\(..., lb=0\)"):
        qt.MG1(arrival_rate=0.1, service=stats.Normal(mu=5, sigma=1))
    cut = stats.truncate(stats.Normal(mu=5, sigma=4), lb=0)
    assert qt.MG1(arrival_rate=0.1, service=cut).mean_service == approx(5 + 4 * 0.182649 / 0.89435)


def test_what_is_not_known_exactly_is_absent():
    model = qt.MG1(arrival_rate=0.5, service=1)
    assert [n for n in ("number", "wait", "sojourn", "transient") if hasattr(model, n)] == []


def test_kingman_is_exact_for_poisson_arrivals_and_close_near_full_load():
    rates = {"arrival_rate": 0.95, "service_rate": 1}
    assert qt.kingman_approximation(**rates, service_scv=0) == approx(9.5)
    # D/M/1 waits σ/(1 − σ), where σ = exp(−(1 − σ)/ρ) = 0.90171.
    assert qt.kingman_approximation(**rates, arrival_scv=0) == approx(0.90171 / 0.09829, rel=0.04)
    with pytest.raises(ValueError, match="arrival_scv must be"):
        qt.kingman_approximation(**rates, arrival_scv=-1)


@pytest.mark.skipif(not hasattr(stats, "Uniform"), reason="SciPy has these from 1.15 on.")
def test_a_variance_that_scipy_integrates_must_converge():
    # The log-logistic distribution has E[S²] = 2πs / sin 2πs, which is infinite from s = 1/2 on.
    light, heavy = (stats.exp(stats.make_distribution(stats.logistic)() * s) for s in (0.25, 0.5))
    wait = 0.1 * (math.pi / 2) / (2 * (1 - 0.1 * math.pi / 8**0.5))
    assert qt.MG1(arrival_rate=0.1, service=light).mean_wait == approx(wait)
    with pytest.raises(NotConvergedError, match="too heavy"):
        _ = qt.MG1(arrival_rate=0.1, service=heavy).mean_wait
