import csv
import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.integrate import simpson

import qteach as qt

SHOP = qt.WorkloadConstraint(arrival_rate=3.9, service_rate=5, limit=6)
EXTENSIONS = {
    "order_size": replace(SHOP, arrival_rate=1.5, order_size=[0, 0.3, 0.4, 0.3]),
    "period_arrivals": replace(SHOP, arrival_rate=None, period_arrivals=stats.binom(8, 0.45)),
    "period_capacity": replace(SHOP, service_rate=None, period_capacity=stats.nbinom(20, 0.8)),
    "servers": replace(SHOP, arrival_rate=3, service_rate=2.5, servers=2, period=0.7),
    "service_rate": replace(SHOP, arrival_rate=3, service_rate=lambda n: 7 * n / (n + 1)),
}
each_extension = pytest.mark.parametrize("shop", EXTENSIONS.values(), ids=EXTENSIONS)


@cache
def loaded(rate, limit, utilization):
    return qt.WorkloadConstraint(arrival_rate=utilization * rate, service_rate=rate, limit=limit)


def test_every_cell_of_the_papers_tables():
    """`printed` is from Tables 1 and 2 of Jansen, de Kok and Adan; `exact` was solved apart."""
    with Path(__file__).with_name("workload_tables.csv").open() as file:
        cells = list(csv.DictReader(file))
    assert len(cells) == 588
    for cell in cells:
        shop = loaded(
            int(cell["service_rate"]), int(cell["limit"]), float(cell["utilization"] or 1)
        )
        if cell["exact"] == "unstable":
            assert not shop.is_stable, cell
            continue
        kind, _, name = cell["measure"].partition("_")
        if kind in ("mean", "var"):
            value = getattr(getattr(shop, name), kind)()
        else:
            value = shop.max_utilization if kind == "max" else shop.lead_time.cdf(int(name[-1]))
        assert value == approx(float(cell["exact"]), rel=1e-6), cell
        assert cell["printed"] == "unstable" or abs(value - float(cell["printed"])) < 0.01, cell


def test_a_limit_of_two_by_hand():
    shop = qt.WorkloadConstraint(arrival_rate=1, service_rate=2, limit=2)
    e1, e2 = math.exp(-1), math.exp(-2)
    assert shop.max_utilization == approx(1 - 2 * e2) == shop.max_utilization_by_mad
    assert shop.transition_matrix(4)[:, 0] == approx([e1, e1 * (1 - e2), e1 * (1 - 3 * e2), 0])
    assert shop.transition_matrix(60)[:20].sum(axis=1) == approx(1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["roots", "embedded"])
@pytest.mark.parametrize(
    "shop",
    [
        loaded(2, 1, 0.3),
        loaded(2, 2, 0.5),
        loaded(5, 5, 0.82),
        loaded(10, 12, 0.82),
        *EXTENSIONS.values(),
    ],
)
def test_the_papers_two_methods_agree_with_the_default(shop, method):
    states = np.arange(80)
    assert shop.stationary(method).pmf(states) == approx(
        shop.number_at_release.pmf(states), abs=1e-9
    )
    assert len(shop.roots()) == shop.limit - 1 and (abs(shop.roots()) < 1).all()


def test_the_roots_method_owns_up_when_it_fails():
    with pytest.warns(UserWarning, match="roots method is off"):
        loaded(60, 70, 0.9).stationary("roots")


@pytest.mark.parametrize(("rate", "limit"), [(5, 5), (20, 60), (200, 220)])
@pytest.mark.parametrize("nearness", [0.995, 1 - 1e-7])
def test_near_saturation_the_chain_still_balances(rate, limit, nearness):
    shop = loaded(rate, limit, nearness * loaded(rate, limit, 1).max_utilization)
    law, size = shop.number_at_release, 2000
    p = law.pmf(np.arange(size))
    assert (p @ shop.transition_matrix(size))[:1500] == approx(p[:1500], rel=1e-7, abs=1e-25)
    # What is lost to idleness below the limit is exactly the slack: the paper's (11).
    done = np.append(0, np.cumsum(stats.poisson(rate).sf(np.arange(limit))))
    assert p[:limit] @ (done[-1] - done[:-1]) == approx(done[-1] * (1 - nearness), rel=1e-6)


def test_a_thousand_jobs_a_period_do_not_overflow():
    shop = loaded(1000, 1100, 0.9)
    assert shop.mean_wip - shop.wip_before_release.mean() == approx(900, rel=1e-9)


