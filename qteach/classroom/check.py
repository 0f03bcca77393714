"""`qteach check`: run an assignment's checks, and say how each exercise stands."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from qteach.classroom.course import Course, CourseError
from qteach.classroom.kernel import run_cells
from qteach.classroom.notebooks import grading, is_test, read_notebook

_BLANK = "not answered yet"
_UNNAMED = re.compile(r"""^STUDENT_ID\s*=\s*(["'])\s*(\.\.\.)?\s*\1""", re.MULTILINE)


@dataclass
class Exercise:
    """An answer cell and the test cells after it."""

    title: str
    written: bool = False
    answered: bool = True
    points: float = 0
    earned: float = 0
    problems: list[str] = field(default_factory=list)

    def line(self, marks: bool) -> str:
        """How the exercise stands, with its marks if the hidden tests were run."""
        if self.written:
            state = "written, and marked by hand" if self.answered else _BLANK
            return f"- {self.title}: {state}"
        score = f" [{self.earned:g}/{self.points:g}]" if marks else ""
        verdict = " ".join(dict.fromkeys(self.problems)) or "passed"
        return f"{'✗' if self.problems else '✓'} {self.title}{score}: {verdict}"


@dataclass(frozen=True)
class Report:
    """The exercises in order, and whatever else the student should know."""

    exercises: list[Exercise]
    notes: list[str]
    solution: Path | None

    @property
    def passed(self) -> bool:
        return not any(exercise.problems for exercise in self.exercises)

    def __str__(self) -> str:
        automatic = [exercise for exercise in self.exercises if not exercise.written]
        if self.solution:
            earned, points = (sum(getattr(e, n) for e in automatic) for n in ("earned", "points"))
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
        return "\n".join([*lines, *self.notes, total])


def check(path: Path, *, hidden: bool = False, timeout: int = 30) -> Report:
    """Run the notebook at `path` without changing it; with `hidden`, under the full tests."""
    notebook = read_notebook(path)
    if not any(grading(cell).get("solution") for cell in notebook.cells):
        raise CourseError(
            f"{path} has no exercises in it: it is not an assignment, "
            "or an editor has stripped its cell metadata."
        )
    solution = _find_solution(notebook, path) if hidden else None
    cells = _with_tests(notebook, read_notebook(solution)) if solution else notebook.cells
    errors = run_cells(cells, path.resolve().parent, timeout)
    exercises, notes = _sort_out(cells, errors)
    if any(_UNNAMED.search(cell.source) for cell in cells if cell.cell_type == "code"):
        notes.append("! STUDENT_ID is not filled in, so these are the practice numbers.")
    return Report(exercises, notes, solution)


def _sort_out(
    cells: list[NotebookNode], errors: dict[int, str]
) -> tuple[list[Exercise], list[str]]:
    exercises: list[Exercise] = []
    notes, heading, seen, tested, failed = [], "", set(), set(), set()
    for position, cell in enumerate(cells):
        about, error = grading(cell), errors.get(position)
        repeated = about.get("grade_id") in seen  # A copied cell brings its metadata along.
        seen.add(about.get("grade_id"))
        if about.get("solution") and not repeated:
            exercise = Exercise(
                heading or about.get("grade_id", "Exercise"), bool(about.get("grade"))
            )
            exercise.answered = cell.source.strip() not in ("", "YOUR ANSWER HERE")
            if error and not exercise.written:
                exercise.answered = error != "NotImplementedError"
                exercise.problems.append(
                    f"Your cell failed. {error}" if exercise.answered else _BLANK
                )
            exercises.append(exercise)
            heading = ""
        elif is_test(cell) and exercises and not repeated:
            exercise, points = exercises[-1], float(about.get("points", 0))
            tested.add(len(exercises) - 1)
            exercise.points += points
            exercise.earned += 0 if error else points
            if error:
                failed.add(len(exercises) - 1)
            if error and exercise.answered:
                exercise.problems.append(_BLANK if error.startswith("Not answered yet") else error)
        elif error:
            notes.append(f"! Cell {position + 1} failed. {error}")
        elif cell.cell_type == "markdown":
            heading = [heading, *re.findall(r"^#+ +(.+)", cell.source, re.MULTILINE)][-1]
    for index, exercise in enumerate(exercises):
        if index not in tested and not exercise.written:
            exercise.problems.append("Its check cell is missing from this notebook.")
        elif index not in failed:
            exercise.problems.clear()  # Only the tests count: the answer may be in another cell.
    return exercises, notes


def _grade_ids(notebook: NotebookNode) -> set[str]:
    return {grading(cell).get("grade_id", "") for cell in notebook.cells} - {""}


def _find_solution(notebook: NotebookNode, path: Path) -> Path:
    """The solution that shares most of its cells with the notebook, however that is named."""
    course = Course.around(path.parent) or Course.find()
    files = [course.solutions / f for f in course.solution_files() if f.suffix == ".ipynb"]
    if not files:
        raise CourseError(f"The hidden tests are in {course.solutions}, which this copy lacks.")
    ids = _grade_ids(notebook)
    shared = {file: len(ids & _grade_ids(read_notebook(file))) for file in files}
    best = max(files, key=shared.__getitem__)
    if shared[best] <= len(ids) / 2:
        raise CourseError(f"{path} matches none of the assignments in {course.solutions}.")
    return best


def _with_tests(notebook: NotebookNode, solution: NotebookNode) -> list[NotebookNode]:
    """The student's cells with the solution's tests, which also replace any that were deleted."""
    cells = list(notebook.cells)
    after = -1
    for original in solution.cells:
        grade_id = grading(original).get("grade_id")
        found = [i for i, cell in enumerate(cells) if grading(cell).get("grade_id") == grade_id]
        if grade_id is None:
            continue
        if found:
            after = found[0]
            if is_test(original):
                cells[after] = original
            continue
        after += 1
        cells.insert(after, original)
        if grading(original).get("solution"):
            blank = "raise NotImplementedError()" if original.cell_type == "code" else ""
            original.source = blank
    return cells
