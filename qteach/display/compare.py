"""`compare`: three independent routes to each measure, side by side."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from qteach.display.tables import Table
from qteach.markov.arrays import NotConvergedError
from qteach.models.base import Model, check_model
from qteach.simulation.estimate import Estimate
from qteach.simulation.run import simulate
from qteach.simulation.settling import ShortRunWarning


@dataclass(frozen=True, repr=False, kw_only=True)
class Comparison(Table):
    """The table, and each of its columns by the name of the measure."""

    formula: dict[str, float]
    chain: dict[str, float]
    simulation: dict[str, Estimate]


def compare(
    model: Model, horizon: float | None = None, *, seed: int | None = 1, **options: Any
) -> Comparison:
    """The formulas, a numerical solution of the balance equations, and a simulation.

    `horizon`, `seed` and any other option go to `simulate`.

    >>> import qteach as qt
    >>> result = compare(qt.MM1(arrival_rate=1, service_rate=2))
    >>> result.formula["mean_wait"], round(result.chain["mean_wait"], 9)
    (0.5, 0.5)
    """
    formula = check_model(model).measures()
    notes = []
    try:
        chain = model.chain_measures()
    except NotConvergedError as error:
        chain = {}
        notes.append(str(error))
    with warnings.catch_warnings(action="ignore", category=ShortRunWarning):  # The table says it.
        run = simulate(model, horizon, seed=seed, **options)
    notes.append(f"Simulation: {run.describe()}. {run.caution or ''}".strip())
    if any(options.get(name) is not None for name in ("service", "interarrival")):
        notes.append("Only the simulation uses the times that you replaced.")
    notes.extend(_misses(formula, run.estimates, run.confidence))
    return Comparison(
        model.describe(),
        ["measure", "formula", "chain", "simulation"],
        [[name, formula[name], chain.get(name, "–"), run.estimates[name]] for name in formula],
        tuple(notes),
        formula=formula,
        chain=chain,
        simulation=run.estimates,
    )


def _misses(
    formula: dict[str, float], estimates: dict[str, Estimate], confidence: float
) -> Iterable[str]:
    measured = [name for name in formula if not math.isnan(estimates[name].value)]
    missed = [name for name in measured if formula[name] not in estimates[name]]
    if missed:
        yield (
            f"The formula lies outside the interval for {', '.join(missed)}. By chance alone that "
            f"happens to {100 * (1 - confidence):.2g}% of intervals, and often to several at once."
        )
