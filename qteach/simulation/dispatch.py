"""From a model and the user's options to the plan that runs it."""

from typing import Any

from qteach.models.arguments import check_start, non_negative
from qteach.models.base import Model, check_model
from qteach.models.systems import PeriodicRelease, Producer, Station, SwitchingMachine, TwoClasses
from qteach.simulation.periodic_release import ReleasePlan
from qteach.simulation.plan import Plan
from qteach.simulation.producer import ProducerPlan
from qteach.simulation.station import ClosedPlan, OpenPlan
from qteach.simulation.switching import SwitchingPlan
from qteach.simulation.times import Times
from qteach.simulation.two_classes import TwoClassPlan
from qteach.simulation.variable_rates import VariableRatesPlan

_OPEN: dict[type, type[OpenPlan]] = {
    Station: OpenPlan,
    TwoClasses: TwoClassPlan,
    SwitchingMachine: SwitchingPlan,
    PeriodicRelease: ReleasePlan,
}


def plan_for(model: Model, start: object, service: Any, interarrival: Any) -> Plan:
    """The arguments are those of `simulate`."""
    system = check_model(model).system()
    if not isinstance(system, Station):
        _refuse(model, service=service, interarrival=interarrival)
        if isinstance(system, Producer):
            return ProducerPlan(plant=system, deficit=non_negative("start", start))
        jobs = check_start(start, None)
        most = len(system.rates(jobs + 1)[0]) - 1
        return VariableRatesPlan(system=system, start=check_start(jobs, most))
    if isinstance(system, PeriodicRelease):
        if system.rates is not None or system.period_capacity is not None:
            _refuse(model, service=service)
        if system.period_arrivals is not None:
            _refuse(model, interarrival=interarrival)
            interarrival = system.period
    law = system.service_law if service is None else service
    parts: dict[str, Any] = {
        "station": system,
        "start": check_start(start, system.sources or system.capacity),
        "interarrival": Times.checked("interarrival", interarrival, system.interarrival),
        "service": Times.checked("service", law, system.service),
    }
    if system.sources:
        return ClosedPlan(sources=system.sources, **parts)
    return _OPEN[type(system)](**parts)


def _refuse(model: Model, **replacements: object) -> None:
    for name, law in replacements.items():
        if law is not None:
            raise ValueError(
                f"{name} cannot be replaced in this {type(model).__name__}, "
                "which has no single time of that kind."
            )
