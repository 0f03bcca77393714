"""Arrival rates with intervals: over the whole log, by the hour of the day, and part by part."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from qteach.data.logs.opening import Opening
from qteach.data.logs.options import HOUR
from qteach.markov.arrays import Array
from qteach.simulation.estimate import Estimate

_PARTS = 8


def until_last(count: int, time: float, level: float) -> Estimate:
    """The rate of a Poisson stream that took `time` for `count` events. That time is Erlang."""
    low, high = gammaincinv(count, [(1 - level) / 2, (1 + level) / 2]) / time
    return Estimate(count / time, float(low), float(high), np.empty(0))


def by_hour(arrivals: Array, opening: Opening) -> tuple[Any, Array]:
    """The hour of the day of each arrival but the first, and the open time in each hour."""
    first, last = arrivals[[0, -1]]
    hours = np.arange(first // HOUR, last // HOUR + 2)
    lengths = np.diff(opening.time(np.clip(hours * HOUR, first, last)))
    time = np.bincount((hours[:-1] % 24).astype(int), lengths, 24).round(3)
    hour = (arrivals[1:] // HOUR % 24).astype(int)
    # An arrival on the stroke of closing belongs to the hour that has just ended.
    return np.where(time[hour] > 0, hour, hour - 1) % 24, time.astype(float)


def by_part(arrivals: Array, opening: Opening) -> tuple[Any, Array]:
    """The same for up to eight equal parts of the open time, numbered from 1."""
    moments = opening.time(arrivals) - opening.time(arrivals[0])
    count = int(np.clip(len(arrivals) // 10, 1, _PARTS))
    part = np.minimum(moments[1:] / moments[-1] * count, count - 1).astype(int) + 1
    return part, np.append(0, np.full(count, moments[-1] / count))


def table(name: str, groups: Any, time: Array, level: float) -> Any:
    """The rate in each group that has open time, with Garwood's exact interval."""
    used = np.flatnonzero(time > 0)
    count, time = np.bincount(groups, minlength=len(time))[used], time[used]
    low = np.where(count > 0, gammaincinv(np.maximum(count, 1), (1 - level) / 2), 0)
    high = gammaincinv(count + 1, (1 + level) / 2)
    columns = {"arrivals": count, "open_time": time, "rate": count / time}
    return pd.DataFrame(
        columns | {"low": low / time, "high": high / time}, pd.Index(used, name=name)
    )
