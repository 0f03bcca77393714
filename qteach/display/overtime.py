"""The larger pictures of lecture 6: the simulation study, spells of overtime and a map of costs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap
from matplotlib.ticker import MaxNLocator

from qteach.display.diagram_parts import label
from qteach.display.theme import BLUE, GREY, ORANGE, Picture, figure, ink, room_for_text
from qteach.models.two_speed import TwoSpeed
from qteach.simulation.estimate import Estimate
from qteach.simulation.run import sample_path

Curves = Mapping[str, tuple[TwoSpeed, Sequence[Estimate]]]
"""By its label: a model, and its simulated share of time with 0, 1, 2, … jobs."""


def study_figure(panels: Mapping[str, Curves], *, title: str, alt: str) -> Picture:
    """A column for each panel: exact lines under simulated points, and below, their differences."""
    layout: dict[str, Any] = {"rows": 2, "columns": len(panels), "height_ratios": [5, 2]}
    layout |= {"size": room_for_text(9, 5.8), "sharex": True, "squeeze": False}
    picture, axes = figure(title, "jobs in the system, n", alt=alt, **layout)
    for (top, bottom), (name, curves) in zip(axes.T, panels.items(), strict=True):
        for index, (caption, (shop, shares)) in enumerate(curves.items()):
            jobs = np.arange(len(shares))
            exact = shop.number.pmf(jobs)
            values, errors = np.array([(share.value, share.half_width) for share in shares]).T
            look = {"color": f"C{index}", "marker": "osD^v"[index % 5]}
            top.plot(jobs, exact, color=look["color"], linewidth=1.2)
            top.errorbar(jobs, values, errors, ls="", lw=1, markersize=3, label=caption, **look)
            aside = 0.8 * ((index + 0.5) / len(curves) - 0.5)
            bottom.errorbar(jobs + aside, values - exact, errors, ls="", lw=0.8, ms=1.5, **look)
        top.set_title(name, fontweight="normal")
        top.set_ylim(bottom=0)
        top.legend(loc="upper right")
        bottom.axhline(0, color=ink(), linewidth=0.8)
    axes[0, 0].set_ylabel("share of time (lines exact, points simulated)")
    axes[1, 0].set_ylabel("simulated − exact")
    return picture


def spells_figure(
    shops: Sequence[TwoSpeed], days: float, *, seed: int, title: str, alt: str
) -> Picture:
    """One history of each shop, with the same jobs in all, shaded while the machine is fast."""
    layout: dict[str, Any] = {"rows": len(shops), "sharex": True, "sharey": True}
    picture, _ = figure(
        title, "time (days)", "jobs", alt=alt, size=room_for_text(7.2, 4.4), **layout
    )
    for ax, shop in zip(picture.axes, shops, strict=True):
        path, rule = sample_path(shop, days, seed=seed), shop.rule
        fast = np.zeros(len(path.times), dtype=int)
        for step in range(1, len(fast)):
            fast[step] = rule.speed(path.number[step], fast[step - 1])
        shade: dict[str, Any] = {"color": ORANGE, "alpha": 0.45, "linewidth": 0}
        ax.fill_between(path.times, fast, step="post", transform=ax.get_xaxis_transform(), **shade)
        ax.step(path.times, path.number, where="post", color=BLUE, linewidth=1.2)
        for level in {rule.upper, rule.lower}:
            ax.axhline(level + 0.5, color=GREY, linestyle="--", linewidth=1)
        starts = np.count_nonzero(np.diff(fast) > 0)
        name = f"On above {rule.upper}, off at {rule.lower}: {starts} spells of overtime (shaded)"
        ax.set_title(name, fontweight="normal")
        ax.set_xlim(0, days)
        ax.yaxis.set_major_locator(MaxNLocator(nbins=5, integer=True))
    return picture


def draw_cost_map(ax: Any, costs: Mapping[tuple[int, int], float]) -> None:
    """How far each pair (upper threshold, lower threshold) lies above the cheapest."""
    best = min(costs, key=costs.__getitem__)
    size = max(upper for upper, _ in costs) + 1
    excess = np.full((size, size), np.nan)
    for (upper, lower), cost in costs.items():
        excess[lower, upper] = 100 * (cost / costs[best] - 1)
    # Grey beyond the scale, or dear pairs would look like the blank ones that do not exist.
    colours = colormaps["Blues_r"].with_extremes(over="0.88")
    # An image, because a browser shows seams between the cells of a mesh.
    ax.imshow(excess, colours, vmin=0, vmax=25, origin="lower", aspect="auto", interpolation="none")
    _colour_scale(ax, colours)
    ax.plot(*best, "o", color=ORANGE, markersize=9)
    ax.set(xlabel="overtime starts above (jobs)", ylabel="and stops at (jobs)")
    ax.set_title(f"Cheapest: start above {best[0]} jobs, and stop at {best[1]}")
    ax.grid(visible=False)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))


def _colour_scale(ax: Any, colours: Colormap) -> None:
    """From 0 to 25% and beyond. A colour bar is a second pair of axes, too slow for a slider."""
    percent = np.linspace(0, 30, 61)
    across, middles = 0.04 + 0.014 * percent, percent[1:] - 0.25
    on_axes: dict[str, Any] = {"transform": ax.transAxes}
    ax.pcolormesh(across, [0.85, 0.9], [middles], cmap=colours, clim=(0, 25), ec="face", **on_axes)
    for x, value in zip(across[:-1:10], percent[:-1:10], strict=True):
        label(ax, x, 0.805, f"{value:g}", **on_axes)
    label(ax, across.mean(), 0.73, "% above the lowest cost", **on_axes)
