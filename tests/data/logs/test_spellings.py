"""One log, saved in many ways, gives one result."""

import datetime
import io

import openpyxl
import pandas as pd
import pytest

import qteach as qt
from qteach.data import table
from tests.data.logs.made_up import MONDAY, lines, read

# Minutes after 23:50, so that the shift passes midnight.
JOBS = [(0, 0, 6), (4, 6, 11.5), (9, 11.5, 13), (15, 15, 18), (20, 20, 24)]
EVENING = MONDAY + pd.Timedelta("23:50:00")


def assert_is_the_log(log, minute=1):
    assert len(log) == 5
    assert log.arrival_rate * minute == pytest.approx(4 / 20)
    assert log.mean_service / minute == pytest.approx(4)
    assert log.service_scv == pytest.approx((4 + 2.25 + 6.25 + 1 + 0) / 5 / 16)
    assert log.waits / minute == pytest.approx([0, 2, 2.5, 0, 0])


def at(minutes):
    return EVENING + pd.Timedelta(minutes=minutes)


def spelled(form, jobs=JOBS, header="arrival;start;end"):
    rows = [";".join(at(t).strftime(form) for t in job) for job in jobs]
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize(
    "form",
    [
        *["%H:%M:%S", "%I:%M:%S %p", "%I:%M:%S\u202f%p", " %H:%M:%S ", "'%H:%M:%S", "%H:%M:%S.000"],
        *["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%dT%H:%M:%S.%f+01:00"],
        *["%Y/%m/%d %H:%M:%S", "%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%d.%m.%Y, %H:%M:%S"],
        *[
            "%d-%m-%y %H:%M:%S",
            "%d-%b-%Y %H:%M:%S",
            "%a, %d %B %Y %H:%M:%S CET",
            "%d.%m.%y %H.%M.%S",
        ],
        *["%B %d, %Y at %I:%M:%S %p", "%a %b %d %H:%M:%S %Y", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%S"],
        *["%d. März %Y %H:%M:%S", "%Y年%m月%d日 %H:%M:%S", "%d/%m %H:%M:%S", "1900-01-01 %H:%M:%S"],
    ],
)
@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4], [3, 0, 4, 2, 1], [4, 3, 2, 1, 0]])
def test_times_in_the_usual_spellings_and_rows_in_any_order(form, order):
    assert_is_the_log(read(spelled(form, [JOBS[i] for i in order])))


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%y%m%d", "%Y%m%d", "%d/%m/%Y", "%a %d %b %Y", "%A"])
@pytest.mark.parametrize("dated", ["as the calendar", "as the shift", "once"])
def test_a_date_column_apart_from_the_times(form, dated):
    dates = [at(0 if dated == "as the shift" else job[0]).strftime(form) for job in JOBS]
    if dated == "once":
        dates = [dates[0], "", "", dates[3], ""]
    rows = spelled("%H:%M:%S").splitlines()
    text = "\n".join(f"{date};{row}" for date, row in zip(["Date", *dates], rows, strict=True))
    one_reading = {"date_order": "ymd"} if (form, dated) == ("%y%m%d", "as the shift") else {}
    assert_is_the_log(read(text, **one_reading))


PLAIN = "arrival,start,end\n" + "".join(f"{a},{s},{e}\n" for a, s, e in JOBS)
DUTCH = PLAIN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n\r\n"),
        PLAIN.replace(",", " , ").upper(),
        PLAIN.replace(",", " "),
        PLAIN.replace("\n", ",\n").replace("end,", "end"),
        DUTCH.replace(";", "    "),
        DUTCH.replace(";", " "),
        "sep=;\n" + DUTCH + ";;\nTotal;48;72,5\n",
        "Café Zoë, counter 1\nStart;Monday\n\n" + DUTCH.replace("arrival", "Arrivée"),
        spelled("%Y-%m-%d %H:%M:%S", header="Arrival time;Start time;End time").replace(";", " "),
    ],
)
def test_a_file_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "log.txt").write_bytes(text.encode(encoding))
    assert_is_the_log(qt.read_log(str(tmp_path / "log.txt")))


