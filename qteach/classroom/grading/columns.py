"""Which of a sheet's columns is an assignment's, by their titles."""

import re

from qteach.data.table import key

_HOMEWORK = (
    "assignment|homework|hw|problem set|opdracht|huiswerk|aufgabe|hausaufgabe|übung|übungsblatt"
    "|devoir|tarea|tarefa|compito|inlämning|uppgift"
)
_NUMBERED = re.compile(rf"\b(?:{_HOMEWORK})[\s#_.-]*(?:no\.? *|nr\.? *)?(\d+(?:\.\d+|[a-z]\b)?)")
_FILLERS = re.compile(rf"\b(?:{_HOMEWORK}|the|notebook|qteach)\b")
_OTHER_WORK = re.compile(
    r"\b(quiz\w*|exam\w*|test|review|resit|retake|resubmi\w+|draft|bonus|total)\b"
)


def fitting(assignment: str, titles: dict[int, str]) -> list[int]:
    """The columns that may be meant. It is certain only if there is one.

    >>> fitting("02_mm1", {5: "Assignment 2", 6: "MM1 quiz", 7: "Assignment 12: M/M/1"})
    [5]
    """
    number, _, topic = key(assignment).partition("_")
    number, topic = number.lstrip("0"), _letters(topic)
    by_number, by_topic = set(), set()
    for position, title in titles.items():
        title = key(title).replace("_", " ")
        if _OTHER_WORK.search(title):
            continue
        numbered = _NUMBERED.search(title)
        if numbered and numbered[1].lstrip("0") == number:
            by_number.add(position)
        if (position in by_number and topic and topic in _letters(title)) or _letters(
            _FILLERS.sub("", title)
        ).lstrip("0") in (topic, number + topic):
            by_topic.add(position)
    return sorted(by_number & by_topic or by_number | by_topic)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text)
