"""The term, which is one argument of `own_numbers` in each solution.

It is kept there, and not in a setting, so that plain nbgrader releases and grades the same numbers.
"""

import ast
import json

from nbformat import NotebookNode

from qteach.classroom.course import Course
from qteach.classroom.notebooks import grading, notebook_bytes, read_notebook, write_whole


def _call(source: str) -> ast.Call | None:
    try:
        calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    except (SyntaxError, ValueError):
        return None
    return next((c for c in calls if ast.unparse(c.func).endswith("own_numbers") and c.args), None)


def term_in(source: str) -> str | None:
    """The term for which this cell draws numbers; None if it draws none."""
    call = _call(source)
    if call is None:
        return None
    terms = (keyword.value for keyword in call.keywords if keyword.arg == "term")
    return next((str(t.value) for t in terms if isinstance(t, ast.Constant)), "")


def term_of(notebook: NotebookNode) -> str | None:
    """The same for a notebook, by the first of its given cells that draws numbers."""
    sources = (cell.source for cell in notebook.cells if grading(cell).get("locked"))
    terms = (term_in(source) for source in sources if "own_numbers" in source)
    return next((term for term in terms if term is not None), None)


def with_term(source: str, term: str) -> str:
    """The cell with `term` in its call, straight after the positional arguments."""
    call = _call(source)
    if call is None:
        return source
    text = source.encode()  # The parser counts columns in bytes.

    def end(node: ast.expr | ast.keyword) -> int:
        above = text.splitlines(keepends=True)[: (node.end_lineno or 1) - 1]
        return sum(map(len, above)) + (node.end_col_offset or 0)

    arguments: list[ast.expr | ast.keyword] = [*call.args, *call.keywords]
    for before, keyword in zip(arguments[len(call.args) - 1 :], call.keywords, strict=False):
        if keyword.arg == "term":
            return with_term((text[: end(before)] + text[end(keyword) :]).decode(), term)
    last = call.args[-1]
    gap = "\n" + " " * last.col_offset if last.lineno > call.lineno else " "
    added = f",{gap}term={json.dumps(term, ensure_ascii=False)}" if term else ""
    return (text[: end(last)] + added.encode() + text[end(last) :]).decode()


def set_term(course: Course, term: str) -> None:
    """Write `term` into every solution. An empty one gives the original numbers back."""
    for path in course.solution_notebooks():
        notebook = read_notebook(path)
        cells = [c for c in notebook.cells if term_in(c.source) not in (None, term.strip())]
        for cell in cells:
            cell.source = with_term(cell.source, term.strip())
        if cells:
            write_whole(path, notebook_bytes(notebook))
