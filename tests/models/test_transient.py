import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import qteach as qt


def test_one_source_follows_the_two_state_formula_in_any_order_of_times():
    times = np.array([2, 0, 0.1, 1e9])
    rows = qt.FiniteSource(sources=1, arrival_rate=2, service_rate=3).transient(times)
    assert rows[:, 1] == approx(0.4 * (1 - np.exp(-5 * times)), abs=1e-13)


@pytest.mark.parametrize("rate", [0.5, 1, 1.5])
def test_mm1_follows_the_bessel_formula_whether_stable_or_not(rate):
    t, start, n = 40.0, 3, np.arange(60)

    def bessel(order):
        x = 2 * t * rate**0.5
        return special.ive(order, x) * np.exp(x - (rate + 1) * t)

    far = np.arange(400)
    expected = [
        rate ** ((j - start) / 2) * bessel(j - start)
        + rate ** ((j - start - 1) / 2) * bessel(j + start + 1)
        + (1 - rate) * rate**j * (rate ** (-far / 2) * bessel(far))[j + start + 2 :].sum()
        for j in n
    ]
    row = qt.MM1(arrival_rate=rate, service_rate=1).transient([t], start=start)[0]
    assert row[n] == approx(expected, abs=1e-12)
    assert row.sum() == approx(1, abs=1e-12)


def test_rows_widen_to_hold_a_poisson_number_far_from_the_start():
    row = qt.BirthDeath(birth=500, death=lambda n: n).transient([1.0])[0]
    law = stats.poisson(500 * (1 - np.exp(-1)))
    assert row == approx(law.pmf(range(len(row))), abs=1e-12)
    assert law.sf(len(row) - 1) < 1e-12


@pytest.mark.parametrize(
    "model",
    [
        qt.MM1(arrival_rate=0.9, service_rate=1),
        qt.MMc(arrival_rate=1.5, service_rate=1, servers=1, capacity=2500),
        qt.FiniteSource(sources=100_000, arrival_rate=1e-4, service_rate=1, servers=20),
    ],
)
def test_after_a_long_time_it_is_the_steady_state(model):
    row = model.transient([1e6])[0]
    assert row == approx(model.number.pmf(range(len(row))), abs=1e-11)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": [1, -1]}, "times .* not -1"),
        ({"times": np.nan}, "times .* not nan"),
        ({"times": "1"}, "times .* not '1'"),
        ({"times": 1, "start": 7}, "start must be at most 6"),
        ({"times": 1, "start": 0.5}, "start must be a whole number"),
    ],
)
def test_bad_times_and_starts_are_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        qt.FiniteSource(sources=6, arrival_rate=1, service_rate=1).transient(**arguments)


def test_an_overload_that_outgrows_the_limit_is_refused_at_once():
    with pytest.raises(ValueError, match="10,000,000 states"):
        qt.MM1(arrival_rate=2, service_rate=1).transient([1e9])


@pytest.mark.parametrize(
    ("rates", "start", "time", "law"),
    [
        ({"birth": 3, "death": 0}, 0, 2, stats.poisson(6)),
        ({"birth": 3, "death": 0}, 0, 1000, stats.poisson(3000)),
        ({"birth": 0, "death": lambda n: n}, 10, 1, stats.binom(10, np.exp(-1))),
        ({"birth": 0, "death": lambda n: n}, 900, 1, stats.binom(900, np.exp(-1))),
        ({"birth": lambda n: n, "death": 0}, 1, 3, stats.geom(np.exp(-3))),
        ({"birth": 0, "death": 0}, 2, 5, stats.randint(2, 3)),
        # Kendall: linear rates with immigration give a negative binomial.
        (
            {"birth": lambda n: 1.1 * n + 1, "death": lambda n: n},
            0,
            20,
            stats.nbinom(1 / 1.1, 0.1 / (1.1 * np.exp(2) - 1)),
        ),
    ],
)
def test_the_classic_birth_and_death_processes(rates, start, time, law):
    row = qt.BirthDeath(**rates).transient(time, start=start)
    assert row == approx(law.pmf(range(len(row))), abs=1e-12)
    assert law.sf(len(row) - 1) < 1e-12


def test_a_transient_needs_no_steady_state():
    row = qt.BirthDeath(birth=1, death=lambda n: 1 + 4 / n).transient(1)
    assert row[:2] == approx([0.7938, 0.1519], abs=5e-5)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_large_chain_gives_every_time_asked_for_in_any_unit(unit):
    times = np.array([3, 0, 0.01, 3, 1e4, 1e15, 0.5])
    fleet = qt.FiniteSource(sources=400, servers=400, arrival_rate=unit, service_rate=3 * unit)
    expected = stats.binom.pmf(range(401), 400, (1 - np.exp(-4 * times[:, None])) / 4)
    assert fleet.transient(times / unit) == approx(expected, abs=1e-12)


@pytest.mark.parametrize("capacity", [2, 300])
def test_a_slow_leak_beside_fast_moves(capacity):
    # Half of the time is spent in state 1, which is left for good at rate 1e-12.
    model = qt.BirthDeath(birth=[1, 1e-12, 1], death=[0, 1, 0], capacity=capacity)
    assert model.transient(2e12)[:2].sum() == approx(np.exp(-1), rel=1e-9)


def test_a_time_that_rounding_would_spoil_is_refused():
    model = qt.BirthDeath(birth=[1, 1e-12, 1], death=[0, 1, 0], capacity=3000)
    with pytest.raises(ValueError, match="has not settled"):
        model.transient(2e12, start=1)


def test_growth_past_the_limit_is_refused_at_once():
    with pytest.raises(ValueError, match="10,000,000 states"):
        qt.BirthDeath(birth=lambda n: 1.1 * n + 1, death=lambda n: n).transient(200)


def test_a_long_transient_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr("qteach.progress.PATIENCE", 0)
    qt.MM1(arrival_rate=1, service_rate=1).transient(1000)
    assert "Following the chain" in "".join(capsys.readouterr())