@pytest.mark.parametrize(
    "header",
    [
        "Arrival Time;Service Start;Departure",
        "arrived_at;started_at;finished_at",
        "checkIn;serviceBegin;checkOut",
        "Ankunft;Beginn;Ende",
    ],
)
def test_obvious_headers_are_found(header):
    assert_is_the_log(read(spelled("%H:%M:%S", header=header)))


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("arrival;start;duration", "{a};{s};{minutes}", {}),
        ("arrival;end;Service time (s)", "{a};{e};{seconds}", {}),
        ("arrival;start;took", "{a};{s};{seconds}", {"duration": "took", "duration_unit": "s"}),
        ("arrival;start;service_time", "{a};{s};{minutes}", {"end": "service_time"}),
        ("arrival;start;duration", "{a};{s};0:{m:02}:{sec:02}", {}),
        ("arrival;start;duration (mm:ss)", "{a};{s};{m}:{sec:02}", {}),
        ("arrival;start;duration", "{a};{s};{m} min {sec} s", {}),
        ("arrival;wait_min;duration_min", "{a};{wait};{minutes}", {}),
        ("arrival;Waiting time [min];end", "{a};{wait};{e}", {}),
    ],
)
def test_a_duration_stands_in_for_start_or_end(header, row, options):
    rows = [
        row.format(
            **{name: f"{at(t):%H:%M:%S}" for name, t in zip("ase", (a, s, e), strict=True)},
            **dict(zip(("m", "sec"), divmod(round(60 * (e - s)), 60), strict=True)),
            minutes=e - s,
            seconds=60 * (e - s),
            wait=s - a,
        )
        for a, s, e in JOBS
    ]
    assert_is_the_log(read("\n".join([header, *rows]), **options))


def test_gaps_between_arrivals_stand_in_for_the_arrivals():
    log = read("Interarrival time,Service time\n,6\n4,5.5\n5,1.5\n6,3\n5,4")
    assert (log.arrival_rate, log.mean_service, len(log.waits)) == (0.2, 4, 0)
    assert log.replay().waits.tolist() == [0, 2, 2.5, 0, 0]


@pytest.mark.parametrize(("unit", "minute"), [("s", 60), ("Hours", 1 / 60), ("day", 1 / 1440)])
def test_the_unit(unit, minute):
    assert_is_the_log(read(spelled("%H:%M:%S"), unit=unit), minute)
    assert_is_the_log(read(PLAIN.replace("arrival", "arrival (min)"), unit=unit), minute)
    assert_is_the_log(read(PLAIN, unit=unit))


def test_data_frames_with_any_types_and_are_left_as_they_were():
    frame = pd.DataFrame(JOBS, columns=["arrival", "start", "end"], index=list("vwxyz"))
    stamps = frame.map(at)
    for each in [
        frame,
        frame.convert_dtypes(),
        frame.set_index("arrival"),
        stamps,
        stamps.apply(lambda column: column.dt.tz_localize("Europe/Amsterdam")),
        stamps.apply(lambda column: column.dt.time),
        stamps - MONDAY,
        stamps[["arrival", "start"]].assign(duration=stamps["end"] - stamps["start"]),
    ]:
        before = each.copy()
        assert_is_the_log(qt.read_log(each))
        pd.testing.assert_frame_equal(each, before)
    rows = qt.read_log(frame.assign(colour="red", wait="long")[::-1]).rows
    assert list(rows.index) == list("vwxyz") and list(rows.loc["w"])[:6] == [4, 6, 11.5, 2, 5.5, 0]
    assert list(rows.columns[6:]) == ["colour", "wait (file)"]


