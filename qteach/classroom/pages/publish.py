"""Writes each student's feedback and the class report, from the gradebook as it is now."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from nbformat import NotebookNode

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading.copies import Copies, Group
from qteach.classroom.grading.gradebook import Book
from qteach.classroom.grading.results import Result, load_class
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import grading, read_notebook, write_whole
from qteach.classroom.pages.markdown import rendered
from qteach.classroom.pages.parts import RightValues, parts_of
from qteach.classroom.pages.places import Places, feedback_page
from qteach.classroom.pages.receipts import write_receipts
from qteach.classroom.pages.verdicts import known_hints

_PAGES = Environment(
    loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
)
_PAGES.filters["points"] = lambda value: f"{round(value, 2):g}"
_PAGES.filters["digits"] = lambda value: f"{value:.5g}" if abs(value) < 1e4 else f"{value:.0f}"
_PAGES.filters["markdown"] = rendered
_PAGES.globals["zip"] = zip


@dataclass(frozen=True)
class Published:
    """Where the pages are, and what is left to do."""

    report: Path
    feedback: Path
    flagged: list[Result]
    unmarked: int
    copies: list[Group]
    report_on_hub: str | None = None

    def __str__(self) -> str:
        lines = [f"{len(self.flagged)} to look at:"] if self.flagged else []
        lines += [
            f"  {each.label}: {concern}" for each in self.flagged for concern in each.concerns
        ]
        if self.copies:
            count, students = len(self.copies), sum(len(each.students) for each in self.copies)
            lines.append(
                f"{students} submissions, in {count} group{'s' * (count != 1)}, have the same code "
                "as another. The class report shows it. No mark is changed."
            )
        if self.unmarked:
            lines.append(f"Answers to mark: {self.unmarked}. Run: qteach mark {self.report.stem}")
        lines.append(f"Feedback: {self.feedback}")
        lines.append(f"Class report: {self.report_on_hub or self.report}")
        return "\n".join(map(printable, lines))


def printable(line: str) -> str:
    """A file name may hold codes that a terminal would obey."""
    return "".join(c if c.isprintable() else "?" for c in line)


def publish(
    course: Course, book: Book, template: Template, right: Mapping[str, RightValues] | None = None
) -> Published:
    """One notebook is in memory at a time. `right` has the values to show, by typed id."""
    name = template.name
    marks = book.marks(name)
    results = load_class(course, name, set(marks))
    if not results:
        raise CourseError(f"Nothing of {name} is graded yet. Run: qteach grade {name} SOURCE")
    most = sum(float(grading(cell).get("points", 0)) for cell in template.complete.cells)
    shares: dict[str, list[float]] = defaultdict(list)
    slips: Counter[tuple[str, str]] = Counter()
    hints, copies = known_hints(template.solution), Copies(template)
    for result in results:
        own, parts = marks.get(result.student), []
        if own and (cells := _graded_cells(book, template, result.student)):
            parts = parts_of(cells, own, hints, (right or {}).get(result.typed_id, {}))
            copies.add(result.student, cells)
        for part in parts:
            if part.score is not None and part.points:
                shares[part.title].append(part.score / part.points)
            slips.update({(v.mistake.name, part.title) for v in part.verdicts if v.mistake})
        page = feedback_page(book, template, result.student)
        _write(
            page, "feedback.html", assignment=name, result=result, marks=own, most=most, parts=parts
        )
    write_receipts(book, template, results)

    totals = [own.total for own in marks.values()]
    flagged = [result for result in results if result.concerns]
    unmarked = sum(own.unmarked for own in marks.values())
    step = max(round(most / 20), 1)
    spread = Counter(int(min(total, most) // step * step) for total in totals)
    places, groups = Places(course, book, template, set(marks)), copies.groups()
    _write(
        places.report,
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
        places=places,
        groups=groups,
        by_id={result.student: result for result in results},
        parts_of=lambda student: parts_of(
            _graded_cells(book, template, student), marks[student], hints, {}
        ),
    )
    feedback = book.folder("feedback", "", "")
    return Published(places.report, feedback, flagged, unmarked, groups, places.report_on_hub)


def _graded_cells(book: Book, template: Template, student: str) -> list[NotebookNode]:
    path = book.folder("autograded", student, template.name) / f"{template.notebook_name}.ipynb"
    return list(read_notebook(path).cells) if path.is_file() else []


def _write(path: Path, page: str, **values: object) -> None:
    write_whole(path, _PAGES.get_template(page).render(values).encode(errors="replace"))
