"""A list of who is in which team, for the systems whose grade sheets do not say."""

import re
from collections import Counter, defaultdict
from pathlib import Path

from qteach.classroom.course import CourseError
from qteach.classroom.grading.names import bare_id, squashed
from qteach.classroom.grading.results import Result
from qteach.classroom.grading.rows import Rows, Seating
from qteach.data.table import key, read_table

_HEADERS = ("group_name", "group name", "group code", "group", "team", "team name")


def seat_teams(path: Path, rows: Rows, results: list[Result]) -> Seating:
    """A submission is a team's if it has the team's name, or comes from one of its members."""
    teams = _members(path, rows)
    # A file name keeps only letters and digits, which two teams may share.
    alike = Counter(map(squashed, teams))
    named = {squashed(team): team for team in teams if alike[squashed(team)] == 1}
    team_of = {r.student: named.get(squashed(r.name or r.student)) for r in results}
    unnamed = [result for result in results if not team_of[result.student]]
    alone = rows.seat(unnamed).students if unnamed else {}
    seating = Seating(dict(alone), in_teams=True)
    for team, members in teams.items():
        handed_in = {student for student, own in team_of.items() if own == team}
        handed_in |= {alone[row] for row in members if row in alone}
        if len(handed_in) > 1:
            raise CourseError(
                f"One team in {path} has several submissions: {', '.join(sorted(handed_in))}. "
                "Take those who worked alone out of that file."
            )
        seating.students |= {row: student for student in handed_in for row in members}
    return seating


def _members(path: Path, rows: Rows) -> dict[str, list[int]]:
    """Each team's rows in the grade sheet, by the pair of id columns that finds the most."""
    table = read_table(path, _HEADERS)
    column = next((p for name in _HEADERS if (p := table.find(name)) is not None), None)
    if column is None:
        raise CourseError(f"{path} needs a column called team or group_name, and one with ids.")
    team_of = table.cells(column)
    pairings = []
    for own in set(range(len(table.header))) - {column}:
        if re.search("group|team", key(table.header[own])):  # A team's number is no student's.
            continue
        for theirs in rows.id_columns:
            places = {bare_id(cell): row for row, cell in rows.table.cells(theirs).items()}
            ids = {
                line: bare_id(cell) for line, cell in table.cells(own).items() if line in team_of
            }
            pairings.append({line: places[text] for line, text in ids.items() if text in places})
    found = max(pairings, key=len, default={})
    if not found:
        raise CourseError(f"No id in {path} stands in {rows.table.path}.")
    teams, seen = defaultdict(list), set()
    for line, row in found.items():
        if row in seen:
            raise CourseError(f"{rows.name(row) or rows.ids()[row]} is in {path} twice.")
        seen.add(row)
        teams[key(team_of[line])].append(row)
    return teams
