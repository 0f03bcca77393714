"""From a log to a model."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import qteach as qt
from qteach.data.logs import checks
from tests.classroom.commands import qteach
from tests.data.logs.made_up import poisson, queue, read, stamped


def shop(seed=1, jobs=4000, servers=1, service=0.7, shape=1, patience=None, gap_shape=1):
    """One arrival a minute. `shape` 1 is exponential."""
    rng = np.random.default_rng(seed)
    arrivals = np.cumsum(rng.gamma(gap_shape, 1 / gap_shape, jobs))
    patience = patience and rng.exponential(patience, jobs)
    return queue(arrivals, rng.gamma(shape, service / shape, jobs), servers, patience)


def failing(log):
    return {check.name for check in log.checks() if check.fails}


def test_intervals_cover_and_true_assumptions_seldom_fail_even_in_whole_minutes():
    covered, alarms = np.zeros(3), []
    for seed in range(100):
        times = np.floor(3 * shop(seed, jobs=300, patience=2))
        log = qt.read_log(times)
        found = log.estimates(0.9)
        covered += [
            1 / 3 in found["arrival_rate"],
            2.1 in found["mean_service"],
            6 in found["mean_patience"],
        ]
        alarms += [check.p_value < 0.1 for check in log.checks()]
    assert all(covered >= 82) and all(covered <= 97)
    assert 0.05 < np.mean(alarms) < 0.15


def test_the_interval_of_a_rate_is_the_chi_square_one():
    log = qt.read_log(pd.DataFrame({"arrival": np.arange(11) * 2.5}))
    rate = log.estimates()["arrival_rate"]
    assert [rate.low, rate.high] == pytest.approx([9.591 / 50, 34.170 / 50], rel=1e-4)


def test_each_broken_assumption_is_named():
    assert failing(qt.read_log(shop())) == set()
    assert failing(qt.read_log(shop(shape=2))) == {checks.EXPONENTIAL}
    assert failing(qt.read_log(shop(gap_shape=2))) == {checks.POISSON}
    rng = np.random.default_rng(1)
    gaps = np.sort(rng.exponential(size=(500, 8))).ravel()
    assert failing(qt.read_log(pd.DataFrame({"arrival": gaps.cumsum()}))) == {checks.INDEPENDENT}
    fixed = pd.DataFrame({"arrival": 5 * np.arange(50), "duration": 1})
    assert failing(qt.read_log(fixed)) == {checks.POISSON, checks.EXPONENTIAL}


def test_a_lunch_rush_is_a_changing_rate_and_still_poisson():
    rng, days = np.random.default_rng(1), 1440 * np.arange(5)
    usual = poisson(rng, 0.5, [(day + 480, day + 960) for day in days])
    rush = poisson(rng, 1.5, [(day + 720, day + 780) for day in days])
    arrivals = np.sort(np.append(usual, rush))
    log = qt.read_log(stamped(queue(arrivals, rng.exponential(0.4, len(arrivals)))), hours="8-16")
    table = log.rate_by_hour(0.999)
    true = np.where(table.index == 12, 2, 0.5)
    assert list(table.index) == list(range(8, 16)) and table["arrivals"].sum() == len(log) - 1
    assert all(table["low"] < true) and all(true < table["high"])
    assert failing(log) == {checks.STEADY}
    assert "Do not rely on this model. The arrival rate changes" in repr(log.fit())
    assert 2 in log.during("12-13").estimates()["arrival_rate"]
    assert failing(log.during("12-13")) == set()


@pytest.mark.parametrize(
    ("options", "name", "wait"),
    [
        ({}, "M/M/1", 0.7**2 / 0.3),
        ({"shape": 4}, "M/G/1", 0.7**2 / 0.3 * 1.25 / 2),
        ({"servers": 2, "service": 1.4}, "M/M/2", 1.4 * 0.7**2 / (1 - 0.7**2)),
    ],
)
def test_the_fit_finds_the_model_that_made_the_log(options, name, wait):
    fit = qt.read_log(shop(jobs=40_000, **options)).fit()
    assert (fit.name, fit.doubts) == (name, [])
    assert fit.mean_wait == pytest.approx(wait, rel=0.06)
    assert fit.share_longer(2) == pytest.approx(np.mean(fit.log.waits > 2), abs=0.02)


@pytest.mark.parametrize("timed", [True, False])
def test_an_overloaded_shop_with_jobs_that_give_up(timed):
    frame = shop(jobs=40_000, servers=2, service=2.2, patience=5)
    if not timed:
        frame.loc[frame["start"].isna(), "end"] = np.nan
    log = qt.read_log(frame)
    fit = log.fit()
    assert fit.name == "M/M/2 with jobs that give up"
    assert fit.mean_patience == pytest.approx(5, rel=0.06)
    assert fit.mean_wait == pytest.approx(log.mean_wait, rel=0.04)
    assert fit.prob_gave_up == pytest.approx(log.gave_up / len(log), abs=0.01)
    assert (log.replay(3).caution is None) == timed


def test_patience_as_long_as_a_service_makes_the_number_poisson():
    log = read(
        "arrival,start,end\n0,0,2\n1,,2\n2,3,5\n3,5,7"
    )  # 4 waited, 1 gave up; services of 2.
    assert log.mean_patience == 4
    slow = read("arrival,start,end\n0,0,4\n1,,2\n2,3,7\n3,5,9").fit(servers=1)
    assert slow.model.number.pmf([0, 3]) == pytest.approx(stats.poisson.pmf([0, 3], 4))
    assert slow.prob_gave_up == pytest.approx(1 - (1 - np.exp(-4)) / 4)


def test_a_model_that_cannot_be_right_is_called_so():
    fit = qt.read_log(shop(service=1.2)).fit()
    assert fit.mean_wait == np.inf and "no steady state" in repr(fit)
    assert "too few jobs" in repr(qt.read_log(shop(jobs=8)).fit())
    late = shop().assign(start=lambda f: f.start + 5, end=lambda f: f.end + 5)
    assert "below the interval" in repr(qt.read_log(late).fit())


def test_a_replay_of_the_shop_as_it_is_gives_the_log_back():
    log = qt.read_log(shop(servers=3, service=3, patience=4))
    again = log.replay()
    assert (again.servers, again.gave_up) == (3, log.gave_up)
    assert again.waits == pytest.approx(log.waits, abs=1e-9)


def test_a_replay_tells_what_another_shop_would_have_done():
    log = qt.read_log(shop(service=0.9))
    for options, other in [
        ({"servers": 2}, shop(service=0.9, servers=2)),
        ({"speed": 1.5}, shop(service=0.6)),
    ]:
        assert log.replay(**options).waits == pytest.approx(other.start - other.arrival, abs=1e-9)
    impatient = qt.read_log(shop(jobs=40_000, service=1.5, patience=3)).replay(2)
    truth = qt.read_log(shop(jobs=40_000, service=1.5, patience=3, servers=2))
    assert impatient.gave_up == pytest.approx(truth.gave_up, rel=0.05)
    with pytest.raises(ValueError, match="speed must be"):
        log.replay(speed=0)


def test_the_plots_say_which_assumption_fails():
    titles = [ax.get_title("left") for ax in qt.plot_log(qt.read_log(shop(shape=3))).axes]
    assert titles[:3] == [
        "The rate looks steady",
        "The gaps look exponential",
        "The services are not exponential",
    ]
    assert titles[3].startswith("Mean wait")
    only_arrivals = qt.plot_log(qt.read_log(stamped({"arrival": np.arange(5.0)})))
    assert len(only_arrivals.axes) == 2 and only_arrivals.png()


def test_the_command_needs_no_course_and_names_its_own_flags(tmp_path):
    times = stamped(shop(jobs=400, patience=5)).apply(
        lambda t: t.dt.strftime("03/04/2026 %H:%M:%S")
    )
    times.to_csv(tmp_path / "my log.csv", index=False)
    asked = qteach("fit", "my log.csv", cwd=tmp_path)
    assert asked.returncode == 2 and asked.stderr.count("\n") == 1
    assert '--date-order "dmy"' in asked.stderr
    told = qteach("fit", "my log.csv", "--date-order", "dmy", "--unit", "h", cwd=tmp_path)
    assert told.returncode == 0
    for words in ("400 jobs", "per h", "hour of the day", "M/M/1 with jobs", "With 2 servers"):
        assert words in told.stdout
