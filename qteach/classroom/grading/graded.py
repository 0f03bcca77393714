"""The assignments that have been graded, with their marks as they stand now."""

from dataclasses import dataclass

from qteach.classroom.course import Course, CourseError, is_called
from qteach.classroom.grading.gradebook import Marks, open_book
from qteach.classroom.grading.lateness import settle
from qteach.classroom.grading.results import Result, load_class


@dataclass(frozen=True)
class Graded:
    """One assignment. `warnings` say what is still open."""

    name: str
    most: float
    results: list[Result]
    marks: dict[str, Marks]
    warnings: list[str]


def graded(course: Course, wanted: str | None) -> list[Graded]:
    """All of them, or the one that is `wanted`."""
    classes = []
    with open_book(course) as book:
        for name, most in sorted(book.assignments().items()):
            about_lateness, marks = settle(course, book, name), book.marks(name)
            if results := load_class(course, name, set(marks)):
                warnings = about_lateness + _open_ends(name, results, marks)
                classes.append(Graded(name, most, results, marks, warnings))
    if not classes:
        raise CourseError("Nothing is graded yet. Run: qteach grade ASSIGNMENT SOURCE")
    chosen = [each for each in classes if wanted is None or is_called(each.name, wanted)]
    if not chosen:
        names = ", ".join(each.name for each in classes)
        raise CourseError(f"There are no marks for {wanted!r}. There are for: {names}.")
    return chosen


def _open_ends(name: str, results: list[Result], marks: dict[str, Marks]) -> list[str]:
    groups = {
        "not graded, so left empty": [r for r in results if r.student not in marks],
        "an answer is not yet marked, so not in the score": [
            r for r in results if r.student in marks and marks[r.student].unmarked
        ],
    }
    return [
        f"{name}: {what}: {', '.join(result.label for result in group)}"
        for what, group in groups.items()
        if group
    ]
