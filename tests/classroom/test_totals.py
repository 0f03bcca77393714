"""One row for each student over a term, from made-up records."""

import pytest

from qteach.classroom.course import Course
from qteach.classroom.grading.gradebook import Marks
from qteach.classroom.grading.graded import Graded
from qteach.classroom.grading.people import Seat, store_seats, stored_seats
from qteach.classroom.grading.results import Result
from qteach.classroom.grading.totals import totals

NAMES = ["01_randomness", "02_mm1", "03_birth_death"]


@pytest.fixture
def term(course):
    def table(system, *assignments, settings=""):
        """Each assignment is a list of (id, name, typed id, score of 20 or None)."""
        (course / "course/grading.toml").write_text(settings, "utf-8")
        classes = [
            Graded(
                name,
                20,
                [Result(s[0], s[1], system=system, typed_id=s[2]) for s in students],
                {s[0]: Marks({"all": s[3]}) for s in students if s[3] is not None},
                [],
            )
            for name, students in zip(NAMES, assignments, strict=False)
        ]
        (_, *rows), warnings = totals(Course(course), classes)
        return sorted([row[1], *row[3:-1]] for row in rows), " | ".join(warnings)

    return table


def test_weights_a_dropped_mark_and_nothing_handed_in(term):
    rows, _ = term(
        "canvas",
        [("1", "A", "", 10), ("2", "B", "", 20)],
        [("1", "A", "", 16)],
        [("1", "A", "", 20), ("2", "B", "", 5)],
        settings="drop_lowest = 1\nweights.3 = 3",
    )
    # (80 + 3 × 100) / 4, and (100 + 3 × 25) / 4.
    assert rows == [["A", "10", "16", "20", "95"], ["B", "20", "", "5", "43.75"]]


def test_excused_work_is_left_out_and_ungraded_work_leaves_the_total_open(term):
    rows, _ = term(
        "canvas",
        [("1", "A", "", 10), ("2", "B", "", 20)],
        [("2", "B", "", None)],
        settings='excused.2 = ["1"]',
    )
    assert rows == [["A", "10", "excused", "50"], ["B", "20", "", ""]]


def test_two_ids_are_two_people_whatever_they_typed(term):
    rows, warnings = term("canvas", [("1", "A", "s", 10)], [("2", "A", "s", 20)])
    assert rows == [["A", "", "20", "50"], ["A", "10", "", "25"]] and warnings == ""


def test_on_moodle_a_number_joins_nobody_and_namesakes_stay_apart(term):
    rows, warnings = term(
        "moodle",
        [("1", "Zoë Ås", "s1", 10), ("2", "Li Wu", "s2", 12), ("3", "Li Wu", "s3", 14)],
        [("3", "Zoe As", "", 20), ("1", "Li Wu", "s3", 4), ("9", "Li Wu", "S2", 2)],
    )
    assert rows == [
        ["Li Wu", "12", "2", "35"],
        ["Li Wu", "14", "4", "45"],
        ["Zoë Ås", "10", "20", "75"],
    ]
    assert "cannot be joined" not in warnings


@pytest.mark.parametrize(
    "later",
    [
        [("5", "Li Wu", "s22", 4)],
        [("5", "Li Ek", "s2", 4)],
        [("5", "Li Wu", "", 4), ("6", "Li Wu", "", 8)],
    ],
    ids=["another typed id", "another name", "two namesakes"],
)
def test_whoever_cannot_be_joined_is_named_and_gets_no_total(term, later):
    other = ("9", "Al Om", "", 20)
    rows, warnings = term("moodle", [("2", "Li Wu", "s2", 12), other], [*later, other])
    assert [row[-1] for row in rows] == ["100"] + [""] * (1 + len(later))
    assert "without a total: 2 Li Wu s2 in 01_randomness; 5 Li " in warnings


def test_filled_in_worksheets_join_by_email_and_bring_teams_and_the_absent(term, course):
    people = {"z@example.org": "Zoë Ås", "l@example.org": "Li Wu", "a@example.org": "Li Wu"}
    for name, students, teams in [
        (NAMES[0], ["1", "2", ""], False),
        (NAMES[1], ["1", "1", "2"], True),
    ]:
        pairs = zip(people.items(), students, strict=True)
        seats = [Seat(id=id, name=who, student=s, in_team=teams) for (id, who), s in pairs]
        store_seats(Course(course), name, seats[:1])  # One sheet for each section.
        store_seats(Course(course), name, seats[1:])
        assert stored_seats(Course(course), name) == seats
    rows, warnings = term(
        "moodle",
        [("1", "Zoë Ås", "typo", 10), ("2", "Li Wu", "", 12)],
        [("1", "Crew A", "s1", 20), ("2", "Crew B", "", 8)],
    )
    assert rows == [
        ["Li Wu", "", "8", "20"],
        ["Li Wu", "12", "20", "80"],
        ["Zoë Ås", "10", "20", "75"],
    ]
    assert warnings == ""


def test_a_later_sheet_without_teams_leaves_the_teams_as_they_were(course):
    team = [Seat(id=member, student="1", in_team=True) for member in "12"]
    store_seats(Course(course), NAMES[0], team)
    store_seats(Course(course), NAMES[0], [Seat(id="1", student="1"), Seat(id="2")])
    assert stored_seats(Course(course), NAMES[0]) == team


def test_anonymous_work_that_fits_nobody_is_named(term):
    rows, warnings = term("canvas", [("1", "A", "s1", 10)], [("anon_aaaaa", "", "s11", 20)])
    assert rows[0] == ["", "", "20", ""] and "anon_aaaaa s11 in 02_mm1" in warnings
