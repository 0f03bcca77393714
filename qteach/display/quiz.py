"""A quick check: pick an answer, and it unfolds to say why it is right or wrong."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape, unescape

from qteach.display.formulas import drawn, page_typesets

_CODE_OR_FORMULA = re.compile(r"`([^`]+)`|(?<!\\)(\$\$?)((?:\\.|[^$\\])+)\2")
_BOX = "border-left:4px solid #0072B2;padding:0.4em 1em;margin:0.4em 0;max-width:46em"
_OPTION = "border:1px solid #9E9E9E;border-radius:6px;padding:0.35em 0.7em;margin:0.35em 0"


@dataclass(frozen=True, repr=False)
class Quiz:
    """Plain HTML folds, so it works without a kernel and without scripts."""

    question: str
    options: dict[str, str]
    answer: str

    def _verdict(self, option: str) -> str:
        return "✓ Right." if option == self.answer else "✗ Not quite."

    def _repr_html_(self) -> str:
        options = "".join(
            f'<details class="{"right" if option == self.answer else "wrong"}" style="{_OPTION}">'
            f'<summary style="cursor:pointer">{_text(option)}</summary>'
            f'<p style="margin:0.4em 0"><b>{self._verdict(option)}</b> {_text(why)}</p></details>'
            for option, why in self.options.items()
        )
        question = f'<p style="margin:0.3em 0"><b>Quick check.</b> {_text(self.question)}</p>'
        return f'<div class="qteach-quiz" style="{_BOX}">{question}{options}</div>'

    def __repr__(self) -> str:
        return "\n".join([self.question, *(f"- {option}" for option in self.options)])


def quiz(question: str, options: Mapping[str, str], *, answer: str) -> Quiz:
    """A multiple-choice question. `options` maps each option to its explanation.

    The text may hold $mathematics$ and `code`.

    >>> quiz("Is the queue empty?", {"Yes": "Look again.", "No": "One waits."}, answer="No")
    Is the queue empty?
    - Yes
    - No
    """
    if len(options) < 2 or not all(isinstance(why, str) and why for why in options.values()):
        raise ValueError(f"options must give two or more options an explanation, not {options!r}.")
    if answer not in options:
        raise ValueError(f"answer must be one of {list(options)}, not {answer!r}.")
    return Quiz(question, dict(options), answer)


def _text(text: str) -> str:
    return _CODE_OR_FORMULA.sub(_marked_up, escape(str(text), quote=False))


def _marked_up(match: re.Match[str]) -> str:
    code, _, latex = match.groups()
    if code:
        return f"<code>{code}</code>"
    return match[0] if page_typesets() else drawn(unescape(latex))
