"""Running the lectures side by side, and remembering what they gave in `records/site/`."""

import asyncio
import contextlib
import copy
import hashlib
import json
import os
import re
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import metadata
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode, v4

from qteach.classroom.course import PACKAGE, QUIET, Course, CourseError, is_clutter
from qteach.classroom.notebooks import read_notebook, write_whole
from qteach.publishing.site.pictures import compressed
from qteach.publishing.site.settings import Settings

Outputs = list[list[NotebookNode]]
"""Those of each code cell, in order."""

_SECONDS_TO_START = 120
_NOT_FOR_LECTURES = ("classroom", "publishing", "_course")
_PLACEHOLDER = "application/x-qteach-frames"
_FRAMES = "__import__('importlib').import_module('qteach.display.frames')"


def run_lectures(
    course: Course, settings: Settings, jobs: int | None, report: Callable[[str], None]
) -> dict[str, NotebookNode]:
    """Each lecture by its name, with fresh outputs. The first failure stops them all."""
    paths = [path for path in sorted(course.root.glob("lectures/*.ipynb")) if _is_lecture(path)]
    if not paths:
        raise CourseError(f"There is no lecture in {course.root / 'lectures'}.")
    lectures = {path: read_notebook(path) for path in paths}
    surroundings, stop = _surroundings(course, settings), threading.Event()

    def fill_in(path: Path) -> str:
        cells = _code(lectures[path])
        typed = [(cell.source, cell.metadata.get("tags")) for cell in cells]
        key = hashlib.sha256(json.dumps([surroundings, typed]).encode()).hexdigest()
        shelf = course.records / "site" / f"{path.stem}.json"
        outputs, news = _remembered(shelf, key), "is unchanged"
        if outputs is None:
            outputs, news = asyncio.run(_run(path, lectures[path], settings, stop)), "has run"
            with contextlib.suppress(OSError):  # It only saves time, so it may fail.
                write_whole(shelf, json.dumps({key: outputs}).encode())
        for cell, given in zip(cells, outputs, strict=True):
            cell.outputs = given
        return f"{path.name} {news}"

    with ThreadPoolExecutor(jobs or os.cpu_count()) as pool:
        try:
            running = [pool.submit(fill_in, path) for path in paths]
            for done, lecture in enumerate(as_completed(running), 1):
                report(f"{lecture.result()} ({done} of {len(paths)})")
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    return {path.stem: notebook for path, notebook in lectures.items()}


def cell_name(notebook: NotebookNode, position: int) -> str:
    """Enough to find a cell by: its number, and how it begins."""
    beginning = notebook.cells[position].source.strip().partition("\n")[0]
    return f"cell {position + 1} ({beginning[:40]}{'…' * (len(beginning) > 40)})"


def _is_lecture(path: Path) -> bool:
    """What JupyterLab names by itself is someone's scratch paper."""
    return not (is_clutter(path.name) or re.fullmatch(r"Untitled\d*|.*-Copy\d+", path.stem))


def _code(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _surroundings(course: Course, settings: Settings) -> str:
    """A hash of what a lecture's code may use: the library, the packages, the files beside it."""
    packages = sorted(f"{each.name} {each.version}" for each in metadata.distributions())
    digest = hashlib.sha256(json.dumps([sys.version, packages, settings.frames]).encode())
    for folder in (PACKAGE, course.root / "lectures"):
        for path in sorted(folder.rglob("*")):
            parts = path.relative_to(folder).parts
            unused = parts[0] in _NOT_FOR_LECTURES or any(map(is_clutter, parts))
            if path.is_file() and path.suffix != ".ipynb" and not unused:
                digest.update(json.dumps(parts).encode() + path.read_bytes())
    digest.update(Path(__file__).read_bytes())
    return digest.hexdigest()


def _remembered(shelf: Path, key: str) -> Outputs | None:
    try:
        outputs: Outputs = nbformat.from_dict(json.loads(shelf.read_bytes())[key])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return outputs


async def _run(
    path: Path, lecture: NotebookNode, settings: Settings, stop: threading.Event
) -> Outputs:
    notebook = copy.deepcopy(lecture)
    # With no folders to look in, "python3" is this Python, whichever kernels are installed.
    kernels = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=kernels, log=QUIET)
    client = NotebookClient(
        notebook,
        km=manager,
        log=QUIET,
        timeout=_SECONDS_TO_START,
        startup_timeout=_SECONDS_TO_START,
        shutdown_kernel="immediate",
    )

    async def run(position: int, name: str) -> None:
        if stop.is_set():
            raise CourseError("The build was stopped.")
        try:
            await client.async_execute_cell(notebook.cells[position], position)
            return
        except CellExecutionError as error:
            problem = f"failed with {error.ename}: {' '.join(error.evalue.split())[:300]}"
        except CellTimeoutError:
            problem = f"took over {client.timeout} s, the timeout of course/site/settings.toml."
        except DeadKernelError:
            problem = "ended the kernel."
        raise CourseError(f"lectures/{path.name}: {name} {problem}")

    async def run_ours(source: str, name: str) -> list[NotebookNode]:
        notebook.cells.append(v4.new_code_cell(source))
        await run(len(notebook.cells) - 1, name)
        return list(notebook.cells.pop().outputs)

    for cell in _code(notebook):
        cell.outputs = []
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    try:
        async with client.async_setup_kernel(cwd=str(path.parent), cleanup_kc=True, **silent):
            recorder = f"{_FRAMES}.Recorder(get_ipython(), {settings.frames}, {_PLACEHOLDER!r})"
            await run_ours(f"get_ipython().qteach_recorder = {recorder}", "loading qteach")
            client.timeout = settings.timeout
            for position in range(len(lecture.cells)):
                await run(position, cell_name(lecture, position))
            for position, cell in enumerate(notebook.cells):
                for data in (output.get("data", {}) for output in cell.get("outputs", [])):
                    if _PLACEHOLDER in data:
                        source = f"get_ipython().qteach_recorder.show({data.pop(_PLACEHOLDER)})"
                        shown = await run_ours(
                            source, f"the slider of {cell_name(lecture, position)}"
                        )
                        data.update([each.data for each in shown if "data" in each][-1])
                    if "text/html" in data:
                        data["text/html"] = compressed(data["text/html"])
                        data.pop("image/png", None)
    except RuntimeError as error:
        raise CourseError(f"lectures/{path.name}: Python's kernel failed: {error}") from None
    return [cell.outputs for cell in _code(notebook)]
