"""From a model and the user's options to the plan that runs it."""

from typing import Any

from qteach.models.base import Model, check_model
from qteach.models.counting import check_start
from qteach.models.systems import Station, SwitchingMachine, TwoClasses
from qteach.simulation.plan import Plan
from qteach.simulation.station import ClosedPlan, OpenPlan
from qteach.simulation.switching import SwitchingPlan
from qteach.simulation.times import times
from qteach.simulation.two_classes import TwoClassPlan
from qteach.simulation.variable_rates import VariableRatesPlan

_OPEN: dict[type, type[OpenPlan]] = {
    Station: OpenPlan,
    TwoClasses: TwoClassPlan,
    SwitchingMachine: SwitchingPlan,
}


def plan_for(model: Model, start: object, service: Any, interarrival: Any) -> Plan:
    """The arguments are those of `simulate`."""
    system = check_model(model).system()
    if isinstance(system, Station):
        law = system.service_law if service is None else service
        parts: dict[str, Any] = {
            "station": system,
            "start": check_start(start, system.sources or system.capacity),
            "interarrival": times("interarrival", interarrival, system.interarrival),
            "service": times("service", law, system.service),
        }
        if system.sources:
            return ClosedPlan(sources=system.sources, **parts)
        return _OPEN[type(system)](**parts)
    if service is not None or interarrival is not None:
        raise ValueError(
            f"service and interarrival cannot be replaced in a {type(model).__name__}: "
            "its rates change with the state, so it has no single time of either kind."
        )
    jobs = check_start(start, None)
    most = len(system.rates(jobs + 1)[0]) - 1
    return VariableRatesPlan(system=system, start=check_start(jobs, most))
