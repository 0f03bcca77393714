"""Pictures of the two planning models: the shop with a workload limit, and the producer."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from qteach.display.theme import BLUE, ORANGE
from qteach.models.inventory.model import ProductionInventory
from qteach.models.workload.model import WorkloadConstraint
from qteach.simulation.producer import DeficitPath


def draw_release(shop: WorkloadConstraint, ax: Any) -> None:
    """The number of jobs at a release, on either side of the limit."""
    law = shop.number_at_release
    low, high = law.ppf([1e-4, 0.995])
    low = 0 if low < high / 3 else low
    jobs = np.unique(np.linspace(low, max(high, min(shop.limit, 2 * high)) + 1, 500).round())
    edges = np.append(jobs - 0.5, jobs[-1] + 0.5)
    for shown, colour, name in [
        (jobs <= shop.limit, BLUE, "all are released"),
        (jobs > shop.limit, ORANGE, "some are held back"),
    ]:
        ax.stairs(law.pmf(jobs) * shown, edges, fill=True, color=colour, label=name)
    ax.set(xlabel="jobs in the shop at a release", ylabel="share of releases")
    ax.set_title(f"The limit binds at {law.sf(shop.limit):.0%} of releases")
    ax.set_ylim(0, 1.3 * law.pmf(jobs).max())
    ax.xaxis.set_major_locator(MaxNLocator(nbins=7, integer=True))
    ax.legend(loc="upper right")


def draw_deficit(plant: ProductionInventory, ax: Any) -> None:
    """The density of the deficit, with the backlog in orange. The title gives the atom."""
    deficit, stock = plant.deficit, plant.base_stock
    end = max(deficit.ppf(1 - 0.003 * plant.utilization), 1.1 * stock)
    for low, high, colour, name in [
        (0, stock, BLUE, "stock left"),
        (stock, end, ORANGE, "backlog"),
    ]:
        if low < high:
            w = np.linspace(low, high, 300)
            ax.fill_between(w, deficit.pdf(w), color=colour, alpha=0.8, linewidth=0, label=name)
    ax.set(xlabel="deficit below the base stock", ylabel="density", xlim=(0, end))
    ax.set_title(
        f"Idle for {plant.prob_idle:.1%} of the time, and owing for {plant.prob_backlog:.1%}"
    )
    ax.set_ylim(bottom=0)
    ax.legend(loc="upper right")


def times_to_draw(path: DeficitPath) -> Any:
    """An even grid, and both ends of every descent, so that no corner falls between two times."""
    corners = np.append(np.nextafter(path.arrival, 0), path.arrival)
    return np.union1d(np.linspace(0, path.until, 2000), corners)


def draw_deficit_path(path: DeficitPath, ax: Any) -> None:
    """A saw: straight up at each order, and down with production."""
    times = times_to_draw(path)
    deficit = path.deficit_at(times)
    ax.fill_between(times, deficit, color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(times, deficit, color=BLUE, linewidth=1.2)
    ax.set(title=f"The deficit peaks at {deficit.max():.3g}", xlabel="time", ylabel="deficit")
    ax.set(xlim=(0, path.until), ylim=(0, None))
