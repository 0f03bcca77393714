"""`explore`: sliders for any model, with a picture and its measures."""

import math
from dataclasses import fields, replace
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from qteach.display.experiment import Experiment, Slider
from qteach.display.plots import plot
from qteach.display.theme import BLUE, GREY, ORANGE
from qteach.models.base import Model, check_model
from qteach.models.birth_death import BirthDeath, scaled
from qteach.models.haul_fleet import HaulFleet
from qteach.models.two_speed import TwoSpeed
from qteach.models.workload.model import WorkloadConstraint

_TIME_NAMES = {"sojourn": "time in the system", "lead_time": "time in the facility"}


def explore(model: Model, *, alt: str = "", **sliders: Slider) -> Experiment:
    """Sliders that start at `model`'s own arguments.

    By default every numeric argument gets one. Name some, as ``trucks=(1, 12)`` or
    ``arrival_rate=(1, 12, 0.5)``, to get only those. A `BirthDeath` has the sliders
    `birth_factor` and `death_factor`, which multiply its rates.

    >>> import qteach as qt
    >>> view = explore(qt.MM1(arrival_rate=1, service_rate=2))
    >>> view.sliders["arrival_rate"].value = 2
    >>> view.problem
    'No steady state: arrival_rate 2 is not below service_rate 2.'
    """
    starts = _numeric_arguments(check_model(model))
    for name in sliders.keys() - starts.keys():
        raise TypeError(f"{name} is not a slider of this model; choose from {', '.join(starts)}.")
    wanted = sliders or {name: _range(model, name, value) for name, value in starts.items()}
    specs = {name: _starting_at(spec, starts[name]) for name, spec in wanted.items()}

    time = _time_to_show(model)

    def draw(axes: Any, **values: Any) -> dict[str, float]:
        varied: Any = (
            scaled(model, **values) if isinstance(model, BirthDeath) else replace(model, **values)
        )
        if isinstance(varied, HaulFleet):
            _fleet(varied, *axes)
        elif time:
            plot(varied, axes[0])
            plot(getattr(varied, time), axes[1], xlabel=f"{_TIME_NAMES[time]}, t")
        else:
            plot(varied, axes)
        return dict(varied.measures())

    return Experiment(draw, specs, 2 if time else 1, alt)


def _time_to_show(model: Model) -> str | None:
    """The distribution for the second panel, if the model has one that is quick enough."""
    if isinstance(model, WorkloadConstraint):
        return "lead_time" if model.system().has_one_speed else None
    if isinstance(model, TwoSpeed) and model.threshold > 50:  # It takes threshold² states.
        return None
    return "sojourn" if hasattr(type(model), "sojourn") else None


def _numeric_arguments(model: Model) -> dict[str, float]:
    values = {field.name: getattr(model, field.name) for field in fields(model)}
    if isinstance(model, BirthDeath):
        values = {"birth_factor": 1.0, "death_factor": 1.0, "capacity": model.capacity}
    if isinstance(model, WorkloadConstraint) and model.servers == 1:
        del values["servers"]  # A second one would take the lead time away.
    return {name: v for name, v in values.items() if isinstance(v, int | float) and v < math.inf}


def _range(model: Any, name: str, value: float) -> Slider:
    """Up to twice the value, in steps that land on it."""
    if name == "base_stock":
        step = max(value, 10 * model.mean_order_size) / 20
        return 0.0, 40 * step, step
    if name.endswith("_share"):
        return 0.0, 1.0, 0.05
    if isinstance(value, int):
        return min(value, 1), max(2 * value, value + 4), 1
    return value / 20, 2 * value, value / 20


def _starting_at(spec: Slider, value: float) -> Slider:
    if not (isinstance(spec, tuple) and len(spec) in (2, 3)):
        return spec
    step = spec[2] if len(spec) == 3 else 1 if isinstance(value, int) else (spec[1] - spec[0]) / 50
    return spec[0], spec[1], step, value


def _fleet(fleet: HaulFleet, left: Any, right: Any) -> None:
    """Productivity against the size of the fleet, and the trucks at the excavator."""
    matched = fleet.trucks / fleet.match_factor
    sizes = np.unique(np.linspace(1, max(2.5 * matched, fleet.trucks + 1, 8), 40).round())
    fleets = [replace(fleet, trucks=size) for size in sizes]
    fixed = [each.deterministic_productivity for each in fleets]
    left.plot(sizes, fixed, "--", color=GREY, label="fixed times")
    left.plot(sizes, [each.productivity for each in fleets], color=BLUE, label="random times")
    left.plot(fleet.trucks, fleet.productivity, "o", color=ORANGE, markersize=9, label="this fleet")
    loss = max(1 - fleet.productivity / fleet.deterministic_productivity, 0)
    left.set(title=f"Randomness costs {loss:.1%}", xlabel="trucks")
    left.set_ylabel("payload per unit of time")
    left.set_ylim(bottom=0)
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    left.legend(loc="lower right")
    plot(fleet, right, xlabel="trucks waiting or being loaded")
