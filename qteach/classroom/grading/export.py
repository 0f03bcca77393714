"""`qteach export`: the marks as plain CSV, or written into the lecturer's own grade sheet."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading.graded import Graded, graded
from qteach.classroom.grading.people import store_seats
from qteach.classroom.grading.settings import load_settings
from qteach.classroom.grading.sheets import Columns, GradeSheet
from qteach.classroom.grading.totals import totals as table_of_totals
from qteach.classroom.notebooks import write_whole
from qteach.data.fill import as_text, filled, number_text
from qteach.data.table import TableError

_HEADER = "student,assignment,score,max_score,name,student_id,late,unmarked,note"


@dataclass(frozen=True)
class Exported:
    """The file's content, and what the lecturer should know about it."""

    content: bytes
    warnings: list[str]


def export(
    course: Course,
    *,
    assignment: str | None = None,
    roster: Path | None = None,
    columns: Columns | None = None,
    output: Path | None = None,
    totals: bool = False,
) -> Exported:
    """Also writes `output`, if given. A submission that was not graded has no score, not a 0."""
    course.require_solutions("Exporting marks")
    columns = columns or Columns()
    if totals and (roster or assignment):
        raise CourseError(
            "--totals is a table of the whole term: leave out --roster and --assignment."
        )
    if roster is None and columns != Columns():
        raise CourseError("To fill in a grade sheet, download it and name it with --roster FILE.")
    for source in filter(None, [roster, columns.teams]):
        if output and output.exists() and source.exists() and output.samefile(source):
            raise CourseError(
                f"{output} is the sheet that you downloaded. Name another file after -o."
            )
    if output and output.is_dir():
        raise CourseError(f"{output} is a folder. Name a file after -o.")
    classes = graded(course, assignment)
    if roster:
        content, warnings = _fill_in(course, classes, roster, columns, output)
    else:
        _check_suffix(output, is_workbook=False)
        rows, warnings = table_of_totals(course, classes) if totals else (list(_plain(classes)), [])
        text = _as_csv(rows)
        # The byte-order mark makes Excel read names right; a pipe is better off without it.
        content = text.encode("utf-8-sig" if output and not text.isascii() else "utf-8")
    if output:
        write_whole(output, content)
    warnings = [warning for each in classes for warning in each.warnings] + warnings
    return Exported(content, ["".join(filter(str.isprintable, warning)) for warning in warnings])


def _fill_in(
    course: Course, classes: list[Graded], roster: Path, columns: Columns, output: Path | None
) -> tuple[bytes, list[str]]:
    try:
        sheet, warnings = GradeSheet(roster, columns), []
        is_workbook = sheet.table.text is None
        if is_workbook and output is None:
            raise CourseError("A filled-in workbook needs a file: add -o FILE.xlsx.")
        if output and output.suffix.lower() != roster.suffix.lower():  # Blackboard's .xls is text.
            _check_suffix(output, is_workbook)
        if len(classes) > 1 and (
            sheet.system in (None, "moodle") or columns.grade or columns.teams
        ):
            names = ", ".join(each.name for each in classes)
            raise CourseError(f"Say which marks go into this sheet: --assignment, one of {names}.")
        for each in classes:
            scores = {student: marks.total for student, marks in each.marks.items()}
            excused = load_settings(course).excused.get(each.name, [])
            warnings += sheet.enter(each.name, each.most, each.results, scores, excused)
        content = filled(sheet.table, sheet.changes)
    except TableError as error:
        raise CourseError(str(error)) from None
    if sheet.system:  # The totals need its ids, teams and excuses.
        for name, seats in sheet.seats.items():
            store_seats(course, name, seats)
    return content, warnings


def _check_suffix(output: Path | None, is_workbook: bool) -> None:
    if output and is_workbook != (output.suffix.lower() in (".xlsx", ".xls", ".xlsm")):
        kind = "xlsx" if is_workbook else "csv"
        raise CourseError(f"The marks come as {kind}, so write -o {output.with_suffix('.' + kind)}")


def _plain(classes: list[Graded]) -> Iterator[list[str]]:
    yield _HEADER.split(",")
    for each in classes:
        for result in each.results:
            marks = each.marks.get(result.student)
            yield [
                result.student,
                each.name,
                number_text(marks.total) if marks else "",
                number_text(each.most),
                result.name,
                result.typed_id,
                "late" * result.late,
                str(marks.unmarked) if marks else "",
                " ".join(result.concerns + result.notes),
            ]


def _as_csv(rows: Iterable[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(text: str) -> str:
    """Where Excel splits at semicolons, what follows one starts a cell too."""
    return ";".join(map(as_text, " ".join(text.split()).split(";")))
