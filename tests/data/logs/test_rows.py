"""No row is dropped or mended in silence, and closed hours do not dilute the rate."""

import numpy as np
import pandas as pd
import pytest

import qteach as qt
from tests.data.logs.made_up import lines, poisson, read, stamped

# A made-up export with the habits of a call centre's.
CALLS = """date\tentered\tq_start\tq_time\toutcome\tser_start\tser_exit\tser_time
990301\t23:58:00\t0:00:00\t0\tAGENT\t23:58:00\t0:02:00\t240
990301\t23:40:00\t0:00:00\t0\tAGENT\t23:39:59\t23:41:59\t120
990301\t23:42:00\t23:42:00\t30\tHANG\t0:00:00\t0:00:00\t0
990301\t23:44:00\t23:44:00\t60\tAGENT\t0:00:00\t0:00:00\t0
990301\t23:46:00\t23:46:00\t10\tPHANTOM\t23:46:10\t23:46:14\t4
990301\t23:48:00\t23:48:00\t90\tHANG\t23:49:30\t23:49:33\t3
990301\t23:50:00\t23:50:00\t240\tAGENT\t23:54:00\t0:00:00\t360
990301\t23:52:00\t0:00:00\t0\tAGENT\t23:52:00\t23:52:00\t0
"""


@pytest.mark.parametrize("service", [{}, {"end": "ser_time", "duration_unit": "s"}])
def test_the_habits_of_a_call_centre(service):
    log = read(CALLS, skip="phantom", **service)
    assert (len(log), log.gave_up, log.arrival_rate) == (7, 2, pytest.approx(6 / 18))
    assert log.services.tolist() == [2, 6, 0, 4] and log.waits.tolist() == [0, 4, 0, 0]
    assert lines(log, "skip=") == [6]
    assert lines(log, "Gave up") == [4, 7]
    assert lines(log, "time of zero") == [4, 5]
    assert lines(log, "Without service times") == [5]
    assert lines(log, "just before they arrive") == [3]


def test_an_unknown_outcome_is_kept_and_named():
    log = read(CALLS)
    assert len(log) == 8 and lines(log, "'phantom'") == [6]
    assert lines(log, "past midnight") == [2, 8]
    assert read(CALLS, gave_up=["HANG", "PHANTOM"]).gave_up == 3


def test_served_jobs_without_times_did_not_give_up():
    served = "".join(line for line in CALLS.splitlines(True) if "HANG" not in line)
    assert read(served, skip="phantom").gave_up == 0


@pytest.mark.parametrize("start", ["", "-", "N/A", "gave up", "0"])
def test_one_who_gave_up_is_an_arrival_but_no_service(start):
    log = read(f"arrival,start,end\n10,10,14\n11,{start},13\n12,14,20")
    assert (len(log), log.gave_up, log.arrival_rate, log.mean_service) == (3, 1, 1, 5)
    assert log.waits.tolist() == [0, 2] and log.mean_patience == (0 + 2 + 2) / 1


def test_every_row_is_in_the_log_or_in_a_note():
    log = read(
        "id,arrival,start,end\n1,9:00,9:00,9:05\n2,9:7O,9:05,9:08\n3,,9:08,9:09\n"
        "4,9:10,9:10,8:15\n5,9:12,?!,9:20\n6,9:20,8:20,9:25\n7,9:30,9:30,9:33\n7,9:30,9:30,9:33\n"
        "id,arrival,start,end\n8,big,red,9:40,9:40,9:45\n9,9:50,9:50,\n",
    )
    assert {note.why: list(note.lines) for note in log.notes} == {
        "Left out, with more cells than the header": [11],
        "Left out, without an arrival": [4],
        "Left out, as the arrival cannot be read": [3, 10],
        "Exact repeats of another row, which unique=True would leave out": [9],
        "With an unreadable time in 'start'": [6],
        "Without service times, so counted as arrivals only": [6, 12],
        "Counted as arrivals only, as they end before they start": [5],
        "Counted as arrivals only, as they start long before they arrive": [7],
    }
    assert list(log.rows.index) == [2, 5, 6, 7, 8, 9, 12] and log.services.tolist() == [5, 3, 3]
    assert "as the arrival cannot be read: 2 rows (lines 3, 10)." in repr(log)


