"""`simulate`: independent replications of a model, summed up as estimates."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qteach.models.arguments import non_negative, positive, whole
from qteach.models.base import Model, check_model, html_table
from qteach.models.counting import check_start
from qteach.models.systems import Station
from qteach.simulation.engine import engine_for
from qteach.simulation.estimate import Estimate, check_confidence
from qteach.simulation.path import SamplePath
from qteach.simulation.plan import Plan
from qteach.simulation.station import ClosedPlan, OpenPlan
from qteach.simulation.times import times
from qteach.simulation.variable_rates import VariableRatesPlan


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Run:
    """The result of `simulate`. Each measure of the model is an attribute, as an `Estimate`."""

    model: Model
    horizon: float
    warmup: float
    replications: int
    confidence: float
    seed: int
    """Pass it to `simulate` to get this very run again."""
    estimates: dict[str, Estimate]
    _plan: Plan

    def __getattr__(self, name: str) -> Estimate:
        estimates: dict[str, Estimate] = vars(self).get("estimates", {})
        if name not in estimates:
            raise AttributeError(f"This run has no {name!r}. It measured {', '.join(estimates)}.")
        return estimates[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.estimates]

    def path(self, replication: int = 0, until: float | None = None) -> SamplePath:
        """The history of one replication, from time 0 to `until` or the horizon.

        A run keeps only totals, so the replication is played again from its seed.
        """
        index = whole("replication", replication, least=0)
        if index >= self.replications:
            raise ValueError(f"replication must be below {self.replications}, not {replication}.")
        end = self.horizon if until is None else positive("until", until)
        engine = engine_for(self._plan.pace * end)
        blocks = [jobs[:3] for jobs in self._plan.jobs(end, _seed(self.seed, index), engine)]
        arrival, start, departure = np.concatenate(blocks, axis=1)
        came = arrival <= end
        return SamplePath(
            arrival=arrival[came], start=start[came], departure=departure[came], until=end
        )

    def horizon_for(self, jobs: int) -> float:
        """The time in which about this many jobs arrive, or the horizon if that is sooner."""
        return min(self.horizon, _time_for(jobs, self._plan))

    def describe(self) -> str:
        """How the run was made."""
        return (
            f"{self.replications} replication{'s' * (self.replications > 1)}, measured from time "
            f"{self.warmup:,.6g} to {self.horizon:,.8g}; {100 * self.confidence:g}% intervals"
        )

    def __repr__(self) -> str:
        rows = (f"  {name}: {estimate}" for name, estimate in self.estimates.items())
        return "\n".join([self.describe(), *rows])

    def _repr_html_(self) -> str:
        rows = [(name, value, self.model.MEASURES[name]) for name, value in self.estimates.items()]
        return html_table(self.describe(), ["measure", "simulated", "meaning"], rows)


def simulate(
    model: Model,
    horizon: float | None = None,
    *,
    replications: int = 10,
    confidence: float = 0.95,
    seed: int | None = None,
    warmup: float | None = None,
    start: int = 0,
    service: Any = None,
    interarrival: Any = None,
) -> Run:
    """Move jobs through `model` from time 0 to `horizon`, `replications` times over.

    Parameters
    ----------
    horizon
        The length of one replication. By default, long enough for about 20,000 jobs.
    seed
        The same seed gives the same run. Without one, each call differs.
    warmup
        Time at the start that is left out of the measures; by default a tenth of the horizon.
        Use 0 to study a shift from its first minute.
    start
        The number of jobs in the system at time 0.
    service, interarrival
        A fixed time or a frozen scipy distribution, in place of the model's exponential time.
        Where jobs circulate, `interarrival` is the time that one is away.

    Examples
    --------
    >>> import qteach as qt
    >>> run = simulate(qt.MM1(arrival_rate=1, service_rate=2), horizon=5000, seed=1)
    >>> 0.5 in run.mean_wait
    True
    """
    plan = _plan(check_model(model), start, service, interarrival)
    end = _time_for(20_000, plan) if horizon is None else positive("horizon", horizon)
    skip = end / 10 if warmup is None else non_negative("warmup", warmup)
    if skip >= end:
        raise ValueError(f"warmup must be shorter than the horizon {end:g}, not {warmup!r}.")
    count, level = whole("replications", replications), check_confidence(confidence)
    entropy = _check_seed(seed)
    engine = engine_for(plan.pace * end * count)
    results = []
    for replication in range(count):
        tally = plan.tally(skip, end)
        for jobs in plan.jobs(end, _seed(entropy, replication), engine):
            tally.add(jobs)
        results.append(tally.measures())
    return Run(
        model=model,
        horizon=end,
        warmup=skip,
        replications=count,
        confidence=level,
        seed=entropy,
        estimates={
            name: Estimate.from_samples([result[name] for result in results], level)
            for name in model.MEASURES
        },
        _plan=plan,
    )


def _plan(model: Model, start: object, service: Any, interarrival: Any) -> Plan:
    system = model.system()
    if isinstance(system, Station):
        parts: dict[str, Any] = {
            "station": system,
            "start": check_start(start, system.sources or system.capacity),
            "interarrival": times("interarrival", interarrival, system.interarrival),
            "service": times("service", service, system.service),
        }
        return ClosedPlan(sources=system.sources, **parts) if system.sources else OpenPlan(**parts)
    if service is not None or interarrival is not None:
        raise ValueError(
            f"service and interarrival cannot be replaced in a {type(model).__name__}: "
            "its rates change with the state, so it has no single time of either kind."
        )
    jobs = check_start(start, None)
    return VariableRatesPlan(
        system=system, start=check_start(jobs, len(system.rates(jobs + 1)[0]) - 1)
    )


def _time_for(jobs: int, plan: Plan) -> float:
    return float(f"{jobs / plan.pace:.2g}")


def _check_seed(seed: object) -> int:
    if seed is None:
        return int(np.random.default_rng().integers(2**32))
    checked = whole("seed", seed, least=0)
    return int(seed) if isinstance(seed, int | np.integer) else checked  # A float would round it.


def _seed(entropy: int, replication: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(entropy, spawn_key=(replication,))
