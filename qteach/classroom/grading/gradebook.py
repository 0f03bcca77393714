"""nbgrader's gradebook: writing one submission at a stroke, and reading marks back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader import api
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import AssignLatePenalties, SaveAutoGrades
from sqlalchemy.exc import SQLAlchemyError

from qteach.classroom.course import QUIET, Course, CourseError
from qteach.classroom.generate import load_config
from qteach.classroom.notebooks import grading
from qteach.classroom.running.execute import BROKEN, failed_with


@dataclass
class Marks:
    """One submission's marks and comments by grade id. A mark is None until it is given."""

    scores: dict[str, float | None] = field(default_factory=dict)
    comments: dict[str, str] = field(default_factory=dict)
    by_hand: set[str] = field(default_factory=set)
    penalty: float = 0

    @property
    def earned(self) -> float:
        """Before any late penalty."""
        return sum(score or 0 for score in self.scores.values())

    @property
    def total(self) -> float:
        return max(self.earned - self.penalty, 0)

    @property
    def unmarked(self) -> int:
        return sum(score is None for score in self.scores.values())


class Book:
    """The gradebook and nbgrader's folders, as the course's settings name them."""

    def __init__(self, course: Course) -> None:
        self._config = load_config(course)
        self.folders = CourseDirectory(config=self._config)
        self.gradebook = api.Gradebook(self.folders.db_url, self.folders.course_id)

    def close(self) -> None:
        self.gradebook.close()

    def folder(self, step: str, student: str, assignment: str) -> Path:
        """`step` is "submitted", "autograded" or "feedback"."""
        return Path(
            self.folders.root, getattr(self.folders, f"{step}_directory"), student, assignment
        )

    def assignments(self) -> dict[str, float]:
        """The most points for each."""
        return {each.name: float(each.max_score) for each in self.gradebook.assignments}

    def marks(self, assignment: str, student: str | None = None) -> dict[str, Marks]:
        """By student, for the class or one of it. A submission that was never run is left out."""

        def rows(table: Any, *columns: Any) -> Any:
            query = (
                self.gradebook.db.query(
                    api.SubmittedAssignment.student_id, api.BaseCell.name, *columns
                )
                .select_from(table)
                .join(api.BaseCell, api.BaseCell.id == table.cell_id)
                .join(api.SubmittedNotebook, api.SubmittedNotebook.id == table.notebook_id)
                .join(api.SubmittedAssignment)
                .join(api.Assignment)
                .filter(api.Assignment.name == assignment)
            )
            return query.filter(api.SubmittedAssignment.student_id == student) if student else query

        found: dict[str, Marks] = {}
        grade, penalty = api.Grade, api.SubmittedNotebook.late_submission_penalty
        columns = grade.auto_score, grade.manual_score, grade.extra_credit, penalty
        for who, cell, auto, manual, extra, late in rows(grade, *columns):
            marks = found.setdefault(who, Marks(penalty=late or 0))
            given = auto if manual is None else manual
            marks.scores[cell] = None if given is None else given + (extra or 0)
            marks.by_hand |= {cell} if manual is not None else set()
        for who, cell, comment in rows(api.Comment, api.Comment.manual_comment):
            if comment and who in found:
                found[who].comments[cell] = comment
        self.gradebook.db.remove()  # Ends the reading, which would hold up formgrader's writing.
        return {who: marks for who, marks in found.items() if marks.unmarked < len(marks.scores)}

    def record(
        self,
        notebook: NotebookNode,
        ids: dict[str, str],
        name: str,
        unchanged: set[str],
    ) -> None:
        """Save the marks of an executed notebook, all or none.

        `ids` names the assignment, the notebook and the student. Marks given by hand stay, and
        need another look only if their answer is not among the `unchanged`.
        """
        gradebook = self.gradebook
        saver = SaveAutoGrades(config=self._config, log=QUIET)
        saver.gradebook, saver.student_id = gradebook, ids["student"]
        saver.assignment_id, saver.notebook_id = ids["assignment"], ids["notebook"]
        broken = {grading(cell).get("grade_id") for cell in failed_with(BROKEN, notebook.cells)}
        with self._one_transaction():
            student = gradebook.update_or_create_student(ids["student"])
            student.last_name = student.last_name or name.replace("<", "‹") or None
            with gradebook.db.no_autoflush:  # nbgrader builds a submission before it adds it.
                submission = gradebook.update_or_create_submission(
                    ids["assignment"], ids["student"]
                )
            for position, cell in enumerate(notebook.cells):
                saver.preprocess_cell(cell, {}, position)
            for grade in (grade for each in submission.notebooks for grade in each.grades):
                if grade.manual_score is not None and grade.name in unchanged:
                    grade.needs_manual_grade = False
                elif grade.name in broken:  # The test said nothing of the answer, so no 0.
                    grade.auto_score, grade.needs_manual_grade = None, True
            gradebook.db.commit()

    @property
    def penalises(self) -> bool:
        """Whether the course's settings name a late penalty."""
        return "LateSubmissionPlugin" in self._config or "AssignLatePenalties" in self._config

    def late_penalty_rule(self) -> Callable[[str, float, float], float]:
        """nbgrader's plugin, as a function of the student, the score and the seconds late."""
        plugin_class = AssignLatePenalties(config=self._config).plugin_class
        plugin = plugin_class(config=self._config, log=QUIET)

        def penalty(student: str, score: float, seconds: float) -> float:
            return float(
                min(max(plugin.late_submission_penalty(student, score, seconds) or 0, 0), score)
            )

        return penalty

    @contextmanager
    def _one_transaction(self) -> Iterator[None]:
        """nbgrader commits after every cell. Inside an outer transaction, those only flush."""
        sessions, engine = self.gradebook.db, self.gradebook.engine
        sessions.remove()
        try:
            with engine.begin() as connection:
                sessions.configure(bind=connection)
                yield
        finally:
            sessions.remove()
            sessions.configure(bind=engine)


@contextmanager
def open_book(course: Course) -> Iterator[Book]:
    """A database's own error becomes one line."""
    try:
        book = Book(course)
        try:
            yield book
        finally:
            book.close()
    except SQLAlchemyError as error:
        raise CourseError(f"The gradebook cannot be used: {str(error).splitlines()[0]}") from None
