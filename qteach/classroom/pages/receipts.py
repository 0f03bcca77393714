"""What nbgrader needs beside a page to release it: a time, and the submission's secret."""

import secrets
from pathlib import Path

from qteach.classroom.grading.gradebook import Book
from qteach.classroom.grading.results import Result
from qteach.classroom.intake.inbound import SECRET
from qteach.classroom.intake.layouts import Receipt
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import write_whole


def receipt_of(book: Book, template: Template, result: Result) -> Receipt | None:
    """From the exchange, whether we read it or `nbgrader collect` did."""
    if result.secret:
        return Receipt(result.secret, result.notebooks)
    collected = book.folder("submitted", result.student, template.name) / SECRET
    secret = collected.read_bytes() if collected.is_file() else b""
    return Receipt(secret.decode(), [template.notebook_name]) if secret.isalnum() else None


def write_receipt(folder: Path, result: Result, secret: str) -> None:
    write_whole(folder / "timestamp.txt", result.handed_in.encode())
    write_whole(folder / SECRET, secret.encode())


def write_receipts(book: Book, template: Template, results: list[Result]) -> None:
    """For `nbgrader release_feedback`, which stops at a page that has none.

    So the page of a file that came by e-mail gets a secret that nobody knows.
    """
    receipts = [receipt_of(book, template, result) for result in results]
    if not any(receipts):
        return
    for result, receipt in zip(results, receipts, strict=True):
        folder = book.folder("feedback", result.student, template.name)
        write_receipt(folder, result, receipt.secret if receipt else secrets.token_hex())
