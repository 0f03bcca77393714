"""Whether a run was long enough to speak for the long run, judged from the run itself."""

from qteach.simulation.jobs import Tally

_RELAXATION_TIMES = 20


class ShortRunWarning(UserWarning):
    """The run describes its own stretch of time, and not yet the steady state."""


def relaxation_time(tallies: list[Tally]) -> float:
    """Roughly how long the system takes to forget where it was.

    A queue wanders like a random walk: at λ jobs per unit of time it needs about 2 Var[Q] / λ to
    cross its own range, and Var[Q] is near λ² times the variance of the wait. One sojourn time is
    added for systems without a queue. For M/M/1 this is close to the exact (1 + ρ) / μ(1 − ρ)².
    """
    jobs = sum(tally.arrived for tally in tallies)
    if not jobs:
        return float("inf")
    wait = sum(tally.waiting_time for tally in tallies) / jobs
    variance = sum(tally.waiting_squares for tally in tallies) / jobs - wait**2
    rate = jobs / sum(tally.horizon - tally.warmup for tally in tallies)
    return 2 * rate * variance + wait + sum(tally.service_time for tally in tallies) / jobs


def too_short(tallies: list[Tally]) -> str | None:
    """A sentence, if each replication spans fewer than 20 relaxation times."""
    needed = _RELAXATION_TIMES * relaxation_time(tallies)
    if tallies[0].horizon - tallies[0].warmup >= needed:
        return None
    rounded = float(f"{2 * needed:.2g}")
    advice = f"at least {rounded:,.12g}" if needed < float("inf") else "many arrivals"
    return (
        "This run is too short for its load: it describes its own stretch of time, "
        f"and its intervals may miss the long-run values. For those, try a horizon of {advice}."
    )
