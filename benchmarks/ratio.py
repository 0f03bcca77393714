"""One measured ratio and its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    """`above` over `below`, which should be at least `target`, or else at most."""

    name: str
    above: float
    below: float
    unit: str
    target: float
    at_least: bool

    @property
    def met(self) -> bool:
        value = self.above / self.below
        return value >= self.target if self.at_least else value <= self.target

    def __str__(self) -> str:
        return (
            f"{self.name}: {self.above / self.below:.2f} "
            f"({self.above:.4g} / {self.below:.4g} {self.unit}); "
            f"target {'≥' if self.at_least else '≤'} {self.target:g}, "
            f"{'met' if self.met else 'MISSED'}"
        )
