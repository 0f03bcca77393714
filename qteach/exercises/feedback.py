"""How a check says no."""

import os
import traceback
from collections.abc import Mapping
from typing import Any

import numpy as np

from qteach.exercises.mistakes import Mistake

_HERE = os.path.dirname(__file__)
_LONGEST = 12  # Items of a sequence that are shown.


class WrongAnswer(AssertionError):
    """A failed check. Its message is written for the student.

    `example` is a sentence that begins "For example". It is kept out of the message, because it
    may quote what a function returned.
    """

    def __init__(self, message: str, mistake: Mistake | None = None, example: str = "") -> None:
        super().__init__(message + hint_text(mistake))
        self.mistake, self.example = mistake, example

    def _render_traceback_(self) -> list[str]:
        """A notebook shows this alone. A traceback would quote the lines of a hidden test."""
        frames = traceback.extract_tb(self.__cause__.__traceback__) if self.__cause__ else []
        own = [frame for frame in frames if not frame.filename.startswith(_HERE)]
        where = "".join(traceback.format_list(own[:5])).splitlines()
        return [*where, *(f"✗ {line}" for line in str(self).splitlines())]


class Unanswered(WrongAnswer):
    """The stub is still there."""


def hint_text(mistake: Mistake | None) -> str:
    """What follows a message, if there is a hint for it."""
    return f" Hint ({mistake.name}): {mistake.hint}" if mistake else ""


def shown(value: Any) -> str:
    """A value on one short line, much as it would be typed.

    >>> shown((np.array([0.5, 1 / 3]), 2.0, range(100)))
    '([0.5, 0.333333], 2, range(0, 100))'
    """
    if isinstance(value, np.ndarray | np.generic):
        return shown(value.tolist())
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{shown(k)}: {shown(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        items = ", ".join(map(shown, value[:_LONGEST])) + (", …" if len(value) > _LONGEST else "")
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if isinstance(value, float):
        return f"{value:.6g}"
    if callable(value):  # A test describes a function that it passes in by its docstring.
        return " ".join((value.__doc__ or "a function").split())[:80]
    return " ".join(repr(value).split())[:80]
