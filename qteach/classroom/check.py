"""`qteach check`: run an assignment's checks, and say how each exercise stands."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from qteach.classroom.course import Course, CourseError
from qteach.classroom.notebooks import grading, read_notebook
from qteach.classroom.outline import Exercise, is_blank, outline, student_id
from qteach.classroom.running.execute import BROKEN, STOPPED, error_of, execute
from qteach.classroom.running.process import Setting
from qteach.classroom.running.scope import Scope
from qteach.classroom.running.steps import scope_of
from qteach.exercises.errors import hint_for_error
from qteach.exercises.feedback import hint_text
from qteach.exercises.ledger import FOLLOWS

_BLANK = "not answered yet"


@dataclass(frozen=True)
class Standing:
    """How one exercise stands."""

    title: str
    written: bool
    answered: bool
    points: float
    earned: float
    problems: list[str]
    carried: list[str] = field(default_factory=list)
    """Which answers earn their marks because they follow from an earlier slip."""

    def line(self, marks: bool) -> str:
        """With its marks if the hidden tests were run."""
        if self.written:
            return f"- {self.title}: {'written, and marked by hand' if self.answered else _BLANK}"
        score = f" [{self.earned:g}/{self.points:g}]" if marks else ""
        verdict = " ".join([*self.problems, *self.carried]) or "passed"
        return f"{'✗' if self.problems else '✓'} {self.title}{score}: {verdict}"


@dataclass(frozen=True)
class Report:
    """The exercises in order, and whatever else the student should know."""

    exercises: list[Standing]
    notes: list[str]
    solution: Path | None

    @property
    def passed(self) -> bool:
        return not any(exercise.problems for exercise in self.exercises)

    def __str__(self) -> str:
        automatic = [exercise for exercise in self.exercises if not exercise.written]
        if self.solution:
            earned, points = sum(e.earned for e in automatic), sum(e.points for e in automatic)
            total = (
                f"{earned:g} of {points:g} automatic marks. "
                f"Mark your written answer with the rubric in {self.solution}"
            )
        else:
            good = sum(not exercise.problems for exercise in automatic)
            total = (
                f"{good} of {len(automatic)} exercises pass their visible checks. "
                "Hidden tests decide the marks."
            )
        lines = [exercise.line(marks=bool(self.solution)) for exercise in self.exercises]
        return "\n".join([*lines, *(f"! {note}" for note in self.notes), total])


def check(path: Path, *, hidden: bool = False, timeout: int = 30) -> Report:
    """Run the notebook at `path` without changing it; with `hidden`, under the full tests."""
    notebook, solution, scope = read_notebook(path), None, Scope()
    if hidden:
        notebook, solution = _with_hidden_tests(notebook, path)
        scope = scope_of(read_notebook(solution))
    cells = notebook.cells
    exercises = outline(cells)
    if not exercises:
        raise CourseError(
            f"{path} has no exercises in it: it is not an assignment, "
            "or an editor has stripped its cell metadata."
        )
    execute(cells, Setting(timeout=timeout, folder=path.resolve().parent, scope=scope))
    inside = {position for each in exercises for position in (each.answer, *each.tests)}
    notes = [
        f"Cell {position + 1} failed. {error}"
        for position, cell in enumerate(cells)
        if position not in inside and (error := _failure(cell))
    ]
    if not student_id(cells):
        notes.append("STUDENT_ID is not filled in, so these are the practice numbers.")
    return Report([_standing(exercise, cells) for exercise in exercises], notes, solution)


def _failure(cell: NotebookNode) -> str | None:
    """Our own checks write a sentence for the student; any other error is named as it is."""
    name, message = error_of(cell) or ("", "")
    if name == "NotImplementedError" or message.startswith("Not answered yet"):
        return _BLANK
    if name in ("WrongAnswer", STOPPED):
        return message
    if name == BROKEN:
        return f"The test itself failed, which is not your fault: {message}"
    said = " ".join(f"{name}: {message}".split()).strip(": ")
    return said + hint_text(hint_for_error(name, message)) or None


def _each_once(failures: list[str]) -> list[str]:
    """Their lines without repeats, and each hint only after the last line that it goes with."""
    lines = list(dict.fromkeys(line for failure in failures for line in failure.splitlines()))
    parts = [line.partition(" Hint (") for line in lines]
    last = {hint: index for index, (_, _, hint) in enumerate(parts)}
    return [line if last[parts[i][2]] == i else parts[i][0] for i, line in enumerate(lines)]


def _standing(exercise: Exercise, cells: list[NotebookNode]) -> Standing:
    answer, tests = cells[exercise.answer], [cells[position] for position in exercise.tests]
    problems = [failure for cell in tests if (failure := _failure(cell))]
    # Only the tests count, since the answer may be in another cell. But they may have a cause.
    if problems and (cause := _failure(answer)):
        others = [problem for problem in problems if not problem.startswith("NameError")]
        problems = [cause] if cause == _BLANK else [f"Your cell failed. {cause}", *others]
    printed = [output.get("text", "") for cell in tests for output in cell.outputs]
    if not tests and not exercise.written:
        problems = ["Its check cell is missing from this notebook."]
    points = [(float(grading(cell).get("points", 0)), _failure(cell)) for cell in tests]
    return Standing(
        title=exercise.title,
        written=exercise.written,
        answered=not is_blank(answer.source),
        points=sum(worth for worth, _ in points),
        earned=sum(worth for worth, failure in points if not failure),
        problems=_each_once(problems),
        carried=_each_once(re.findall(rf"\w+ {FOLLOWS}\.", "".join(printed))),
    )


def _with_hidden_tests(notebook: NotebookNode, path: Path) -> tuple[NotebookNode, Path]:
    """The notebook as `qteach grade` would run it, however it is named; and its solution."""
    # These load nbgrader, which the visible checks need not wait for.
    from qteach.classroom.intake.repair import repair
    from qteach.classroom.intake.template import Template, likeness

    course = Course.around(path.parent) or Course.find()
    scores = {file: likeness(notebook, read_notebook(file)) for file in course.solution_notebooks()}
    if not scores:
        raise CourseError("The hidden tests are in solutions/, which the students' copy lacks.")
    solution = max(scores, key=scores.__getitem__)
    if scores[solution] < 0.25:
        raise CourseError(f"{path} matches none of the assignments in {course.solutions}.")
    return repair(notebook, Template.load(course, solution.parent.name)).notebook, solution
