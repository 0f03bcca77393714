"""The pages into nbgrader's exchange, where each can be fetched by its own student alone."""

import shutil
import tempfile
from pathlib import Path

from qteach.classroom.course import CourseError
from qteach.classroom.exchange import Exchange
from qteach.classroom.grading.gradebook import Book
from qteach.classroom.grading.results import Result
from qteach.classroom.intake.template import Template
from qteach.classroom.pages.places import feedback_page
from qteach.classroom.pages.receipts import receipt_of, write_receipt


def release_pages(
    exchange: Exchange, book: Book, template: Template, results: list[Result]
) -> list[str]:
    """Returns what to tell the lecturer."""
    stranded = []
    with tempfile.TemporaryDirectory() as stage:
        for result in results:
            page, receipt = (
                feedback_page(book, template, result.student),
                receipt_of(book, template, result),
            )
            if receipt is None:
                stranded.append(f"  {result.label}: {page}")
                continue
            folder = Path(stage, "feedback", result.student, template.name)
            write_receipt(folder, result, receipt.secret)
            # The Assignment List offers feedback only if every notebook handed in has some.
            for notebook in receipt.notebooks:
                shutil.copyfile(page, folder / f"{notebook}.html").chmod(0o644)
        count = len(results) - len(stranded)
        if not count:
            raise CourseError(
                f"No submission of {template.name} was graded from the exchange, so no page can "
                f"be fetched there. Run: qteach grade {template.name}"
            )
        exchange.release_feedback(Path(stage), template.name)
    lines = [f"{count} page{'s' * (count != 1)} can be fetched from the exchange, {exchange.root}."]
    if stranded:
        lines.append("These have no whole submission there. Send their pages yourself:")
    return lines + stranded
