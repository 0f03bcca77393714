"""The numbers that the prose quotes and no cell beside it prints."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import qteach as qt
from qteach.display.workload import plot_releases, sketch_release
from tests.lectures.running import shown_by
from tests.paths import LECTURES


def shop(limit, load=0.9, capacity=10, **more):
    return qt.WorkloadConstraint(
        arrival_rate=load * capacity, service_rate=capacity, limit=limit, **more
    )


SMALL = shop(2, 0.5, 2)


@pytest.fixture(scope="module")
def shown():
    (path,) = [path for path in LECTURES if path.stem == "08_workload"]
    return dict(shown_by(path))


def test_the_machine_idles_while_jobs_wait_in_the_week_that_is_drawn(shown):
    held, wip = (ax.lines[0].get_ydata() for ax in shown["week"].axes)
    assert held.min() > 0
    assert (wip.min(), wip.max()) == (0, 10)


def test_the_limit_of_two_by_hand():
    capacity = stats.poisson(2)
    table = [*capacity.pmf([0, 1, 2]), *capacity.sf([2, 1, 0])]
    assert table == approx([0.135, 0.271, 0.271, 0.323, 0.594, 0.865], abs=5e-4)
    assert (SMALL.max_throughput, SMALL.max_utilization) == approx((1.459, 0.729), abs=5e-4)
    assert SMALL.transition_matrix(3)[2, 1] == approx(0.318, abs=5e-4)


def test_what_each_limit_lets_through():
    assert 250 * (9 - shop(10).max_throughput) == approx(63, abs=0.5)
    assert shop(11).max_throughput == approx(9.166, abs=5e-4)
    assert shop(15).max_utilization == approx(0.99, abs=5e-4)
    press = qt.WorkloadConstraint(
        arrival_rate=1, period_capacity=np.bincount([30, 50]) / 2, limit=40
    )
    assert press.max_utilization == approx(0.875)


@pytest.mark.parametrize(("capacity", "loss"), [(20, 0.09), (10, 0.13), (5, 0.18)])
def test_variation_costs_most_at_average_capacity(capacity, loss):
    limits = range(1, 2 * capacity + 1)
    gaps = {k: min(k / capacity, 1) - shop(k, 0.5, capacity).max_utilization for k in limits}
    assert max(gaps, key=gaps.get) == capacity
    assert gaps[capacity] == approx(loss, abs=0.005)


def test_the_one_root_by_hand():
    row = SMALL.transition_matrix(40)[2]
    assert [z**2 - np.polyval(row[::-1], z) for z in (0, -1)] == approx([-0.22, 0.94], abs=0.005)
    assert SMALL.roots() == approx([-0.3626], abs=5e-5)
    p0, p1 = SMALL.number_at_release.pmf([0, 1])
    assert (p0, p1) == approx((0.2055, 0.2676), abs=5e-5)
    assert (p1 / p0, 1.459 * p0 + 0.594 * p1) == approx((1.302, 0.459), abs=5e-4)


def test_the_roots_lose_a_digit_for_every_two_jobs(shown):
    by_roots, by_embedding = (
        dict(line.get_xydata()) for line in shown["errors-figure"].axes[1].lines
    )
    assert by_roots[20] < 1e-6 and by_roots[40] > 0.01
    assert np.log10(by_roots[30] / by_roots[10]) == approx(10, abs=2)
    assert max(by_embedding.values()) < 1e-12


def test_the_simulated_dots_lie_on_the_bars(shown):
    for ax in shown["distributions-figure"].axes:
        assert ax.lines[0].get_ydata() == approx(
            [bar.get_height() for bar in ax.patches], abs=0.015
        )
    assert shop(13).wip.pmf(13) == approx(0.63, abs=0.005)


def test_table_one_is_the_published_one_but_for_one_cell(shown):
    ours = {}
    for mu, name in [(20, "twenty"), (10, "ten"), (5, "five")]:
        for limit, most, *cells in shown[f"table-{name}"].rows:
            ours[mu, limit, "", "max_utilization"] = most
            places = [(q, r) for q in ("admission_queue", "wip") for r in ("0.78", "0.82", "0.86")]
            for (queue, load), cell in zip(places, cells, strict=True):
                parts = cell.rstrip(")").split(" (")
                ours[mu, limit, load, f"mean_{queue}"] = parts[0]
                ours[mu, limit, load, f"var_{queue}"] = parts[-1]
    with (Path(__file__).parents[1] / "models" / "workload_tables.csv").open() as file:
        printed = {
            (int(r["service_rate"]), int(r["limit"]), r["utilization"], r["measure"]): r["printed"]
            for r in csv.DictReader(file)
        }
    assert len(ours) == 21 * 13
    disputed = set()
    for key, value in ours.items():
        if "unstable" not in (value, printed[key]):
            assert float(value) == approx(float(printed[key]), abs=0.01 + 1e-9), key
        elif value != printed[key]:
            disputed.add(key[:3])
    assert disputed == {(5, 6, "0.86")}
    assert ours[5, 6, "0.86", "mean_admission_queue"] == "13.44"
    assert shop(5, 0.82, 5).mean_admission_queue / 4.1 == approx(29, abs=0.5)


def test_the_decision():
    def best(load):
        shops = (shop(limit, load) for limit in range(1, 30))
        return next(s.limit for s in shops if s.is_stable and s.mean_admission_queue <= 9)

    assert (best(0.9), best(0.95)) == (13, 23)
    assert shop(11).mean_admission_queue == approx(36, abs=0.5)
    assert shop(13).mean_admission_queue == approx(7.2, abs=0.05)
    assert 0 < shop(13).mean_wip - shop(11).mean_wip < 1


def test_the_answers_to_the_exercises():
    three = shop(3, 0.5, 2)
    assert (three.max_throughput, three.max_utilization) == approx((1.782, 0.891), abs=5e-4)
    assert shop(1, 0.25, 2).number_at_release.pmf(0) == approx(0.422, abs=5e-4)
    assert SMALL.number_at_release.pmf(2) == approx(0.205, abs=5e-4)
    twice = [shop(limit, period=0.5).max_utilization for limit in (10, 5)]
    assert twice == approx([0.996, 0.825], abs=5e-4)
    assert shop(400, capacity=400).max_utilization == approx(0.98, abs=5e-4)


def test_solving_one_balance_equation_after_another_goes_negative():
    moves, p = SMALL.transition_matrix(50), list(SMALL.number_at_release.pmf([0, 1]))
    for j in range(48):
        p.append((p[j] - p @ moves[: j + 2, j]) / moves[j + 2, j])
    assert min(p) < 0


def test_the_sketch_names_the_limit_and_the_gate():
    assert sketch_release(SMALL).alt == (
        "From left to right: arrivals, admission queue, a gate that opens once a period, "
        "facility: at most 2 jobs, departures."
    )


def test_a_path_without_releases_is_refused():
    path = qt.sample_path(qt.MM1(arrival_rate=1, service_rate=2), 5, seed=1)
    with pytest.raises(ValueError, match="periodic releases"):
        plot_releases(path, title="", xlabel="", alt="")


def test_the_outputs_in_the_letter_to_the_planner():
    outputs = [shop(limit, 0.95, 20).max_throughput for limit in (18, 20, 24)]
    assert outputs == approx([17.1, 18.2, 19.5], abs=0.05)
