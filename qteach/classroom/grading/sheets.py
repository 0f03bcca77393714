"""A downloaded grade sheet: which row is whose, and which column takes the marks."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from qteach.classroom.course import CourseError
from qteach.classroom.grading.results import Result
from qteach.data.fill import Changes
from qteach.data.table import key, read_table

_ID_COLUMNS = {
    "canvas": ("ID", "SIS User ID", "SIS Login ID"),
    "moodle": ("Identifier", "ID number", "Email address"),
}
_SIGNS = {"canvas": ("Student", "ID", "Section"), "moodle": ("Identifier", "Grade")}
_HOMEWORK = {"assignment", "homework", "hw"}  # So that Quiz 2 is not taken for assignment 2.


@dataclass(frozen=True)
class Columns:
    """What the lecturer said about the sheet. `system` is "canvas" or "moodle"."""

    system: str | None = None
    id: str | None = None
    grade: str | None = None


class GradeSheet:
    """Collects the `changes` that put marks into one sheet."""

    def __init__(self, path: Path, columns: Columns) -> None:
        self._columns = columns
        self.table = read_table(path, [columns.id] if columns.id else ["ID", "Identifier"])
        self.changes: Changes = {}
        fits = (s for s, signs in _SIGNS.items() if all(self._has(name) for name in signs))
        self.system = columns.system or next(fits, None)
        if self.system is None and not (columns.id and columns.grade):
            raise CourseError(
                f"{path} is not a sheet of Canvas or Moodle. Name two of its columns with "
                f"--id-column and --grade-column: {', '.join(filter(None, self.table.header))}."
            )

    def _has(self, name: str) -> bool:
        return self.table.find(name) is not None

    def enter(
        self, assignment: str, most: float, results: list[Result], scores: dict[str, float]
    ) -> list[str]:
        """Enter one assignment's marks, and return what the lecturer should know."""
        column = self._grade_column(assignment, most)
        if any(place == column and row > self.table.header_row + 2 for row, place in self.changes):
            raise CourseError(
                "Two assignments fit one column. Use --assignment and --grade-column."
            )
        rows, warnings = self._rows_of(results)
        if not rows:
            raise CourseError(
                f"No student of {assignment} has a row in {self.table.path}. Their ids look like "
                f"{results[0].student!r}; --id-column names the column that holds those."
            )
        for result in results:
            if result.student in scores and result.student in rows:
                out_of = self._out_of(rows[result.student], column) or most
                self.changes[rows[result.student], column] = scores[result.student] * out_of / most
                if out_of != most:
                    warnings.append(
                        f"marks are scaled from {most:g} to the sheet's {out_of:g} points"
                    )
        present = self.table.cells(column)
        if replaced := [
            r.label for r in results if r.student in scores and rows.get(r.student) in present
        ]:
            warnings.append(f"a mark that was in the sheet is replaced for: {', '.join(replaced)}")
        if not self._columns.grade and self.system == "canvas":
            header = [*self.table.header[column:], assignment][0]
            warnings.insert(0, f"the marks are in the column {header!r}")
        if lost := [result.label for result in results if result.student not in rows]:
            warnings.append(f"no single row in the sheet for: {', '.join(lost)}")
        return [f"{assignment}: {warning}" for warning in dict.fromkeys(warnings)]

    def _rows_of(self, results: list[Result]) -> tuple[dict[str, int], list[str]]:
        """By the one pairing of a column with a kind of id that finds the most students."""
        names = [self._columns.id] if self._columns.id else _ID_COLUMNS[self.system or ""]
        self.table.column(names[0])
        kinds = {
            "": {result.student: result.student for result in results},
            "students are matched by the STUDENT_ID that they typed": {
                result.student: result.typed_id for result in results if result.typed_id
            },
        }
        pairings = [
            (_match(ids, self.table.cells(self.table.column(name))), note)
            for note, ids in kinds.items()
            for name in names
            if self._has(name)
        ]
        rows, note = max(pairings, key=lambda pairing: len(pairing[0]))
        return rows, [note] if note else []

    def _points_row(self) -> int | None:
        labels = self.table.cells(0).items()
        return next((row for row, label in labels if key(label) == "points possible"), None)

    def _grade_column(self, assignment: str, most: float) -> int:
        table = self.table
        if self._columns.grade or self.system == "moodle":
            return table.column(self._columns.grade or "Grade")
        # Canvas heads an assignment's column with its name and, in brackets, its id.
        named = {
            position: re.findall(r"\d+|[^\W\d_]+", found[1])
            for position, header in enumerate(table.header)
            if (
                found := re.fullmatch(r"(.*)\(\d+\)", key(header))
                or re.fullmatch(f"({re.escape(key(assignment))})", key(header))
            )
        }
        number, *topic = re.findall(r"\d+|[^\W\d_]+", key(assignment))
        by_topic = [p for p, words in named.items() if topic and set(topic) <= set(words)]
        by_number = [
            position
            for position, words in named.items()
            if _HOMEWORK & set(words) and number.lstrip("0") in [w.lstrip("0") for w in words]
        ]
        for fits in (set(by_topic) & set(by_number), by_topic, by_number):
            if len(fits) == 1:
                return min(fits)
        if named:
            headers = ", ".join(table.header[position] for position in named)
            raise CourseError(
                f"Which column is {assignment}? Name it with --grade-column: {headers}."
            )
        column = max([len(table.header), *(place + 1 for _, place in self.changes)])
        self.changes[table.header_row, column] = assignment
        if (row := self._points_row()) is not None:
            self.changes[row, column] = most
        return column

    def _out_of(self, row: int, column: int) -> float | None:
        """The most points that the sheet expects there, if it says."""
        if self.system == "moodle" and self._has("Maximum Grade"):
            column = self.table.column("Maximum Grade")
        elif self.system == "canvas" and (points_row := self._points_row()) is not None:
            row = points_row
        else:
            return None
        text = "".join(self.table.rows[row][column : column + 1]).strip().replace(",", ".")
        return float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else None


def _match(ids: dict[str, str], cells: dict[int, str]) -> dict[str, int]:
    """The row of each student whose id stands in exactly one, and is nobody else's.

    Failing that, ids are compared without the zeros that a spreadsheet drops or adds, and without
    the label that a system adds: "Participant 123", "#123", "s123@example.org".
    """

    def bare(text: str) -> str:
        whole = re.sub(r"^(\d+)[.,]0+$", r"\1", key(text))
        return re.sub(r"^(\D+ |#)?0*(?=\d+$)|^#|@.*", "", whole)

    rows: dict[str, int] = {}
    for form in (key, bare):
        free = {row: form(cell) for row, cell in cells.items() if row not in rows.values()}
        left = {student: form(text) for student, text in ids.items() if student not in rows}
        in_sheet, in_class = Counter(free.values()), Counter(left.values())
        places = {text: row for row, text in free.items() if in_sheet[text] == 1 == in_class[text]}
        rows |= {student: places[text] for student, text in left.items() if text in places}
    return rows
