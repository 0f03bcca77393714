"""Runs a kernel as the plain Python it is written in, or compiled by numba if the run is long."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

LONG_RUN = 3_000_000
"""Jobs from which the two seconds of compiling pay for themselves."""

Engine = Callable[..., Any]

_jobs_so_far: dict[type, float] = defaultdict(float)


def interpreted(kernel: Callable[..., Any], *arguments: Any) -> Any:
    """Call `kernel` on lists, which plain Python reads several times faster than arrays."""
    return kernel(*(a.tolist() if isinstance(a, np.ndarray) else a for a in arguments))


def compiled(kernel: Callable[..., Any], *arguments: Any) -> Any:
    """Call the same `kernel` as machine code. The results are the same to the last digit."""
    return _compile(kernel)(*arguments)


@cache
def _compile(kernel: Callable[..., Any]) -> Any:
    from numba import njit

    return njit(kernel)


def engine_for(kind: type, jobs: float) -> Engine:
    """The quicker engine for a run of about this many jobs. numba is optional.

    Many short runs of one `kind` of system add up to a long one.
    """
    _jobs_so_far[kind] += jobs
    if _jobs_so_far[kind] < LONG_RUN:
        return interpreted
    try:
        import numba  # noqa: F401
    except ImportError:
        return interpreted
    return compiled


def block_sizes(carried: int = 0) -> Iterator[int]:
    """Jobs per call of a kernel: few for a short run, and capped so that memory is too.

    A kernel that carries many numbers from call to call gets blocks that outweigh the copying.
    """
    size = 64
    while True:
        yield size
        size = min(2 * size, max(8192, carried))
