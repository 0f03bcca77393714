"""`qteach grade`: take in, run and record a whole class."""

import copy
import hashlib
import json
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from nbformat import NotebookNode

from qteach.classroom.course import Course, CourseError
from qteach.classroom.generate import fingerprint
from qteach.classroom.grading import results
from qteach.classroom.grading.dispatch import Cells, dispatch
from qteach.classroom.grading.doubts import doubts
from qteach.classroom.grading.gradebook import Book, open_book
from qteach.classroom.grading.rehearsal import Rehearsal, rehearse
from qteach.classroom.grading.results import Result
from qteach.classroom.grading.workers import missing_sandbox, pool, run_submission
from qteach.classroom.intake.archive import list_source
from qteach.classroom.intake.choose import Choice, choose
from qteach.classroom.intake.layouts import Student, sort_by_student
from qteach.classroom.intake.repair import repair
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import grading, is_test, notebook_bytes, read_notebook, write_whole
from qteach.classroom.outline import outline, student_id
from qteach.classroom.pages.publish import Published, publish
from qteach.classroom.running.process import Setting

_EARLIER = " The marks are those of an earlier submission."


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
    source: Path,
    options: Options,
    *,
    progress: Callable[[int, int], None] = lambda done, total: None,
    warn: Callable[[str], None] = lambda message: None,
) -> Summary:
    """Grade what is new or changed in `source`, and write the feedback and the report."""
    course.require_solutions("Grading")
    students = sort_by_student(list_source(source))
    if not students:
        raise CourseError(f"{source} holds no submissions.")
    missing = None if options.scheduler else missing_sandbox(options.require_sandbox)
    with exclusively(course), open_book(course) as book:
        template = Template.load(course, assignment, record=True)
        batch = _Batch(course, book, template, source.resolve(), options, warn)
        batch.warn_once(missing)
        batch.run(students, progress)
        return Summary(batch.counts, publish(course, book, template))


def remake_pages(course: Course, assignment: str) -> Published:
    """The feedback and the report, with the marks and comments that the gradebook now has."""
    course.require_solutions("Feedback")
    with exclusively(course), open_book(course) as book:
        return publish(course, book, Template.load(course, assignment))


@dataclass
class _Job:
    result: Result
    choice: Choice
    notebook: NotebookNode


