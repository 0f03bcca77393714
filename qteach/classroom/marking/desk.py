"""One assignment's written answers: listing them, showing one, and saving its mark.

An answer is known by its key, the random id of its row in the gradebook. So neither an address nor
the order says whose it is.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader import api

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading import results
from qteach.classroom.grading.gradebook import Book, open_book
from qteach.classroom.intake.template import Template
from qteach.classroom.marking.cells import added_text, blocks, working
from qteach.classroom.marking.notes import Notes
from qteach.classroom.marking.questions import written_questions
from qteach.classroom.marking.rubric import Rubric
from qteach.classroom.notebooks import grading, read_notebook
from qteach.classroom.outline import is_blank, student_id


@dataclass(frozen=True, kw_only=True)
class Mark:
    """All that the page can change about an answer, and which answer that was."""

    score: float | None
    """None until it is given by hand."""
    ticks: list[float]
    comment: str
    outdated: bool
    """The answer was graded again since this score was given."""
    version: str
    """A hash of the answer."""


class ChangedMeanwhile(Exception):
    """The mark is no longer the one that the page showed."""

    def __init__(self, present: Mark) -> None:
        self.present = present


class Desk:
    def __init__(self, course: Course, book: Book, template: Template) -> None:
        self.assignment = template.name
        self._course, self._book, self._template = course, book, template
        self._session = book.gradebook.db
        self._questions = written_questions(template)
        self._notes = Notes(course.records / "marking" / template.name)

    def overview(self, student: str | None = None) -> dict[str, Any]:
        """The questions, and all answers question by question. `start` is `student`'s answer."""
        if not self._questions:
            raise CourseError(f"{self.assignment} has no written answers to mark.")
        grade, order = api.Grade, list(self._questions)
        rows = self._grades(
            grade.id,
            grade.auto_score,
            grade.manual_score,
            grade.needs_manual_grade,
            api.BaseCell.name,
            api.SubmittedAssignment.student_id,
        ).all()
        rows = [row for row in rows if self._path(row.student_id).is_file()]
        rows.sort(key=lambda row: (order.index(row.name), row.id))
        if not rows:
            raise CourseError(
                f"Nothing is graded for {self.assignment} yet. "
                f"First run: qteach grade {self.assignment} SOURCE"
            )
        answers = [
            {
                "key": row.id,
                "question": row.name,
                "settled": self._settled(row.auto_score, row.student_id),
                "marked": row.manual_score is not None,
                "outdated": row.manual_score is not None and row.needs_manual_grade,
            }
            for row in rows
        ]
        theirs = [row for row in rows if row.student_id == student]
        start = min(theirs, key=lambda row: not row.needs_manual_grade).id if theirs else None
        questions = {
            name: self._questions[name].shown(self._grade(key).max_score)
            | {"comments": self._notes.comments(name)}
            for name, key in {row.name: row.id for row in rows}.items()
        }
        return {
            "assignment": self.assignment,
            "questions": questions,
            "answers": answers,
            "start": start,
        }

    def answer(self, key: str, *, named: bool = False) -> dict[str, Any]:
        """One answer, the rest of that student's work, and the mark."""
        grade = self._grade(key)
        question, student = self._questions[grade.name], self._student(grade)
        cells, position = self._cells(grade)
        name = " ".join(filter(None, [student.first_name, student.last_name]))
        hide = [] if named else [student.id, name, student_id(cells)]
        added = added_text(cells, self._template.released.cells)
        is_empty = question.is_task or is_blank(cells[position].source, question.stub)
        return {
            "student": " ".join(filter(None, [name, f"({student.id})"])) if named else "",
            "answer": [] if is_empty else blocks(cells[position]),
            "task": question.is_task,
            "added": [block for cell in added for block in blocks(cell, hide)],
            "working": working(cells, position, hide),
            "automatic": grade.auto_score,
            "extra": grade.extra_credit,
            "mark": asdict(self._mark(grade, cells[position])),
        }

    def save(self, key: str, seen: Mark, wanted: Mark) -> Mark:
        """Replace the mark that was `seen`, and no other. Returns what is stored then."""
        # Writing first locks the row, so that nobody gets between the comparison and the change.
        unchanged = {api.Grade.manual_score: api.Grade.manual_score}
        self._session.query(api.Grade).filter(api.Grade.id == key).update(unchanged)
        grade = self._grade(key)
        cells, position = self._cells(grade)
        if (present := self._mark(grade, cells[position])) != seen:
            raise ChangedMeanwhile(present)
        rubric = self._rubric(grade)
        if (wanted.score, wanted.ticks) != (seen.score, seen.ticks):
            _check(wanted, rubric, grade.max_score)
        grade.manual_score = wanted.score
        grade.needs_manual_grade = (
            grade.auto_score is None if wanted.score is None else wanted.outdated
        )
        self._comment(grade).manual_comment = wanted.comment or None
        self._session.commit()
        # After a kill just here the page has had no reply, and sends the ticks again.
        if wanted.ticks != seen.ticks or wanted.score != seen.score:
            self._notes.save_ticks(key, rubric, wanted.ticks)
        return self._mark(grade, cells[position])

    def keep_comment(self, grade_id: str, text: str, keep: bool) -> list[str]:
        """Add a reusable comment for a question, or remove it."""
        if grade_id not in self._questions:
            raise CourseError(f"{self.assignment} has no written answer {grade_id!r}.")
        return self._notes.keep_comment(grade_id, text, keep)

    def _grades(self, *columns: Any) -> Any:
        return (
            self._session.query(*columns)
            .select_from(api.Grade)
            .join(api.BaseCell, api.BaseCell.id == api.Grade.cell_id)
            .join(api.SubmittedNotebook, api.SubmittedNotebook.id == api.Grade.notebook_id)
            .join(api.SubmittedAssignment)
            .join(api.Assignment)
            .filter(api.Assignment.name == self.assignment, api.BaseCell.name.in_(self._questions))
        )

    def _grade(self, key: str) -> Any:
        grade = self._grades(api.Grade).filter(api.Grade.id == key).one_or_none()
        if grade is None:
            raise CourseError("This answer is no longer in the gradebook. Reload the page.")
        return grade

    def _comment(self, grade: Any) -> Any:
        return (
            self._session.query(api.Comment)
            .join(api.BaseCell, api.BaseCell.id == api.Comment.cell_id)
            .filter(api.Comment.notebook_id == grade.notebook_id, api.BaseCell.name == grade.name)
            .one()
        )

    def _student(self, grade: Any) -> Any:
        """Not `grade.student`, which adds up marks on its way and so slows with the class."""
        student = api.Student
        return (
            self._grades(student.id, student.first_name, student.last_name)
            .join(student, student.id == api.SubmittedAssignment.student_id)
            .filter(api.Grade.id == grade.id)
            .one()
        )

    def _rubric(self, grade: Any) -> Rubric:
        return self._questions[grade.name].rubric(grade.max_score)

    def _mark(self, grade: Any, answer: NotebookNode) -> Mark:
        return Mark(
            score=grade.manual_score,
            ticks=self._notes.ticks(grade.id, self._rubric(grade), grade.manual_score),
            comment=self._comment(grade).manual_comment or "",
            outdated=grade.manual_score is not None and grade.needs_manual_grade,
            version=hashlib.sha256(answer.source.encode()).hexdigest(),
        )

    def _settled(self, auto_score: float | None, student: str) -> bool:
        """A blank has its 0 already. If the submission is flagged, the answer may lie elsewhere."""
        if auto_score is None:
            return False
        return not results.load(self._course, self.assignment, student).flags

    def _path(self, student: str) -> Path:
        folder = self._book.folder("autograded", student, self.assignment)
        return folder / f"{self._template.notebook_name}.ipynb"

    def _cells(self, grade: Any) -> tuple[list[NotebookNode], int]:
        """The student's notebook as it ran, and where the answer is in it."""
        try:
            cells = read_notebook(self._path(self._student(grade).id)).cells
            return cells, [grading(cell).get("grade_id") for cell in cells].index(grade.name)
        except (CourseError, ValueError):  # Their own message would name the student.
            raise CourseError(
                "This answer is missing from records/autograded/. Run qteach grade with --again."
            ) from None


def _check(mark: Mark, rubric: Rubric, most: float) -> None:
    if mark.score is not None and not 0 <= mark.score <= most:
        raise CourseError(f"A mark lies between 0 and {most:g}, and {mark.score:g} does not.")
    if mark.ticks and (
        len(mark.ticks) != len(rubric.lines) or rubric.score(mark.ticks) != mark.score
    ):
        raise CourseError("The rubric has changed. Reload the page, and tick this answer again.")


@contextmanager
def open_desk(course: Course, assignment: str) -> Iterator[Desk]:
    """`assignment` may be shortened to its number."""
    course.require_solutions("Marking")
    name = course.assignment_called(assignment)
    saved = tuple(path.stat().st_mtime_ns for path in (course.solutions / name).glob("*.ipynb"))
    template = _template(course, name, saved)
    with open_book(course) as book:
        yield Desk(course, book, template)


@lru_cache(maxsize=16)
def _template(course: Course, assignment: str, _saved: tuple[int, ...]) -> Template:
    """Made again only when the solution is saved, since that takes longer than all the rest."""
    return Template.load(course, assignment)
