"""What a student may be told about a test.

The student's code ran beside the hidden tests, so any text that came out of that run may carry
their inputs. Hints are therefore taken from the lecturer's notebook and examples from the
solution's own run, and no other number gets through.
"""

import ast
import builtins
import re
from dataclasses import dataclass

from nbformat import NotebookNode

from qteach.classroom.grading.rehearsal import CLAIMS
from qteach.classroom.running.execute import BROKEN, STOPPED, error_of
from qteach.classroom.running.scope import statements
from qteach.exercises import Mistake, errors, mistakes, slips
from qteach.exercises.feedback import hint_text
from qteach.exercises.ledger import FOLLOWS

_COMMON = [m for m in vars(mistakes).values() if isinstance(m, Mistake)]
_LIMITS = re.compile(
    r"This took more than [\d.]+ s\. Is there an endless loop\?|This ran out of memory\."
    r"|The notebook used up its [\d.]+ s before this\.|Python died in this cell\."
)
_EXAMPLE = "For example, "


@dataclass(frozen=True)
class Verdict:
    """What is said of a cell, and the known mistake if it was one."""

    text: str
    mistake: Mistake | None = None


def known_hints(solution: NotebookNode) -> list[Mistake]:
    """The general ones, and each that is written out in the solution."""
    known = [*_COMMON, *slips.HINTS, *errors.HINTS]
    code = [each for c in solution.cells if c.cell_type == "code" for each in statements(c.source)]
    for call in (node for each in code for node in ast.walk(each) if isinstance(node, ast.Call)):
        words = [*call.args, *(keyword.value for keyword in call.keywords)]
        texts = [str(word.value) for word in words if isinstance(word, ast.Constant)]
        if ast.unparse(call.func).endswith("Mistake") and len(texts) == 2:
            known.append(Mistake(*texts))
    return known


def verdicts(cell: NotebookNode, hints: list[Mistake]) -> list[Verdict]:
    """Why a cell failed, if it did."""
    name, message = error_of(cell) or ("", "")
    if not name:
        carried = any(FOLLOWS in output.get("text", "") for output in cell.get("outputs", []))
        return [Verdict(f"This {FOLLOWS}.")] if carried else []
    if name == STOPPED:
        return [Verdict(message if _LIMITS.fullmatch(message) else "This was stopped.")]
    if name == BROKEN:
        return [
            Verdict("The test itself failed, which is not your fault. Your lecturer marks this.")
        ]
    if name == "NotImplementedError" or message.startswith("Not answered yet"):
        return [Verdict("Not answered.")]
    if name != "WrongAnswer":
        is_builtin = name != "AssertionError" and isinstance(getattr(builtins, name, None), type)
        text = f"This raised {name}." if is_builtin else "Not right."
        return [Verdict(text, errors.hint_for_error(name, message))]
    told = [each for line in message.splitlines() if (each := _from_check(line, cell, hints))]
    return told or [Verdict("Not right.")]


def _from_check(line: str, cell: NotebookNode, hints: list[Mistake]) -> Verdict | None:
    sentence, _, rest = line.partition(" Hint (")
    # A hint that has been reworded since the run is still known by its name.
    named = [hint for hint in hints if rest.startswith(f"{hint.name}): ")]
    mistake = max(named, key=lambda hint: line.endswith(hint_text(hint)), default=None)
    for claim in cell.metadata.get(CLAIMS, []):
        for opening in ("", _EXAMPLE):
            if sentence.startswith(f"{opening}{claim}, but "):
                return Verdict(f"{opening}{claim}.", mistake)
    # A digit may be part of a name, as in p0, but not stand as a number.
    if re.search(r"(?<!\w)\d|, but (gives|raises) ", sentence):
        return Verdict("Not right.", mistake) if mistake else None
    return Verdict(sentence, mistake)
