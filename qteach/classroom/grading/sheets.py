"""Entering marks in a downloaded grade sheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from qteach.classroom.course import CourseError
from qteach.classroom.grading.columns import fitting
from qteach.classroom.grading.names import name_key
from qteach.classroom.grading.people import Seat
from qteach.classroom.grading.results import Result
from qteach.classroom.grading.rows import Rows, Seating
from qteach.classroom.grading.systems import HEADERS, number, recognise
from qteach.classroom.grading.teams import seat_teams
from qteach.data.fill import Changes
from qteach.data.table import key, read_table

_EXCUSED = re.compile(r"ex$|excus|exempt|exent|isent|befreit|vrijgest|dispens|esoner")
_HIDDEN = "n/a"  # In Canvas: not assigned to this student, or anonymous and not yet posted.
_NO_MARK = ("-", "needs grading", "in progress")


@dataclass(frozen=True)
class Columns:
    """What the lecturer said about the sheet. `system` is one of `systems.SYSTEMS`."""

    system: str | None = None
    id: str | None = None
    grade: str | None = None
    out_of: float | None = None
    teams: Path | None = None


class GradeSheet:
    """Collects the `changes` that put marks into one sheet, and each assignment's `seats`."""

    def __init__(self, path: Path, columns: Columns) -> None:
        self._columns = columns
        self.table = read_table(path, [columns.id] if columns.id else HEADERS)
        self.changes: Changes = {}
        self.seats: dict[str, list[Seat]] = {}
        self._used: set[int] = set()
        self._layout = recognise(self.table, columns.system)
        self.system = self._layout.system or None
        if not (columns.id or self._layout.ids) or not (self.system or columns.grade):
            raise CourseError(
                f"{path} is not a sheet of Canvas, Moodle, Blackboard or Brightspace that takes "
                "points. Name two of its columns with --id-column and --grade-column: "
                f"{', '.join(filter(None, self.table.header))}."
            )
        named = self.table.column(columns.id) if columns.id else None
        self._rows = Rows(self.table, self._layout, named)

    def enter(
        self,
        assignment: str,
        most: float,
        results: list[Result],
        scores: dict[str, float],
        also_excused: Sequence[str] = (),
    ) -> list[str]:
        """Enter one assignment's marks, and return what the lecturer should know."""
        column = self._grade_column(assignment, most)
        if column in self._used:
            raise CourseError(
                "Two assignments fit one column. Use --assignment and --grade-column."
            )
        self._used.add(column)
        out_of, seating = self._out_of(column, most), self._seating(assignment, results)
        present, people = self.table.cells(column), self._rows.ids()
        self._require_points(column, [present.get(row, "") for row in people])
        excused = {
            row
            for row in people
            if _EXCUSED.match(key(present.get(row, "")))
            or any(self._seat(row, seating, False).is_called(who) for who in also_excused)
        }
        hidden = {row for row in people if key(present.get(row, "")) == _HIDDEN}
        self.seats[assignment] = [
            self._seat(row, seating, row in excused | (hidden - seating.students.keys()))
            for row in people
            if row in seating.students or name_key(self._rows.name(row)) != "student test"
        ]
        excused |= hidden
        marked = {r: s for r, s in seating.students.items() if s in scores and r not in excused}
        for row, student in marked.items():
            self.changes[row, column] = scores[student] * out_of / most

        labels = {result.student: result.label for result in results}
        replaced = [s for row, s in marked.items() if key(present.get(row, "-")) not in _NO_MARK]
        absent = [seat for seat in self.seats[assignment] if not (seat.student or seat.excused)]
        groups = {
            "a mark that was in the sheet is replaced for": [labels[each] for each in replaced],
            "no single row in the sheet for": [
                label for each, label in labels.items() if each not in seating.students.values()
            ],
            "excused or not assigned, and left so": [self._label(row) for row in sorted(excused)],
            "nothing was handed in by": [seat.name or seat.id for seat in absent],
            "locked in Moodle, which will not take the mark": self._locked(marked),
        }
        header = [*self.table.header[column:], assignment][0]
        warnings = [f"the marks are in the column {header!r}", *seating.warnings]
        if out_of != most:
            warnings.append(f"marks are scaled from {most:g} to the sheet's {out_of:g} points")
        elif not (self.system or self._columns.out_of):
            warnings.append(f"the marks are out of {most:g}; --out-of N scales them")
        warnings += [
            f"{what}: {', '.join(dict.fromkeys(who))}" for what, who in groups.items() if who
        ]
        return [f"{assignment}: {warning}" for warning in warnings]

    def _seating(self, assignment: str, results: list[Result]) -> Seating:
        teams = self._columns.teams
        seating = seat_teams(teams, self._rows, results) if teams else self._rows.seat(results)
        if not seating.students:
            raise CourseError(
                f"No student of {assignment} has a row in {self.table.path}. Is it this "
                f"assignment's sheet? Their ids look like {results[0].student!r}; --id-column "
                "names the column that holds those."
            )
        return seating

    def _require_points(self, column: int, cells: list[str]) -> None:
        """Canvas says only in the cells that a column is hidden, or takes letters."""
        if self.system != "canvas" or not cells:
            return
        header = [*self.table.header[column:], ""][0]
        if all(key(cell) == _HIDDEN for cell in cells):
            raise CourseError(
                f"Canvas hides {header!r} while it is anonymous. Post its grades there, and then "
                "download the gradebook and the submissions again."
            )
        words = [c for c in cells if c and number(c.lstrip("-")) is None and key(c) != _HIDDEN]
        if (odd := [c for c in words if not _EXCUSED.match(key(c))]) and not self._columns.out_of:
            raise CourseError(f"{header!r} holds {odd[0]!r}. To put points there, add --out-of N.")

    def _locked(self, marked: dict[int, str]) -> list[str]:
        column = self.table.find("Grade can be changed")
        cells = {} if column is None else self.table.cells(column)
        return [self._label(row) for row in marked if key(cells.get(row, "")) == "no"]

    def _label(self, row: int) -> str:
        return self._rows.name(row) or self._rows.ids()[row]

    def _seat(self, row: int, seating: Seating, excused: bool) -> Seat:
        """Moodle's own ids last for one assignment only, but an email address stays."""
        cells = self.table.rows[row]
        addresses = (cells[c] for c in self._layout.ids if "@" in "".join(cells[c : c + 1]))
        lasting = next(addresses, "") if self.system == "moodle" else self._rows.ids()[row]
        return Seat(
            id=lasting.strip().removeprefix("#"),
            name=self._rows.name(row),
            student=seating.students.get(row, ""),
            in_team=seating.in_teams,
            excused=excused,
        )

    def _grade_column(self, assignment: str, most: float) -> int:
        table, grades = self.table, self._layout.grades
        if wanted := self._columns.grade:
            titled = [p for p, column in grades.items() if key(column.title) == key(wanted)]
            return titled[0] if len(titled) == 1 else table.column(wanted)
        if self.system == "canvas" and (own := table.find(assignment)) is not None:
            return own  # As an earlier export added it.
        titles = {position: column.title for position, column in grades.items()}
        fits = list(grades) if self.system == "moodle" else fitting(assignment, titles)
        if len(fits) == 1:
            return fits[0]
        if self.system != "canvas" or grades:
            headers = ", ".join(table.header[p] for p in fits or grades or range(len(table.header)))
            raise CourseError(
                f"Which column is {assignment}? Name it with --grade-column: {headers}."
            )
        # Canvas makes an assignment of a new column.
        column = max([len(table.header), *(place + 1 for _, place in self.changes)])
        self.changes[table.header_row, column] = assignment
        if self._layout.points_row is not None:
            self.changes[self._layout.points_row, column] = self._columns.out_of or most
        return column

    def _out_of(self, column: int, most: float) -> float:
        if self._columns.out_of or not self.system or column >= len(self.table.header):
            return self._columns.out_of or most
        if column in self._layout.grades:
            said = self._layout.grades[column].most
        else:
            said = number(self.table.cells(column).get(self._layout.points_row or -1, ""))
        if not said:
            raise CourseError(
                f"The sheet does not say out of how many points {self.table.header[column]!r} is. "
                f"Add --out-of {most:g}, or the number that it should be."
            )
        return said
