"""`qteach grade` against `nbgrader autograde`, and against itself at ten times the class."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.ratio import Ratio
from qteach.classroom.course import Course
from qteach.classroom.grading.demo import ASSIGNMENT, answered
from qteach.classroom.grading.gradebook import open_book
from qteach.classroom.intake.template import Template
from qteach.classroom.new import new_course
from qteach.classroom.notebooks import notebook_bytes, write_whole

CLASS = 40
_ROUNDS = 2
_SLIP = {".mean_queue": ".mean_number"}  # For every third student, so that the marks differ.


def _course_with_class(folder: Path, name: str, size: int, inbox: str) -> Course:
    """Released, and with `size` clean submissions in nbgrader's layout."""
    course = new_course(folder)
    template = Template.load(course, name, record=True)
    for number in range(size):
        notebook = answered(template, f"s{number}", None if number % 3 else _SLIP)
        path = course.root / inbox / f"s{number}" / name / f"{name}.ipynb"
        write_whole(path, notebook_bytes(notebook))
    return course


def _timed(course: Course, *command: str) -> tuple[float, float]:
    """Seconds from start to end, and the main process's peak memory in MB."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", *command],
        cwd=course.config_file.parent,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed.")
    return time.perf_counter() - began, peak / 1e6


def _scores(course: Course, name: str) -> dict[str, dict[str, float | None]]:
    with open_book(course) as book:
        return {student: marks.scores for student, marks in book.marks(name).items()}


def _ours(folder: Path, name: str, size: int) -> tuple[Course, float, float]:
    course = _course_with_class(folder, name, size, "inbox")
    return course, *_timed(course, "qteach", "grade", name, "../inbox", "--jobs", "2")


def _side_by_side(scratch: Path, name: str) -> tuple[float, float, float]:
    """nbgrader's seconds, ours, and our memory: each the least of some rounds, taken in turn."""
    rounds = []
    for number in range(_ROUNDS):
        folder = scratch / f"{name} {number}"
        plain = _course_with_class(folder / "plain", name, CLASS, "records/submitted")
        theirs, _ = _timed(plain, "nbgrader", "autograde", name)
        course, seconds, memory = _ours(folder / "ours", name, CLASS)
        if _scores(course, name) != _scores(plain, name) or len(_scores(course, name)) != CLASS:
            raise SystemExit("The two graders gave different marks.")
        rounds.append((theirs, seconds, memory))
    theirs, seconds, memory = map(min, zip(*rounds, strict=True))
    return theirs, seconds, memory


def measure() -> Iterator[Ratio]:
    """On two cores, however many the machine has."""
    if hasattr(psutil.Process, "cpu_affinity"):
        psutil.Process().cpu_affinity(psutil.Process().cpu_affinity()[:2])
    with tempfile.TemporaryDirectory() as scratch:
        theirs, seconds, memory = _side_by_side(Path(scratch), ASSIGNMENT)
        yield Ratio("nbgrader's time over ours, 40 submissions", theirs, seconds, "s", 5, True)
        with_scipy = _side_by_side(Path(scratch), "05_simulation")[:2]
        yield Ratio("the same where a notebook imports scipy.stats", *with_scipy, "s")

        _, longer, more = _ours(Path(scratch, "large"), ASSIGNMENT, 10 * CLASS)
        each = longer / (10 * CLASS), seconds / CLASS
        yield Ratio("time per submission, 400 over 40", *each, "s", 1.3, False)
        yield Ratio("main process's memory, 400 over 40", more, memory, "MB", 1.3, False)
