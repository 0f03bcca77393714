"""What a student may be told about a test.

The student's code ran beside the hidden tests, so any text that came out of that run may carry
their inputs. Hints are therefore taken from the lecturer's notebook, and no number gets through.
"""

import ast
import builtins
import re
from dataclasses import dataclass

from nbformat import NotebookNode

from qteach.classroom.running.execute import STOPPED, error_of
from qteach.exercises import Mistake, mistakes

_COMMON = {m.name: m for m in vars(mistakes).values() if isinstance(m, Mistake)}
_LIMITS = re.compile(
    r"This took more than [\d.]+ s\. Is there an endless loop\?|This ran out of memory\."
    r"|The notebook used up its [\d.]+ s before this\.|Python died in this cell\."
)


@dataclass(frozen=True)
class Verdict:
    """Why a cell failed, and the known mistake if it was one."""

    text: str
    mistake: Mistake | None = None


def verdict(cell: NotebookNode) -> Verdict | None:
    """None if the cell did not fail."""
    if (error := error_of(cell)) is None:
        return None
    name, message = error
    if name == STOPPED:
        return Verdict(message if _LIMITS.fullmatch(message) else "This was stopped.")
    if name == "NotImplementedError" or message.startswith("Not answered yet"):
        return Verdict("Not answered.")
    if name == "NameError":
        return Verdict("A name is used that is not defined.")
    if name != "WrongAnswer":
        is_builtin = name != "AssertionError" and isinstance(getattr(builtins, name, None), type)
        return Verdict(f"This raised {name}." if is_builtin else "Not right.")
    sentence, _, hint = message.partition(" Hint (")
    known = _mistakes_in(cell.source)
    mistake = next((known[name] for name in known if hint.startswith(f"{name}): ")), None)
    # A digit may be part of a name, as in p0, but not stand as a number.
    return Verdict("Not right." if re.search(r"(?<!\w)\d", sentence) else sentence, mistake)


def _mistakes_in(source: str) -> dict[str, Mistake]:
    known = dict(_COMMON)
    try:
        calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    except SyntaxError:
        return known
    for call in calls:
        words = [*call.args, *(keyword.value for keyword in call.keywords)]
        texts = [str(word.value) for word in words if isinstance(word, ast.Constant)]
        if ast.unparse(call.func).endswith("Mistake") and len(texts) == 2:
            known[texts[0]] = Mistake(*texts)
    return known
