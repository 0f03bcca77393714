import shutil

import pytest

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.grading.export import export
from qteach.classroom.grading.sheets import Columns
from tests.classroom.commands import qteach
from tests.classroom.handing_in import TIME_AVERAGE, download, work
from tests.conftest import only_the_excavator

CANVAS = (
    "Student,ID,SIS User ID,SIS Login ID,Section,Quiz 1 (41),{column},Current Score\r\n"
    "    Points Possible,,,,,10.00,20.00,(read only)\r\n"
    '"Ø, Zoë",101,007,zo,A,"9.00",{0},90\r\n'
    '"B, B",102,0101,bb,A,,{1},\r\n'
    '"C, C",103,009,cc,A,,3,\r\n'
    '"D, D",199,010,dd,A,=1+1,,\r\n'
)


@pytest.fixture(scope="module")
def graded(pristine_course, template, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    course = only_the_excavator(shutil.copytree(pristine_course, folder / "course"))
    files = {
        "zoë_101_1_a.ipynb": work(template, "0071"),
        "b;=cmd_102_2_a.ipynb": work(template, "0072", TIME_AVERAGE, explain=""),
        "c_103_3_a.pdf": b"%PDF",
        "stranger_104_4_a.ipynb": work(template, "0074"),
    }
    grade(Course(course), "04_excavator", download(folder, files), Options())
    return Course(course)


def fill(course, tmp_path, text, **columns):
    (tmp_path / "sheet.csv").write_bytes(text.encode())
    result = export(course, roster=tmp_path / "sheet.csv", columns=Columns(**columns))
    return result.content.decode(), " | ".join(result.warnings)


def test_the_command_writes_plain_csv_and_reports_on_the_side(graded):
    done = qteach("export", cwd=graded.root)
    lines = done.stdout.splitlines()
    assert lines[0].startswith("student,assignment,score,max_score,")
    assert lines[1:3] == [
        "101,04_excavator,17,20,zoë,0071,,1,",
        "102,04_excavator,15,20,b;'=cmd,0072,,0,",
    ]
    assert lines[3].startswith("103,04_excavator,,20,c,")
    assert "left empty: 103 (c)" in done.stderr
    assert "not in the score: 101 (zoë), 104 (stranger)" in done.stderr


@pytest.mark.parametrize("column", ["04_excavator (4)", "The Excavator (77)", "Assignment 4 (77)"])
def test_canvas_gets_its_own_sheet_back(graded, tmp_path, column):
    text, warnings = fill(graded, tmp_path, CANVAS.format(9, "", column=column))
    assert f"in the column '{column}'" in warnings and "replaced for: 101 (zoë) |" in warnings
    assert text == CANVAS.format(17, 15, column=column)
    assert "no single row in the sheet for: 104 (stranger)" in warnings
    assert "nothing was handed in by: D, D" in warnings


def test_canvas_is_asked_about_a_doubtful_column_and_given_a_new_one_if_it_has_none(
    graded, tmp_path
):
    for column in ("Homework (4)", "Quiz 4 (77)"):
        with pytest.raises(CourseError, match=r"--grade-column: Quiz 1 \(41\), "):
            fill(graded, tmp_path, CANVAS.format("", "", column=column))
    text, _ = fill(graded, tmp_path, "Student,ID,Section\nPoints Possible,,\nZ,101,A\n")
    assert text == "Student,ID,Section,04_excavator\nPoints Possible,,,20\nZ,101,A,17\n"


def test_moodle_is_scaled_to_its_own_maximum(graded, tmp_path):
    sheet = (
        '\ufeffIdentifier,"Full name",Status,Grade,"Maximum Grade","Last modified (grade)"\n'
        'Participant 101,Zoë,Submitted,{},"10,00",-\nParticipant 1101,X,No submission,,"10,00",-\n'
    )
    text, warnings = fill(graded, tmp_path, sheet.format(""))
    assert text == sheet.format('"8,5"') and "scaled from 20 to the sheet's 10" in warnings


def test_any_other_sheet_by_two_columns_and_by_the_typed_id(graded, tmp_path):
    sheet = "Spring\n\nNr;Cijfer\n0071;{}\n72,0;{}\n0074;\n0074;\n"
    with pytest.raises(CourseError, match="--id-column and --grade-column: Nr, Cijfer"):
        fill(graded, tmp_path, sheet.format("", ""))
    text, warnings = fill(graded, tmp_path, sheet.format("", ""), id="nr", grade="Cijfer")
    assert text == sheet.format(17, 15) and "STUDENT_ID that they typed" in warnings
    assert "no single row in the sheet for: 103 (c), 104 (stranger)" in warnings


def test_the_downloaded_sheet_is_never_overwritten(graded, tmp_path):
    (tmp_path / "sheet.csv").write_text("Identifier,Grade\nParticipant 101,\n")
    with pytest.raises(CourseError, match="Name another file"):
        export(graded, roster=tmp_path / "sheet.csv", output=tmp_path / "sheet.csv")


def test_csv_is_not_written_under_the_name_of_a_workbook(graded, tmp_path):
    with pytest.raises(CourseError, match=r"come as csv, so write -o .*marks\.csv"):
        export(graded, output=tmp_path / "marks.xlsx")


def test_before_any_grading_export_says_what_to_do(small_course):
    with pytest.raises(CourseError, match="Nothing is graded yet"):
        export(Course(small_course))
