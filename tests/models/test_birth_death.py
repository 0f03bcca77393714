import math
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import qteach as qt


def test_the_last_entry_of_a_sequence_repeats_and_the_first_death_is_ignored():
    two_servers = qt.MMc(arrival_rate=1.9, service_rate=1, servers=2)
    for death in ([0, 1, 2], (99, 1, 2, 2), [None, 1, 2], np.array([0, 1, 2]), range(3)):
        model = qt.BirthDeath(birth=[1.9], death=death)
        assert model.mean_sojourn == approx(two_servers.mean_sojourn, rel=1e-12)


def test_a_function_that_becomes_constant_has_its_tail_summed_exactly():
    rate = 1000 * (1 - 1e-12)
    model = qt.BirthDeath(birth=lambda n: rate, death=lambda n: min(n, 1000))
    expected = qt.MMc(arrival_rate=rate, service_rate=1, servers=1000).mean_number
    assert model.mean_number == approx(expected, rel=1e-9)


@pytest.mark.parametrize("mean", [0.5, 3000])
def test_endless_servers_give_the_poisson_law(mean):
    number = qt.BirthDeath(birth=mean, death=lambda n: n).number
    states = np.arange(int(mean) + 20)
    assert number.pmf(states) == approx(stats.poisson(mean).pmf(states), rel=1e-9)


def test_a_birth_rate_of_zero_ends_the_chain_before_the_function_turns_negative():
    model = qt.BirthDeath(birth=lambda n: (600 - n) / 500, death=1)
    expected = qt.FiniteSource(sources=600, arrival_rate=1 / 500, service_rate=1)
    assert (model.mean_number, model.most_jobs) == (approx(expected.mean_number), 600)


def test_a_late_change_of_rate_is_not_missed():
    rescued = qt.BirthDeath(birth=1.1, death=lambda n: 1 if n <= 5000 else 2)
    listed = qt.BirthDeath(birth=1.1, death=[1] * 5001 + [2])
    assert rescued.mean_number == approx(listed.mean_number, rel=1e-9)
    assert not qt.BirthDeath(birth=1, death=lambda n: 2 if n < 5000 else 0.5).is_stable


def test_rates_that_underflow_or_alternate():
    balking = qt.BirthDeath(birth=lambda n: 2 * math.exp(-n), death=1)
    weights = [2**n * math.exp(-n * (n - 1) / 2) for n in range(20)]
    assert balking.prob_empty == approx(1 / sum(weights))
    # Weights 1, 2, 1/2, 1, 1/4, 1/2, …, which add up to 3 × 2.
    assert qt.BirthDeath(birth=lambda n: [2, 0.25][n % 2], death=1).prob_empty == approx(1 / 6)


@pytest.mark.parametrize("death", [lambda n: 2**n, lambda n: 2.0**n, np.exp2])
def test_a_rate_that_outgrows_a_float_far_out_does_no_harm(death):
    weights = [2 ** (-n * (n + 1) / 2) for n in range(20)]
    assert qt.BirthDeath(birth=1, death=death).prob_empty == approx(1 / sum(weights))


def test_a_chain_that_runs_away_after_the_horizon_can_be_simulated():
    model = qt.BirthDeath(birth=lambda n: 2 * n + 1, death=1)
    run = qt.simulate(model, horizon=2.5, warmup=0, replications=4, seed=1)
    assert run.path().number.max() < 2000 and 0 < run.mean_sojourn.value < 1000


def test_growing_rates_can_be_unstable():
    with pytest.raises(qt.UnstableError, match=r"birth .* is not below death"):
        _ = qt.BirthDeath(birth=lambda n: 1 + 2 * n, death=lambda n: n).mean_number


def test_a_tail_too_heavy_to_sum_is_refused_and_not_cut_short():
    with pytest.raises(ValueError, match="10,000,000 states"):
        _ = qt.BirthDeath(birth=lambda n: n + 1, death=lambda n: n + 1).mean_number


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ({"birth": [1, -1]}, "birth in state 1 .* not -1"),
        ({"birth": [1, 0, "x"]}, "birth in state 2 .* not 'x'"),
        ({"birth": lambda n: 2.5 - n}, "birth in state 3 .* not -0.5"),
        ({"birth": []}, "birth must hold at least one rate"),
        ({"death": [0, 2, -3]}, "death in state 2 .* not -3"),
        ({"death": lambda n: math.nan if n == 9 else 2}, "death in state 9 .* not nan"),
    ],
)
def test_a_bad_rate_is_reported_with_its_state(rates, message):
    with pytest.raises((TypeError, ValueError), match=message):
        _ = qt.BirthDeath(**{"birth": 1, "death": 2} | rates).mean_number


def test_it_has_no_measure_that_needs_servers():
    model = qt.BirthDeath(birth=1, death=2)
    names = ["utilization", "mean_queue", "mean_wait", "wait", "sojourn"]
    assert [name for name in names if hasattr(model, name)] == []


@pytest.mark.parametrize("period", [7, 100, 314.16])
@pytest.mark.parametrize("birth", [0.98, 1.02])
def test_cyclic_rates_are_judged_by_their_average(period, birth):
    # The geometric mean of these death rates is 1.
    model = qt.BirthDeath(birth=birth, death=lambda n: math.exp(math.sin(2 * math.pi * n / period)))
    assert model.is_stable == (birth < 1)


def test_a_state_without_deaths_is_a_floor():
    model = qt.BirthDeath(birth=1, death=lambda n: 2 if n > 3 else 0)
    assert (model.prob_empty, model.mean_number) == (0, approx(3 + 1))
    assert model.chain_measures() == approx(model.measures())


@pytest.mark.parametrize(
    ("rates", "reason"),
    [
        ({"birth": 1, "death": 0}, "birth 1 is not below death 0"),
        ({"birth": 1, "death": 0, "capacity": 3}, "a full system stays full"),
        ({"birth": 0, "death": lambda n: n}, "an empty system stays empty"),
        ({"birth": lambda n: 2 * n, "death": lambda n: n}, "an empty system stays empty"),
    ],
)
def test_a_chain_that_never_comes_back_has_no_long_run_measures(rates, reason):
    with pytest.raises(qt.UnstableError, match=reason):
        _ = qt.BirthDeath(**rates).mean_number


def test_a_notebook_shows_why_a_tail_was_refused():
    assert "as heavy as" in qt.BirthDeath(birth=1, death=lambda n: 1 + 4 / n)._repr_html_()


@pytest.mark.parametrize(("valley", "capacity"), [(60, 125), (1500, 3005)])
def test_the_chain_weighs_both_sides_of_a_deep_valley(valley, capacity):
    model = qt.BirthDeath(birth=1, death=lambda n: 2 if n <= valley else 0.5, capacity=capacity)
    weights = [Fraction(2) ** (abs(n - valley) - valley) for n in range(capacity + 1)]
    exact = sum(n * weight for n, weight in enumerate(weights)) / sum(weights)
    assert model.chain_measures()["mean_number"] == approx(float(exact), rel=1e-9)
