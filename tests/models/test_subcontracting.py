import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import qteach as qt


def shop(load=1.05, share=0.5, threshold=10):
    return qt.Subcontracting(
        arrival_rate=load / 4, service_rate=0.25, class1_share=share, threshold=threshold
    )


@pytest.mark.parametrize(
    ("load", "threshold", "class1", "class2", "sent_away"),
    [
        (0.95, math.inf, 80, 80, 0.000),
        (0.95, 40, 57.9, 56.4, 0.014),
        (0.95, 20, 37.9, 35.3, 0.051),
        (0.95, 10, 23.7, 20.3, 0.124),
        (1.05, 40, 113.3, 106.5, 0.109),
        (1.05, 20, 54.2, 48.4, 0.145),
        (1.05, 10, 28.9, 23.6, 0.214),
    ],
)
def test_table_1_of_the_chapter(load, threshold, class1, class2, sent_away):
    model = shop(load, threshold=threshold)
    sojourns = round(model.mean_sojourn_class1, 1), round(model.mean_sojourn_class2, 1)
    assert (*sojourns, round(model.prob_subcontracted, 3)) == (class1, class2, sent_away)


def test_the_tables_row_of_infinities_is_unstable():
    assert not shop(1.05, threshold=math.inf).is_stable


@pytest.mark.parametrize("load", [1 - 1e-12, 1, 1 + 1e-12])
def test_full_load_by_hand(load):
    # Ten weights of 1, and a tail of 1 / (1 − ½) = 2.
    model = shop(load)
    assert (model.prob_subcontracted, model.mean_sojourn_class2) == approx((2 / 12, 22), rel=1e-9)


def test_a_share_of_0_is_a_finite_room_and_a_share_of_1_is_mm1():
    room = qt.MMc(arrival_rate=0.3, service_rate=0.25, servers=1, capacity=10)
    none = shop(1.2, share=0)
    assert none.prob_subcontracted == approx(room.prob_blocked)
    assert none.sojourn_class2.cdf(30) == approx(room.sojourn.cdf(30))
    assert shop(0.8, share=1).sojourn_class1.sf(30) == approx(math.exp(-0.05 * 30))


def test_a_threshold_of_0_sends_all_of_class_2_away():
    model = shop(threshold=0)
    assert (model.prob_subcontracted, model.mean_sojourn_class1) == approx((1, 4 / 0.475))
    assert math.isnan(model.mean_sojourn_class2)
    assert qt.simulate(model, seed=1).prob_subcontracted.value == 1


@given(st.floats(0.1, 1.4), st.floats(0, 0.7), st.integers(1, 1000))
def test_the_classes_add_up_to_the_whole_and_the_chain_agrees(load, share, threshold):
    model = shop(load, share, threshold)
    class2 = (1 - share) * (1 - model.prob_subcontracted)
    assert model.throughput == approx(model.arrival_rate * (share + class2))
    t = model.mean_sojourn
    mixed = share * model.sojourn_class1.sf(t) + class2 * model.sojourn_class2.sf(t)
    assert model.sojourn.sf(t) == approx(mixed / (share + class2))
    assert model.chain_measures() == approx(model.measures(), rel=1e-7, abs=1e-15)


def test_without_a_threshold_the_simulation_sends_nothing_away():
    run = qt.simulate(shop(0.5, threshold=math.inf), seed=1, confidence=0.999)
    assert run.prob_subcontracted.value == 0 and 8 in run.mean_sojourn_class2


@pytest.mark.parametrize(("load", "share"), [(0.95, 0.5), (1.05, 0.5), (1.5, 0)])
def test_the_promise_holds_at_the_chosen_threshold_and_not_one_higher(load, share):
    best = shop(load, share).keeping_promise(lead_time=80, reliability=0.95)
    laws = [
        model.sojourn_class1 if share else model.sojourn_class2
        for model in (best, replace(best, threshold=best.threshold + 1))
    ]
    assert laws[0].cdf(80) >= 0.95 > laws[1].cdf(80)


def test_an_easy_promise_needs_no_threshold_and_an_impossible_one_says_so():
    assert shop(0.5).keeping_promise(80, 0.95).threshold == math.inf
    with pytest.raises(ValueError, match="even threshold 0 reaches only"):
        shop().keeping_promise(5, 0.95)


@pytest.mark.parametrize(
    "bad",
    [
        {"class1_share": 1.2},
        {"class1_share": -0.1},
        {"class1_share": np.nan},
        {"threshold": 2.5},
        {"threshold": -np.inf},
        {"threshold": 0, "class1_share": 0},
        {"service_rate": 0},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        replace(shop(), **bad)
