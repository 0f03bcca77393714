"""A notebook's cells as the page shows them. Only `rendered` makes HTML; the rest stays text."""

import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from nbformat import NotebookNode

from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.outline import outline
from qteach.classroom.pages.markdown import rendered

Block = dict[str, str]
"""One of `html`, `code`, `printed` and `picture` (a PNG in base 64), with its content."""

_ID_LINE = re.compile(r"^(STUDENT_ID\s*=).*", re.MULTILINE)
_HIDDEN = "(hidden)"


def blocks(cell: NotebookNode, hide: Sequence[str] = ()) -> list[Block]:
    """A cell and its outputs, without the names in `hide`."""
    source = _without(hide, cell.source)
    if cell.cell_type == "markdown":
        pictures = cell.get("attachments", {})
        # Students resize a picture with an <img> tag, which stays text here.
        tagged = [name for name in pictures if re.search(_in_tag(name), source)]
        source += "".join(f"\n\n![](attachment:{quote(name)})" for name in tagged)
        return [{"html": rendered(source, pictures)}]
    shown = [{"code": source}]
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        if "image/png" in data:
            shown.append({"picture": data["image/png"]})
        elif text := output.get("text") or data.get("text/plain") or output.get("ename"):
            shown.append({"printed": _without(hide, text)})
    return shown


def added_text(cells: list[NotebookNode], given: list[NotebookNode]) -> list[NotebookNode]:
    """The text cells that are the student's own, and no answer cell."""
    known = {cell.source for cell in given}
    return [
        cell
        for cell in cells
        if cell.cell_type != "code"
        and not grading(cell)
        and (cell.metadata.get("qteach_added") or cell.source not in known)
    ]


def working(cells: list[NotebookNode], answer: int, hide: list[str]) -> list[dict[str, Any]]:
    """The code and its outputs by exercise, backwards from the written answer at `answer`."""
    exercises = outline(cells)
    ends = [max([exercise.answer, *exercise.tests]) + 1 for exercise in exercises]
    starts, ends = [0, *ends[:-1]], [*ends[:-1], len(cells)]
    parts: list[dict[str, Any]] = []
    for exercise, start, end in zip(exercises, starts, ends, strict=True):
        code = [
            cell
            for position, cell in enumerate(cells[start:end], start)
            if cell.cell_type == "code" and not is_test(cell) and position != answer
        ]
        if code:
            shown = [block for cell in code for block in blocks(cell, hide)]
            part = {"title": exercise.title, "blocks": shown}
            parts.insert(0 if start <= answer else len(parts), part)
    return parts


def _in_tag(name: str) -> str:
    return rf"""src=["']?attachment:({re.escape(name)}|{re.escape(quote(name))})"""


def _without(names: Sequence[str], text: str) -> str:
    if names:
        text = _ID_LINE.sub(rf"\1 {_HIDDEN}", text)
    for name in names:
        # A short id may just as well be a figure or a variable.
        if len(name) >= (6 if name.isdigit() else 4):
            text = re.sub(rf"(?<![\w.]){re.escape(name)}(?!\w)", _HIDDEN, text, flags=re.IGNORECASE)
    return text