@dataclass
class _Batch:
    course: Course
    book: Book
    template: Template
    source: Path
    options: Options
    warn: Callable[[str], None]
    counts: dict[str, int] = field(
        default_factory=lambda: {"graded": 0, "unchanged": 0, "not graded": 0}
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
        options = self.options
        setting = Setting(
            timeout=options.timeout,
            memory=options.memory,
            secret=(self.course.root, self.source),
            files=self.template.files,
            scope=self.template.scope,
        )
        solutions = {p.parent.name: read_notebook(p) for p in self.course.solution_notebooks()}
        marked = set(self.book.marks(self.template.name))

        def jobs() -> Iterator[tuple[_Job, Cells]]:
            for student in students:
                if job := self._prepare(student, solutions, student.id in marked):
                    self._rehearse_once()
                    yield job, job.notebook.cells
                progress(sum(self.counts.values()), len(students))

        with pool(options.jobs, options.scheduler) as (executor, room):

            def start(cells: Cells) -> Future[Any]:
                return executor.submit(run_submission, cells, setting, options.require_sandbox)

            for job, run in dispatch(jobs(), start, room, alone=options.jobs == 1):
                self._finish(job, run)
                progress(sum(self.counts.values()), len(students))

    def _rehearse_once(self) -> Rehearsal:
        if self.rehearsal is None:
            self.rehearsal = rehearse(self.template, self.options.timeout)
            if failed := ", ".join(self.rehearsal.failed):
                self.warn(f"The solution itself does not pass these tests: {failed}.")
        return self.rehearsal

    def _notebook_path(self, step: str, student: str) -> Path:
        folder = self.book.folder(step, student, self.template.name)
        return folder / f"{self.template.notebook_name}.ipynb"

    def _prepare(
        self, student: Student, solutions: dict[str, NotebookNode], has_marks: bool
    ) -> _Job | None:
        """The work to do for one student, or None if that is already settled."""
        before = results.load(self.course, self.template.name, student.id)
        before.name = student.name or before.name
        try:
            choice = choose(student, self.template, solutions)
            repaired = repair(choice.notebook, self.template)
        except Exception as error:  # Whatever it is, it is this student's row and not the batch.
            self._give_up(before, error, student.fingerprint())
            return None
        limits = float(self.options.timeout), self.options.memory
        inputs = [
            fingerprint(choice.notebook),
            str(choice.attempt),
            self.template.fingerprint,
            limits,
        ]
        result = Result(
            student=student.id,
            name=before.name,
            file=choice.file,
            typed_id=student_id(repaired.notebook.cells),
            # A file that the lecturer mended and named by hand says nothing about lateness.
            late=choice.attempt.late if choice.attempt.order else before.late,
            attempt=choice.attempt.order,
            mended_files=before.mended().mended_files,
            notes=choice.notes + repaired.notes,
            flags=choice.flags + repaired.flags,
            graded=hashlib.sha256(json.dumps(inputs).encode()).hexdigest(),
        )
        if has_marks and self._notebook_path("autograded", student.id).is_file():
            superseded = 0 < result.attempt < before.attempt
            if (result.graded == before.graded or superseded) and not self.options.again:
                # A lone notebook is the lecturer's mending. An older download mends nothing.
                alone = ".ipynb" in self.source.suffixes
                cleared = replace(before, problem="", problem_files="")
                results.save(self.course, self.template.name, before.mended() if alone else cleared)
                self.counts["unchanged"] += 1
                return None
        return _Job(result, choice, repaired.notebook)

    def _give_up(self, result: Result, error: BaseException, files: str = "") -> None:
        if files in result.mended_files:
            self.counts["unchanged"] += 1
            return
        result.problem_files = files
        known = isinstance(error, CourseError)
        result.problem = (
            str(error) if known else f"It could not be run: {type(error).__name__}: {error}"
        )
        result.problem += _EARLIER * bool(result.graded)
        results.save(self.course, self.template.name, result)
        self.counts["not graded"] += 1

    def _finish(self, job: _Job, future: Future[Any]) -> None:
        """The result file is written last: until it is, the next run does this submission again."""
        result, name = job.result, self.template.name
        before = results.load(self.course, name, result.student)
        if isinstance(error := future.exception(), CourseError):
            raise error
        if error:
            return self._give_up(replace(before, name=result.name), error)
        job.notebook.cells, missing = future.result()
        self.warn_once(missing)
        self._rehearse_once().vouch(job.notebook.cells)
        result.flags += doubts(job.notebook.cells)
        unchanged = self._unchanged_answers(job)
        by_hand = self.book.marks(name, result.student).get(result.student)
        if by_hand and by_hand.by_hand - unchanged:
            result.flags.append(
                "An answer has changed since it was marked by hand. That mark stands."
            )
        results.save(self.course, name, replace(before, graded=before.graded and "interrupted"))
        self._store(job)
        ids = {
            "assignment": name,
            "notebook": self.template.notebook_name,
            "student": result.student,
        }
        when = job.choice.attempt.when
        result.late |= self.book.record(job.notebook, ids, result.name, when, unchanged)
        results.save(self.course, name, result)
        self.counts["graded"] += 1

    def _unchanged_answers(self, job: _Job) -> set[str]:
        """The grade ids of the exercises whose answer is the one that was graded before."""

        def answers(cells: list[NotebookNode]) -> set[tuple[str, str]]:
            return {
                (grading(cells[position])["grade_id"], cells[exercise.answer].source)
                for exercise in outline(cells)
                for position in (exercise.answer, *exercise.tests)
            }

        try:
            earlier = read_notebook(self._notebook_path("autograded", job.result.student))
        except CourseError:
            return set()
        return {grade_id for grade_id, _ in answers(earlier.cells) & answers(job.notebook.cells)}

    def _store(self, job: _Job) -> None:
        """The original as it came, and the folders from which nbgrader and formgrader work."""
        student, when = job.result.student, job.choice.attempt.when
        submitted = self._notebook_path("submitted", student)
        originals = [job.choice.data]
        if submitted.is_file() and b'"qteach_repaired"' not in (present := submitted.read_bytes()):
            originals.append(present)
        for data in originals:
            folder = self.course.records / "originals" / self.template.name / student
            write_whole(folder / f"{hashlib.sha256(data).hexdigest()[:12]}.ipynb", data)
        steps = {"autograded": job.notebook}
        if not submitted.resolve().is_relative_to(self.source):
            steps["submitted"] = _as_released(job.notebook, self.template)
        for step, notebook in steps.items():
            path = self._notebook_path(step, student)
            write_whole(path, notebook_bytes(notebook))
            for name, data in self.template.files.items():
                write_whole(path.parent / name, data)
            if when:
                write_whole(path.with_name("timestamp.txt"), str(when).encode())


def _as_released(notebook: NotebookNode, template: Template) -> NotebookNode:
    """The repaired notebook without outputs or hidden tests."""
    tests = {cell.id: cell for cell in template.released.cells if is_test(cell)}
    bare = copy.deepcopy(notebook)
    bare.metadata["qteach_repaired"] = True
    bare.cells = [tests.get(cell.id, cell) for cell in bare.cells]
    for cell in bare.cells:
        cell.update({"outputs": []} if cell.cell_type == "code" else {})
    return bare
