"""`qteach fit`: a log, its model and three replays, in plain text."""

import re
from inspect import signature

import numpy as np

from qteach.data.logs.log import Log
from qteach.data.logs.read import read_log
from qteach.models.base import format_cell

_BAR = 40
_ARGUMENTS = [*list(signature(read_log).parameters)[1:], "during", "servers"]


def report(log: Log, servers: int | None = None) -> str:
    """As much as the log allows: one with only arrivals has no model."""
    parts = [repr(log)]
    if len(np.unique(log.counted)) > 1:
        if log.is_clock:
            parts.append(_by_hour(log))
        if log.has_services:
            fit = log.fit(servers)
            shops = (fit.servers, 1), (fit.servers + 1, 1), (fit.servers, 1.2)
            replays = [log.replay(*shop) for shop in shops]
            lines = [*(each.result for each in replays), *filter(None, [replays[0].caution])]
            parts += [repr(fit), "\n- ".join(["The log's own jobs, replayed", *lines])]
        else:
            parts.append(
                "\n- ".join(["Without service times there is no model", *map(repr, log.checks())])
            )
    return "\n\n".join(parts)


def _by_hour(log: Log) -> str:
    table = log.rate_by_hour()
    usual = table["rate"][table["open_time"] > table["open_time"].max() / 4].max() or 1
    lines = [
        f"  {hour:2}:00  {format_cell(float(rate)):>9}  {'#' * round(_BAR * min(rate / usual, 1))}"
        for hour, rate in table["rate"].items()
    ]
    return "\n".join([f"Arrivals per {log.unit}, by the hour of the day", *lines])


def as_flags(text: str) -> str:
    """Advice that names arguments, for someone who types a command.

    >>> as_flags('Say which with date_order="dmy", or unique=True. Name it with arrival=.')
    'Say which with --date-order "dmy", or --unique. Name it with --arrival.'
    """
    return re.sub(
        rf'\b({"|".join(_ARGUMENTS)})=(?:True|(?=(")?))',
        lambda found: f"--{found[1].replace('_', '-')}{' ' if found[2] else ''}",
        text,
    )
