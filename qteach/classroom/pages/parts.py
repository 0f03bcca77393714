"""A graded notebook as the exercises of a feedback page."""

from dataclasses import dataclass, field

from nbformat import NotebookNode

from qteach.classroom.grading.gradebook import Marks
from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.outline import outline
from qteach.classroom.pages.verdicts import Verdict, verdicts
from qteach.classroom.running.execute import error_of, failed_with
from qteach.exercises import Mistake

RightValues = dict[str, dict[str, float]]
"""For one student's numbers: by the grade id of an answer cell, and then by name."""


@dataclass
class Part:
    """One exercise on a feedback page. `score` is None while it is not yet marked."""

    title: str
    points: float
    score: float | None
    work: list[NotebookNode] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    right: dict[str, float] = field(default_factory=dict)


def parts_of(
    cells: list[NotebookNode], marks: Marks, hints: list[Mistake], right: RightValues
) -> list[Part]:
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
                right=right.get(grading(answer)["grade_id"], {}),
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
