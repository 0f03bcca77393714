"""Waits and services that last through a closed stretch."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from qteach.data.logs.jobs import Jobs
from qteach.data.logs.notes import Notes
from qteach.data.logs.opening import Opening
from qteach.data.logs.options import DAY


def note_nights(jobs: Jobs, shop: Opening, notes: Notes) -> None:
    """On a clock that keeps running, a night counts in full. That is seldom what is meant."""
    stay = np.fmax(jobs.wait, 0) + np.fmax(jobs.service, 0)
    long = stay > DAY / 4
    came, stay = jobs.arrival[long], stay[long]
    long[long] = stay - (shop.time(came + stay) - shop.time(came)) > DAY / 4
    notes.add("Lasting through a night, counted in full unless stop_clock=True", long)


def in_working_time(jobs: Jobs, shop: Opening, roles: Set[str], net: bool, notes: Notes) -> Jobs:
    """Without the closed hours. `roles` are the log's columns; `net` ones lack those already."""
    start = jobs.arrival + np.fmax(jobs.wait, 0)
    end = start + np.fmax(jobs.service, 0)
    wait = np.where(np.isnan(jobs.wait), np.nan, shop.time(start) - shop.time(jobs.arrival))
    service = np.where(np.isnan(jobs.service), np.nan, shop.time(end) - shop.time(start))
    if not net:
        closed = (shop.is_closed(start) | shop.is_closed(end)) & ~jobs.gave_up
        notes.add("Starting or ending while the clock is stopped", closed)
        if "duration" in roles:
            why = "With a duration that is shortened by closed hours, unless net_durations=True"
            notes.add(why, service < jobs.service - 1e-3)
        return replace(jobs, wait=wait, service=service)
    if "wait" in roles and "start" not in roles:
        wait = jobs.wait
    elif "start" not in roles:
        wait = np.maximum(wait + np.nan_to_num(service - jobs.service), 0)
    if "duration" not in roles and "start" not in roles:
        service = np.maximum(service + shop.time(start) - shop.time(jobs.arrival) - wait, 0)
    return replace(jobs, wait=wait, service=jobs.service if "duration" in roles else service)
