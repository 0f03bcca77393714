"""The made-up logs of assignment 11: two weeks of a repair bay with two fitters, slips included.

Handed-in work depends on every character, so they must never change. They come from the hashes of
`own_numbers` and whole seconds, and from no random number generator.
"""

import math
from datetime import datetime, timedelta
from functools import cache
from heapq import heapreplace

from qteach.exercises.numbers import own_numbers

_MONDAY = datetime(2027, 3, 1)
_HOUR = 3600
_OPENS, _MORNING, _LUNCH, _WORKDAY = 27_000, 16_200, 1_800, 27_000  # 7:30-12:00, 12:30-15:30.
_COUNTED, _REPEATED = 68, 31

# Chance can make two plans tie, or a mistake give the right answer. With these seeds it does not.
_SEEDS = (
    0, 3, 8, 13, 14, 29, 34, 37, 38, 39, 42, 46, 54, 55, 60, 64, 68, 69, 72, 74, 79, 80, 81, 82, 85,
    91, 97, 99, 100, 111, 114, 125, 126, 129, 130, 132, 133, 137, 142, 143, 144, 151, 152, 159, 169,
    170, 172, 179, 181, 191, 192, 194, 195, 199, 202, 204, 212, 213, 216, 218, 220, 222, 224, 225,
    226, 228, 235, 243, 247, 248, 250, 257, 261, 264, 270, 271, 272, 281, 282, 287, 297, 299, 302,
    303, 314, 316, 320, 322, 325, 329, 330, 337, 339, 340, 343, 348, 349, 355, 357, 359, 363, 366,
    369, 378, 380, 382, 384, 389, 390, 392, 394, 412, 413, 414, 416, 418, 422, 424, 428, 437, 439,
    442, 449, 450, 458, 459, 476, 478, 481, 483, 485, 486, 488, 496, 498, 499, 502, 504, 513, 515,
    516, 519, 521, 532, 533, 539, 547, 548, 553, 554, 556, 557, 558, 560, 562, 566, 569, 573, 581,
    582, 589, 593, 599, 610, 613, 622, 628, 631, 634, 635, 636, 637, 643, 646, 654, 656, 663, 671,
    676, 681, 687, 688, 698, 707, 710, 717, 718, 720, 722, 723, 725, 728, 729, 730, 738, 740, 741,
    744, 751, 753, 754, 758, 760, 762, 771, 773, 776, 780, 790, 793, 799, 801, 802, 807, 811, 812,
    816, 821, 826, 832, 838, 839, 840, 846, 851, 852, 853, 854, 856, 869, 870, 872, 875, 877, 884,
    885, 887, 888, 895, 897,
)  # fmt: skip


@cache
def repair_log(number: int) -> str:
    """The text of one log, as the bay's computer exports it. `number` is from 0 to 239.

    >>> repair_log(0).splitlines()[2]
    'Ticket,Handed in,Off shelf,Timer,Result'
    """
    if number not in range(len(_SEEDS)):
        raise ValueError(f"number must be from 0 to {len(_SEEDS) - 1}, not {number!r}.")
    events = [
        (came, came + wait, came + wait + repair, "done" if repair else "replaced")
        for came, wait, repair in _jobs(number)
    ]
    scans = [7 * _WORKDAY + _HOUR + 41 * i for i in range(_COUNTED)]
    events = sorted(events + [(scan, scan, scan, "stocktake") for scan in scans])
    rows = [
        f"T{ticket},{_stamp(came)},{_stamp(taken)},{_wall(done) - _wall(taken)},{result}"
        for ticket, (came, taken, done, result) in enumerate(events, 4001)
    ]
    week = sum(event[0] < 5 * _WORKDAY for event in events)
    title = [f"Repair bay (made-up log {number})", "", "Ticket,Handed in,Off shelf,Timer,Result"]
    return "\n".join([*title, *rows[:week], *rows[week - _REPEATED :], ""])


@cache
def _jobs(number: int) -> tuple[tuple[int, int, int], ...]:
    """Each tool's arrival, wait and repair, in working seconds. A replaced tool's repair is 0."""
    draw = own_numbers(_SEEDS[number], "repair log").uniforms
    pace, load, temper = draw("bay", 3)
    mean_gap = 400 + 110 * pace
    means = {"gap": mean_gap, "repair": (1.9 + 0.3 * load) * mean_gap}
    means["patience"] = (4 + 2 * temper) * means["repair"]
    times = [
        [math.ceil(-mean * math.log(u)) for u in draw(name, 800)] for name, mean in means.items()
    ]
    came, free, jobs = 0, [0, 0], []
    for gap, repair, patience in zip(*times, strict=True):
        came += gap
        wait = max(free[0] - came, 0)
        if wait > patience:
            wait, repair = patience, 0
        else:
            heapreplace(free, came + wait + repair)
        if came + wait + repair >= 10 * _WORKDAY:
            break
        jobs.append((came, wait, repair))
    return tuple(jobs)


def _wall(working: int) -> int:
    """The seconds since the first midnight, after this many working seconds."""
    day, since = divmod(working, _WORKDAY)
    return 24 * _HOUR * (day + 2 * (day // 5)) + _OPENS + since + _LUNCH * (since >= _MORNING)


def _stamp(working: int) -> str:
    moment = _MONDAY + timedelta(seconds=_wall(working))
    return f"{moment.month:02}/{moment.day:02}/{moment.year} {moment.time()}"
