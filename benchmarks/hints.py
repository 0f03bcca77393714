"""How many natural mistakes get a hint from `qteach check --hidden`.

Those in `students/` were written by a model that had seen neither the tests nor the solutions.
Never add a hint for the sake of one: they measure only as long as nothing is tuned to them.
"""

import re
import tempfile
import tomllib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.ratio import Ratio
from qteach.classroom.check import check
from qteach.classroom.course import Course
from qteach.classroom.grading.demo import answered
from qteach.classroom.grading.workers import cores
from qteach.classroom.intake.template import Template
from qteach.classroom.new import new_course
from qteach.classroom.notebooks import grading, notebook_bytes, write_whole
from qteach.exercises.slips import NEAR_MISS

FOLDER = Path(__file__).parent / "students"


def mistaken_notebooks(course: Course) -> Iterator[Path]:
    """Each is a right solution with one slip in one cell."""
    for file in sorted(FOLDER.glob("*.toml")):
        work, template = tomllib.loads(file.read_text("utf-8")), Template.load(course, file.stem)
        for number, wrong in enumerate(work["wrong"]):
            answers = dict(work["right"][0]["cells"])
            answers[wrong["cell"]] = answers[wrong["cell"]].replace(*wrong["change"])
            notebook = answered(template, "s1234567")
            for cell in notebook.cells:
                cell.source = answers.get(grading(cell).get("grade_id"), cell.source)
            path = course.assignments / file.stem / f"{number}.ipynb"
            write_whole(path, notebook_bytes(notebook))
            yield path


def first_complaint(path: Path) -> str:
    """What is said of the first exercise that fails. Empty if the slip is not noticed."""
    exercises = check(path, hidden=True).exercises
    return next((" ".join(each.problems) for each in exercises if each.problems), "")


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(cores()) as pool:
        said = list(pool.map(first_complaint, mistaken_notebooks(new_course(Path(scratch)))))
    hints = [set(re.findall(r" Hint \((.*?)\): ", each)) for each in said]
    yield Ratio("mistakes that lose marks", sum(map(bool, said)), len(said), "mistakes")
    yield Ratio("mistakes that get a hint", sum(map(bool, hints)), len(said), "mistakes", 0.75)
    named = sum(bool(each - {NEAR_MISS.name}) for each in hints)
    yield Ratio("the same, without 'close, but not close enough'", named, len(said), "mistakes")
