"""The model answer and the rubric, as a lecturer writes them in the solution's answer cell."""

import math
import re
from dataclasses import dataclass

_MARKER = re.compile(r"^.*(BEGIN|END) (SOLUTION|MARK SCHEME).*\n?", re.MULTILINE)
_HEADING = re.compile(r"^[#*_ ]*Rubric(?:[*_]*[.:][*_]*|[*_]+| *$)", re.MULTILINE | re.IGNORECASE)
_BULLET = re.compile(r"^(?:[-*+]|\d+[.)]) +", re.MULTILINE)
_WORDS = {"half a": 0.5, "a half": 0.5, "½": 0.5, "a": 1, "one": 1, "two": 2, "three": 3, "four": 4}
_POINTS = rf"(\d+(?:[.,]\d+)?|{'|'.join(_WORDS)}) (?:points?|marks?|pts?)"
_FOR_EACH = [rf"^\W*{_POINTS},? (?:each|for each|per)\b"]
_FOR_ONE = [
    rf"^[*_]*[(\[]{_POINTS}[)\]]",
    rf"^[*_]*{_POINTS}[*_]*[:.]",
    rf"[(\[]{_POINTS}[)\]][*_.]*$",
]
_HOW = 'Write "One point each:" above its lines, or "(2 points)" at the end of each.'


@dataclass(frozen=True)
class Line:
    text: str
    points: float


@dataclass(frozen=True)
class Rubric:
    """It has `lines` only if their points are certain. Otherwise `problem` says why not."""

    model_answer: str
    preamble: str = ""
    lines: tuple[Line, ...] = ()
    problem: str = ""

    def score(self, ticks: list[float]) -> float:
        """The mark for these shares of the lines."""
        earned = (line.points * share for line, share in zip(self.lines, ticks, strict=True))
        return round(sum(earned), 6)


def read_rubric(source: str, points: float) -> Rubric:
    """The rubric in an answer cell that is worth `points`."""
    model_answer, *rest = (part.strip() for part in _HEADING.split(_MARKER.sub("", source), 1))
    if not rest:
        return Rubric(model_answer, problem="The solution has no rubric for this answer.")
    preamble, *texts = (part.strip() for part in _BULLET.split(rest[0]))
    each = _stated(_FOR_EACH, preamble)
    worth = [_stated(_FOR_ONE, text) or each for text in texts]
    if not worth or not all(worth):
        return Rubric(model_answer, rest[0], problem=f"The rubric's points are not clear. {_HOW}")
    if not math.isclose(sum(worth), points):
        problem = f"The rubric adds up to {sum(worth):g} points, but the answer has {points:g}."
        return Rubric(model_answer, rest[0], problem=problem)
    return Rubric(model_answer, preamble, tuple(map(Line, texts, worth)))


def _stated(patterns: list[str], text: str) -> float:
    """The points that `text` states in one of these ways, or else 0."""
    for pattern in patterns:
        if found := re.search(pattern, text, re.IGNORECASE):
            amount = found[1].lower()
            return _WORDS.get(amount) or float(amount.replace(",", "."))
    return 0