def test_a_slip_in_a_date_does_not_outweigh_the_log():
    times = 1440 * np.arange(30.0) + 600
    frame = stamped({"arrival": times, "start": times + 1, "end": times + 6}).astype(str)
    frame.loc[2, "arrival"] = "2062-03-18 10:00"
    frame.loc[4, "end"] = frame.loc[4, "end"].replace("2026", "2027")
    frame.loc[6, "end"] = frame.loc[7, "end"]
    log = qt.read_log(frame)
    assert lines(log, "years from") == [2] and lines(log, "outlasts") == [4]
    assert lines(log, "a hundred times") == [6] and sorted(log.services) == [5] * 27 + [1445]


def test_only_exact_repeats_are_left_out_when_asked():
    log = read("id,arrival,start,end\n1,1,1,2\n2,1,1,2\n1,1,1,2\n3,4,4,5", unique=True)
    assert len(log) == 3 and lines(log, "exact repeats") == [4]


def test_a_stray_quotation_mark_is_reported():
    log = read('arrival,start,end,note\n1,1,2,"big\n2,2,3,x\n3,3,4,pipe 5"\n4,4,5,y\n')
    assert lines(log, "swallows") == [2]


def test_a_header_stays_text_in_a_notebook():
    page = read("<b>came</b>,x\n1,1\n2,2", arrival="<b>came</b>")._repr_html_()
    assert "<b>came" not in page and "&lt;b&gt;came" in page


def week(*hours, weeks=1, days=5):
    return [
        (1440 * day + 60 * opens, 1440 * day + 60 * closes)
        for day in range(7 * weeks)
        if day % 7 < days
        for opens, closes in hours
    ]


@pytest.mark.parametrize(
    ("rate", "stretches"),
    [
        pytest.param(0.5, week((8, 16)), id="a week of days"),
        pytest.param(0.5, week((8, 12), (13, 17), days=1), id="one day with lunch"),
        pytest.param(0.1, week((8.5, 12), (12.5, 17), weeks=4), id="a month with lunch"),
        pytest.param(0.3, week((22, 30), weeks=2), id="nights"),
        pytest.param(1 / 240, week((8, 16), weeks=52), id="two jobs a day"),
        pytest.param(0.05, week((8, 16), weeks=8)[:17] + week((8, 16), weeks=8)[24:], id="holiday"),
        pytest.param(1, [(480, 600), (2220, 2340), (3480, 3600)], id="three visits"),
        pytest.param(0.2, [(0, 14 * 1440)], id="never closed"),
    ],
)
def test_closed_hours_do_not_dilute_the_rate(rate, stretches):
    arrivals = poisson(np.random.default_rng(1), rate, stretches)
    log = qt.read_log(stamped({"arrival": arrivals}))
    open_time = sum(closes - opens for opens, closes in stretches)
    assert log.arrival_rate == pytest.approx(len(arrivals) / open_time, rel=0.03)


def test_a_night_is_seen_in_four_rows():
    log = qt.read_log(stamped({"arrival": [540, 550, 1980, 1990]}))
    assert log.arrival_rate == pytest.approx(0.1)


def test_a_few_jobs_by_day_leave_the_night_out():
    log = qt.read_log(stamped({"arrival": [490, 700, 1000, 1440 + 520, 1440 + 900]}))
    assert log.open_time == pytest.approx((1000 - 490) + (900 - 490))


def test_stray_calls_at_night_do_not_open_the_shop():
    rng = np.random.default_rng(1)
    day, night = poisson(rng, 1, week((7, 24))), poisson(rng, 0.02, week((0, 7)))
    log = qt.read_log(stamped({"arrival": np.append(day, night)}))
    assert log.arrival_rate == pytest.approx(len(day) / (5 * 17 * 60), rel=0.01)
    assert len(lines(log, "Outside the opening hours")) == len(night)
    assert "the usual hours are 7:00-24:00" in repr(log)


