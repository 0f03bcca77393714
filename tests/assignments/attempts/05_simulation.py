import heapq
import math
import statistics
from functools import cache

import numpy as np
from scipy import optimize, stats

import qteach as qt
from tests.assignments.marking import Decide, Implement


def loading_ends(loads, trips, trucks, excavators, lunch, in_turn=False, eats_on_return=False):
    back, free, ends = [0.0] * trucks, [0.0] * excavators, []
    for load, trip in zip(loads, trips, strict=True):
        back = back if in_turn else sorted(back)
        came = back.pop(0)
        begins = max(came, heapq.heappop(free))
        if lunch[0] <= (came if eats_on_return else begins) < lunch[1]:
            begins = max(begins, lunch[1])
        ends.append(begins + load)
        heapq.heappush(free, ends[-1])
        back.append(ends[-1] + trip)
    return ends


def tipping_ends(loads, hauls, tips, returns, trucks):
    """Without a list of events: guess the trips, and correct them until nothing changes."""
    trips, before = hauls + tips + returns, None
    while before is None or not np.allclose(trips, before, rtol=0, atol=1e-10):
        loaded = np.array(loading_ends(loads, trips, trucks, 1, (0, 0)))
        ends, free = np.zeros(len(loads)), 0
        for i in np.argsort(loaded + hauls):
            ends[i] = free = max(free, loaded[i] + hauls[i]) + tips[i]
        trips, before = ends + returns - loaded, trips
    return ends


def wide_tip(loads, hauls, tips, returns, trucks):
    return loading_ends(loads, hauls + tips + returns, trucks, 1, (0, 0)) + hauls + tips


def tipped_in_order(loads, hauls, tips, returns, trucks):
    back, excavator, tip, ends = [0.0] * trucks, 0, 0, []
    for load, haul, tipping, home in zip(loads, hauls, tips, returns, strict=True):
        excavator = max(excavator, heapq.heappop(back)) + load
        tip = max(tip, excavator + haul) + tipping
        heapq.heappush(back, tip + home)
        ends.append(tip)
    return ends


def interval(runs, warmup, confidence, spread=statistics.stdev, normal=False):
    means = [statistics.fmean(run[warmup:]) for run in runs]
    where = {"loc": statistics.fmean(means), "scale": spread(means) / math.sqrt(len(means))}
    law = stats.norm(**where) if normal else stats.t(len(means) - 1, **where)
    return law.interval(confidence)


def pooled(runs, warmup, confidence):
    return interval([[wait] for run in runs for wait in run[warmup:]], 0, confidence)


@cache
def outputs(my):
    loads, trips = (
        stats.gamma(9, scale=mean / 9).ppf(my.uniforms(name, 12 * 160)).reshape(12, 160)
        for name, mean in [("loads", my.load_time), ("trips", my.back_cycle)]
    )
    ends = [
        [loading_ends(*day, trucks, 1, (0, 0)) for day in zip(loads, trips, strict=True)]
        for trucks in (my.trucks, my.trucks + 1)
    ]
    return my.payload * (np.array(ends) <= 480).sum(axis=2)


@cache
def pilot(my, **how):
    fewer, more = outputs(my)
    gains = (more - fewer).tolist()
    low, high = interval([[gain] for gain in gains], 0, 0.95, **how)
    return {
        "mean_gain": (low + high) / 2,
        "gain_margin": (high - low) / 2,
        "shifts_needed": 1.96**2 * statistics.variance(gains) / 4,
    }


def unpaired(my):
    return {"gain_margin": stats.t.ppf(0.975, 11) * math.hypot(*stats.sem(outputs(my), axis=1))}


def lift(my):
    """The mean and the squared coefficient of variation."""
    extra = my.long_lift - my.short_lift
    mean = my.short_lift + my.long_share * extra
    return mean, my.long_share * (1 - my.long_share) * (extra / mean) ** 2


def wait(my, calls=None, arrival_scv=1, service_scv=None):
    mean, scv = lift(my)
    return qt.kingman_approximation(
        arrival_rate=(calls or my.calls_per_hour) / 60,
        service_rate=1 / mean,
        arrival_scv=arrival_scv,
        service_scv=scv if service_scv is None else service_scv,
    )


def most_calls(my, arrival_scv):
    full = 60 / lift(my)[0]
    return optimize.brentq(lambda x: wait(my, x, arrival_scv) - my.wait_limit, 0.1, 0.999 * full)


EXERCISES = {
    "loading": Implement(
        "loading_ends",
        other=loading_ends,
        mistakes={
            "one excavator for several": lambda s, t, m, c, lunch: loading_ends(s, t, m, 1, lunch),
            "trucks take turns": lambda *case: loading_ends(*case, in_turn=True),
            "sorted by end": lambda *case: sorted(loading_ends(*case)),
            "the queue is loaded through lunch": lambda *case: loading_ends(
                *case, eats_on_return=True
            ),
        },
    ),
    "tip": Implement(
        "tipping_ends",
        other=tipping_ends,
        mistakes={"no queue at the tip": wide_tip, "tipped in order of loading": tipped_in_order},
    ),
    "interval": Implement(
        "honest_interval",
        other=interval,
        mistakes={
            "waits for replications": pooled,
            "normal for Student": lambda *case: interval(*case, normal=True),
            "r for r - 1": lambda *case: interval(*case, spread=statistics.pstdev),
            "warm-up kept": lambda runs, warmup, level: interval(runs, 0, level),
            "one tail for two": lambda runs, warmup, level: interval(runs, warmup, 2 * level - 1),
        },
    ),
    "pilot": Decide(
        other=pilot,
        mistakes={
            "loads for tonnes": lambda my: {"mean_gain": pilot(my)["mean_gain"] / my.payload},
            "normal for Student": lambda my: pilot(my, normal=True),
            "r for r - 1": lambda my: pilot(my, spread=statistics.pstdev),
            "pairs taken as independent": unpaired,
            "square root forgotten": lambda my: {
                "shifts_needed": 12 * pilot(my, normal=True)["gain_margin"] / 2
            },
        },
    ),
    "crane": Decide(
        other=lambda my: {"crane_wait": wait(my)},
        mistakes={
            "sojourn for wait": lambda my: {"crane_wait": wait(my) + lift(my)[0]},
            "exponential lifts": lambda my: {"crane_wait": wait(my, service_scv=1)},
            "square of the mean for mean of the square": lambda my: {
                "crane_wait": wait(my, service_scv=0)
            },
            "variance for mean of the square": lambda my: {"crane_wait": wait(my, arrival_scv=0)},
        },
    ),
    "booking": Decide(
        other=lambda my: {"most_calls": most_calls(my, my.gap_cv**2)},
        mistakes={
            "minutes for hours": lambda my: {"most_calls": most_calls(my, my.gap_cv**2) / 60},
            "coefficient not squared": lambda my: {"most_calls": most_calls(my, my.gap_cv)},
            "Poisson calls": lambda my: {"most_calls": most_calls(my, 1)},
        },
    ),
}


def is_clear(my):
    """The crane is stable, and neither M/M/1 nor an unsquared coefficient comes within 2%."""
    return (
        my.calls_per_hour * lift(my)[0] / 60 < 0.95
        and abs(wait(my, service_scv=1) / wait(my) - 1) > 0.02
        and most_calls(my, my.gap_cv**2) > 1.02 * most_calls(my, my.gap_cv)
    )
