import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import qteach as qt

pytestmark = pytest.mark.filterwarnings("error")


def plant(arrival_rate, production_rate=1, mean_order_size=1, base_stock=3):
    return qt.ProductionInventory(
        arrival_rate=arrival_rate,
        production_rate=production_rate,
        mean_order_size=mean_order_size,
        base_stock=base_stock,
    )


PLANTS = {
    "constant": plant(1.4, 4, 2),
    "smooth": plant(lambda w: 1.5 / (1 + 0.2 * w), lambda w: 1 + 0.25 * w),
    "stepped": plant(0.9, lambda w: 0.7 if w < math.e else 1.6),
    "demand stops": plant(lambda w: np.where(w < 4.1, 1.3, 0.0)),
    "demand fades": plant(lambda w: max(2 - w / 3, 0), lambda w: 1 + math.floor(w) / 5),
    "steep": plant(lambda w: 0.2 + 1.2 / (1 + math.exp(10 * (w - 3))), lambda w: np.exp(w / 9)),
    "wavy": plant(lambda w: 0.6 + 0.5 * np.sin(w)),
}
each_plant = pytest.mark.parametrize("model", PLANTS.values(), ids=PLANTS)


@given(st.floats(0.01, 0.9999), st.sampled_from([1e-6, 1, 500]), st.sampled_from([1e-4, 1, 3600]))
def test_constant_rates_give_the_mm1_workload(rho, size, rate):
    stock, level = 2 * size, np.array([0.1, 5, 200]) * size
    model = plant(rho * rate / size, rate, size, stock)
    decay, close = (1 - rho) / size, {"rel": 1e-9, "abs": 0}
    assert model.deficit.sf(level) == approx(rho * np.exp(-decay * level), **close)
    assert model.deficit.pdf(level) == approx(rho * decay * np.exp(-decay * level), **close)
    assert model.deficit.var() == approx(rho * (2 - rho) / decay**2, **close)
    assert model.measures() == approx(
        {
            "utilization": rho,
            "throughput": rho * rate / size,
            "prob_idle": 1 - rho,
            "mean_deficit": rho / decay,
            "mean_busy_period": 1 / decay / rate,
            "mean_deficit_area": 1 / decay**2 / rate,
            "prob_backlog": rho * math.exp(-decay * stock),
            "fill_rate": -math.expm1(-decay * stock),
            "mean_stock": stock + rho * math.expm1(-decay * stock) / decay,
            "mean_backlog": rho * math.exp(-decay * stock) / decay,
        },
        **close,
    )
    growth = np.exp(decay * level)
    assert model.prob_max_exceeds(level) == approx((1 - rho) / (growth - rho), **close)
    assert model.mean_time_to_idle(level) == approx(level / (rate * (1 - rho)), **close)
    area = level**2 / (2 * rate * (1 - rho)) + level * rho * size / (rate * (1 - rho) ** 2)
    assert model.mean_area_to_idle(level) == approx(area, **close)


@pytest.mark.parametrize("rho", [0.1, 0.9, 3])
def test_reaching_a_level_of_200_orders_by_hand(rho):
    # The paper's (2.12) and (2.29), integrated for constant rates. Neither needs a steady state.
    model, growth = plant(rho), math.exp((1 - rho) * 200)
    expected = (growth / rho - 1) / (1 - rho) ** 2 - 201 / (1 - rho)
    assert model.mean_time_to_reach(200) == approx(expected, rel=1e-9)
    chance = rho * (math.exp((1 - rho) * 150) - 1) / (growth - rho)
    assert model.prob_reach_before_idle(200, start=150) == approx(chance, rel=1e-9)


def test_a_deficit_that_lives_far_out_does_not_overflow():
    model = plant(lambda w: 6.0 * (w < 200), base_stock=200)  # exp(Φ) reaches e¹⁰⁰⁰.
    assert (model.prob_idle, model.mean_busy_period) == (0, math.inf)
    assert (model.mean_deficit, model.fill_rate) == approx((200 + 1 - 1 / 5, 1 / 6), rel=1e-9)
    assert model.mean_time_to_idle([0, 1]).tolist() == [0, math.inf]


def test_a_second_hump_beyond_a_deep_valley_is_found():
    # Φ falls to −90 at 100, and climbs back to 0 at 190.
    model = plant(lambda w: 0.1 if w < 100 else 2 if w < 190 else 0.5)
    assert model.mean_busy_period == approx(1 / 0.9 + 1 + 2, rel=1e-9)


def test_a_step_by_hand_whether_written_for_scalars_or_arrays():
    def arrays_only(w):
        rates = np.full(len(w), 0.5)
        rates[w > 1.3] = 2
        return rates

    expected = 2 * (math.exp(1.3) - 1) + math.exp(1.3)
    for rate in (arrays_only, lambda w: 2 if w > 1.3 else 0.5, lambda w: 0.5 + 1.5 * (w >= 1.3)):
        assert plant(1, rate).mean_busy_period == approx(expected, rel=1e-10)


