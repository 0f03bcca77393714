"""A lecturer's new assignment, written with no thought of what students may bind."""

import copy

from nbformat import v4

from qteach.classroom.notebooks import notebook_bytes, write_whole

NAME = "12_new"
_SETUP = """\
import numpy as np

rate = 4


def doubled():
    return np.sum([rate, max(rate, 0)])"""
_HIDDEN = {
    "area-builtins": "assert max(area(2, 3), 0) == min(6, 7) == sum([6], 0) == 2 * int(math.pi)",
    "area-library": """\
from scipy import stats
import qteach as qt
from qteach.exercises import check_function

def _right(a, b):
    return a * b * qt.MM1(arrival_rate=1, service_rate=2).mean_number

for side in (2.5, np.pi):
    check_function(area, [(side, 3.0)], _right, examples=[(1.5, 2.0)])""",
    "total-given": "assert total == doubled() == _right(2, rate) and side > 2",
}


def _cell(source, name=None, *, points=None, solution=False):
    cell = v4.new_code_cell(source)
    if name:
        about = {"grade_id": name, "grade": bool(points), "solution": solution, "task": False}
        about |= {"locked": not solution, "schema_version": 3}
        cell.update(id=name, metadata={"nbgrader": about | ({"points": points} if points else {})})
    return cell


def answer(name, code):
    return _cell(f"### BEGIN SOLUTION\n{code}\n### END SOLUTION", name, solution=True)


def hidden(name, code):
    return _cell(f"### BEGIN HIDDEN TESTS\n{code}\n### END HIDDEN TESTS", name, points=1)


def solution(**tests):
    """Three tests of one point each, of which `tests` may replace some."""
    sources = _HIDDEN | {name.replace("_", "-"): code for name, code in tests.items()}
    first, second, third = (hidden(*each) for each in sources.items())
    area = answer("area", "import math\n\ndef area(a, b):\n    return math.prod([a, b])")
    cells = [_cell(_SETUP, "setup"), area, first, second, answer("total", "total = 8"), third]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


def add_to(course, **tests):
    write_whole(course / f"solutions/{NAME}/{NAME}.ipynb", notebook_bytes(solution(**tests)))


def handed_in(released, first="", *, area="def area(a, b):\n    return a * b", total="total = 8"):
    """Right answers, after a cell of the student's own that follows the given one."""
    notebook = copy.deepcopy(released)
    for cell in notebook.cells:
        cell.source = {"area": area, "total": total}.get(cell.id, cell.source)
    notebook.cells.insert(1, v4.new_code_cell(first))
    return notebook
