"""Laws that every queue obeys, whatever its numbers."""

import math
from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.integrate import quad

import qteach as qt

rates = st.floats(0.05, 20)
loads = st.floats(0.02, 0.98)
counts = st.integers(1, 30)

queues = st.one_of(
    st.builds(lambda mu, rho: qt.MM1(arrival_rate=rho * mu, service_rate=mu), rates, loads),
    st.builds(
        lambda mu, rho, c: qt.MMc(arrival_rate=rho * c * mu, service_rate=mu, servers=c),
        rates,
        loads,
        counts,
    ),
    st.builds(
        lambda lam, mu, c, room: qt.MMc(
            arrival_rate=lam, service_rate=mu, servers=c, capacity=c + room - 1
        ),
        rates,
        rates,
        counts,
        counts,
    ),
    st.builds(
        qt.FiniteSource, sources=counts, arrival_rate=rates, service_rate=rates, servers=counts
    ),
    st.builds(
        qt.HaulFleet,
        trucks=counts,
        back_cycle=rates,
        load_time=rates,
        payload=rates,
        excavators=st.integers(1, 4),
    ),
)


@given(queues)
def test_littles_law_links_the_counts_to_the_distributions_of_time(model):
    assert model.mean_number == approx(model.throughput * model.sojourn.mean(), rel=1e-9)
    assert model.mean_queue == approx(model.throughput * model.wait.mean(), rel=1e-9)


@given(queues)
def test_flow_balances_across_every_cut(model):
    birth, death = model.rates(80)
    p = model.number.pmf(np.arange(len(birth)))
    assert (birth * p)[:-1] == approx((death * p)[1:], rel=1e-9, abs=1e-300)
    assert p.sum() + model.number.sf(len(p) - 1) == approx(1, rel=1e-12)


@given(queues, st.sampled_from([1e-9, 1 / 60, 3600, 1e9]))
def test_the_unit_of_time_does_not_matter(model, factor):
    powers = {"arrival_rate": -1, "service_rate": -1, "back_cycle": 1, "load_time": 1}
    powers |= {"mean_sojourn": 1, "mean_wait": 1, "throughput": -1, "productivity": -1}
    scaled = {n: v * factor ** powers[n] for n, v in vars(model).items() if n in powers}
    other = replace(model, **scaled)
    expected = {n: v * factor ** powers.get(n, 0) for n, v in model.measures().items()}
    assert other.measures() == approx(expected, rel=1e-9, abs=0)
    assert other.sojourn.ppf(0.9) == approx(factor * model.sojourn.ppf(0.9), rel=1e-9, abs=0)
    assert other.transient(0.3 * factor)[:2] == approx(model.transient(0.3)[:2], abs=1e-12)


@given(queues)
def test_the_numerically_solved_chain_agrees_with_the_formulas(model):
    assert model.chain_measures() == approx(model.measures(), rel=1e-8, abs=1e-15)


@given(queues)
def test_the_parts_of_the_sojourn_distribution_agree(model):
    sojourn = model.sojourn
    t = sojourn.ppf(0.7)
    assert (sojourn.cdf(t), sojourn.sf(t)) == approx((0.7, 0.3), rel=1e-9)
    assert quad(sojourn.pdf, 0, t)[0] == approx(0.7, rel=1e-6)
    service = model.mean_sojourn - model.mean_wait
    assert sojourn.var() == approx(model.wait.var() + service**2, rel=1e-7)


def test_pooling_two_queues_shortens_the_wait():
    alone = qt.MM1(arrival_rate=0.8, service_rate=1)
    pooled = qt.MMc(arrival_rate=1.6, service_rate=1, servers=2)
    assert (alone.mean_wait, pooled.mean_wait) == approx((4, 0.64 / 0.36))


def test_erlang_b_and_c_by_hand():
    assert qt.MMc(arrival_rate=2, service_rate=1, servers=2, capacity=2).prob_blocked == approx(0.4)
    assert qt.MMc(arrival_rate=1, service_rate=1, servers=2).prob_wait == approx(1 / 3)


def test_the_sojourn_where_wait_and_service_have_the_same_rate():
    # cμ − λ = μ makes the textbook formula 0/0. By hand: e⁻ᵗ (1 + t/3).
    sojourn = qt.MMc(arrival_rate=1, service_rate=1, servers=2).sojourn
    assert sojourn.sf(2) == approx(np.exp(-2) * (1 + 2 / 3))


def test_a_returning_truck_sees_the_fleet_without_itself():
    six = qt.HaulFleet(trucks=6, back_cycle=10, load_time=5, payload=20, excavators=2)
    five = replace(six, trucks=5)
    assert six.number_on_arrival.pmf(range(7)) == approx(five.number.pmf(range(7)))
    assert six.wait.cdf(0) == approx(five.number.cdf(1))


def test_the_match_factor_counts_the_whole_round_and_every_excavator():
    fleet = qt.HaulFleet(trucks=4, back_cycle=10, load_time=5, payload=20, excavators=2)
    assert (fleet.match_factor, fleet.deterministic_productivity) == approx((2 / 3, 4 * 20 / 15))


@given(queues)
def test_the_chance_to_wait_is_that_of_a_wait_above_0(model):
    assert model.prob_wait == approx(model.wait.sf(0), rel=1e-9, abs=1e-300)


def test_with_one_server_and_poisson_arrivals_the_chance_to_wait_is_the_load():
    assert qt.MM1(arrival_rate=3, service_rate=4).prob_wait == approx(0.75)
    assert qt.MG1(arrival_rate=3, service=0.25).prob_wait == approx(0.75)
    shop = qt.TwoSpeed(arrival_rate=3, slow_rate=4, fast_rate=4, threshold=2)
    assert shop.prob_wait == approx(0.75)


def test_with_endless_servers_nobody_waits_and_the_number_is_poisson():
    model = qt.MMc(arrival_rate=6, service_rate=2, servers=math.inf, capacity=math.inf)
    assert model.number.pmf(range(60)) == approx(stats.poisson(3).pmf(range(60)), rel=1e-12)
    assert (model.mean_wait, model.prob_wait, model.utilization, model.wait.sf(0)) == (0, 0, 0, 0)
    assert (model.mean_sojourn, model.sojourn.sf(1)) == approx((0.5, np.exp(-2)))
    assert model.chain_measures() == approx(model.measures())
    assert model.transient(1)[0] == approx(np.exp(-3 * (1 - np.exp(-2))))


def test_endless_servers_in_a_closed_system_are_one_for_each_job():
    fleet = qt.HaulFleet(trucks=6, back_cycle=10, load_time=5, payload=20, excavators=math.inf)
    assert (fleet.productivity, fleet.mean_wait) == approx((6 * 20 / 15, 0))
    assert replace(fleet, trucks=9).productivity == approx(9 * 20 / 15)
    machines = qt.FiniteSource(sources=6, arrival_rate=1, service_rate=2, servers=math.inf)
    assert machines.mean_number == approx(2)
    shop = qt.WorkloadConstraint(arrival_rate=1, service_rate=2, limit=4, servers=math.inf)
    assert shop.measures() == replace(shop, servers=4).measures()


def test_the_smallest_share_that_a_float_can_hold():
    shop = qt.Subcontracting(arrival_rate=1, service_rate=1, class1_share=5e-324, threshold=3)
    assert (shop.mean_number, shop.sojourn_class1.mean()) == approx((1.5, 2.5))