@each_plant
def test_the_grid_chain_and_the_simulation_agree_with_the_formulas(model):
    result = qt.compare(model, confidence=0.999)
    assert result.chain == approx(result.formula, rel=5e-3)
    for name, exact in result.formula.items():
        assert exact in result.simulation[name] and result.simulation[name].half_width < 0.2 * exact


@each_plant
def test_the_residual_measures_agree_with_a_simulated_path(model):
    path, level = qt.sample_path(model, until=200_000, seed=1), 4.5
    assert np.mean(path.maxima > level) == approx(model.prob_max_exceeds(level), rel=0.05)
    # After any order the future depends only on the deficit, so pool all orders that leave 1 to 2.
    tops, index = path.found + path.size, np.arange(len(path.found))
    chosen = index[(tops > 1) & (tops < 2) & (path.arrival < 190_000)]
    highs, idles = index[tops >= level], index[path.found == 0]
    high, idle = highs[highs.searchsorted(chosen)], idles[idles.searchsorted(chosen, "right")]
    start = tops[chosen]
    assert np.mean(high < idle) == approx(
        model.prob_reach_before_idle(level, start).mean(), rel=0.06
    )
    reach = path.arrival[high] - path.arrival[chosen]
    assert reach.mean() == approx(model.mean_time_to_reach(level, start).mean(), rel=0.05)
    to_idle = path.arrival[idle] - path.arrival[chosen] - 1 / model.system().rates.idle_arrival
    assert to_idle.mean() == approx(model.mean_time_to_idle(start).mean(), rel=0.05)


@each_plant
def test_a_production_period_is_the_remainder_after_its_first_order(model):
    sizes = np.linspace(0, 30, 6001)
    weights = np.exp(-sizes)
    sizes = sizes * model.mean_order_size
    time, area = (
        np.trapezoid(weights * remainder(sizes), dx=0.005)
        for remainder in (model.mean_time_to_idle, model.mean_area_to_idle)
    )
    assert (time, area) == approx((model.mean_busy_period, model.mean_deficit_area), rel=1e-4)


@each_plant
def test_the_base_stock_for_a_target_just_meets_it(model):
    assert replace(model, base_stock=model.base_stock_for(fill_rate=0.95)).fill_rate == approx(0.95)
    stock = model.base_stock_for(prob_backlog=0.02, fill_rate=0.5)
    assert replace(model, base_stock=stock).prob_backlog == approx(0.02)


def test_a_start_at_or_above_the_level_has_reached_it():
    model = PLANTS["smooth"]
    assert model.mean_time_to_reach(2, start=[2, 3]).tolist() == [0, 0]
    assert model.prob_reach_before_idle(2, start=[0, 2, 3]).tolist() == [0, 1, 1]
    assert model.prob_max_exceeds(0) == approx(1)


@pytest.mark.parametrize(
    ("model", "where"),
    [
        (plant(1), "0"),
        (plant(lambda w: 0.5 + w / 14), "7"),
        (plant(0.8, lambda w: 1 if w < 900 else 0.5), "900"),
    ],
)
def test_an_unstable_plant_says_from_where_and_can_be_simulated(model, where):
    with pytest.raises(qt.UnstableError, match=f"from deficit {where} on"):
        _ = model.prob_idle
    assert qt.simulate(model, 20, warmup=0, seed=1).mean_deficit.value > 0


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"arrival_rate": lambda w: 2 - w / 10}, "arrival_rate .* from deficit 20:"),
        ({"arrival_rate": lambda w: math.sqrt(7 - w)}, "arrival_rate .* from deficit 7: .* nan"),
        ({"arrival_rate": lambda w: np.sqrt(7 - w)}, "arrival_rate .* from deficit 7: .* nan"),
        ({"arrival_rate": lambda w: w}, "arrival_rate must be above 0 at deficit 0"),
        ({"arrival_rate": lambda w: "fast"}, "arrival_rate must give a number, not 'fast'"),
        ({"production_rate": lambda w: 1 * (w < 5)}, "production_rate .* from deficit 5:"),
        ({"production_rate": lambda w: w}, "production_rate must stay above 0"),
        ({"production_rate": 0}, "production_rate must be"),
        ({"mean_order_size": math.inf}, "mean_order_size must be"),
        ({"base_stock": -1}, "base_stock must be"),
    ],
)
def test_a_bad_rate_says_where(bad, message):
    with pytest.raises((TypeError, ValueError), match=message):
        replace(plant(0.5), **bad)


def test_a_bad_level_or_target_is_named():
    with pytest.raises(ValueError, match=r"start must be .* not -1"):
        plant(0.5).mean_time_to_reach(3, start=[0, -1])
    with pytest.raises(ValueError, match=r"fill_rate must be .* not 95"):
        plant(0.5).base_stock_for(fill_rate=95)
