"""Small made-up logs."""

import io

import numpy as np
import pandas as pd

import qteach as qt

MONDAY = pd.Timestamp("2026-03-16")


def read(text, **options):
    return qt.read_log(io.StringIO(text), **options)


def lines(log, words):
    """The lines of the one note that has these words."""
    (note,) = [note for note in log.notes if words in note.why]
    return list(note.lines)


def queue(arrivals, services, servers=1, patience=None):
    """Plain first come, first served; written apart from the library's replay."""
    free, rows = [0.0] * servers, []
    patience = np.full(len(arrivals), np.inf) if patience is None else patience
    for arrival, service, limit in zip(arrivals, services, patience, strict=True):
        start = max(arrival, min(free))
        if start > arrival + limit:
            rows.append((arrival, np.nan, arrival + limit))
        else:
            free[free.index(min(free))] = start + service
            rows.append((arrival, start, start + service))
    return pd.DataFrame(rows, columns=["arrival", "start", "end"])


def stamped(minutes):
    """Minutes since Monday's midnight as timestamps, cut to whole seconds."""
    return pd.DataFrame(minutes).apply(lambda m: (MONDAY + pd.to_timedelta(m, "min")).dt.floor("s"))


def poisson(rng, rate, stretches):
    """Arrivals in these stretches of time."""
    times = [rng.uniform(a, b, rng.poisson(rate * (b - a))) for a, b in stretches]
    return np.sort(np.concatenate(times))
