from fractions import Fraction
from types import SimpleNamespace

import numpy as np

from tests.assignments.marking import Decide, Implement


def probabilities(trucks, back_cycle, load_time, excavators, away=None, busy=min):
    weights = [Fraction(1)]
    for n in range(trucks):
        ratio = Fraction(load_time).limit_denominator() / Fraction(back_cycle).limit_denominator()
        weights.append(weights[-1] * (away or trucks - n) * ratio / busy(n + 1, excavators))
    total = sum(weights)
    return [float(weight / total) for weight in weights]


def plain_product(trucks, back_cycle, load_time, excavators):
    n = np.arange(trucks)
    ratios = (trucks - n) * load_time / back_cycle / np.minimum(n + 1, excavators)
    weights = np.append(1, np.cumprod(ratios))
    return weights / weights.sum()


def queue_and_wait(p, back_cycle, excavators, lowest=0, offered=False):
    queue = sum(max(n - excavators, lowest) * share for n, share in enumerate(p))
    away = len(p) - 1 - (0 if offered else sum(n * share for n, share in enumerate(p)))
    return [queue, queue * back_cycle / away]


def share_delayed(p, excavators):
    arrivals = [(len(p) - 1 - n) * share for n, share in enumerate(p)]
    return 1 - sum(arrivals[:excavators]) / sum(arrivals)


def site(my, trucks=None, excavators=1, back_cycle=None, load_time=None):
    trucks, load_time = trucks or my.trucks, load_time or my.load_time
    back_cycle = back_cycle or minutes_away(my)
    p = plain_product(trucks, back_cycle, load_time, excavators)
    number = p @ np.arange(trucks + 1)
    return SimpleNamespace(
        idle=p[0],
        number=number,
        hourly=60 * my.payload * (trucks - number) / back_cycle,
        on_paper=60 * my.payload * min(1 / load_time, trucks / (back_cycle + load_time)),
    )


def minutes_away(my):
    return 60 * my.distance * (1 / 20 + 1 / 30) + 2


def own_site(my):
    fleet = site(my)
    waiting = fleet.number - (1 - fleet.idle)
    return {"idle": fleet.idle, "waiting": waiting, "shift_output": 8 * fleet.hourly}


def costs(my, measure="hourly", **changes):
    return sorted(
        ((my.excavator_cost + m * my.truck_cost) / getattr(site(my, m, **changes), measure), m)
        for m in range(1, 25)
    )


def cheapest(my, **how):
    cost, trucks = costs(my, **how)[0]
    return {"best_trucks": trucks, "best_cost": cost}


def gain(my, teams=2, **changes):
    together = site(my, 2 * my.trucks, **(changes or {"excavators": 2}))
    return together.hourly - teams * site(my).hourly


EXERCISES = {
    "probabilities": Implement(
        "state_probabilities",
        other=probabilities,
        mistakes={
            "whole cycle for back cycle": lambda m, b, s, c: probabilities(m, b + s, s, c),
            "a time for a rate": lambda m, b, s, c: probabilities(m, s, b, c),
            "one truck's rate for the fleet's": lambda *case: probabilities(*case, away=1),
            "idle excavators load too": lambda *case: probabilities(*case, busy=lambda n, c: c),
            "overflow": plain_product,
        },
    ),
    "queue": Implement(
        "queue_and_wait",
        other=queue_and_wait,
        mistakes={
            "number for queue": lambda p, b, c: queue_and_wait(p, b, 0),
            "a queue of minus one": lambda *case: queue_and_wait(*case, lowest=-1),
            "all trucks for those away": lambda *case: queue_and_wait(*case, offered=True),
            "one truck loading for several": lambda p, b, c: queue_and_wait(p, b, 1),
        },
    ),
    "delayed": Implement(
        "share_delayed",
        other=share_delayed,
        mistakes={
            "time average for arrival's view": lambda p, c: 1 - sum(p[:c]),
            "> for ≥ at a threshold": lambda p, c: share_delayed(p, c + 1),
        },
    ),
    "site": Decide(
        other=own_site,
        mistakes={
            "whole cycle for back cycle": lambda my: {
                "idle": site(my, back_cycle=minutes_away(my) + my.load_time).idle
            },
            "minutes for hours": lambda my: {"shift_output": 8 * site(my).hourly / 60},
            "tipping left out": lambda my: {"idle": site(my, back_cycle=minutes_away(my) - 2).idle},
            "number for queue": lambda my: {"waiting": site(my).number},
            "fixed times for random": lambda my: {"shift_output": 8 * site(my).on_paper},
        },
    ),
    "cheapest": Decide(
        other=cheapest,
        mistakes={
            "minutes for hours": lambda my: {"best_cost": 60 * cheapest(my)["best_cost"]},
            "whole cycle for back cycle": lambda my: cheapest(
                my, back_cycle=minutes_away(my) + my.load_time
            ),
            "fixed times for random": lambda my: cheapest(my, measure="on_paper"),
        },
    ),
    "sharing": Decide(
        other=lambda my: {"sharing_gain": gain(my)},
        mistakes={
            "minutes for hours": lambda my: {"sharing_gain": gain(my) / 60},
            "one team for two": lambda my: {"sharing_gain": gain(my, teams=1)},
            "one fast excavator for two": lambda my: {
                "sharing_gain": gain(my, load_time=my.load_time / 2)
            },
        },
    ),
}


def is_clear(my):
    """The cheapest fleet beats the next by at least 0.2%."""
    (best, _), (second, _) = costs(my)[:2]
    return second > 1.002 * best