def test_a_large_shop_near_saturation_agrees_with_a_direct_solve():
    shop = loaded(200, 220, 0.995 * loaded(200, 220, 1).max_utilization)
    assert shop.chain_measures() == approx(shop.measures(), rel=1e-6)


@given(st.floats(0.2, 25), st.integers(1, 30), st.floats(0.05, 0.97), st.floats(0.01, 100))
def test_the_laws_of_the_plain_shop(rate, limit, nearness, period):
    unit = loaded(rate, limit, nearness * loaded(rate, limit, 1).max_utilization)
    rates = {"arrival_rate": unit.arrival_rate / period, "service_rate": rate / period}
    shop = replace(unit, period=period, **rates)
    assert shop.mean_sojourn == approx(period * unit.mean_sojourn, rel=1e-9)
    assert shop.utilization == approx(unit.arrival_rate / rate, rel=1e-9)
    assert shop.lead_time.mean() == approx(shop.mean_lead_time, rel=1e-9)
    held = shop.mean_admission_queue / shop.arrival_rate
    assert shop.mean_sojourn == approx(held + period / 2 + shop.lead_time.mean(), rel=1e-9)
    released = shop.mean_wip - shop.wip_before_release.mean()
    assert released == approx(unit.arrival_rate, rel=1e-9)


@pytest.mark.parametrize("name", ["admission_time", "wait", "sojourn"])
def test_the_curve_of_a_time_has_the_moments_that_littles_law_gives(name):
    law = getattr(qt.WorkloadConstraint(arrival_rate=1, service_rate=2, limit=3, period=2), name)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    t = np.arange(1, 140, 2)[:, None] + nodes
    sf, pdf = law.sf(t), law.pdf(t)
    assert (sf @ weights).sum() == approx(law.mean(), rel=1e-8)
    assert (2 * t * sf @ weights).sum() == approx(law.var() + law.mean() ** 2, rel=1e-8)
    assert np.cumsum(pdf @ weights)[:5] == approx(law.cdf([2, 4, 6, 8, 10]), rel=1e-8)
    assert law.cdf([-1, 0, law.ppf(0.9), np.inf]) == approx([0, 0, 0.9, 1], abs=1e-9)


def test_every_distribution_agrees_with_simulated_jobs():
    path = qt.sample_path(SHOP, until=250_000, seed=1)
    releases = np.arange(250_000)
    anytime = np.random.default_rng(1).uniform(0, 250_000, 250_000)

    def count(begin, end, times):
        return np.searchsorted(begin, times, "right") - np.searchsorted(end, times, "right")

    samples = {
        "number_at_release": path.number_at(releases),
        "admission_queue": count(path.arrival, path.release, releases),
        "wip": count(path.release, path.departure, releases),
        "wip_before_release": count(path.release, path.departure, releases - 1e-9),
        "number": path.number_at(anytime),
        "admission_queue_any_time": count(path.arrival, path.release, anytime),
        "wip_any_time": count(path.release, path.departure, anytime),
        "lead_time": path.lead_times,
        "admission_time": path.release - path.arrival,
        "wait": path.waits,
        "sojourn": path.sojourns,
    }
    for name, values in samples.items():
        points = np.quantile(values, [0.2, 0.5, 0.8, 0.95])
        simulated = [np.mean(values <= point) for point in points]
        assert getattr(SHOP, name).cdf(points) == approx(simulated, abs=0.008), name


@each_extension
def test_an_extension_agrees_with_its_chain_and_its_simulation(shop):
    result = qt.compare(shop, replications=20, confidence=0.999)
    assert result.chain == approx(result.formula, rel=1e-8)
    assert set(result.simulation) == set(result.formula) >= {"mean_wip", "mean_admission_queue"}
    for name, exact in result.formula.items():
        assert exact in result.simulation[name] and result.simulation[name].half_width < 0.2 * exact


def test_poisson_laws_and_a_constant_function_give_the_plain_shop():
    laws = {"period_arrivals": stats.poisson(3.9), "period_capacity": stats.poisson(5)}
    for twin in (
        qt.WorkloadConstraint(limit=6, **laws),
        replace(SHOP, service_rate=lambda n: 5, order_size=1),
    ):
        assert twin.mean_admission_queue == approx(SHOP.mean_admission_queue, rel=1e-10)


def test_without_randomness_the_limit_costs_nothing():
    shop = qt.WorkloadConstraint(limit=5, period_arrivals=4, period_capacity=5)
    assert (shop.max_utilization, shop.mean_wip, shop.mean_admission_queue) == (1, 4, 0)


