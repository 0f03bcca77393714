"""The right mark in the right row and column of each system's sheet. All sheets are made up."""

import pytest

from qteach.classroom.course import CourseError
from qteach.classroom.grading.columns import fitting
from qteach.classroom.grading.results import Result
from qteach.classroom.grading.sheets import Columns, GradeSheet
from qteach.data.fill import filled


@pytest.fixture
def fill(tmp_path):
    def enter(text, system, students, *, encoding="utf-8", teams=None, **columns):
        """`students` are (id, name, typed id, score of 20)."""
        (tmp_path / "sheet").write_bytes(text.encode(encoding))
        if teams:
            (tmp_path / "teams.csv").write_text(teams, "utf-8")
            columns["teams"] = tmp_path / "teams.csv"
        sheet = GradeSheet(tmp_path / "sheet", Columns(**columns))
        results = [Result(s[0], s[1], system=system, typed_id=s[2]) for s in students]
        warnings = sheet.enter("04_excavator", 20, results, {s[0]: s[3] for s in students})
        return filled(sheet.table, sheet.changes).decode(encoding), " | ".join(warnings)

    return enter


def blank(sheet):
    return sheet.format(*[""] * 9)


MOODLE = {
    "Dutch": (
        "Identificatie,Volledige naam,E-mailadres,Status,Cijfer,Maximumcijfer,Wijzigbaar,Laatst\n"
        'Deelnemer 7,Zoë Ås,z@example.org,Ingestuurd,{},"10,00",Ja,-\n'
        'Deelnemer 8,Li Wu,l@example.org,Ingestuurd,{},"10,00",Ja,-\n',
        ('"8,5"', 3),
    ),
    "French, with a column of numbers": (
        "Identifiant;Nom complet;Numéro;Statut;Note;Note maximale;Modifiable;Dernière\n"
        "Participant7;Ås Zoë;2001;Remis;{};100,00;Oui;-\n"
        "Participant8;Wu Li;2002;Remis;{};100,00;Oui;-\n",
        (85, 30),
    ),
    "Japanese": (
        "ID,氏名,ステータス,評点,最大評点,変更可能,最終更新\n"
        "参加者7,Zoë Ås,提出済み,{},40.00,Yes,-\n参加者8,Li Wu,提出済み,{},40.00,Yes,-\n",
        (34, 12),
    ),
    "Spanish, anonymous": (
        "Identificador,Estado,Calificación,Calificación máxima,Puede cambiarse,Última\n"
        "Participante7,Enviado,{},20,Sí,-\nParticipante8,Enviado,{},20,Sí,-\n",
        (17, 6),
    ),
}
TWO = [("7", "Zoë Ås", "", 17), ("8", "Li Wu", "", 6)]


@pytest.mark.parametrize("language", MOODLE)
def test_moodle_in_any_language(fill, language):
    sheet, marks = MOODLE[language]
    assert fill(blank(sheet), "moodle", TWO)[0] == sheet.format(*marks)


def test_moodle_with_marks_that_are_all_the_same_is_not_taken_for_the_maximum(fill):
    sheet = MOODLE["Japanese"][0]
    text, warnings = fill(sheet.format("10.00", "10.00"), "moodle", TWO)
    assert text == sheet.format(34, 12) and "replaced for: 7 (Zoë Ås), 8 (Li Wu)" in warnings


TEAMS = (
    "ID,Name,Status,Gruppe,Bewertung,Bestwertung,Änderbar\n"
    "Teilnehmer/in7,Zoë Ås,da,Crew_B/2,{},20,Ja\nTeilnehmer/in8,Li Wu,da,Crew A,{},20,Ja\n"
    "Teilnehmer/in9,Al Om,da,Crew_B/2,{},20,Ja\nTeilnehmer/in5,Bo Ek,da,Standard,{},20,Ja\n"
    "Teilnehmer/in4,Cy Oh,nichts,Crew C,{},20,Ja\n"
)
CREWS = [("7", "Crew A", "", 17), ("8", "Crew B2", "", 6), ("Standard", "Standard", "", 11)]


def test_a_moodle_teams_mark_reaches_every_member_whatever_the_teams_number(fill):
    text, warnings = fill(blank(TEAMS), "moodle", CREWS)
    assert text == TEAMS.format(6, 17, 6, 11, "") and "handed in by: Cy Oh" in warnings


