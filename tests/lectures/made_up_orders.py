"""How lectures/data/orders.csv was made up. Run as a module, this writes it again."""

import numpy as np
import pandas as pd

from tests.data.logs.made_up import queue
from tests.paths import ROOT

FILE = ROOT / "lectures/data/orders.csv"
ARRIVAL_RATE, MEAN_SERVICE, MEAN_PATIENCE, HOURS = 1.26, 50 / 60, 24, 26 * 40
HEADER = "Order;Kind;Phoned in;On machine;Closed;Status"


def true_orders():
    """In working hours since the first Monday at 8."""
    rng = np.random.default_rng(11)
    count = rng.poisson(ARRIVAL_RATE * HOURS)
    arrivals = np.sort(rng.uniform(0, HOURS, count))
    services, patience = rng.exponential([[MEAN_SERVICE], [MEAN_PATIENCE]], (2, count))
    kinds = rng.choice(["special", "standard"], count)
    return queue(arrivals, services, 1, patience).assign(kind=kinds)


def stamp(hours):
    if np.isnan(hours):
        return ""
    day = pd.Timestamp("2026-01-05 08:00") + pd.offsets.BDay(int(hours // 8))
    return f"{day + pd.Timedelta(hours=hours % 8):%d-%m-%Y %H:%M}"


def export():
    """In order of closing, as two quarters that overlap, and with a few slips of the pen."""
    rows = [
        [f"A{1001 + job.Index}", job.kind, *map(stamp, job[1:4]), "done"]
        for job in true_orders().sort_values("end").itertuples()
    ]
    for row in rows:
        row[5] = "done" if row[3] else "cancelled"
    done = [row for row in rows if row[3]]
    done[100][4] = done[700][4] = ""
    done[300][4] = done[300][4].replace("2026", "2025")
    done[500][2] = done[500][2].replace(":", ":?")[:-1]
    for number, hours in enumerate([3.5, 3.6, 530.2]):
        rows.insert(
            4 + 330 * number**2 // 2, [f"T{number + 1}", "test", stamp(hours), "", "", "test"]
        )
    lines = [";".join(row) for row in rows]
    title = ["Wire eroder: orders, January to June 2026", "Made-up data. No such shop exists.", ""]
    return "\n".join([*title, HEADER, *lines[:660], "", HEADER, *lines[648:]]) + "\n"


if __name__ == "__main__":
    FILE.write_text(export(), "utf-8")
