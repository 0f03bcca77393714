import math
from decimal import Decimal
from itertools import count

import numpy as np

from tests.assignments.marking import Decide, Implement


def probabilities(arrival_rate, service_time, servers, joining, busy=min, number=Decimal):
    """The plain product, in decimals, whose exponents reach far beyond those of a float."""
    weights = [number(1)]
    for n, chance in enumerate(joining):
        ratio = arrival_rate * chance * service_time / 60 / busy(n + 1, servers)
        weights.append(weights[-1] * number(ratio))
    total = sum(weights)
    return [float(weight / total) for weight in weights]


def loss_and_wait(p, arrival_rate, servers, joining, offered=False):
    lost = p[-1] + sum(p[n] * (1 - chance) for n, chance in enumerate(joining))
    queue = sum(n * share for n, share in enumerate(p[servers:]))
    return [lost, 60 * queue / arrival_rate / (1 if offered else 1 - lost)]


def erlang_b(load, servers):
    blocked = 1
    for c in range(1, servers + 1):
        blocked = load * blocked / (c + load * blocked)
    return blocked


def erlang_c(load, servers):
    blocked = erlang_b(load, servers)
    return servers * blocked / (servers - load + load * blocked)


def erlang_c_as_printed(load, servers):
    busy = load**servers / math.factorial(servers) / (1 - load / servers)
    return busy / (busy + sum(load**n / math.factorial(n) for n in range(servers)))


def share_late(arrival_rate, service_time, servers, limit, delayed=erlang_c, guarded=True):
    spare = servers / service_time - arrival_rate / 60
    if guarded and spare <= 0:
        return 1.0
    return delayed(arrival_rate * service_time / 60, servers) * math.exp(-spare * limit)


def load(my):
    return my.tools_per_hour * my.check_time / 60


def late(my, servers, depots=1, limit=None):
    limit = my.promise if limit is None else limit
    return share_late(depots * my.tools_per_hour, my.check_time, servers, limit)


def needed(my, **case):
    return next(servers for servers in count(1) if late(my, servers, **case) <= 0.1)


def workshop(my, **case):
    return {"mechanics": needed(my, **case), "late": late(my, needed(my, **case), **case)}


def central(my):
    staff = needed(my, depots=my.depots)
    return {
        "saved": my.depots * needed(my) - staff,
        "central_utilization": my.depots * load(my) / staff,
    }


def on_hire(my, lifts):
    demand = my.requests_per_day * my.hire_days
    return demand * (1 - erlang_b(demand, lifts))


def profits(my):
    options = [(my.day_rate * on_hire(my, c) - my.lift_cost * c, c) for c in range(1, 90)]
    return sorted(options, reverse=True)


def best_lifts(my):
    return profits(my)[0][1]


EXERCISES = {
    "station-solver": Implement(
        "state_probabilities",
        other=probabilities,
        mistakes={
            "minutes for hours": lambda r, s, c, b: probabilities(r, 60 * s, c, b),
            "idle servers work too": lambda *case: probabilities(*case, busy=lambda n, c: c),
            "everyone joins": lambda r, s, c, b: probabilities(r, s, c, [1] * len(b)),
            "overflow": lambda *case: probabilities(*case, number=float),
        },
    ),
    "station-losses": Implement(
        "loss_and_wait",
        other=loss_and_wait,
        mistakes={
            "offered for admitted rate": lambda *case: loss_and_wait(*case, offered=True),
            "sojourn for wait": lambda p, r, c, b: loss_and_wait(p, r, 0, b),
            "minutes for hours": lambda *case: np.divide(loss_and_wait(*case), [1, 60]),
            "lost only when full": lambda p, r, c, b: loss_and_wait(p, r, c, [1] * len(b)),
        },
    ),
    "late-share": Implement(
        "share_late",
        other=share_late,
        mistakes={
            "minutes for hours": lambda r, s, c, t: share_late(r, s, c, 60 * t),
            "Erlang B for Erlang C": lambda *case: share_late(*case, delayed=erlang_b),
            "delayed jobs for all jobs": lambda *case: share_late(*case, delayed=lambda a, c: 1),
            "a tail that grows": lambda r, s, c, t: share_late(r, s, c, -t),
            "stable for one server": lambda r, s, c, t: share_late(r, s, c, t) if r < 60 / s else 1,
            "no test for a steady state": lambda *case: share_late(*case, guarded=False),
            "overflow": lambda *case: share_late(*case, delayed=erlang_c_as_printed),
        },
    ),
    "workshop": Decide(
        other=workshop,
        mistakes={
            "stable for good enough": lambda my: {"mechanics": math.floor(load(my)) + 1},
            "any wait for a long wait": lambda my: workshop(my, limit=0),
        },
    ),
    "central": Decide(
        other=central,
        mistakes={
            "separate for pooled": lambda my: {"central_utilization": load(my) / needed(my)},
        },
    ),
    "lifts": Decide(
        other=lambda my: {"best_lifts": best_lifts(my), "best_profit": profits(my)[0][0]},
        mistakes={
            "offered for admitted rate": lambda my: {
                "best_profit": my.day_rate * my.requests_per_day * my.hire_days
                - my.lift_cost * best_lifts(my)
            },
        },
    ),
}


def is_clear(my):
    """No staffing is within 0.1 point of the rule, no slip is right, and one fleet earns most."""
    for depots in (1, my.depots):
        staff = needed(my, depots=depots)
        if late(my, staff, depots) > 0.099 or late(my, staff - 1, depots) < 0.101:
            return False
    (best, _), (second, _) = profits(my)[:2]
    return (
        needed(my) > load(my) + 1
        and abs(workshop(my, limit=0)["late"] / workshop(my)["late"] - 1) > 0.02
        and central(my)["saved"] >= 2
        and best > second + 0.25
    )
