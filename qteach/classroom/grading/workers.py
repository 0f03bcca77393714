"""Where submissions run: on this machine's cores, or on a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

from nbformat import NotebookNode

from qteach.classroom.course import CourseError
from qteach.classroom.running import sandbox
from qteach.classroom.running.execute import execute
from qteach.classroom.running.process import Setting


def missing_sandbox(must_isolate: bool) -> str | None:
    """Why this machine has no sandbox, if it has none. That is an error if one is a must."""
    missing = sandbox.unavailable()
    if missing and must_isolate:
        raise CourseError(f"A sandbox is required, but {missing}.")
    return missing


def run_submission(
    cells: list[NotebookNode], setting: Setting, must_isolate: bool
) -> tuple[list[NotebookNode], str | None]:
    """The executed cells, and why there was no sandbox if there was none.

    All that it needs is in its arguments, so a worker shares no disk with the lecturer.
    """
    missing = missing_sandbox(must_isolate)
    return execute(cells, replace(setting, sandboxed=not missing)), missing


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def pool(jobs: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many submissions to keep in it at once."""
    if scheduler is None:
        count = jobs or cores()
        threads = ThreadPoolExecutor(count)  # Each only waits for its kernel.
        try:
            yield threads, count + 1
        finally:
            threads.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise CourseError("--scheduler needs Dask: pip install distributed") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise CourseError(f"No Dask scheduler answers at {scheduler}.") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=30)
        except TimeoutError:
            raise CourseError(f"The Dask scheduler at {scheduler} has no workers.") from None
        yield client.get_executor(pure=False), jobs or 2 * sum(client.nthreads().values())
