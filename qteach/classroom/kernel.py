"""Running a notebook from top to bottom in a fresh kernel, whatever goes wrong in a cell."""

import subprocess
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4

from qteach.classroom.course import QUIET

# In a kernel, exit() ends the kernel a moment later, in the middle of some other cell.
_PREAMBLE = "from sys import exit, exit as quit"


def run_cells(cells: list[NotebookNode], folder: Path, timeout: int) -> dict[int, str]:
    """Run the code cells in `folder`, and return the error of each one that failed, by position.

    A cell that overruns `timeout` seconds or kills the kernel fails, and the others are run
    again without it.
    """
    errors: dict[int, str] = {}
    while True:
        sources = {
            position: cell.source
            for position, cell in enumerate(cells)
            if cell.cell_type == "code" and position not in errors
        }
        raised, fatal = _attempt(sources, folder, timeout)
        if not fatal:
            return errors | raised
        errors |= fatal


def _attempt(
    sources: dict[int, str], folder: Path, timeout: int
) -> tuple[dict[int, str], dict[int, str]]:
    """The errors of one run, and apart from them the one that ended it early, if any."""
    notebook = v4.new_notebook(cells=[v4.new_code_cell(s) for s in (_PREAMBLE, *sources.values())])
    # With no kernel folders to search, "python3" is the Python that runs this command.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), log=QUIET)
    client = NotebookClient(
        notebook,
        manager,
        timeout=timeout,
        allow_errors=True,
        shutdown_kernel="immediate",
        log=QUIET,
    )
    raised: dict[int, str] = {}
    hushed: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with client.setup_kernel(cwd=str(folder), cleanup_kc=True, **hushed):
        client.execute_cell(notebook.cells[0], 0)
        for index, position in enumerate(sources, start=1):
            try:
                cell = client.execute_cell(notebook.cells[index], index)
            except CellTimeoutError:
                return raised, {position: f"Stopped after {timeout} s. Is there an endless loop?"}
            except DeadKernelError:
                return raised, {position: "Python died in this cell. Did it run out of memory?"}
            for output in cell.outputs:
                if output.output_type == "error":
                    raised[position] = _explain(output)
    return raised, {}


def _explain(error: NotebookNode) -> str:
    """Our own checks write a sentence for the student; any other error is named as it is."""
    if error.traceback and error.traceback[0].startswith("✗ "):
        return str(error.evalue)
    return f"{error.ename}: {error.evalue}".removesuffix(": ")