@pytest.mark.parametrize(
    ("sheet", "students", "question"),
    [
        (MOODLE["Dutch"][0], CREWS, r"names differ: 7 \(Crew A\) has the row of Zoë Ås"),
        (TEAMS, [*CREWS, ("9", "Crew A", "", 1)], "Two teams are called"),
        (MOODLE["Dutch"][0], [("77", "Zoë Ås", "z", 17)], "Is it this assignment's sheet"),
        ("Identifier,Status,Grade,Scale\nParticipant 7,in,,Poor\n", TWO, "Add --out-of 20"),
    ],
    ids=["teams without their column", "one name twice", "another assignment's", "a scale"],
)
def test_moodle_asks(fill, sheet, students, question):
    with pytest.raises(CourseError, match=question):
        fill(blank(sheet), "moodle", students)


CANVAS = (
    "LastName;FirstName;ID;SIS User ID;Section;Excavator quiz (3);Homework 4 (9)\n"
    ";;;;;;Manual Posting\n;Points Possible;;;;5,00;1.000,00\n"
    "Ås;Zoë;7;s1;A;;{}\nWu;Li;8;s2;A;;{}\nOm;Al;9;s3;A;;{}\n"
)


def test_canvas_with_split_names_and_thousands(fill):
    students = [("7", "åszoë", "s2", 17), ("8", "wuli", "s1", 6)]  # The typed ids are swapped.
    text, warnings = fill(blank(CANVAS), "canvas", students)
    assert text == CANVAS.format(850, 300, "") and "nothing was handed in by: Om Al" in warnings


@pytest.mark.parametrize("word", ["EX", "ex", "N/A"])
def test_an_excused_student_stays_excused(fill, word):
    text, warnings = fill(CANVAS.format(word, "", word), "canvas", TWO)
    assert text == CANVAS.format(word, 300, word) and "left so: Ås Zoë, Om Al" in warnings
    assert "nothing was handed in" not in warnings


def test_anonymous_work_is_found_by_a_typed_id_that_is_nobody_elses(fill):
    students = [
        ("anon_aaaaa", "", "S3", 17),
        ("anon_bbbbb", "", "s1", 6),
        ("anon_ccccc", "", "s1", 9),
    ]
    text, warnings = fill(blank(CANVAS), "canvas", students)
    assert text == CANVAS.format("", "", 850) and "for: anon_bbbbb, anon_ccccc" in warnings


def test_a_canvas_teams_mark_reaches_every_member_by_a_list_of_teams(fill):
    students = [("7", "crewa", "", 17), ("8", "wuli", "", 6)]
    assert "add --teams FILE" in fill(blank(CANVAS), "canvas", students)[1]
    teams = "name,canvas_user_id,group_name,canvas_group_id\nZ,7,Crew A,8\nA,9,Crew A,8\nL,8,,\n"
    assert fill(blank(CANVAS), "canvas", students, teams=teams)[0] == CANVAS.format(850, 300, 850)
    with pytest.raises(CourseError, match="several submissions: 7, 8"):
        fill(blank(CANVAS), "canvas", students, teams="id,team\ns1,X\ns2,X\n")


BLACKBOARD = (
    '\ufeff"Nachname"\t"Vorname"\t"Benutzername"\t"Summe [Gesamtpunkte: bis zu 90 Punktzahl] |1"\t'
    '"Aufgabe 4 [Gesamtpunkte: 50 KIND] |2"\r\n'
    '"Ås"\t"Zoë"\t"zas"\t""\t"{}"\r\n"Wu"\t"Li"\t"lwu"\t""\t"{}"\r\n'
)
USERS = [("zas", "", "", 18), ("lwu", "", "", 6)]


def test_blackboard_keeps_its_encoding_and_its_quotes(fill):
    sheet = BLACKBOARD.replace("KIND", "Punktzahl")
    text, _ = fill(
        sheet.format("Needs Grading", "Exempt"), "blackboard", USERS, encoding="utf-16-le"
    )
    assert text == sheet.format(45, "Exempt")


@pytest.mark.parametrize("kind", ["Percentage", "Letter", "Text"])
def test_blackboard_asks_about_a_column_that_is_not_in_points(fill, kind):
    sheet = BLACKBOARD.replace("KIND", kind)
    with pytest.raises(CourseError, match="--out-of"):
        fill(blank(sheet), "blackboard", USERS)
    assert fill(blank(sheet), "blackboard", USERS, out_of=100)[0] == sheet.format(90, 30)