def test_counts_on_a_lattice():
    shop = qt.WorkloadConstraint(limit=2, period_arrivals=[0.6, 0, 0, 0, 0.4], period_capacity=2)
    assert shop.chain_measures() == approx(shop.measures(), rel=1e-9)


@pytest.mark.parametrize(
    ("extension", "absent", "present"),
    [
        ("order_size", ["sojourn", "wait", "admission_time"], ["lead_time", "number"]),
        ("period_arrivals", ["number", "mean_sojourn", "sojourn"], ["lead_time"]),
        ("period_capacity", ["lead_time", "number", "utilization"], ["admission_time"]),
        ("servers", ["lead_time", "sojourn", "max_utilization_by_mad"], ["mean_lead_time"]),
        ("service_rate", ["lead_time", "wait"], ["number", "admission_time"]),
    ],
)
def test_a_measure_that_is_not_covered_says_so(extension, absent, present):
    shop = EXTENSIONS[extension]
    assert [name for name in absent + present if hasattr(shop, name)] == present
    with pytest.raises(qt.NotCoveredError, match=f"does not cover .*{extension}"):
        getattr(shop, absent[0])


def test_the_transient_matches_simulation_even_in_overload_and_ends_in_the_steady_state():
    busy = replace(SHOP, arrival_rate=6)
    times = [0, 0.4, 3, 5.5]
    run = qt.simulate(busy, 6, warmup=0, start=8, replications=2000, seed=1)
    exact, simulated = busy.transient(times, start=8), run.transient(times)
    assert np.cumsum(simulated, 1)[:, :25] == approx(np.cumsum(exact, 1)[:, :25], abs=0.035)
    late = SHOP.transient([1e7])[0]
    assert late == approx(SHOP.number_at_release.pmf(range(len(late))), abs=1e-11)


def test_an_overloaded_shop_states_both_utilizations():
    with pytest.raises(qt.UnstableError, match=r"0\.86 is not below max_utilization 0\.8245"):
        _ = loaded(5, 5, 0.86).wip


@pytest.mark.parametrize(("lead_time", "reliability"), [(1, 0.9), (2, 0.9), (2, 0.98), (3, 0.98)])
def test_the_best_limit_is_the_peak_of_figure_3(lead_time, reliability):
    promise = {"service_rate": 10, "lead_time": lead_time, "reliability": reliability}
    curve = [qt.reliable_utilization(limit=n, **promise) for n in range(1, 41)]
    assert qt.best_limit(**promise) == (np.argmax(curve) + 1, max(curve))
    assert loaded(10, 40, curve[-1]).lead_time.cdf(lead_time) == approx(reliability)


def test_an_impossible_promise_says_so():
    with pytest.raises(ValueError, match=r"alone in the facility reaches only 0\.6321"):
        qt.best_limit(service_rate=1, lead_time=1, reliability=0.9)


@pytest.mark.parametrize(
    "bad",
    [
        {"limit": 0},
        {"limit": 2.5},
        {"limit": 10**5},
        {"period": -1},
        {"arrival_rate": None},
        {"service_rate": math.nan},
        {"service_rate": lambda n: 3 - n},
        {"servers": 2, "service_rate": lambda n: n},
        {"order_size": [0.5, 0.2]},
        {"order_size": stats.expon()},
        {"order_size": stats.poisson},
        {"period_arrivals": 4},
        {"period_capacity": stats.randint(-1, 5), "service_rate": None},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(bad))}"):
        replace(SHOP, **bad)


@pytest.mark.parametrize("unit", [1, 3600])
def test_delivery_against_due_dates(unit):
    shop = qt.WorkloadConstraint(
        arrival_rate=8 / unit, service_rate=10 / unit, limit=12, period=unit
    )
    fixed, random = (qt.delivery(shop, 3 * unit, exponential=each) for each in (False, True))
    assert fixed.service_level == approx(0.9806, abs=5e-5)
    t = np.linspace(0, 24, 961)
    late = shop.sojourn.sf(t * unit)
    assert fixed.mean_tardiness / unit == approx(simpson(late[120:], x=t[120:]), rel=1e-5)
    assert random.service_level == approx(1 - simpson(np.exp(-t / 3) * late, x=t) / 3, rel=1e-5)


@pytest.mark.parametrize("shape", [3.9, 4.5])
def test_a_count_with_too_heavy_a_tail_is_refused(shape):
    with pytest.raises(ValueError, match="period_arrivals has too heavy a tail"):
        qt.WorkloadConstraint(period_arrivals=stats.zipf(shape), service_rate=5, limit=6)
