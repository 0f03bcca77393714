"""Writes, packs and releases the pages under one lock, and says what is left to do by hand."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from qteach.classroom.course import Course
from qteach.classroom.exchange import Exchange
from qteach.classroom.grading.batch import exclusively
from qteach.classroom.grading.gradebook import open_book
from qteach.classroom.grading.lateness import settle
from qteach.classroom.grading.results import load_class
from qteach.classroom.intake.template import Template
from qteach.classroom.pages.parts import RightValues
from qteach.classroom.pages.places import feedback_page
from qteach.classroom.pages.publish import Published, printable, publish
from qteach.classroom.returning.answers import right_values
from qteach.classroom.returning.exchange import release_pages
from qteach.classroom.returning.names import Address, addresses
from qteach.classroom.returning.packing import pack, require_room

_UPLOADS = {
    "canvas": [
        "In Canvas, open the assignment and choose Re-Upload Submissions.",
        "Canvas names each page after the student's own file. Tell them to save it as .html.",
    ],
    "moodle": ["In Moodle, choose the grading action Upload multiple feedback files in a zip."],
}


@dataclass(frozen=True)
class Returned:
    """The pages, and what there is to say about the right values and the zip."""

    published: Published
    remarks: list[str]

    def __str__(self) -> str:
        return "\n".join([str(self.published), *map(printable, self.remarks)])


def give_back(
    course: Course,
    assignment: str,
    *,
    archive: Path | None,
    answers: bool,
    exchange: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Returned:
    """`progress` counts the runs of the solution that `answers` takes."""
    course.require_solutions("Feedback")
    if archive:
        require_room(archive)
    with exclusively(course), open_book(course) as book:
        template = Template.load(course, assignment)
        remarks = settle(course, book, template.name)
        marked = set(book.marks(template.name))
        results = load_class(course, template.name, marked)
        right: dict[str, RightValues] = {}
        if answers:
            graded = [result for result in results if result.student in marked]
            right, failed = right_values(template, {each.typed_id for each in graded}, progress)
            remarks.append(
                "The pages hold the right values. Return them only when all work is in."
                if any(right.values())
                else "No page has right values: the solution gave no number that a test asks for."
            )
            remarks += [
                f"  No right values for {each.label}, as the solution {failed[each.typed_id]}"
                for each in graded
                if each.typed_id in failed
            ]
        published = publish(course, book, template, right)
        if archive:
            named = addresses(results, template.name)
            pack(archive, {a.name: feedback_page(book, template, a.result.student) for a in named})
            remarks += _about_upload(archive, named)
        if exchange:
            remarks += release_pages(Exchange(course), book, template, results)
    return Returned(published, remarks)


def _about_upload(archive: Path, named: list[Address]) -> list[str]:
    count = f"{len(named)} page{'s' * (len(named) != 1)}"
    systems = sorted({each.system for each in named} - {""})
    lines = [f"{archive} holds {count}{'' if systems else ', named by id'}."]
    lines += [line for system in systems for line in _UPLOADS[system]]
    if stranded := [each for each in named if each.obstacle]:
        lines.append(f"The upload will not reach {len(stranded)}. Send these pages yourself:")
        lines += [f"  {each.result.label} {each.obstacle}: {each.name}" for each in stranded]
    return lines
