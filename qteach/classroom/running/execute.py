"""Running a notebook from top to bottom, so that what goes wrong in one exercise stays there."""

import re
from dataclasses import dataclass, field
from typing import Any

from nbformat import NotebookNode, v4

from qteach.classroom.notebooks import is_test
from qteach.classroom.outline import outline
from qteach.classroom.running.process import Kernel, KernelLost, Setting, fresh_kernel
from qteach.classroom.running.steps import Step, magic, steps

STOPPED = "Stopped"
"""The name of every error that a limit caused."""
BROKEN = "BrokenTest"
"""The name of every error that a test's own code caused."""

_MAX_OUTPUT = 1_100_000  # The shell keeps to 1 MB, but the student's code lives in the shell.
_BASE64 = re.compile(r"[A-Za-z0-9+/=\s]+")


def execute(cells: list[NotebookNode], setting: Setting) -> list[NotebookNode]:
    """Fill in the outputs of `cells`, and return them.

    A cell that kills the kernel or fills the memory fails, and the others are run again without
    it. Once a limit stops a test, the later tests of that exercise fail too, to spare the time.
    """
    run = _Run(cells, setting, left=5.0 * setting.timeout)
    while not run.attempt():
        pass
    for position, reason in run.stopped.items():
        cells[position].outputs = [_error(STOPPED, reason)]
    return cells


@dataclass
class _Run:
    cells: list[NotebookNode]
    setting: Setting
    left: float
    """Seconds for the rest of the notebook."""
    stopped: dict[int, str] = field(default_factory=dict)
    """Why, by position."""
    hopeless: set[int] = field(default_factory=set)
    """Stopped tests of which not even the definitions run."""
    room: int = _MAX_OUTPUT

    def attempt(self) -> bool:
        """One kernel's run. Returns whether it got to the end."""
        self.room = _MAX_OUTPUT
        opening, *rest = steps(self.cells, self.setting.scope)
        with fresh_kernel(self.setting) as kernel:
            kernel.prepare(opening.source)
            for step in rest:
                if self.left <= 0 and step.position is not None:
                    used_up = (
                        f"The notebook used up its {5 * self.setting.timeout:g} s before this."
                    )
                    self.stopped.setdefault(step.position, used_up)
                elif self.left > 0 and not self._take(step, kernel) and self.left > 0:
                    return False
        return True

    def _take(self, step: Step, kernel: Kernel) -> bool:
        """Returns whether the kernel can go on."""
        position = step.position
        if position is None:
            kernel.prepare(step.source)
            return True
        cell, alive = self.cells[position], True
        if position not in self.stopped:
            cell.outputs, reason, alive = self._ask(kernel, step.source, is_test(cell))
            if reason:
                exercise = next((e.tests for e in outline(self.cells) if position in e.tests), [])
                later = [test for test in exercise if test > position]
                self.stopped.update(dict.fromkeys([position, *later], reason))
        if alive and is_test(cell) and position in self.stopped.keys() - self.hopeless:
            _, reason, alive = self._ask(kernel, magic("define", cell), of_test=True)
            if reason:
                self.hopeless.add(position)
        return alive

    def _ask(
        self, kernel: Kernel, source: str, of_test: bool
    ) -> tuple[list[NotebookNode], str | None, bool]:
        """The outputs, the limit that stopped the code if any, and whether the kernel can go on."""
        too_long = f"This took more than {self.setting.timeout:g} s. Is there an endless loop?"
        began = kernel.meter.seconds()
        try:
            reply = kernel.ask({"source": source}, min(self.setting.timeout, self.left))
            outputs = _outputs(reply, of_test, self.room)
            self.room -= len(str(outputs))
            name = outputs[-1].get("ename") if outputs else None
            if name == "MemoryError":  # What filled it may still be there.
                raise MemoryError
            return outputs, too_long if name == "Overtime" else None, True
        except TimeoutError:
            return [], too_long, False
        except MemoryError:
            return [], "This ran out of memory.", False
        except KernelLost as error:
            return [], str(error), False
        finally:
            self.left -= kernel.meter.seconds() - began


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
        return [*outputs, _error(*(_text(part)[:4000] for part in reply["error"]))]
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


def failed_with(name: str, cells: list[NotebookNode]) -> list[NotebookNode]:
    """The cells that ended with an error of this name."""
    return [cell for cell in cells if (error := error_of(cell)) and error[0] == name]
