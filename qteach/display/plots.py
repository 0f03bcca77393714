"""`plot`: the natural picture of a model, a distribution or a simulated history."""

from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from qteach.display.planning import draw_deficit, draw_deficit_path, draw_release
from qteach.display.theme import BLUE, GREY, ORANGE, figure
from qteach.display.two_speed import draw_speeds
from qteach.markov.discrete import Discrete
from qteach.markov.erlang import Duration
from qteach.models.birth_death import BirthDeath
from qteach.models.inventory.model import ProductionInventory
from qteach.models.mg1 import MG1
from qteach.models.queue import BirthDeathQueue
from qteach.models.two_speed import TwoSpeed
from qteach.models.workload.model import WorkloadConstraint
from qteach.simulation.path import SamplePath
from qteach.simulation.producer import DeficitPath
from qteach.simulation.run import Run

_MOST_BARS = 60


def plot(subject: object, ax: Any = None, *, alt: str = "", **labels: str) -> Any:
    """Draw `subject`, on `ax` if given, and return the figure.

    A model gives the distribution of the number of jobs, a run or a sample path the number over
    time, and a distribution its probabilities. `title`, `xlabel` and `ylabel` replace the usual
    labels.

    >>> import qteach as qt
    >>> plot(qt.MM1(arrival_rate=1, service_rate=2), xlabel="customers in the bank").headline
    'The mean is 1'
    """
    if ax is None:
        _, ax = figure(alt=alt)
    _draw(subject, ax)
    ax.set(**labels)
    return ax.figure


@singledispatch
def _draw(subject: object, ax: Any) -> None:
    raise TypeError(
        f"subject must be a model, a distribution, a run or a sample path, not {subject!r}."
    )


@_draw.register
def _model(subject: BirthDeath | BirthDeathQueue, ax: Any) -> None:
    _draw(subject.number, ax)
    ax.set(xlabel="jobs in the system", ylabel="share of time")


_draw.register(TwoSpeed, draw_speeds)
_draw.register(WorkloadConstraint, draw_release)
_draw.register(ProductionInventory, draw_deficit)
_draw.register(DeficitPath, draw_deficit_path)


@_draw.register
def _mg1(subject: MG1, ax: Any) -> None:
    """It has no distribution to show, so show where it stands on the curve of the wait."""
    loads = np.linspace(0.01, max(0.95, (1 + subject.utilization) / 2), 100)
    exponential = subject.mean_service * loads / (1 - loads)
    ax.plot(loads, exponential, "--", color=GREY, label="exponential service")
    ax.plot(loads, exponential * (1 + subject.service_scv) / 2, color=BLUE, label="this service")
    ax.plot(subject.utilization, subject.mean_wait, "o", color=ORANGE, markersize=9)
    ax.set(title=f"The mean wait is {subject.mean_wait:.4g}", xlim=(0, 1))
    ax.set(xlabel="utilization", ylabel="mean wait")
    ax.legend(loc="upper left")


@_draw.register
def _discrete(subject: Discrete, ax: Any) -> None:
    low, high = subject.ppf([1e-4, 0.995])
    low = 0 if low < high / 3 else low
    high = max(high + 1, 4) if subject.tail_mass else subject.last if subject.last < 30 else high
    if high - low <= _MOST_BARS:
        values = np.arange(low, high + 1)
        ax.bar(values, subject.pmf(values), color=BLUE)
    else:
        values = np.unique(np.linspace(low, high, 400).round())
        ax.fill_between(values, subject.pmf(values), step="mid", color=BLUE, linewidth=0)
    ax.axvline(subject.mean(), color=ORANGE, linestyle="--", label="mean")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(title=f"The mean is {subject.mean():.4g}", xlabel="number", ylabel="probability")
    ax.set_ylim(bottom=0)
    ax.legend(loc="upper right" if subject.mean() < (low + high) / 2 else "upper left")


@_draw.register
def _duration(subject: Duration, ax: Any) -> None:
    most, end = subject.ppf([0.95, 0.995])
    times = np.linspace(0, end or subject.mean() or 1, 200)
    ax.plot(times, subject.sf(times), color=BLUE)
    ax.set(title=f"95% take at most {most:.3g}", xlabel="time t", ylabel="share longer than t")
    ax.set(xlim=(0, times[-1]), ylim=(0, 1.02))


@_draw.register
def _run(subject: Run, ax: Any) -> None:
    _draw(subject.path(until=subject.horizon_for(jobs=500)), ax)


@_draw.register
def _path(subject: SamplePath, ax: Any) -> None:
    ax.fill_between(subject.times, subject.number, step="post", color=BLUE, alpha=0.2, linewidth=0)
    ax.step(subject.times, subject.number, where="post", color=BLUE, linewidth=1.2)
    ax.yaxis.set_major_locator(MaxNLocator(nbins=5, integer=True))
    ax.set(xlabel="time", ylabel="jobs in the system", xlim=(0, subject.until))
    ax.set(title=f"At its fullest the system holds {subject.number.max()}")
    ax.set_ylim(bottom=0, auto=True)
