"""`qteach export`: the marks as plain CSV, or written into the lecturer's own grade sheet."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from qteach.classroom.course import Course, CourseError, is_called
from qteach.classroom.grading.gradebook import Marks, open_book
from qteach.classroom.grading.results import Result, load_class
from qteach.classroom.grading.sheets import Columns, GradeSheet
from qteach.classroom.notebooks import write_whole
from qteach.data.fill import as_text, filled, number_text
from qteach.data.table import TableError

_HEADER = "student,assignment,score,max_score,name,student_id,late,unmarked,note"


@dataclass(frozen=True)
class Exported:
    """The file's content, and what the lecturer should know about it."""

    content: bytes
    warnings: list[str]


@dataclass(frozen=True)
class _Class:
    name: str
    most: float
    results: list[Result]
    marks: dict[str, Marks]


def export(
    course: Course,
    *,
    assignment: str | None = None,
    roster: Path | None = None,
    columns: Columns | None = None,
    output: Path | None = None,
) -> Exported:
    """Also writes `output`, if given. A submission that was not graded has no score, not a 0."""
    course.require_solutions("Exporting marks")
    columns = columns or Columns()
    if roster is None and columns != Columns():
        raise CourseError("To fill in a grade sheet, download it and name it with --roster FILE.")
    if roster and output and output.exists() and roster.exists() and output.samefile(roster):
        raise CourseError(f"{output} is the sheet that you downloaded. Name another file after -o.")
    if output and output.is_dir():
        raise CourseError(f"{output} is a folder. Name a file after -o.")
    classes = _graded(course, assignment)
    warnings = [warning for each in classes for warning in _open_ends(each)]
    if roster is None:
        text = _plain(classes)
        # The byte-order mark makes Excel read names right; a pipe is better off without it.
        content = text.encode("utf-8-sig" if output and not text.isascii() else "utf-8")
    else:
        try:
            sheet = GradeSheet(roster, columns)
            if sheet.table.text is None and output is None:
                raise CourseError("A filled-in workbook needs a file: add -o FILE.xlsx.")
            if len(classes) > 1 and (sheet.system != "canvas" or columns.grade):
                names = ", ".join(each.name for each in classes)
                raise CourseError(
                    f"Say which marks go into this sheet: --assignment, one of {names}."
                )
            for each in classes:
                scores = {student: marks.total for student, marks in each.marks.items()}
                warnings += sheet.enter(each.name, each.most, each.results, scores)
            content = filled(sheet.table, sheet.changes)
        except TableError as error:
            raise CourseError(str(error)) from None
    if output:
        is_workbook = roster is not None and content.startswith(b"PK\x03\x04")
        if is_workbook != (output.suffix.lower() in (".xlsx", ".xls", ".xlsm")):
            kind = "xlsx" if is_workbook else "csv"
            raise CourseError(
                f"The marks come as {kind}, so write -o {output.with_suffix('.' + kind)}"
            )
        write_whole(output, content)
    return Exported(content, ["".join(filter(str.isprintable, warning)) for warning in warnings])


def _graded(course: Course, wanted: str | None) -> list[_Class]:
    classes = []
    with open_book(course) as book:
        for name, most in sorted(book.assignments().items()):
            marks = book.marks(name)
            if results := load_class(course, name, set(marks)):
                classes.append(_Class(name, most, results, marks))
    if not classes:
        raise CourseError("Nothing is graded yet. Run: qteach grade ASSIGNMENT SOURCE")
    chosen = [each for each in classes if wanted is None or is_called(each.name, wanted)]
    if not chosen:
        names = ", ".join(each.name for each in classes)
        raise CourseError(f"There are no marks for {wanted!r}. There are for: {names}.")
    return chosen


def _open_ends(graded: _Class) -> list[str]:
    groups = {
        "not graded, so left empty": [r for r in graded.results if r.student not in graded.marks],
        "written answer not yet marked, so not in the score": [
            r
            for r in graded.results
            if r.student in graded.marks and graded.marks[r.student].unmarked
        ],
    }
    return [
        f"{graded.name}: {what}: {', '.join(result.label for result in group)}"
        for what, group in groups.items()
        if group
    ]


def _plain(classes: list[_Class]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_HEADER.split(","))
    for each in classes:
        for result in each.results:
            marks = each.marks.get(result.student)
            score, unmarked = (number_text(marks.total), marks.unmarked) if marks else ("", "")
            writer.writerow(
                [
                    *map(_cell, (result.student, each.name)),
                    score,
                    number_text(each.most),
                    *map(_cell, (result.name, result.typed_id)),
                    "late" * result.late,
                    unmarked,
                    _cell(" ".join(result.concerns + result.notes)),
                ]
            )
    return text.getvalue()


def _cell(text: str) -> str:
    """Where Excel splits at semicolons, what follows one starts a cell too."""
    return ";".join(map(as_text, " ".join(text.split()).split(";")))
