"""Streams of times: exponential, fixed, or drawn from a scipy distribution."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qteach.markov.arrays import Array
from qteach.models.arguments import time_law


@dataclass(frozen=True)
class Times:
    """A law of durations with its mean. ``draw(rng, count)`` samples it."""

    mean: float
    draw: Callable[[np.random.Generator, int], Array]


def times(name: str, replacement: Any, usual: float) -> Times:
    """The law that the user gave as `name`, or else the system's `usual` one.

    A number from the user is a fixed time. A number from the system is an exponential time's mean.
    """
    if replacement is None:
        return Times(usual, lambda rng, count: usual * rng.standard_exponential(count))
    law = time_law(name, replacement)
    if isinstance(law, float):
        return Times(law, lambda rng, count: np.full(count, law))
    return Times(
        float(law.mean()), lambda rng, count: law.rvs(size=count, random_state=rng).astype(float)
    )
