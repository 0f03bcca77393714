import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

import qteach as qt

SHOP = qt.TwoSpeed(arrival_rate=0.9, slow_rate=0.9, fast_rate=1.1, threshold=14, lower_threshold=10)
shops = st.builds(
    lambda unit, load, slow, a, b: qt.TwoSpeed(
        arrival_rate=load * unit,
        slow_rate=slow * unit,
        fast_rate=unit,
        threshold=max(a, b),
        lower_threshold=min(a, b),
    ),
    st.sampled_from([1e-6, 1, 3600]),
    st.floats(0.05, 0.98),
    st.floats(0.1, 1),
    st.integers(0, 15),
    st.integers(0, 15),
)


@pytest.mark.parametrize("slow", [0.85, 0.9 * (1 - 1e-12), 0.9 * (1 + 1e-12), 0.95])
def test_the_papers_closed_forms_hold_even_where_floats_cancel(slow):
    lam, low, high, k = Fraction(0.9), Fraction(slow), Fraction(1.1), 12
    denominator = low ** (k + 1) * (high - lam) - lam ** (k + 1) * (high - low)
    p0 = low**k * (low - lam) * (high - lam) / denominator  # Equation 3.
    fast = lam ** (k + 1) * (low - lam) / denominator  # Equation 6.
    shop = qt.TwoSpeed(arrival_rate=0.9, slow_rate=slow, fast_rate=1.1, threshold=k)
    assert (shop.prob_empty, shop.prob_fast) == approx((float(p0), float(fast)), rel=1e-12)


@given(shops)
def test_the_chain_agrees_with_the_formulas(shop):
    assert shop.chain_measures() == approx(shop.measures(), rel=1e-8, abs=1e-15)


@given(shops)
def test_following_one_job_gives_the_means_of_littles_law(shop):
    assert shop.sojourn.mean() == approx(shop.mean_sojourn, rel=1e-9)
    assert shop.wait.mean() == approx(shop.mean_wait, rel=1e-9)
    assert shop.wait.cdf(0) == approx(shop.prob_empty, abs=1e-14)


@given(shops)
def test_the_work_done_at_both_speeds_is_the_work_that_comes(shop):
    slow_busy = shop.utilization - shop.prob_fast
    done = shop.slow_rate * slow_busy + shop.fast_rate * shop.prob_fast
    assert done == approx(shop.arrival_rate, rel=1e-9)


@pytest.mark.parametrize("load", [0.8, 1 - 1e-9])
def test_equal_speeds_give_mm1(load):
    shop = qt.TwoSpeed(arrival_rate=load, slow_rate=1, fast_rate=1, threshold=5, lower_threshold=2)
    mm1 = qt.MM1(arrival_rate=load, service_rate=1)
    assert shop.sojourn.ppf([0.1, 0.99]) == approx(mm1.sojourn.ppf([0.1, 0.99]), rel=1e-9)
    assert shop.transient([7], start=4)[0, :30] == approx(mm1.transient([7], start=4)[0, :30])


@pytest.mark.parametrize("slow", [0.3, 0.9, 1.09])
def test_a_threshold_of_a_thousand_neither_overflows_nor_builds_the_large_chain(slow):
    shop = qt.TwoSpeed(arrival_rate=0.9, slow_rate=slow, fast_rate=1.1, threshold=1000)
    same = qt.BirthDeath(birth=0.9, death=[slow] * 1001 + [1.1])
    assert shop.measures()["mean_number"] == approx(same.mean_number, rel=1e-10)
    wide = replace(shop, lower_threshold=0)
    assert wide.chain_measures() == approx(wide.measures(), rel=1e-7, abs=1e-15)
    assert "sojourn" not in vars(shop)


def test_the_transient_matches_simulation_and_ends_in_the_steady_state():
    early, late = SHOP.transient([15, 1e5], start=15)
    run = qt.simulate(SHOP, horizon=15, warmup=0, start=15, replications=2000, seed=1)
    simulated = run.transient([15])[0]
    assert np.cumsum(simulated)[:25] == approx(np.cumsum(early)[:25], abs=0.03)
    assert late == approx(SHOP.number.pmf(range(len(late))), abs=1e-11)


@pytest.mark.parametrize(
    "bad",
    [
        {"lower_threshold": 15},
        {"lower_threshold": -1},
        {"threshold": 14.5},
        {"threshold": math.inf},
        {"fast_rate": 0.8},
        {"slow_rate": 0},
        {"arrival_rate": "1"},
    ],
)
def test_a_bad_or_inconsistent_argument_is_named(bad):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(bad))} must"):
        replace(SHOP, **bad)


def test_delivery_from_mm1_by_hand():
    # The sojourn time is exponential with mean 2.
    result = qt.delivery(qt.MM1(arrival_rate=0.5, service_rate=1), lead_time=3)
    late = math.exp(-1.5)
    assert (result.service_level, result.mean_tardiness) == approx((1 - late, 2 * late))
    assert result.mean_finished_stock == approx(0.5 * (3 - 2 + 2 * late))


@pytest.mark.parametrize("exponential", [False, True])
def test_delivery_agrees_with_simulated_jobs(exponential):
    sojourns = qt.sample_path(SHOP, until=1_500_000, seed=1).sojourns
    due = np.random.default_rng(1).exponential(12, len(sojourns)) if exponential else 12
    result = qt.delivery(SHOP, lead_time=12, exponential=exponential)
    assert result.service_level == approx(np.mean(sojourns <= due), abs=0.01)
    assert result.mean_tardiness == approx(np.maximum(sojourns - due, 0).mean(), rel=0.04)
    assert result.mean_earliness == approx(np.maximum(due - sojourns, 0).mean(), rel=0.02)


def test_tardiness_is_the_area_under_the_survival_curve():
    area = quad(SHOP.sojourn.sf, 12, 400)[0]
    assert qt.delivery(SHOP, lead_time=12).mean_tardiness == approx(area, rel=1e-8)


@pytest.mark.parametrize("exponential", [False, True])
def test_the_cheapest_thresholds_are_those_of_a_full_search(exponential):
    prices = {"holding": 1, "overtime": 30, "switching": 20, "tardiness": 4, "finished_stock": 0.5}
    costs = qt.SpeedCosts(**prices, lead_time=8, exponential=exponential)
    pairs = [replace(SHOP, threshold=k, lower_threshold=j) for k in range(13) for j in range(k + 1)]
    assert costs.cheapest(SHOP, up_to=12) == min(pairs, key=costs.total)
    single = [replace(SHOP, threshold=k, lower_threshold=None) for k in range(13)]
    assert costs.cheapest(SHOP, up_to=12, hysteresis=False) == min(single, key=costs.total)


def test_the_parts_of_the_cost_by_hand():
    # At λ = μ_slow and k = 12 the weights are thirteen 1s and a tail of 4.5.
    shop = replace(SHOP, threshold=12, lower_threshold=None)
    parts = qt.SpeedCosts(overtime=35, switching=175).parts(shop)
    assert (parts["overtime"], parts["switching"]) == approx((9, 9))


def test_an_optimum_at_the_edge_of_the_search_warns():
    with pytest.warns(UserWarning, match="Raise up_to above 5"):
        qt.SpeedCosts(overtime=1).cheapest(SHOP, up_to=5)


def test_tardiness_needs_a_lead_time():
    with pytest.raises(TypeError, match="lead_time must be"):
        qt.SpeedCosts(tardiness=1)
