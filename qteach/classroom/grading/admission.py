"""What there is to run for a student, given what is on record. A lecturer's mend comes first."""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property

from nbformat import NotebookNode

from qteach.classroom.course import CourseError
from qteach.classroom.generate import fingerprint
from qteach.classroom.grading import results
from qteach.classroom.grading.results import Result
from qteach.classroom.grading.shelves import Shelves, original_name
from qteach.classroom.intake.choose import Choice, choose
from qteach.classroom.intake.layouts import Attempt, Student
from qteach.classroom.intake.repair import repair
from qteach.classroom.notebooks import parse_notebook, read_notebook
from qteach.classroom.outline import student_id

UNCHANGED, OLDER, NOT_GRADED = "unchanged", "older", "not graded"
_EARLIER = " The marks are those of an earlier submission."


@dataclass
class Job:
    """A repaired notebook to run, the file that it came from, and its result so far."""

    result: Result
    original: bytes
    notebook: NotebookNode


@dataclass
class Admission:
    """`marked` are those who have marks. `limits` are the time and the memory."""

    shelves: Shelves
    marked: set[str]
    limits: tuple[float, int]
    again: bool

    def admit(self, student: Student) -> Job | str:
        """The work to do, or else the word for why there is none."""
        before = self._on_record(student)
        is_mend = self.shelves.source_is_one_file or bool(before.system and not student.system)
        try:
            choice = self._choose(student, before, is_mend)
            if choice is None:
                return UNCHANGED
            repaired = repair(choice.notebook, self.shelves.template)
        except Exception as error:  # Whatever it is, it is this student's row and not the batch.
            if not before.graded:
                before = _at(before, student.last_file[0])
            return self.give_up(before, error, student.fingerprint())
        inputs = [
            fingerprint(choice.notebook),
            str(choice.attempt),
            self.shelves.template.fingerprint,
        ]
        result = replace(
            _at(before.mended(), choice.attempt),
            file=choice.file,
            typed_id=student_id(repaired.notebook.cells),
            notes=choice.notes + repaired.notes,
            flags=choice.flags + repaired.flags,
            graded=hashlib.sha256(json.dumps([*inputs, self.limits]).encode()).hexdigest(),
        )
        if is_mend:
            result.mended_files = sorted({*result.mended_files, *self.shelves.originals(result)})
            result.mend = self.shelves.keep_original(result, choice.data)
        elif before.mend and before.mend != original_name(choice.data):
            result.mend = ""
            result.flags.append("A download that is new has replaced the file that you mended.")
        if before.student in self.marked and self.shelves.has_run(before) and not self.again:
            if 0 < choice.attempt.order < before.attempt:
                return OLDER
            if result.graded == before.graded:
                settled = result.mended_files if is_mend else before.mended_files
                cleared = replace(before, problem="", problem_files="", mended_files=settled)
                if choice.attempt.order < student.last_file[0].order:  # A broken one came since.
                    cleared.flags = list(dict.fromkeys(before.flags + choice.flags))
                self._save(replace(cleared, mend=result.mend))
                return UNCHANGED
        return Job(result, choice.data, repaired.notebook)

    def give_up(self, result: Result, error: BaseException, files: str = "") -> str:
        """Record why there are no new marks."""
        known = isinstance(error, CourseError)
        problem = str(error) if known else f"It could not be run: {type(error).__name__}: {error}"
        problem += _EARLIER if result.graded else ""
        self._save(replace(result, problem=problem, problem_files=files))
        return NOT_GRADED

    def _choose(self, student: Student, before: Result, is_mend: bool) -> Choice | None:
        """The student's notebook, or the mend that stands in for it. None if that is not kept."""
        try:
            choice = choose(student, self.shelves.template, self._solutions)
            if is_mend or not before.mend or original_name(choice.data) not in before.mended_files:
                return choice
        except CourseError:
            # Format version 1 hashed the names too.
            hashes = {student.fingerprint(), student.fingerprint(with_names=True)}
            if hashes.isdisjoint(before.mended_files):
                raise
        data = self.shelves.original(before, before.mend)
        return Choice(before.file, data, parse_notebook(data, before.file)) if data else None

    def _on_record(self, student: Student) -> Result:
        """One who was graded anonymously keeps that record, with the marks given by hand."""
        attempt, entry = student.last_file
        known_as = self._anonymous.get(attempt.order) if student.system == "canvas" else None
        known_as = known_as or self._anonymous.get(student.id, student.id)
        before = results.load(self.shelves.course, self.shelves.template.name, known_as)
        before.name = student.name or before.name
        if known_as != student.id:
            before.user_id = student.id
        if student.system:
            before.system, before.download_name = student.system, entry.name
        if student.receipt and student.receipt.secret:
            before.secret, before.notebooks = student.receipt.secret, student.receipt.notebooks
        return before

    @cached_property
    def _anonymous(self) -> dict[float | str, str]:
        """Their ids, by the number of their last attachment and by Canvas's id once it is known."""
        everyone = results.load_class(self.shelves.course, self.shelves.template.name, set())
        hidden = [r for r in everyone if r.is_anonymous or r.user_id]
        return {clue: r.student for r in hidden for clue in (r.attempt, r.user_id) if clue}

    @cached_property
    def _solutions(self) -> dict[str, NotebookNode]:
        paths = self.shelves.course.solution_notebooks()
        return {path.parent.name: read_notebook(path) for path in paths}

    def _save(self, result: Result) -> None:
        results.save(self.shelves.course, self.shelves.template.name, result)


def _at(result: Result, attempt: Attempt) -> Result:
    """A file that the lecturer mended and named by hand says nothing about when it came."""
    if not attempt.order:
        return result
    handed_in = attempt.when.isoformat() if attempt.when else ""
    return replace(result, attempt=attempt.order, late=attempt.late, handed_in=handed_in)
