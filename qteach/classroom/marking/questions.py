"""An assignment's written questions."""

from dataclasses import dataclass
from typing import Any

from qteach.classroom.intake.template import Template
from qteach.classroom.marking.cells import Block
from qteach.classroom.marking.rubric import Rubric, read_rubric
from qteach.classroom.notebooks import grading
from qteach.classroom.outline import outline
from qteach.classroom.pages.markdown import rendered


@dataclass(frozen=True)
class Question:
    grade_id: str
    title: str
    wording: str
    solution: str
    stub: str
    """What the answer cell held when it was handed out."""
    is_code: bool
    is_task: bool
    """nbgrader's name for work that has no answer cell."""

    def rubric(self, points: float) -> Rubric:
        return read_rubric(self.solution, points)

    def shown(self, points: float) -> dict[str, Any]:
        """What the page needs, if the gradebook gives this question `points`."""
        rubric = self.rubric(points)
        model: Block = (
            {"code": rubric.model_answer}
            if self.is_code
            else {"html": rendered(rubric.model_answer)}
        )
        return {
            "title": self.title,
            "points": points,
            "wording": [{"html": rendered(self.wording)}],
            "model": [model],
            "preamble": [{"html": rendered(rubric.preamble)}],
            "lines": [
                {"html": rendered(line.text), "points": line.points} for line in rubric.lines
            ],
            "problem": rubric.problem,
        }


def written_questions(template: Template) -> dict[str, Question]:
    """By grade id, in the notebook's order."""
    cells = template.released.cells
    solutions = {grading(cell).get("grade_id"): cell.source for cell in template.solution.cells}
    questions, start = {}, 0
    for exercise in outline(cells):
        cell = cells[exercise.answer]
        grade_id, is_task = grading(cell)["grade_id"], bool(grading(cell).get("task"))
        asking = cells[start : exercise.answer + is_task]
        start = max([exercise.answer, *exercise.tests]) + 1
        if exercise.written:
            questions[grade_id] = Question(
                grade_id=grade_id,
                title=exercise.title,
                wording="\n\n".join(each.source for each in asking if each.cell_type == "markdown"),
                solution=solutions[grade_id],
                stub=cell.source,
                is_code=cell.cell_type == "code",
                is_task=is_task,
            )
    return questions
