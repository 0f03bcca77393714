import math

import pytest
from pytest import approx
from scipy import stats

import qteach as qt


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


def test_a_service_time_that_can_be_negative_is_refused():
    with pytest.raises(ValueError, match="service must be a time that is never negative"):
        qt.MG1(arrival_rate=0.1, service=stats.norm(5, 1))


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
