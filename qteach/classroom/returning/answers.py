"""The right values for each student's numbers, from the lecturer's solution alone."""

import json
import re
from collections.abc import Callable

from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.pages.parts import RightValues
from qteach.classroom.running.process import Kernel, KernelLost, Setting, fresh_kernel
from qteach.exercises.numbers import PLACEHOLDER

_RUNS_A_KERNEL = 100  # Then it makes way for another, with whatever its caches have gathered.
_ID_LINE = re.compile(r"^STUDENT_ID\s*=.*$", re.MULTILINE)

# Each run has a namespace of its own, so that nothing is left over from another student's.
_SOLVE = """\
import json, numbers, sys
from IPython.utils.capture import capture_output

def solve(student, cells):
    space, found = {"__name__": "__main__", "_typed_id": student}, {}
    with capture_output():
        for grade_id, source, names in cells:
            exec(get_ipython().transform_cell(source), space)
            values = {n: float(space[n]) for n in names if isinstance(space.get(n), numbers.Real)}
            if values:
                found[grade_id] = values
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
    print(json.dumps(found))
"""


def right_values(
    template: Template, typed_ids: set[str], progress: Callable[[int, int], None]
) -> tuple[dict[str, RightValues], dict[str, str]]:
    """The values by typed id, and for any id that has none, what the solution did instead."""
    found: dict[str, RightValues] = {}
    failed: dict[str, str] = {}
    waiting = sorted(typed_ids)
    while waiting:
        with fresh_kernel(Setting(files=template.files)) as kernel:
            kernel.prepare(f"{_SOLVE}\ncells = {_cells(template)!r}")
            for typed_id in waiting[:_RUNS_A_KERNEL]:
                waiting.remove(typed_id)
                try:
                    found[typed_id] = _solved(kernel, typed_id)
                except ValueError as error:
                    failed[typed_id] = str(error)
                except (KernelLost, TimeoutError):
                    failed[typed_id] = "did not finish."
                    break
                finally:
                    progress(len(typed_ids) - len(waiting), len(typed_ids))
    return found, failed


def _cells(template: Template) -> list[tuple[str, str, list[str]]]:
    """The solution's code without its tests, each cell with the names that they ask of it."""
    cells = template.complete.cells
    asked = {grading(cells[at])["grade_id"]: names for at, names in template.asked_names.items()}
    code = []
    for cell in template.solution.cells:
        if cell.cell_type == "code" and not is_test(cell):
            grade_id = grading(cell).get("grade_id", "")
            words = dict.fromkeys(re.findall(r"\w+", cell.source))
            names = [word for word in words if word in asked.get(grade_id, ())]
            code.append((grade_id, _ID_LINE.sub("STUDENT_ID = _typed_id", cell.source), names))
    return code


def _solved(kernel: Kernel, typed_id: str) -> RightValues:
    """The id is the student's text, and goes in only as a quoted string."""
    request = {"source": f"solve({(typed_id or PLACEHOLDER)!a}, cells)", "history": False}
    reply = kernel.ask(request, 5 * Setting.timeout)
    if "error" in reply:
        raise ValueError(f"raised {': '.join(reply['error'])}")
    values: RightValues = json.loads("".join(output["text"] for output in reply["outputs"]))
    return values
