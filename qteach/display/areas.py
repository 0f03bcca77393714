"""The picture behind Little's law: one area, cut into jobs and cut into moments."""

import numpy as np
from matplotlib.ticker import MaxNLocator

from qteach.display.theme import BLUE, ORANGE, Picture, figure, room_for_text
from qteach.simulation.path import SamplePath


def two_areas(path: SamplePath, title: str, *, xlabel: str = "time", alt: str = "") -> Picture:
    """A bar for each job of a short `path`, and under it the same bars piled up.

    >>> path = SamplePath(arrival=[0, 1], start=[0, 3], departure=[3, 4], until=5)
    >>> [ax.get_ylabel() for ax in two_areas(path, "Both areas are 6").axes]
    ['job', 'jobs in the system']
    """
    heights = [len(path.arrival), path.number.max() + 1]
    size = room_for_text(7.2, 4.6)
    picture, (bars, pile) = figure(
        title, xlabel, alt=alt, rows=2, size=size, sharex=True, height_ratios=heights
    )
    jobs = np.arange(1, len(path.arrival) + 1)
    for name, colour, begin, end in (
        ("waiting", ORANGE, path.arrival, path.start),
        ("in service", BLUE, path.start, path.departure),
    ):
        drawn = bars.barh(jobs, end - begin, 1, begin, color=colour, edgecolor="white", label=name)
        lengths = [f"{length:.3g}" if length else "" for length in end - begin]
        contrast = "white" if colour == BLUE else "black"
        bars.bar_label(drawn, lengths, label_type="center", color=contrast)
    bars.set(ylabel="job", yticks=jobs, ylim=(jobs[-1] + 0.5, 0.5))
    bars.legend(loc="upper right")

    moments = path.times[:, np.newaxis]
    served = ((path.start <= moments) & (moments < path.departure)).sum(axis=1)
    pile.stackplot(path.times, served, path.number - served, step="post", colors=[BLUE, ORANGE])
    pile.set(ylabel="jobs in the system", xlim=(0, path.until), ylim=(0, heights[1]))
    pile.yaxis.set_major_locator(MaxNLocator(nbins=5, integer=True))
    return picture
