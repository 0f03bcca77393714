"""Which row of a grade sheet is whose. Where that is not certain, it asks."""

import re
from collections import Counter
from dataclasses import dataclass, field

from qteach.classroom.course import CourseError
from qteach.classroom.grading.names import as_moodle_folder, bare_id, may_be_one, name_key, squashed
from qteach.classroom.grading.results import Result
from qteach.classroom.grading.systems import Layout
from qteach.data.table import SavedTable, key

_LASTING = ("canvas", "blackboard")  # Their downloads and their sheets have the same ids.
_TYPED = "students are matched by the STUDENT_ID that they typed"


@dataclass
class Seating:
    """Whose submission each row gets, and what the lecturer should know about that."""

    students: dict[int, str]
    warnings: list[str] = field(default_factory=list)
    in_teams: bool = False


@dataclass(frozen=True)
class Rows:
    """The people in a sheet. `id_column` is the one that the lecturer named."""

    table: SavedTable
    layout: Layout
    id_column: int | None = None

    @property
    def id_columns(self) -> list[int]:
        return self.layout.ids if self.id_column is None else [self.id_column]

    def ids(self) -> dict[int, str]:
        """Each person's first id, by row."""
        columns = [self.table.cells(column) for column in reversed(self.id_columns)]
        found = {row: cell for cells in columns for row, cell in sorted(cells.items())}
        return {row: found[row] for row in sorted(found) if row != self.layout.points_row}

    def name(self, row: int) -> str:
        """Empty if the sheet has no names, or hides them."""
        cells, columns = self.table.rows[row], self.layout.names
        return " ".join(cells[column].strip() for column in columns if column < len(cells)).strip()

    def seat(self, results: list[Result]) -> Seating:
        """A team's submission has a row for each member."""
        if teams := self._by_team(results):
            return Seating(teams, in_teams=True)
        is_own = self.id_columns[:1] == self.layout.ids[:1] and any(
            r.system == self.layout.system for r in results
        )
        if is_own and self.layout.system in ("canvas", "moodle"):
            ids = {result.student: result.user_id or result.student for result in results}
            if self.layout.system == "moodle":  # "Participant 411", in any language.
                cells = {row: re.sub(r"^\D*", "", cell) for row, cell in self.ids().items()}
            else:
                cells = self.table.cells(self.id_columns[0])
            seating = Seating(_match(ids, cells))
            self._seat_the_anonymous(results, seating)
        else:
            seating = self._by_best_column(results)
        self._check_names(results, seating, is_certain=is_own and self.layout.system in _LASTING)
        return seating

    def _by_team(self, results: list[Result]) -> dict[int, str]:
        """Moodle names a team's folder after the team, and numbers it like no participant."""
        teams = {as_moodle_folder(result.name): result for result in results if result.name}
        found = [
            {row: cell for row, cell in cells.items() if as_moodle_folder(cell) in teams}
            for cells in map(self.table.cells, self.layout.teams)
        ]
        members = max(found, key=len, default={})
        in_download = Counter(as_moodle_folder(result.name) for result in results)
        in_sheet = Counter(map(as_moodle_folder, set(members.values())))
        for team, count in in_sheet.items():
            if count > 1 or in_download[team] > 1:
                raise CourseError(
                    f"Two teams are called {teams[team].name!r} in the download, so their rows "
                    "cannot be told apart. Rename one in Moodle, and download and grade again."
                )
        return {row: teams[as_moodle_folder(cell)].student for row, cell in members.items()}

    def _seat_the_anonymous(self, results: list[Result], seating: Seating) -> None:
        left = [r for r in results if r.is_anonymous and r.student not in seating.students.values()]
        typed = {result.student: result.typed_id for result in results if result.typed_id}
        wanted = {result.student for result in left}
        found = self._best(typed, self.id_columns[1:]).items() if left else ()
        rows = {row: s for row, s in found if s in wanted and row not in seating.students}
        if rows:
            seating.students |= rows
            seating.warnings.append(f"anonymous {_TYPED}. To be sure, grade a download with names")

    def _by_best_column(self, results: list[Result]) -> Seating:
        """By the download's ids, the names or the typed ids, whichever finds the most students."""
        given = {result.student: result.user_id or result.student for result in results}
        named = {result.student: name_key(result.name) for result in results if result.name}
        typed = {result.student: result.typed_id for result in results if result.typed_id}
        names = {row: name_key(self.name(row)) for row in self.ids() if self.id_column is None}
        by_id = self._best(given, self.id_columns)
        by_typed = self._best(typed, self.id_columns)
        namesakes = {r: s for r, s in by_typed.items() if s in named and named[s] == names.get(r)}
        by_name = Seating(_match(named, names) | namesakes, ["students are matched by their names"])
        best = max(
            Seating(by_id), by_name, Seating(by_typed, [_TYPED]), key=lambda way: len(way.students)
        )
        for row, student in list(best.students.items()) if best is by_name else ():
            if student in typed and self._has_another_id(row, typed[student]):
                del best.students[row]
                best.warnings.append(
                    f"{self.name(row)} typed the STUDENT_ID {typed[student]}, and the row of that "
                    "name has another. It is left empty. If it is theirs, mend the typed id"
                )
        if 2 * len(by_id) > len(best.students) and _differ(by_id, best.students):
            raise CourseError(
                f"In {self.table.path}, the download's ids and the students' own point to "
                "different rows. Name the column that holds the right ones with --id-column."
                if self.id_column is None
                else f"In {self.table.path}, the download's ids and the typed STUDENT_IDs point to "
                "different rows. Name another --id-column, or mend the ids in the notebooks."
            )
        return best

    def _has_another_id(self, row: int, typed: str) -> bool:
        """Whether the row has an id that looks like the typed one, and is not."""
        cells = self.table.rows[row]
        ids = [bare_id(cells[column]) for column in self.id_columns if column < len(cells)]
        shapes = [re.sub(r"\d+", "0", each) for each in (*ids, bare_id(typed))]
        return bare_id(typed) not in ids and shapes[-1] in shapes[:-1]

    def _best(self, ids: dict[str, str], columns: list[int]) -> dict[int, str]:
        found = {column: _match(ids, self.table.cells(column)) for column in columns}
        best = max(found, key=lambda column: len(found[column]), default=None)
        if best is None:
            return {}
        for other, rows in found.items():
            if len(rows) == len(found[best]) and _differ(rows, found[best]):
                flags = " or ".join(f'--id-column "{self.table.header[c]}"' for c in (best, other))
                raise CourseError(f"Two columns hold the ids, in different rows. Add {flags}.")
        return found[best]

    def _check_names(self, results: list[Result], seating: Seating, is_certain: bool) -> None:
        names = {result.student: result.name for result in results}
        if self.id_column is not None or (len(names) > 1 and len(set(names.values())) == 1):
            return  # The lecturer has said so, or all are called "Participant".
        odd = [
            f"{student} ({names[student]}) has the row of {self.name(row)}"
            for row, student in seating.students.items()
            if not may_be_one(names[student], self.name(row))
            and squashed(names[student]) not in squashed(self.ids().get(row, ""))
        ]
        if odd and is_certain:
            seating.warnings.append(f"{'; '.join(odd)}. If that is team work, add --teams FILE")
        elif odd:
            column = self.table.header[self.id_columns[0]]
            raise CourseError(
                f"The names differ: {'; '.join(odd[:5])}. Is this the assignment's own sheet, with "
                f'its column of teams if any? If the ids are right, add --id-column "{column}".'
            )


def _differ(first: dict[int, str], second: dict[int, str]) -> bool:
    """Whether a student or a row is paired differently."""
    pairs = first.items() | second.items()
    return len(pairs) > min(len({row for row, _ in pairs}), len({who for _, who in pairs}))


def _match(ids: dict[str, str], cells: dict[int, str]) -> dict[int, str]:
    """The student of each row whose id stands there alone, and is nobody else's."""
    found: dict[int, str] = {}
    for form in (key, bare_id):
        free = {row: form(cell) for row, cell in cells.items() if row not in found}
        taken = set(found.values())
        left = {student: form(text) for student, text in ids.items() if student not in taken}
        in_sheet, in_class = Counter(free.values()), Counter(left.values())
        places = {text: row for row, text in free.items() if in_sheet[text] == 1 == in_class[text]}
        found |= {places[text]: who for who, text in left.items() if text and text in places}
    return found
