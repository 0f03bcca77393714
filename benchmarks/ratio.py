"""One measured ratio and its target, and a fair way to time its two sides."""

import gc
import math
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    """`above` over `below`, which should be at least `target`, or else at most.

    A ratio whose target is None is only reported.
    """

    name: str
    above: float
    below: float
    unit: str
    target: float | None = None
    at_least: bool = True

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        value = self.above / self.below
        return value >= self.target if self.at_least else value <= self.target

    def __str__(self) -> str:
        measured = (
            f"{self.name}: {self.above / self.below:.2f} "
            f"({self.above:.4g} / {self.below:.4g} {self.unit})"
        )
        if self.target is None:
            return f"{measured}; no target"
        sign = "≥" if self.at_least else "≤"
        return f"{measured}; target {sign} {self.target:g}, {'met' if self.met else 'MISSED'}"


def best_times(
    *sides: Callable[[], object], rounds: int = 5, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """The fewest seconds that each side took, in `rounds` calls of it.

    The sides take turns, so a busy spell of the machine falls on all of them alike. With two
    rounds or more, what only a first call pays (imports, compiling) is left out.
    """
    best = [math.inf] * len(sides)
    for _ in range(rounds):
        for index, side in enumerate(sides):
            gc.collect()  # So that no side pays for clearing up after another.
            began = clock()
            side()
            best[index] = min(best[index], clock() - began)
    return best
