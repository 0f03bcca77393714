"""Rates that gain slowly on demand, or go up and down: the right answer, or none."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special

import qteach as qt
from qteach.markov.arrays import NotConvergedError

pytestmark = pytest.mark.filterwarnings("error")

each_unit = pytest.mark.parametrize(("size", "rate"), [(1, 1), (0.1, 1 / 60), (3e4, 7)])


def plant(production=lambda w: 1, arrival=lambda w: 1, size=1, rate=1):
    """The functions are for mean orders and one unit of time, and are scaled from there."""
    return qt.ProductionInventory(
        arrival_rate=lambda w: rate * arrival(w / size),
        production_rate=lambda w: rate * size * production(w / size),
        mean_order_size=size,
        base_stock=3 * size,
    )


def power_tail(k, size=1, rate=1):
    """With c = 1 + k, exp(Φ) = (1 + w/c)⁻ᵏ, and the time per unit of deficit is 1 − k/(c + w)."""
    return plant(lambda w: 1 + k / (1 + w), size=size, rate=rate)


@each_unit
@pytest.mark.parametrize("k", [1.1, 1.5, 2, 2.1, 2.5, 3, 3.1, 4, 8, 30])
def test_a_power_tail_by_hand(k, size, rate):
    model, c, idle = power_tail(k, size, rate), 1 + k, (k - 1) / (k + 1)
    mean = 3 / (k - 2) if k > 2 else math.inf
    variance = 8 * c / ((k - 2) * (k - 3)) - mean**2 if k > 3 else math.inf
    assert (model.prob_idle, model.throughput / rate) == approx((idle, 1), rel=1e-7)
    assert model.mean_deficit / size == approx(mean, rel=1e-7)
    assert model.deficit.var() / size**2 == approx(variance, rel=1e-7)
    assert model.mean_backlog / size == approx(mean - 3 + model.mean_stock / size, rel=1e-7)
    assert model.mean_time_to_idle(2 * size) * rate == approx(4 / (k - 1), rel=1e-7)
    assert math.isinf(model.mean_area_to_idle(size)) == (k <= 2)

    x = 1 + np.array([3, 1e3, 1e7 if k < 5 else 9]) / c
    tail = x ** (1 - k) - idle * x**-k
    assert model.deficit.sf((x - 1) * c * size) == approx(tail, rel=1e-6, abs=0)
    assert model.deficit.cdf((x - 1) * c * size) == approx(1 - tail, rel=1e-6)
    assert model.deficit.ppf(1 - tail[0]) == approx(3 * size, rel=1e-6)
    assert model.base_stock_for(fill_rate=0.8) / size == approx(c * (5 ** (1 / (k - 1)) - 1))


@each_unit
@pytest.mark.parametrize(
    ("production", "arrival", "stable"),
    [
        (lambda w: 1 + 0.5 / (1 + w), lambda w: 1, False),
        (lambda w: 1 + 1 / (1 + w), lambda w: 1, False),
        (lambda w: 1 + 5 / (1 + w) ** 2, lambda w: 1, False),
        (lambda w: 1 + np.exp(-w), lambda w: 1, False),
        (lambda w: 1 + 1 / np.sqrt(1 + w), lambda w: 1, True),
        (lambda w: 1 + 1 / np.log(2 + w), lambda w: 1, True),
        (lambda w: 1, lambda w: 1 - 1e-12, True),
        # The mean of 1 / (a + sin w) is 1 / √(a² − 1): 1.021 and 0.994.
        (lambda w: 1.4 + np.sin(w), lambda w: np.ones_like(w), False),
        (lambda w: 1.418 + np.sin(w), lambda w: np.ones_like(w), True),
        (np.ones_like, lambda w: 0.99 * (1 + np.sin(w) / 2), True),
        (np.ones_like, lambda w: 1.001 + np.sin(w / 300) / 2, False),
        (np.ones_like, lambda w: 1.05 - np.cos(16 * np.pi * w) / 2, False),
        (np.ones_like, lambda w: 0.49 + (w % 2 < 1), True),
        (np.ones_like, lambda w: 0.51 + (w % 2 < 1), False),
        (np.ones_like, lambda w: 0.5 + 60 * (w % 1 < 0.01), False),
    ],
)
def test_stability_is_decided_by_the_whole_tail(production, arrival, stable, size, rate):
    assert plant(production, arrival, size, rate).is_stable is stable


@pytest.mark.parametrize("load", [0.99, 0.999])
def test_a_periodic_rate_near_its_limit_by_bessels_series(load):
    # exp(Φ) = exp(−(1 − load) w + a (1 − cos w)), and exp(−a cos w) is a sum of cosines.
    a, decay, n = load / 2, 1 - load, np.arange(-20, 21)
    expected = math.exp(a) * np.sum(special.iv(n, -a) * decay / (decay**2 + n**2))
    model = plant(np.ones_like, lambda w: load * (1 + np.sin(w) / 2))
    assert model.mean_busy_period == approx(expected, rel=1e-8)


def test_a_tail_between_power_and_exponential_by_quadrature():
    # exp(Φ) = exp(1 − √(1 + w)); put u = √(1 + w).
    model = plant(arrival=lambda w: 1 - 0.5 / np.sqrt(1 + w))
    area = integrate.quad(lambda u: (u**2 - 1) * math.exp(1 - u) * 2 * u, 1, np.inf)[0]
    assert (model.mean_busy_period, model.mean_deficit_area) == approx((4, area), rel=1e-9)


def test_a_far_mode_between_two_probes_is_found():
    model = plant(arrival=lambda w: np.select([w < 10_000, w < 19_000], [0.1, 2], 0.5))
    assert model.mean_busy_period == approx(1 / 0.9 + 1 + 2, rel=1e-6)


@pytest.mark.parametrize(
    "arrival",
    [
        lambda w: 1 + np.sin(w) / 2,
        lambda w: 0.9 + np.sin(np.log(1 + w)) / 2,
        lambda w: 20 / np.log(3 + w),
        lambda w: np.log(3 + w) / 20,
        lambda w: 1 - (1 + 2 / np.log(9 + w)) / (9 + w),
    ],
)
def test_a_stability_that_is_still_open_is_refused_and_can_be_simulated(arrival):
    model = plant(np.ones_like, arrival)
    with pytest.raises(NotConvergedError, match="production_rate"):
        _ = model.is_stable
    assert "too short" in qt.simulate(model, 5, warmup=0, seed=1).caution


def test_a_moment_that_has_not_converged_is_refused_and_the_rest_is_given():
    # exp(Φ) = (9 / (9 + w))³ (log 9 / log(9 + w))²: the variance is finite, but only just.
    model = plant(arrival=lambda w: 1 - (3 + 2 / np.log(9 + w)) / (9 + w))
    with pytest.raises(NotConvergedError, match="tail has not converged"):
        model.deficit.var()
    time = integrate.quad(lambda w: (9 / (9 + w)) ** 3 / math.log(9 + w, 9) ** 2, 0, np.inf)[0]
    assert model.mean_busy_period == approx(time, rel=1e-7)


@pytest.mark.parametrize(
    "model",
    [power_tail(2.1), power_tail(2), plant(arrival=lambda w: 0.3 + np.cos(400 * np.pi * w) / 4)],
)
def test_the_chain_is_left_empty_where_its_grid_is_too_short_or_too_coarse(model):
    assert qt.compare(model, 100).chain == {}


def test_the_chain_follows_a_power_tail_that_fits_its_grid():
    assert power_tail(12).chain_measures()["mean_deficit"] == approx(3 / (12 - 2), rel=1e-4)
