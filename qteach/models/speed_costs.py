"""What a two-speed machine costs to run, and the thresholds at which it costs least."""

import math
import warnings
from dataclasses import dataclass, replace

from qteach.models.arguments import non_negative, positive, whole
from qteach.models.due_dates import delivery
from qteach.models.keywords import ByKeyword
from qteach.models.two_speed import TwoSpeed


@dataclass(frozen=True, kw_only=True)
class SpeedCosts(ByKeyword):
    """Prices for a `TwoSpeed`.

    `holding`, `tardiness` and `finished_stock` are per job and unit of time: in the shop, past its
    due date, and finished early. `overtime` is per unit of time at the fast speed, and `switching`
    per change to it. Due dates come from `lead_time` and `exponential`, as in `delivery`.

    Examples
    --------
    >>> shop = TwoSpeed(arrival_rate=0.9, slow_rate=0.9, fast_rate=1.1, threshold=12)
    >>> best = SpeedCosts(holding=1, overtime=40, switching=50).cheapest(shop)
    >>> best.threshold, best.lower_threshold
    (18, 11)
    """

    holding: float = 0
    overtime: float = 0
    switching: float = 0
    tardiness: float = 0
    finished_stock: float = 0
    lead_time: float | None = None
    exponential: bool = False

    def __post_init__(self) -> None:
        for name in ("holding", "overtime", "switching", "tardiness", "finished_stock"):
            object.__setattr__(self, name, non_negative(name, getattr(self, name)))
        if self.tardiness or self.finished_stock or self.lead_time is not None:
            object.__setattr__(self, "lead_time", positive("lead_time", self.lead_time))

    def parts(self, shop: TwoSpeed) -> dict[str, float]:
        """Each kind of cost, per unit of time."""
        late = early = 0.0
        if self.lead_time and (self.tardiness or self.finished_stock):
            result = delivery(shop, self.lead_time, exponential=self.exponential)
            late, early = shop.throughput * result.mean_tardiness, result.mean_finished_stock
        return self._priced(shop, late, early)

    def total(self, shop: TwoSpeed) -> float:
        """The cost per unit of time."""
        return sum(self.parts(shop).values())

    def _priced(self, shop: TwoSpeed, late_jobs: float, early_jobs: float) -> dict[str, float]:
        return {
            "holding": self.holding * shop.mean_number,
            "overtime": self.overtime * shop.prob_fast,
            "switching": self.switching * shop.switch_rate,
            "tardiness": self.tardiness * late_jobs,
            "finished_stock": self.finished_stock * early_jobs,
        }

    def _at_least(self, shop: TwoSpeed) -> float:
        """A cheap lower bound on `total`: as if every job took the mean time (Jensen)."""
        ahead = shop.throughput * ((self.lead_time or 0) - shop.mean_sojourn)
        return sum(self._priced(shop, max(-ahead, 0), max(ahead, 0)).values())

    def cheapest(self, shop: TwoSpeed, *, up_to: int = 40, hysteresis: bool = True) -> TwoSpeed:
        """`shop` with the cheapest thresholds from 0 to `up_to`; equal ones without `hysteresis`.

        Every pair is tried, unless its lower bound already exceeds the best cost found.
        """
        top = whole("up_to", up_to)
        candidates = [
            replace(shop, threshold=upper, lower_threshold=lower)
            for upper in range(top + 1)
            for lower in (range(upper, -1, -1) if hysteresis else [None])
        ]
        best, lowest = shop, math.inf
        for candidate in sorted(candidates, key=self._at_least):
            if self._at_least(candidate) >= lowest:
                break
            if (cost := self.total(candidate)) < lowest:
                best, lowest = candidate, cost
        if best.threshold == top:
            message = f"The cheapest threshold is the highest one tried. Raise up_to above {top}."
            warnings.warn(message, stacklevel=2)
        return best