def test_a_quiet_night_is_not_a_closed_one():
    rng = np.random.default_rng(1)
    day, night = poisson(rng, 0.3, week((7, 24), days=7)), poisson(rng, 0.1, week((0, 7), days=7))
    log = qt.read_log(stamped({"arrival": np.append(day, night)}))
    assert log.open_time == pytest.approx(7 * 1440, rel=0.01)


def test_plain_numbers_have_closed_hours_too():
    arrivals = poisson(np.random.default_rng(1), 0.5, week((8, 16)))
    frame = pd.DataFrame({"arrival": arrivals})
    by_day = pd.DataFrame({"day": arrivals // 1440 + 1, "arrival": arrivals % 1440 - 480})
    for each in (frame, by_day):
        assert qt.read_log(each).arrival_rate == pytest.approx(len(arrivals) / 2400, rel=0.015)
    assert qt.read_log(frame, hours="always").open_time == pytest.approx(np.ptp(arrivals))


def test_bursts_are_not_taken_for_closing():
    rng = np.random.default_rng(1)
    arrivals = np.cumsum(rng.exponential(np.where(rng.random(3000) < 0.9, 0.2, 8)))
    for frame in (pd.DataFrame({"arrival": arrivals}), stamped({"arrival": arrivals / 4})):
        log = qt.read_log(frame)
        assert len(log.opening.closed) == 0 and log.arrival_scv > 5


FRIDAY_TO_MONDAY = """arrival,start,end
2026-03-20 15:00,2026-03-20 15:30,2026-03-23 09:00
2026-03-20 15:45,2026-03-23 09:00,2026-03-23 09:30
2026-03-23 08:30,2026-03-23 09:30,2026-03-23 10:00
"""


def test_the_clock_can_stop_while_the_shop_is_closed():
    text = FRIDAY_TO_MONDAY
    log = read(text, hours="8:00-16:00", stop_clock=True, unit="h")
    assert log.rows.loc[[2, 3, 4], ["arrival", "wait", "service"]].to_numpy().tolist() == [
        [7, 0.5, 1.5],
        [7.75, 1.25, 0.5],
        [8.5, 1, 0.5],
    ]
    running = read(text, hours="8-16", unit="h")
    assert running.rows.loc[2, "service"] == 65.5 and lines(running, "stop_clock") == [2, 3]


def test_a_duration_runs_on_while_the_clock_is_stopped():
    text = "arrival,start,duration (min)\n11:00,11:00,20\n11:50,11:50,50\n"
    log = read(text, hours="8-12, 12:30-16", stop_clock=True)
    assert log.services.tolist() == [20, 20] and lines(log, "shortened") == [3]


@pytest.mark.parametrize(
    "text",
    [
        "arrival,start,duration (min)\n11:00,11:00,20\n11:40,11:50,50\n",
        "arrival,end,duration (min)\n11:00,11:20,20\n11:40,13:10,50\n",
        "arrival,wait (min),duration (min)\n11:00,0,20\n11:40,10,50\n",
        "arrival,wait (min),end\n11:00,0,11:20\n11:40,10,13:10\n",
    ],
)
def test_net_durations_are_not_shortened_again(text):
    log = read(text, hours="8-12, 12:30-16", stop_clock=True, net_durations=True)
    assert (log.waits.tolist(), log.services.tolist()) == ([0, 10], [20, 50])


def test_a_date_among_clock_times_is_a_heading_or_a_time_typed_with_dots():
    log = read("arrival\n12:01:10\n12:03:10\n12.05.10\n12:07:10")
    assert log.gaps.tolist() == [2, 2, 2]
    log = read("arrival\n16/03/2026\n9:00\n9:10\n9:20\n17/03/2026\n9:00\n9:10\n9:20")
    assert log.gaps.tolist() == [10] * 4 and lines(log, "Left out") == [2, 6]


def test_columns_that_were_not_recognised_are_pointed_out():
    log = read("Joined queue,Till,Left,Name\n9:00,9:01,9:03,x\n9:02,9:03,9:06,y")
    assert "Perhaps 'Till' holds them. Name start=" in repr(log)
    log = read("arrival,status\n1,fixed\n2,fixed\n3,cancelled\n4,duplicate")
    assert lines(log, "unknown outcome") == [5]
