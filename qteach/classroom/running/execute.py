"""Running a notebook from top to bottom, so that what goes wrong in one exercise stays there."""

import re
import time
from typing import Any

from nbformat import NotebookNode, v4

from qteach.classroom.notebooks import is_test
from qteach.classroom.outline import outline
from qteach.classroom.running.process import KernelLost, Setting, fresh_kernel

STOPPED = "Stopped"
"""The name of every error that a limit caused."""

_GRACE = 2.0  # Seconds for a cell to stop by itself, before its kernel is ended.
_MAX_OUTPUT = 1_100_000  # The shell keeps to 1 MB, but the student's code lives in the shell.
_BASE64 = re.compile(r"[A-Za-z0-9+/=\s]+")


def execute(cells: list[NotebookNode], setting: Setting) -> list[NotebookNode]:
    """Fill in the outputs of `cells`, and return them.

    A cell that kills the kernel or fills the memory fails, and the others are run again without
    it. Once a limit stops a test, the later tests of that exercise fail too, to spare the time.
    """
    stopped: dict[int, str] = {}
    left = 5.0 * setting.timeout
    while True:
        left, finished = _attempt(cells, setting, stopped, left)
        if finished:
            break
    for position, reason in stopped.items():
        cells[position].outputs = [_error(STOPPED, reason)]
    return cells


def _attempt(
    cells: list[NotebookNode], setting: Setting, stopped: dict[int, str], left: float
) -> tuple[float, bool]:
    """One kernel's run. Returns the time left, and whether the run got to the end."""
    siblings = {test: exercise.tests for exercise in outline(cells) for test in exercise.tests}
    too_long = f"This took more than {setting.timeout:g} s. Is there an endless loop?"
    room = _MAX_OUTPUT
    with fresh_kernel(setting) as kernel:
        for position, cell in enumerate(cells):
            if cell.cell_type != "code" or position in stopped:
                continue
            if left <= 0:
                stopped[position] = (
                    f"The notebook used up its {5 * setting.timeout:g} s before this."
                )
                continue
            began, seconds = time.monotonic(), min(setting.timeout, left)
            reason, lost = None, True
            try:
                reply = kernel.ask({"source": cell.source, "seconds": seconds}, seconds + _GRACE)
                cell.outputs = _outputs(reply, is_test(cell), room)
                room -= len(str(cell.outputs))
                name = (error_of(cell) or ("", ""))[0]
                if name == "MemoryError":  # What filled it may still be there.
                    raise MemoryError
                reason, lost = too_long if name == "Overtime" else None, False
            except TimeoutError:
                reason = too_long
            except MemoryError:
                reason = "This ran out of memory."
            except KernelLost as error:
                reason = str(error)
            left -= time.monotonic() - began
            if reason:
                later = [test for test in siblings.get(position, []) if test > position]
                stopped.update(dict.fromkeys([position, *later], reason))
            if lost and left > 0:
                return left, False
    return left, True


def _outputs(reply: Any, of_test: bool, room: int) -> list[NotebookNode]:
    """Only text and PNG, so that no page that shows the notebook runs a student's HTML."""
    try:
        outputs = []
        for item in reply["outputs"]:
            kind, text, png = item["kind"], _text(item["text"]), item.get("png", "")
            room -= len(text) + len(png)
            if room < 0 and kind != "result":
                continue
            data = {"text/plain": text[: max(room, 40)]}
            data |= {"image/png": png} if room > 0 and _BASE64.fullmatch(png) else {}
            if kind == "result":
                outputs.append(v4.new_output("execute_result", data, execution_count=None))
            elif kind == "display":
                outputs.append(v4.new_output("display_data", data))
            else:
                # nbgrader fails a test for anything on stderr, even a right answer's warning.
                name = "stderr" if kind == "stderr" and not of_test else "stdout"
                outputs.append(v4.new_output("stream", name=name, text=text))
        if "error" not in reply:
            return outputs
        # nbgrader reads outputs in order, and would stop at a result before it saw the error.
        outputs = [output for output in outputs if output.output_type != "execute_result"]
        return [*outputs, _error(*(_text(part)[:2000] for part in reply["error"]))]
    except (TypeError, KeyError, AttributeError):
        raise KernelLost("This cell broke the kernel.") from None


def _text(text: str) -> str:
    return text.encode(errors="replace").decode()


def _error(name: str, message: str) -> NotebookNode:
    output: NotebookNode = v4.new_output(
        "error", ename=name, evalue=message, traceback=[f"{name}: {message}"]
    )
    return output


def error_of(cell: NotebookNode) -> tuple[str, str] | None:
    """The name and the message of the error with which a cell ended, if any."""
    errors = (o for o in cell.get("outputs", []) if o.output_type == "error")
    return next(((error.ename, error.evalue) for error in errors), None)
