"""Writes each student's feedback and the class report, from the gradebook as it is now."""

import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from os.path import relpath
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from nbformat import NotebookNode

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading.gradebook import Book, Marks
from qteach.classroom.grading.results import Result, load_class
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import grading, is_test, read_notebook, write_whole
from qteach.classroom.outline import outline
from qteach.classroom.pages.verdicts import Verdict, known_hints, verdicts
from qteach.classroom.running.execute import error_of, failed_with
from qteach.exercises import Mistake

_PAGES = Environment(
    loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
)
_PAGES.filters["points"] = lambda value: f"{round(value, 2):g}"


@dataclass
class Part:
    """One exercise on a feedback page. `score` is None while it is not yet marked."""

    title: str
    points: float
    score: float | None
    work: list[NotebookNode] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Published:
    """Where the pages are, and what is left to do."""

    report: Path
    feedback: Path
    flagged: list[Result]
    unmarked: int

    def __str__(self) -> str:
        lines = [f"{len(self.flagged)} to look at:"] if self.flagged else []
        lines += [
            f"  {each.label}: {concern}" for each in self.flagged for concern in each.concerns
        ]
        if self.unmarked:
            lines.append(f"{self.unmarked} answers wait to be marked in formgrader.")
        lines += [f"Feedback: {self.feedback}", f"Class report: {self.report}"]
        # A file name may hold codes that a terminal would obey.
        return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)


def parts_of(cells: list[NotebookNode], marks: Marks, hints: list[Mistake]) -> list[Part]:
    """The student's own text and their marks. Test cells and all outputs are left out."""
    exercises, parts = outline(cells), []
    ends = [(each.tests or [each.answer])[-1] for each in exercises[:-1]] + [len(cells)]
    for exercise, start, end in zip(exercises, [-1, *ends], ends, strict=False):
        graded = [grading(cells[p]) for p in dict.fromkeys([exercise.answer, *exercise.tests])]
        scores = [marks.scores[g["grade_id"]] for g in graded if g["grade_id"] in marks.scores]
        stretch = cells[start + 1 : end + 1]
        work = [c for c in stretch if grading(c).get("solution") or c.metadata.get("qteach_added")]
        tests, answer = list(filter(is_test, stretch)), cells[exercise.answer]
        told = []
        if any(map(error_of, tests)) and not is_test(answer) and error_of(answer):
            # The names that the tests then miss are no second fault.
            told = verdicts(answer, hints)
            tests = failed_with("WrongAnswer", tests)
        told += [each for test in tests for each in verdicts(test, hints)]
        parts.append(
            Part(
                title=exercise.title,
                points=sum(float(g.get("points", 0)) for g in graded),
                score=None if None in scores else sum(score or 0 for score in scores),
                work=work,
                verdicts=_each_once(told),
                comments=[
                    marks.comments[g["grade_id"]] for g in graded if g["grade_id"] in marks.comments
                ],
            )
        )
    return parts


def _each_once(told: list[Verdict]) -> list[Verdict]:
    """Nothing is said twice, and neither is a hint."""
    once: list[Verdict] = []
    for verdict in told:
        if any(verdict.mistake == earlier.mistake for earlier in once):
            verdict = Verdict(verdict.text)
        if verdict.mistake or all(verdict.text != earlier.text for earlier in once):
            once.append(verdict)
    return once


def publish(course: Course, book: Book, template: Template) -> Published:
    """One notebook is in memory at a time."""
    name, file = template.name, template.notebook_name
    marks = book.marks(name)
    results = load_class(course, name, set(marks))
    if not results:
        raise CourseError(f"Nothing of {name} is graded yet. Run: qteach grade {name} SOURCE")
    most = sum(float(grading(cell).get("points", 0)) for cell in template.complete.cells)
    report = course.records / "reports" / f"{name}.html"
    shares: dict[str, list[float]] = defaultdict(list)
    slips: Counter[tuple[str, str]] = Counter()
    links, hints = {}, known_hints(template.solution)
    for result in results:
        own, parts = marks.get(result.student), []
        graded = book.folder("autograded", result.student, name) / f"{file}.ipynb"
        if own and graded.is_file():
            parts = parts_of(read_notebook(graded).cells, own, hints)
        for part in parts:
            if part.score is not None and part.points:
                shares[part.title].append(part.score / part.points)
            slips.update({(v.mistake.name, part.title) for v in part.verdicts if v.mistake})
        page = book.folder("feedback", result.student, name) / f"{file}.html"
        _write(
            page, "feedback.html", assignment=name, result=result, marks=own, most=most, parts=parts
        )
        links[result.student] = quote(Path(relpath(page, report.parent)).as_posix())

    totals = [own.total for own in marks.values()]
    flagged = [result for result in results if result.concerns]
    unmarked = sum(own.unmarked for own in marks.values())
    step = max(round(most / 20), 1)
    spread = Counter(int(min(total, most) // step * step) for total in totals)
    _write(
        report,
        "report.html",
        assignment=name,
        most=most,
        totals=totals,
        median=statistics.median(totals or [0]),
        spread=[(mark, spread[mark]) for mark in range(0, int(most) + 1, step)],
        hardest=sorted((statistics.mean(each), title, len(each)) for title, each in shares.items()),
        mistakes=slips.most_common(15),
        results=results,
        flagged=flagged,
        marks=marks,
        unmarked=unmarked,
        links=links,
    )
    return Published(report, book.folder("feedback", "", ""), flagged, unmarked)


def _write(path: Path, page: str, **values: object) -> None:
    write_whole(path, _PAGES.get_template(page).render(values).encode(errors="replace"))
