"""Finding answers and hidden tests in what is about to go to students."""

import re
from collections.abc import Iterator, Mapping

from nbformat import NotebookNode

from qteach.classroom.course import Course
from qteach.classroom.notebooks import grading, is_test, read_notebook
from qteach.classroom.release import Outcome

_KINDS = "(SOLUTION|HIDDEN TESTS|MARK SCHEME)"
_REGION = re.compile(rf"BEGIN {_KINDS}(.*?)#* *END \1", re.DOTALL)
# nbgrader passes over a marker that is misspelt, and drops an END that has no BEGIN.
_MARKER = re.compile(r"(?im)^[ #=]*((?:begin|end)[ _]*(?:solution|hidden|mark scheme)[\w ]{0,7})$")
_NORMALLY_HIDDEN = re.compile(r"\b(check_function|check_number)\(|\*\*(Model answer|Rubric)")
_CHECKED = re.compile(r"""\bcheck_(?:example\(|range\(\s*["'].*?["'],)\s*(\w+)\s*,""")
_SHORTEST = 60  # A shorter answer may well be a line of a lecture too.


def release_warnings(course: Course) -> Iterator[Outcome]:
    """A warning for each notebook of the last release that seems to give something away."""
    for path in course.solution_notebooks():
        file = path.relative_to(course.solutions)
        if slip := giveaway(read_notebook(path), read_notebook(course.records / "release" / file)):
            yield Outcome(file, f"WARNING: in its solution, {slip}.", ok=False)


def giveaway(solution: NotebookNode, released: NotebookNode) -> str | None:
    """Why `released` seems to show what should have been taken out of `solution`."""
    for number, cell in enumerate(solution.cells, start=1):
        if found := re.search(f"END {_KINDS}", _REGION.sub("", cell.source)):
            return f"cell {number} has {found[0]} without its BEGIN"
    tests = "\n".join(cell.source for cell in released.cells if is_test(cell))
    checked = "|".join(_CHECKED.findall(tests))
    for number, cell in enumerate(released.cells, start=1):
        if found := _NORMALLY_HIDDEN.search(cell.source):
            return f"cell {number} has {found[1] or found[2]} outside the markers that hide it"
        given = checked and cell.cell_type == "code" and not grading(cell)
        if given and (found := re.search(rf"(?m)^(?:def )?({checked})(?:\(.*:$| =)", cell.source)):
            return f"cell {number} gives the answer {found[1]!r}, but is not marked as an answer"
    return stray_marker(released)


def stray_marker(notebook: NotebookNode) -> str | None:
    """Where a notebook for students still has a marker, and so what it was meant to hide."""
    for number, cell in enumerate(notebook.cells, start=1):
        if found := _MARKER.search(cell.source):
            return f"cell {number} has {found[1]!r}, which hides nothing there"
    return None


def pasted_answer(course: Course, pages: Mapping[str, str]) -> str | None:
    """Which of these texts, by name, holds an answer: one typed into a lecture in class, say."""
    texts = {name: without_spacing(text) for name, text in pages.items()}
    for secret, whose in secrets_of(course):
        if name := next((name for name, text in texts.items() if secret in text), None):
            return f"{name} gives away {whose}. Take that out."
    return None


def secrets_of(course: Course) -> Iterator[tuple[str, str]]:
    """Each answer and hidden test of every assignment, and whose it is."""
    for path in course.solution_notebooks():
        for cell in read_notebook(path).cells:
            about = grading(cell)
            regions = [text for _, text in _REGION.findall(cell.source)]
            for text in regions or [cell.source] * bool(about.get("solution")):
                if len(secret := without_spacing(text)) >= _SHORTEST:
                    yield secret, f"{about.get('grade_id', 'a cell')!r} of {path.parent.name}"


def without_spacing(text: str) -> str:
    """The form in which a text is searched for secrets."""
    return "".join(text.split())
