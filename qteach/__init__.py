"""Queueing for production and construction: the library of the qteach course.

>>> import qteach as qt
>>> fleet = qt.HaulFleet(trucks=6, back_cycle=10 / 60, load_time=5 / 60, payload=20)
>>> round(fleet.productivity, 1)
237.1

Each name is loaded when it is first used, so ``import qteach`` itself is instant.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "MM1": "models.mm1",
    "MMc": "models.mmc",
    "BirthDeath": "models.birth_death",
    "FiniteSource": "models.finite_source",
    "HaulFleet": "models.haul_fleet",
    "MG1": "models.mg1",
    "TwoSpeed": "models.two_speed",
    "Subcontracting": "models.subcontracting",
    "WorkloadConstraint": "models.workload.model",
    "ProductionInventory": "models.inventory.model",
    "best_limit": "models.workload.design",
    "reliable_utilization": "models.workload.design",
    "kingman_approximation": "models.mg1",
    "delivery": "models.due_dates",
    "SpeedCosts": "models.speed_costs",
    "UnstableError": "models.base",
    "NotCoveredError": "models.base",
    "simulate": "simulation.run",
    "sample_path": "simulation.run",
    "ShortRunWarning": "simulation.settling",
    "Run": "simulation.run",
    "Estimate": "simulation.estimate",
    "SamplePath": "simulation.path",
    "read_log": "data.logs.read",
    "Log": "data.logs.log",
    "LogError": "data.logs.notes",
    "exponential_p_value": "data.logs.checks",
    "plot_log": "display.logs",
    "animate": "display.animation",
    "compare": "display.compare",
    "diagram": "display.diagrams",
    "experiment": "display.experiment",
    "explore": "display.explore",
    "figure": "display.theme",
    "plot": "display.plots",
    "quiz": "display.quiz",
    "sketch": "display.sketches",
    "table": "display.tables",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'qteach' has no attribute {name!r}")
    return getattr(import_module(f"qteach.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
