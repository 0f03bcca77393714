"""`qteach grade`: take in, run and record a whole class."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading import results
from qteach.classroom.grading.admission import NOT_GRADED, OLDER, UNCHANGED, Admission, Job
from qteach.classroom.grading.dispatch import Cells, dispatch
from qteach.classroom.grading.doubts import doubts
from qteach.classroom.grading.gradebook import open_book
from qteach.classroom.grading.lateness import handed_in_utc, settle
from qteach.classroom.grading.rehearsal import Rehearsal, rehearse
from qteach.classroom.grading.settings import Settings, load_settings
from qteach.classroom.grading.shelves import Shelves
from qteach.classroom.grading.workers import missing_sandbox, pool, run_submission
from qteach.classroom.hub import hub_address
from qteach.classroom.intake.layouts import Student
from qteach.classroom.intake.source import own_inbound, students_in
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import grading
from qteach.classroom.outline import outline
from qteach.classroom.pages.publish import Published, publish
from qteach.classroom.running.process import Setting


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags of `qteach grade`."""

    jobs: int | None = None
    timeout: float = 30
    memory: int = 2_000_000_000
    scheduler: str | None = None
    require_sandbox: bool = False
    again: bool = False


@dataclass(frozen=True)
class Summary:
    """What a run did, and where the class stands after it."""

    counts: dict[str, int]
    published: Published

    def __str__(self) -> str:
        listed = ", ".join(f"{count} {what}" for what, count in self.counts.items() if count)
        total = sum(self.counts.values())
        return f"{total} submission{'s' * (total != 1)}: {listed}.\n{self.published}"


@contextmanager
def exclusively(course: Course) -> Iterator[None]:
    """The system frees the lock however its holder ends."""
    course.records.mkdir(exist_ok=True)
    try:
        lock = FileLock(course.records / "grading.lock").acquire(timeout=0)
    except Timeout:
        raise CourseError("Another qteach is grading this course. Wait until it is done.") from None
    with lock:
        yield


def grade(
    course: Course,
    assignment: str,
    source: Path | None,
    options: Options,
    *,
    progress: Callable[[int, int], None] = lambda done, total: None,
    warn: Callable[[str], None] = lambda message: None,
) -> Summary:
    """Grade what is new or changed in `source`, or else in the exchange, and write the pages."""
    course.require_solutions("Grading")
    source = source or own_inbound(course, assignment)
    students = students_in(course, assignment, source, warn)
    if hub_address(course):  # Code that ran as the lecturer could hand the solutions to all there.
        options = replace(options, require_sandbox=True)
    missing = None if options.scheduler else missing_sandbox(options.require_sandbox)
    with exclusively(course), open_book(course) as book:
        template = Template.load(course, assignment, record=True)
        settings = load_settings(course)
        batch = _Batch(Shelves(course, book, template, source.resolve()), options, settings, warn)
        batch.warn_once(missing)
        batch.run(students, progress)
        for warning in settle(course, book, template.name):
            warn(warning)
        return Summary(batch.counts, publish(course, book, template))


def remake_pages(course: Course, assignment: str) -> Published:
    """The feedback and the report, with the marks and comments that the gradebook now has."""
    course.require_solutions("Feedback")
    with exclusively(course), open_book(course) as book:
        template = Template.load(course, assignment)
        settle(course, book, template.name)
        return publish(course, book, template)


@dataclass
class _Batch:
    shelves: Shelves
    options: Options
    settings: Settings
    warn: Callable[[str], None]
    counts: dict[str, int] = field(
        default_factory=lambda: {"graded": 0, UNCHANGED: 0, NOT_GRADED: 0}
    )
    warned: bool = False
    rehearsal: Rehearsal | None = None

    def warn_once(self, missing: str | None) -> None:
        if missing and not self.warned:
            self.warned = True
            self.warn(
                f"Submissions run WITHOUT a sandbox, because {missing}. Their code can read your "
                "files and use the network. --require-sandbox refuses to do that."
            )

    def run(self, students: list[Student], progress: Callable[[int, int], None]) -> None:
        """Only a few submissions are in memory at once, however large the class."""
        options, shelves, template = self.options, self.shelves, self.shelves.template
        setting = Setting(
            timeout=options.timeout,
            memory=options.memory,
            secret=(shelves.course.root, shelves.source),
            files=template.files,
            scope=template.scope,
        )
        limits = float(options.timeout), options.memory
        admission = Admission(
            shelves, set(shelves.book.marks(template.name)), limits, options.again
        )
        older = []

        def count(outcome: str) -> None:
            self.counts[UNCHANGED if outcome == OLDER else outcome] += 1
            progress(sum(self.counts.values()), len(students))

        def jobs() -> Iterator[tuple[Job, Cells]]:
            for student in students:
                if isinstance(job := admission.admit(student), Job):
                    self._rehearse_once()
                    yield job, job.notebook.cells
                else:
                    older.extend([student.id] if job == OLDER else [])
                    count(job)

        with pool(options.jobs, options.scheduler) as (executor, room):

            def start(cells: Cells) -> Future[Any]:
                return executor.submit(run_submission, cells, setting, options.require_sandbox)

            for job, run in dispatch(jobs(), start, room, alone=options.jobs == 1):
                count(self._finish(job, run, admission))
        if older:
            self.warn(
                f"A later attempt is graded already for {', '.join(older)}. --again overrules it."
            )

    def _rehearse_once(self) -> Rehearsal:
        if self.rehearsal is None:
            self.rehearsal = rehearse(self.shelves.template, self.options.timeout)
            if failed := ", ".join(self.rehearsal.failed):
                self.warn(f"The solution itself does not pass these tests: {failed}.")
        return self.rehearsal

    def _finish(self, job: Job, run: Future[Any], admission: Admission) -> str:
        """The result file is written last: until it is, the next run does this submission again."""
        shelves, result, name = self.shelves, job.result, self.shelves.template.name
        before = results.load(shelves.course, name, result.student)
        if isinstance(error := run.exception(), CourseError):
            raise error
        if error:
            return admission.give_up(before if before.graded else replace(result, graded=""), error)
        cells, missing = run.result()
        job.notebook.cells = cells
        self.warn_once(missing)
        self._rehearse_once().vouch(cells)
        result.flags += doubts(cells)
        unchanged = {
            grade_id for grade_id, _ in _answers(shelves.last_run(result)) & _answers(cells)
        }
        by_hand = shelves.book.marks(name, result.student).get(result.student)
        if by_hand and by_hand.by_hand - unchanged:
            result.flags.append(
                "An answer has changed since it was marked by hand. That mark stands."
            )
        if before.graded:
            results.save(shelves.course, name, replace(before, graded="interrupted"))
        shelves.keep_original(result, job.original)
        shelves.store(result, job.notebook, handed_in_utc(result, self.settings))
        ids = {
            "assignment": name,
            "notebook": shelves.template.notebook_name,
            "student": result.student,
        }
        shelves.book.record(job.notebook, ids, result.name, unchanged)
        results.save(shelves.course, name, result)
        return "graded"


def _answers(cells: Cells) -> set[tuple[str, str]]:
    """Each grade id with the answer that it marks."""
    return {
        (grading(cells[position])["grade_id"], cells[exercise.answer].source)
        for exercise in outline(cells)
        for position in (exercise.answer, *exercise.tests)
    }
