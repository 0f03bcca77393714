"""Streams of times: exponential, fixed, or drawn from a scipy distribution."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qteach.markov.arrays import Array
from qteach.models.time_laws import time_law


@dataclass(frozen=True)
class Times:
    """Durations with this mean. `law` is None if they are exponential, and a float if fixed."""

    mean: float
    law: Any = None

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """The next `count` durations."""
        if self.law is None:
            return self.mean * rng.standard_exponential(count)
        if isinstance(self.law, float):
            return np.full(count, self.law)
        return np.asarray(self.law.rvs(size=count, random_state=rng), dtype=float)


def times(name: str, replacement: Any, usual_mean: float) -> Times:
    """The fixed time or distribution that the user gave as `name`, or else exponential times."""
    if replacement is None:
        return Times(usual_mean)
    law = time_law(name, replacement)
    return Times(law if isinstance(law, float) else float(law.mean()), law)
