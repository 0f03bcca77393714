"""A drawing of the system itself: the way in, the line, the servers and the way out."""

from typing import Any

from matplotlib.patches import Rectangle

from qteach.display.diagram_parts import arrow, canvas, draw_job, draw_machine, label
from qteach.display.inventory import sketch_producer
from qteach.display.theme import GREY, RED, Picture, ink
from qteach.display.workload import sketch_release
from qteach.models.base import Model, check_model
from qteach.models.inventory.model import ProductionInventory
from qteach.models.systems import Station, TwoClasses
from qteach.models.workload.model import WorkloadConstraint


def sketch(model: Model, ax: Any = None, **words: str) -> Picture:
    """Draw `model` as a system, on `ax` if given, with your own `title` and `alt` if you like.

    A queue also takes names for its parts: `arrivals`, `queue`, `server`, `departures` and
    `refused`. Where jobs circulate, `arrivals` names the way round.

    >>> import qteach as qt
    >>> sketch(qt.MM1(arrival_rate=1, service_rate=2), server="teller").alt
    'From left to right: arrivals, queue, teller, departures.'
    """
    if isinstance(model, WorkloadConstraint):
        return sketch_release(model, ax, **words)
    if isinstance(model, ProductionInventory):
        return sketch_producer(model, ax, **words)
    system = check_model(model).system()
    station = system if isinstance(system, Station) else Station(interarrival=1, service=1)
    return _sketch_station(station, ax, **words)


def _sketch_station(
    station: Station,
    ax: Any,
    *,
    arrivals: str = "arrivals",
    queue: str = "queue",
    server: str = "service",
    departures: str = "departures",
    refused: str = "turned away",
    title: str = "Jobs arrive, wait their turn and are served",
    alt: str = "",
) -> Picture:
    boxes = int(min(station.servers, 3))
    parts = ", ".join(
        [arrivals, queue, server, "and round again" if station.sources else departures]
    )
    refuses = station.capacity or isinstance(station, TwoClasses)
    below = 1.7 if station.sources else 0.9 if refuses else 0.0
    half = max(0.55 * boxes, 0.6)
    y = below + half + 0.2
    alt = alt or f"From left to right: {' '.join(parts.split())}."
    picture, ax = canvas(title, alt, 14, y + half + 1.1, ax)

    ax.add_patch(Rectangle((4, y - 0.45), 3.4, 0.9, facecolor="none", edgecolor=GREY))
    spare = max((station.sources or 99) - boxes, 0)  # A small fleet has no more jobs than it has.
    on_the_road = min(spare, 2) if station.sources else 0
    for x in (6.9, 6.1, 5.3)[: spare - on_the_road]:
        draw_job(ax, x, y)
    for box in range(boxes):
        level = y + 1.1 * (box - (boxes - 1) / 2)
        arrow(ax, (7.4, y), (8.6, level))
        if box == 1 and station.servers > 3:
            label(ax, 9.4, level, "⋮", size="x-large")
            continue
        draw_machine(ax, (8.8, level - 0.3), 1.2, 0.6)
        draw_job(ax, 9.4, level)
    label(ax, 5.7, y + 0.6, queue, va="bottom")
    label(ax, 9.4, y + half + 0.05, server, va="bottom")

    if station.sources:
        ax.plot([10.3, 12, 12, 2, 2], [y, y, 0.9, 0.9, y], color=ink(), linewidth=1.4)
        arrow(ax, (2, y), (4, y))
        arrow(ax, (7.4, 0.9), (6.8, 0.9))
        for x in (3.6, 9.8)[:on_the_road]:
            draw_job(ax, x, 0.9)
        label(ax, 7, 0.5, arrivals, va="top")
        return picture
    arrow(ax, (0.6, y), (4, y))
    arrow(ax, (10.3, y), (13.4, y))
    label(ax, 2.1, y + 0.2, arrivals, va="bottom")
    label(ax, 12, y + 0.2, departures, va="bottom")
    if refuses:
        arrow(ax, (3, y), (3, 0.6), RED)
        label(ax, 3, 0.3, refused, RED)
    return picture
