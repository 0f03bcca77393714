"""The numbers that the prose quotes and no cell beside it prints."""

import math

import numpy as np
from pytest import approx, raises

import qteach as qt
from tests.lectures.running import shown_by
from tests.paths import LECTURES


def shop(threshold, load=1.05, class1_share=0.5):
    return qt.Subcontracting(
        arrival_rate=load / 4, service_rate=1 / 4, class1_share=class1_share, threshold=threshold
    )


def faster(gain, threshold):
    return qt.TwoSpeed(
        arrival_rate=1.05 / 4, slow_rate=1 / 4, fast_rate=(1 + gain) / 4, threshold=threshold
    )


def hours_away(model):
    return 40 * (model.arrival_rate - model.throughput) / model.service_rate


def test_the_lecture_shows_the_published_table():
    (path,) = [path for path in LECTURES if path.stem == "07_subcontracting"]
    table = next(value for cell, value in shown_by(path) if cell == "table-one")
    assert [[float(cell) for cell in row] for row in table.rows] == [
        [0.95, math.inf, 80, 80, 0],
        [0.95, 40, 57.9, 56.4, 0.014],
        [0.95, 20, 37.9, 35.3, 0.051],
        [0.95, 10, 23.7, 20.3, 0.124],
        [1.05, math.inf, math.inf, math.inf, 0],
        [1.05, 40, 113.3, 106.5, 0.109],
        [1.05, 20, 54.2, 48.4, 0.145],
        [1.05, 10, 28.9, 23.6, 0.214],
    ]


def test_five_percent_of_class_2_is_one_job_a_month():
    assert hours_away(shop(20, load=0.95)) / 4 * 52 / 12 == approx(1, abs=0.1)


def test_the_shapes_of_the_distribution():
    assert shop(10, load=1).number.pmf(range(11)) == approx([1 / 12] * 11)
    assert shop(1, load=1.95).is_stable and not shop(1, load=2).is_stable
    assert shop(1000, load=1.5, class1_share=0.6).is_stable


def test_class_1_follows_from_class_2_and_the_crowded_states():
    model = shop(10)
    away, crowded = model.prob_subcontracted, 4 * (10 + 1 / (1 - 0.525))
    mixed = (1 - away) * model.mean_sojourn_class2 + away * crowded
    assert model.mean_sojourn_class1 == approx(mixed)


def test_the_floor_and_how_it_is_approached():
    assert hours_away(shop(400)) == approx(2)
    assert shop(400).prob_subcontracted == approx(0.095, abs=5e-4)
    assert 1 - shop(400).throughput / (1.05 / 4) == approx(0.048, abs=5e-4)
    assert hours_away(shop(20, load=1.3)) - 12 < (hours_away(shop(20)) - 2) / 10
    step = shop(21, load=1.3).mean_sojourn_class1 - shop(20, load=1.3).mean_sojourn_class1
    assert 3.9 < step < 4


def test_the_thresholds_for_two_weeks_one_week_and_20_hours():
    two_weeks, one_week = (shop(10).keeping_promise(hours, 0.95) for hours in (80, 40))
    assert (two_weeks.threshold, one_week.threshold) == (14, 4)
    assert (hours_away(two_weeks), hours_away(one_week)) == approx((3.7, 7.8), abs=0.05)
    assert two_weeks.utilization == approx(0.96, abs=0.005)
    assert shop(0).sojourn_class1.ppf(0.95) == approx(25.2, abs=0.05)
    with raises(ValueError, match="No threshold"):
        shop(10).keeping_promise(20, 0.95)


def test_the_promise_widget_offers_a_threshold_too_high_for_its_loosest_promise():
    assert shop(10).keeping_promise(120, 0.8).threshold < 35


def test_subcontracting_against_speeding_up():
    assert faster(1, 10).number.pmf(range(40)) == approx(shop(10).number.pmf(range(40)))
    blind = qt.MM1(arrival_rate=(42 - 8) / 160, service_rate=1 / 4)
    assert blind.sojourn.cdf(80) == approx(0.95, abs=5e-4)
    assert faster(0.2, 0).sojourn.cdf(80) > 0.95 > faster(0.2, 1).sojourn.cdf(80)
    assert faster(0.5, 18).sojourn.cdf(80) > 0.95 > faster(0.5, 19).sojourn.cdf(80)
    assert 1.15 < hours_away(shop(14)) / (20 * faster(0.5, 18).prob_fast) < 1.2


def test_steadier_milling_gives_fewer_late_jobs():
    random, fixed = (qt.sample_path(shop(14), 100_000, seed=1, service=s) for s in (None, 4))
    assert np.mean(fixed.sojourns > 80) < np.mean(random.sojourns > 80) / 2


def test_the_answers_to_the_exercises():
    small = shop(2, load=1)
    assert (small.prob_empty, small.prob_subcontracted) == approx((1 / 4, 1 / 2))
    assert (small.mean_sojourn_class1, small.mean_sojourn_class2) == approx((11, 6))

    ours = shop(10)
    assert (ours.mean_number, ours.throughput) == approx((6.23, 0.2344), rel=2e-4)
    assert (ours.mean_sojourn, faster(1, 10).mean_sojourn) == approx((26.6, 23.7), abs=0.05)
    assert 0.525 / 4 / ours.throughput == approx(0.56, abs=0.005)

    more = shop(10, class1_share=0.8)
    assert more.prob_subcontracted == approx(0.45, abs=0.005)
    assert (more.mean_sojourn_class1, more.mean_sojourn_class2) == approx((42.1, 23.6), abs=0.05)

    quieter = shop(10, load=0.95).keeping_promise(80, 0.95)
    assert (quieter.threshold, hours_away(quieter)) == approx((17, 1.2), abs=0.05)
    assert shop(math.inf, load=0.95).sojourn.sf(80) == approx(0.37, abs=0.005)
    assert shop(math.inf, load=0.85).sojourn.cdf(80) == approx(0.9502, abs=5e-5)
    assert shop(10, load=0.85).keeping_promise(80, 0.95).threshold == math.inf