BRIGHTSPACE = (
    "OrgDefinedId,Last Name,First Name,"
    "The excavator Points Grade <Numeric MaxPoints:10 Weight:25 Category:Work CategoryWeight:40>,"
    "The excavator Weighted Grade <Numeric MaxPoints:10>,End-of-Line Indicator\n"
    "#201,Ås,Zoë,{},,#\n#202,Wu,Li,{},,#\n"
)


def test_brightspace_is_matched_by_name_as_its_download_has_other_ids(fill):
    students = [("5501", "Zoë Ås", "", 17), ("201", "Li Wu", "", 6)]
    assert fill(blank(BRIGHTSPACE), "brightspace", students)[0] == BRIGHTSPACE.format(8.5, 3)


def test_ids_that_point_to_other_peoples_rows_are_asked_about(fill):
    students = [("202", "Zoë Ås", "", 17), ("201", "Li Wu", "", 6)]
    with pytest.raises(CourseError, match="names differ"):
        fill(blank(BRIGHTSPACE), "brightspace", students)


def test_an_unknown_sheet_is_scaled_only_on_request(fill):
    sheet, named = "Nr,Mark\n7,{}\n8,{}\n", {"id": "Nr", "grade": "Mark"}
    text, warnings = fill(blank(sheet), "", TWO, **named)
    assert text == sheet.format(17, 6) and "out of 20; --out-of" in warnings
    assert fill(blank(sheet), "", TWO, out_of=10, **named)[0] == sheet.format(8.5, 3)


@pytest.mark.parametrize(
    ("titles", "fits"),
    [
        (["Assignment 2", "MM1 quiz"], [0]),
        (["Assignment 12", "Assignment 20", "HW #02"], [2]),
        (["Assignment 1: M/M/1", "Lab 2"], []),
        (["M/M/1", "Quiz 2"], [0]),
        (["Assignment 2", "M/M/1"], [0, 1]),
        (["Assignment 2", "Assignment 2: M/M/1"], [1]),
        (["Assignment 2a", "Assignment 2.1", "Assignment 2 peer review"], []),
        (["02_mm1"], [0]),
    ],
)
def test_which_columns_may_be_the_assignments(titles, fits):
    assert fitting("02_mm1", dict(enumerate(titles))) == fits


def test_teams_whose_names_differ_only_in_punctuation_stay_apart(fill):
    sheet = TEAMS.replace("Crew A", "C++").replace("Crew C", "C#")
    assert fill(blank(sheet), "moodle", [("7", "C++", "", 17)])[0] == sheet.format(
        "", 17, "", "", ""
    )
    teams = "id,team\n7,C++\n8,C#\n9,C++\n"
    text, _ = fill(blank(CANVAS), "canvas", [("7", "c", "", 17)], teams=teams)
    assert text == CANVAS.format(850, "", 850)


@pytest.mark.parametrize(
    ("cells", "question"), [(["N/A"] * 3, "Post its grades"), (["B+", "", ""], "holds 'B.'")]
)
def test_canvas_asks_about_a_column_that_is_hidden_or_has_letters(fill, cells, question):
    with pytest.raises(CourseError, match=question):
        fill(CANVAS.format(*cells), "canvas", TWO)


def test_a_maximum_that_may_be_one_or_a_thousand_is_asked_about(fill):
    with pytest.raises(CourseError, match="--out-of"):
        fill(blank(BLACKBOARD.replace("50 KIND", "1.000 Punktzahl")), "blackboard", USERS)


def test_a_namesake_with_another_id_gets_no_mark_and_two_namesakes_their_own(fill):
    students = [("1", "Zoë Ås", "201", 17), ("2", "Li Wu", "299", 6)]
    text, warnings = fill(blank(BRIGHTSPACE), "brightspace", students)
    assert text == BRIGHTSPACE.format(8.5, "") and "typed the STUDENT_ID 299" in warnings
    sheet = BRIGHTSPACE.replace("Ås,Zoë", "Wu,Li")
    students = [("1", "Li Wu", "202", 17), ("2", "Li Wu", "201", 6)]
    assert fill(blank(sheet), "brightspace", students)[0] == sheet.format(3, 8.5)


def test_the_advice_about_names_that_differ_works_when_it_is_followed(fill):
    sheet, marks = MOODLE["Japanese"]
    students = [("7", "Another Spelling", "", 17), TWO[1]]
    with pytest.raises(CourseError, match='add --id-column "ID"'):
        fill(blank(sheet), "moodle", students)
    assert fill(blank(sheet), "moodle", students, id="ID")[0] == sheet.format(*marks)
