"""Keeping the workers busy, with a second try for whatever hit a limit in company."""

import copy
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

from nbformat import NotebookNode

from qteach.classroom.running.execute import STOPPED, failed_with

Cells = list[NotebookNode]
_Job = TypeVar("_Job")


def dispatch(
    jobs: Iterable[tuple[_Job, Cells]],
    start: Callable[[Cells], Future[Any]],
    room: int,
    *,
    alone: bool,
) -> Iterator[tuple[_Job, Future[Any]]]:
    """Each job with its finished run. At most `room` are under way, however large the class.

    Neighbours share caches and memory, so even processor time is not quite one's own. A run that
    is stopped is therefore repeated when all others are done, unless each already runs `alone`.
    """
    running: dict[Future[Any], tuple[_Job, Cells]] = {}
    stopped: list[tuple[_Job, Cells, Future[Any]]] = []
    count = 0

    def finished(down_to: int) -> Iterator[tuple[_Job, Future[Any]]]:
        while len(running) > down_to:
            for run in wait(running, return_when=FIRST_COMPLETED).done:
                job, cells = running.pop(run)
                if _limits_hit(run) and count > 1 and not alone:
                    stopped.append((job, cells, run))
                else:
                    yield job, run

    for job, cells in jobs:
        count += 1
        yield from finished(down_to=room - 1)
        running[start(cells)] = job, cells
    yield from finished(down_to=0)
    for job, cells, first in stopped:
        second = start(copy.deepcopy(cells))
        is_better = not second.exception() and _limits_hit(second) <= _limits_hit(first)
        yield job, second if is_better else first


def _limits_hit(run: Future[Any]) -> int:
    return 0 if run.exception() else len(failed_with(STOPPED, run.result()[0]))
