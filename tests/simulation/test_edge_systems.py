"""Servers without number, rates of 0, and every way to give a time."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import qteach as qt

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("service", [None, 2, stats.uniform(0, 4)])
def test_unlimited_servers_hold_a_poisson_number_whatever_the_law_of_service(service):
    model = qt.MMc(arrival_rate=1.5, service_rate=0.5, servers=math.inf)
    run = qt.simulate(model, service=service, seed=1, confidence=0.999)
    assert 3 in run.mean_number and 2 in run.mean_sojourn and math.exp(-3) in run.prob_empty
    assert (run.mean_wait, run.prob_wait, run.utilization, run.caution) == (0, 0, 0, None)
    path = qt.sample_path(model, 50_000, service=service, start=40, seed=1)
    assert not path.waits.any()
    assert path.time_shares()[:8] == approx(stats.poisson(3).pmf(range(8)), abs=0.01)


@pytest.mark.parametrize(
    ("birth", "death", "start", "law"),
    [
        (2, 0, 0, stats.poisson(2)),
        (lambda n: n, 0, 1, stats.geom(math.exp(-1))),
        (0, lambda n: n, 6, stats.binom(6, math.exp(-1))),
        (0, 0, 2, stats.randint(2, 3)),
    ],
    ids=["Poisson", "Yule", "pure death", "nothing happens"],
)
def test_pure_birth_and_pure_death_have_their_known_laws(birth, death, start, law):
    model = qt.BirthDeath(birth=birth, death=death)
    run = qt.simulate(model, 1, start=start, warmup=0, replications=2000, seed=1)
    shares = run.transient(1)
    assert shares == approx(law.pmf(range(len(shares))), abs=0.035)


def test_a_population_dies_out_as_kendall_found():
    # With equal rates for each member, a line has died out by t with chance t / (1 + t).
    model = qt.BirthDeath(birth=lambda n: n, death=lambda n: n)
    run = qt.simulate(model, 3, start=1, warmup=0, replications=1000, seed=1, confidence=0.999)
    assert 1 - math.log(4) / 3 in run.prob_empty and 1 in run.mean_number
    with pytest.raises(ValueError, match=r"^horizon must be given"):
        qt.simulate(model, start=1)


def test_a_job_stays_for_ever_only_if_none_ever_leaves():
    never, late = (qt.BirthDeath(birth=5, death=d) for d in (0, lambda n: 9 * (n > 500)))
    assert qt.simulate(never, 9, warmup=0, seed=1).mean_sojourn == math.inf
    # A job leaves when it is the oldest of 501, about 500 / 5 after it came.
    assert qt.simulate(late, 9, warmup=0, seed=1).mean_sojourn.value == approx(100, rel=0.05)


LAWS = {  # With the first two moments, by hand.
    "list": ([0.2, 0.2, 1.1], 0.5, 0.43),
    "array": (np.array([0, 1]), 0.5, 0.5),
    "histogram": (stats.rv_histogram(([3, 1], [0, 0.5, 1]), density=False), 0.375, 5 / 24),
    "shifted count": (stats.bernoulli(0.25, loc=0.25), 0.5, 0.4375),
}
NORMALS = [stats.norm(5, 1)]
if hasattr(stats, "Uniform"):  # SciPy has these from 1.15 on.
    LAWS["newer"] = (stats.Uniform(a=0, b=1), 0.5, 1 / 3)
    NORMALS.append(stats.Normal(mu=5, sigma=1))
each_law = pytest.mark.parametrize(("law", "mean", "square"), LAWS.values(), ids=LAWS)


@each_law
def test_any_law_of_service_gives_the_wait_of_pollaczek_and_khinchine(law, mean, square):
    model = qt.MM1(arrival_rate=1, service_rate=9)
    result = qt.compare(model, service=law, confidence=0.999)
    assert square / (2 * (1 - mean)) in result.simulation["mean_wait"]


@each_law
def test_any_law_spaces_the_arrivals(law, mean, square):
    model = qt.MM1(arrival_rate=1, service_rate=9)
    gaps = np.diff(qt.sample_path(model, 20_000, interarrival=law, seed=1).arrival)
    assert (gaps.mean(), np.mean(gaps**2)) == approx((mean, square), rel=0.02)
    assert (
        1 / mean in qt.compare(model, interarrival=law, confidence=0.999).simulation["throughput"]
    )


@pytest.mark.parametrize("call", [qt.simulate, qt.sample_path, qt.compare])
@pytest.mark.parametrize("name", ["service", "interarrival"])
@pytest.mark.parametrize("normal", NORMALS)
def test_a_normal_time_is_refused_with_the_way_to_cut_it(call, name, normal):
    with pytest.raises(ValueError, match=rf"^{name} must .* Cut it at 0 with stats\.trunc"):
        call(qt.MM1(arrival_rate=1, service_rate=2), 10, **{name: normal})
