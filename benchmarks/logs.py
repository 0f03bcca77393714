"""`read_log` on a million rows, against `pandas.read_csv` with date parsing."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import qteach as qt
from benchmarks.ratio import Ratio, best_times

ROWS = 1_000_000
_TIMES = ["arrival", "start", "end"]


def _write(path: Path, rows: int) -> Path:
    """A made-up shop that is open from 8 to 20, with a job a minute, timed to the second."""
    jobs = qt.sample_path(qt.MM1(arrival_rate=1, service_rate=1.25), 1.05 * rows, seed=1)
    times = np.array([jobs.arrival, jobs.start, jobs.departure])
    minutes = zip(_TIMES, times + 720 * (jobs.arrival // 720), strict=True)
    origin = np.datetime64("2026-01-05T08:00:00")
    columns = {name: origin + (60 * each[:rows]).astype("m8[s]") for name, each in minutes}
    pd.DataFrame(columns).to_csv(path, index_label="job")
    return path


def _ours(path: Path) -> float:
    """Up to the rates, so that nothing is left for later."""
    log = qt.read_log(path)
    return float(log.arrival_rate * log.mean_service)


def _peak(path: Path) -> float:
    tracemalloc.start()
    _ours(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as scratch:
        large = _write(Path(scratch, "large.csv"), ROWS)
        if abs(_ours(large) - 0.8) > 0.005:
            raise SystemExit("read_log did not find the load of the shop that made the log.")
        theirs = partial(pd.read_csv, large, parse_dates=_TIMES)
        ours, bare = best_times(partial(_ours, large), theirs, rounds=3)
        yield Ratio("read_log's time over read_csv's, a million rows", ours, bare, "s", 3, False)
        plain = Path(scratch, "plain.csv")
        stamps = theirs()[_TIMES]
        ((stamps - stamps.iloc[0, 0]) / pd.Timedelta("1min")).round(3).to_csv(plain, index=False)
        ours, bare = best_times(partial(_ours, plain), partial(pd.read_csv, plain), rounds=3)
        yield Ratio(
            "the same for plain numbers, where pandas has no dates to parse", ours, bare, "s"
        )
        small = _write(Path(scratch, "small.csv"), ROWS // 10)
        yield Ratio("peak memory, ten times the rows", _peak(large), _peak(small), "MB", 11, False)
