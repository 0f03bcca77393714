"""Where a page is, and where the lecturer acts on each of the report's flags."""

import re
from os.path import relpath
from pathlib import Path
from urllib.parse import quote

from nbgrader import api

from qteach.classroom.course import Course
from qteach.classroom.grading.gradebook import Book
from qteach.classroom.grading.results import Result
from qteach.classroom.hub import hub_address
from qteach.classroom.intake.template import Template
from qteach.classroom.outline import outline

SERVER = "http://127.0.0.1:8888"
"""Where `qteach lab` answers by default. Its token is never written into a page."""

_FILE_IN_DOUBT = re.compile(r"attempt|another|STUDENT_ID|not run|may have worked|mended")


def feedback_page(book: Book, template: Template, student: str) -> Path:
    return book.folder("feedback", student, template.name) / f"{template.notebook_name}.html"


class Places:
    """The addresses in one assignment's report. Those of files are relative to it."""

    def __init__(self, course: Course, book: Book, template: Template, marked: set[str]) -> None:
        self._course, self._book, self._template = course, book, template
        self.report = course.records / "reports" / f"{template.name}.html"
        hub = hub_address(course)
        self.server = hub or SERVER
        self.report_on_hub = hub and f"{hub}/files/records/reports/{quote(self.report.name)}"
        self.marking = f"{self.server}/qteach/mark/{quote(template.name)}"
        self._written = [each.title for each in outline(template.complete.cells) if each.written]
        rows = (
            book.gradebook.db.query(api.SubmittedAssignment.student_id, api.SubmittedNotebook.id)
            .select_from(api.SubmittedNotebook)
            .join(api.SubmittedAssignment)
            .join(api.Assignment)
            .filter(api.Assignment.name == template.name)
        )
        self._submissions = {student: key for student, key in rows if student in marked}
        book.gradebook.db.remove()  # Ends the reading, which would hold up formgrader's writing.

    def feedback(self, student: str) -> str:
        return self._relative(feedback_page(self._book, self._template, student))

    def work(self, result: Result) -> dict[str, str]:
        """The submission in formgrader, and each file that was kept as it came, newest first."""
        links, student = {}, result.student
        if key := self._submissions.get(student):
            links["Open in formgrader"] = f"{self.server}/formgrader/submissions/{key}/"
        folder = self._course.records / "originals" / self._template.name / student
        kept = sorted(folder.glob("[!.]*.ipynb"), key=lambda path: -path.stat().st_mtime)
        if result.mend and folder / result.mend in kept:
            kept.remove(folder / result.mend)
            links["Your mended file"] = self._document(folder / result.mend)
        for age, path in enumerate(kept):
            links[f"Earlier file {age}" if age else "File as handed in"] = self._document(path)
        return links

    def for_concern(self, result: Result, concern: str) -> dict[str, str]:
        """Addresses by the words of their links, the most useful first."""
        manual = self._document(self._course.root / "docs" / "lecturers.md")
        mending = {"How to mend a file": f"{manual}#collecting-and-grading"}
        work = self.work(result)
        if concern == result.problem or not work:
            return mending | work
        is_written = any(f"'{title}'" in concern for title in self._written)
        if is_written or (self._written and "marked by hand" in concern):
            address = f"{self.marking}?student={quote(result.student, safe='')}"
            return {"Mark the written answer": address} | work
        return work | mending if _FILE_IN_DOUBT.search(concern) else work

    def _document(self, path: Path) -> str:
        """On a hub, JupyterLab opens it: a page served as a file may not start a download."""
        if self.report_on_hub:
            return f"{self.server}/lab/tree/{quote(path.relative_to(self._course.root).as_posix())}"
        return self._relative(path)

    def _relative(self, path: Path) -> str:
        return quote(Path(relpath(path, self.report.parent)).as_posix())