def test_a_workbook_with_a_title_and_other_sheets(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read", "me"])
    sheet = workbook.create_sheet("Monday")
    for row in [["Stopwatch study"], [], ["Date", "Arrival", "Start", "Duration"]]:
        sheet.append(row)
    for a, s, e in JOBS:
        sheet.append([at(a).date(), at(a).time(), at(s).time(), datetime.timedelta(minutes=e - s)])
    workbook.save(tmp_path / "log.xlsx")
    assert_is_the_log(log := qt.read_log(tmp_path / "log.xlsx"))
    assert list(log.rows.index) == [4, 5, 6, 7, 8]
    workbook.copy_worksheet(sheet)
    workbook.save(tmp_path / "log.xlsx")
    with pytest.raises(qt.LogError, match=r"Several sheets.*'Monday'.* sheet="):
        qt.read_log(tmp_path / "log.xlsx")
    assert_is_the_log(qt.read_log(tmp_path / "log.xlsx", sheet="monday"))


def test_thousands_are_not_decimals():
    for row in ['"1,000","1,000","1,002.5"', "1.000;1.000;1.002,5", "1 000;1 000;1 002,5"]:
        separator = ";" if ";" in row else ","
        log = read("arrival,start,end\n990,990,991\n".replace(",", separator) + row)
        assert log.rows["end"].tolist() == [991, 1002.5]


def test_full_width_digits_and_padding_with_nul():
    assert_is_the_log(read(PLAIN.replace("11.5", "１１．５")))
    assert_is_the_log(read(spelled("%H:%M:%S").replace("23:5", "２３：５")))
    assert_is_the_log(read(PLAIN.replace("\n", "\0\n")))


def test_a_column_may_grow_wider_than_it_began():
    rows = [f"{i},{i},{i}.5,x\n" for i in range(100)]
    log = read("".join(["arrival,start,end,note\n", *rows, f"100,100,{'0' * 20}102.5,{'y' * 500}"]))
    assert log.rows.loc[102, ["end", "note"]].tolist() == [102.5, "y" * 500]


def test_a_handwritten_sheet_has_no_am_or_pm_and_may_name_a_unit():
    text = "arrival,start,duration (min)\n11:50,11:50,5\n12:50,1:00,7 min\n1:20,1:20,6\n"
    log = read(text)
    assert (log.gaps.tolist(), log.waits.tolist(), log.mean_service) == ([60, 30], [0, 10, 0], 6)
    assert lines(log, "p.m.") == [3, 4]
    assert read(text, clock="h:mm", hours="always").open_time == 11.5 * 60


def test_summer_time_adds_no_hour_of_work():
    log = read(
        "arrival,start,end\n2026-03-29T01:50+01:00,2026-03-29T01:55+01:00,2026-03-29T03:05+02:00\n"
        "2026-03-29T03:10+02:00,2026-03-29T01:10Z,2026-03-29T03:20+02:00"
    )
    assert (log.gaps.tolist(), log.services.tolist(), log.waits.tolist()) == (
        [20],
        [10, 10],
        [5, 0],
    )


DOTTED = "arrival\n" + "\n".join(f"{8 + m // 60}.{m % 60:02}" for m in range(0, 140, 7))
TWO_DAYS = "arrival\n" + "\n".join(f"{h}:{m:02}" for _ in "12" for h in (8, 9) for m in (0, 20, 40))


@pytest.mark.parametrize(
    ("text", "question", "answer", "rate"),
    [
        (
            "arrival\n03/04/2026 8:00\n04/04/2026 8:00",
            "Is '03/04/2026 8:00' in line 2 3 April 2026 or 4 March 2026\\?.* date_order=",
            {"date_order": "dmy"},
            1 / 1440,
        ),
        (
            "arrival\n13/04/2026 8:00\n14/04/2026 8:00\n04/15/2026 8:00",
            "two orders.* line 4 .* date_order=",
            {"date_order": "dmy"},
            1 / 1440,
        ),
        (
            "in A,out A\n1,2\n3,4",
            "Which column is the arrival.* arrival=",
            {"arrival": "IN a"},
            0.5,
        ),
        (
            "arrival gate,arrival desk\n1,2\n3,6",
            "'arrival gate' or 'arrival desk'.* arrival=",
            {"arrival": "arrival desk"},
            0.25,
        ),
        ("arrival;end\n1.000;2\n1.004;3", "'1.000' in line 2 .* decimal=", {"decimal": ","}, 0.25),
        ("arrival\n20:00\n25:00\n30:00", "'25:00' in line 3 .* clock=", {"clock": "m:ss"}, 0.2),
        (DOTTED, "times of day.* clock=", {"clock": "h.mm"}, 1 / 7),
        (DOTTED.replace(".", ""), "times of day.* clock=", {"clock": "h.mm"}, 1 / 7),
        ("arrival\n46097.375\n46097.5", "spreadsheet's.* clock=", {"clock": "serial"}, 1 / 180),
        (TWO_DAYS, "start over at line 8.* days=", {"days": "several"}, 1 / 20),
        (TWO_DAYS, "start over at line 8.* days=", {"days": "one"}, 11 / 100),
        (
            "arrival,start,duration\n8:00,8:00,200\n8:05,8:05,150",
            "unit is 'duration'.* duration_unit=",
            {"duration_unit": "s"},
            0.2,
        ),
    ],
)
def test_what_is_ambiguous_is_asked_and_the_argument_settles_it(text, question, answer, rate):
    with pytest.raises(qt.LogError, match=question):
        read(text)
    assert read(text, **answer).arrival_rate == pytest.approx(rate)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "is empty"),
        ("arrival,start,end\n", {}, "no rows"),
        ("arrival,start,end\n,,\n", {}, "no row that can be used"),
        ("8:00,8:01,8:05\n8:03,8:05,8:07", {}, "no header"),
        (PLAIN, {"start": "begin"}, "no column called 'begin', for start=.*'arrival', 'start'"),
        (PLAIN, {"start": "end", "end": "start"}, "Most jobs end before they start"),
        ("arrival,end\nsoon,1\nlater,2", {}, "cannot be read, as 'soon' in line 2"),
        ("arrival,start\n1,8:00\n2,8:05", {}, "clock times, but the arrivals are numbers"),
        ('arrival,note\n1,"open\n2,x', {}, "quotation mark in row 2"),
        ("arrival,duration\n8:00,200\n8:05,150", {"unit": "h"}, "In which unit is 'duration'"),
        (PLAIN, {"unit": "week"}, "unit must be one of .*, not 'week'"),
        (PLAIN, {"hours": "8-16"}, "plain numbers"),
        ("arrival\n8:00", {"hours": "mornings"}, "hours must be like"),
        (PLAIN, {"stop_clock": True}, "needs the opening hours"),
        (PLAIN, {"skip": "x"}, "Name it with outcome="),
        ("arrival,status\n1,ok", {"gave_up": "gone"}, "No row has 'gone'.* has 'ok'"),
    ],
)
def test_what_cannot_be_read_says_why(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_past_the_size_limit_nothing_is_read(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(table.MAX_BYTES + 1)
    monkeypatch.setattr(type(tmp_path), "read_bytes", None)
    with pytest.raises(ValueError, match="over the limit of 200 MB"):
        qt.read_log(tmp_path / "huge.csv")
    monkeypatch.setattr(table, "MAX_BYTES", 10)
    with pytest.raises(ValueError, match="over the limit"):
        qt.read_log(io.BytesIO(PLAIN.encode()))


def test_lines_are_those_of_the_file_whatever_lies_above():
    log = read('Title\n\narrival,start,end,note\n1,1,2,"two\nlines"\n\nsoon,3,4,\n5,5,6,\n')
    assert lines(log, "cannot be read") == [7] and list(log.rows.index) == [4, 8]
