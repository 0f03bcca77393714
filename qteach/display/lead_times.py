"""Two pictures of a lead time: where it lies in a job's life, and the place that decides it."""

import numpy as np
from matplotlib.patches import Circle, Rectangle

from qteach.display.diagram_parts import arrow, canvas, draw_machine, label
from qteach.display.theme import BLUE, GREY, ORANGE, SKY, Picture, figure, ink
from qteach.simulation.path import SamplePath


def timeline(path: SamplePath, first: int, last: int, *, title: str, alt: str) -> Picture:
    """A bar for each job that arrives between two weekly releases, from arrival to departure."""
    shown = (first <= path.arrival) & (path.arrival < last)
    release = path.departure - path.lead_times
    picture, ax = figure(title, "time (weeks)", "job, in order of arrival", alt=alt)
    for begin, end, colour, name in [
        (path.arrival, release, ORANGE, "in the admission queue"),
        (release, path.start, SKY, "lead time: waiting in the facility"),
        (path.start, path.departure, BLUE, "lead time: on the machine"),
    ]:
        rows = np.arange(shown.sum()) + 1
        ax.barh(rows, (end - begin)[shown], left=begin[shown], color=colour, label=name)
    weeks = np.arange(first, int(path.departure[shown].max()) + 2)
    ax.set_xticks(weeks)
    ax.grid(axis="x", color=GREY)
    ax.grid(axis="y", visible=False)
    ax.legend(loc="lower right")
    return picture


def places(*, limit: int, left: int, released: int, title: str) -> Picture:
    """The facility just after a release, with its places numbered from the machine backwards."""
    wip = left + released
    alt = (
        f"A row of {limit} places, with place 1 on the machine. Jobs that were left over stand in "
        f"places 1 to {left}, and jobs that have just been released in places {left + 1} to {wip}."
    )
    picture, ax = canvas(title, alt, limit + 4, 3.3)
    x = limit + 2.5 - np.arange(limit + 1)
    ax.add_patch(Rectangle((2, 1.1), limit - 1, 1, facecolor="none", edgecolor=GREY))
    draw_machine(ax, (x[1] - 0.3, 1.25), 0.6, 0.7)
    for place in range(1, limit + 1):
        label(ax, x[place], 2.4, str(place))
        if place <= wip:
            colour = GREY if place <= left else ORANGE
            ax.add_patch(Circle((x[place], 1.6), 0.27, facecolor=colour, edgecolor=ink(), zorder=3))
    for low, high, text in [(1, left, "left over: $Y$"), (left + 1, wip, "released: $R$")]:
        ax.plot([x[low] + 0.35, x[high] - 0.35], [0.8, 0.8], color=ink(), linewidth=1.2)
        label(ax, (x[low] + x[high]) / 2, 0.4, f"{text} = {high - low + 1}")
    label(ax, 1.2, 2.4, "place $j$")
    label(ax, x[1], 2.95, "machine", BLUE)
    arrow(ax, (0.4, 1.6), (2, 1.6))
    arrow(ax, (x[1] + 0.5, 1.6), (limit + 3.6, 1.6))
    return picture
