"""Where factorials overflow and closed forms cancel. The yardstick is 50-digit arithmetic."""

from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from operator import mul

import pytest
from pytest import approx

import qteach as qt

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def fifty_digits():
    with localcontext(prec=50, Emin=MIN_EMIN, Emax=MAX_EMAX):
        yield


def exact(birth, service_rate, servers, last, endless=False):
    """The measures from the plain product formula, over states 0 to `last` and a tail."""
    mu, weights = Decimal(service_rate), [Decimal(1)]
    for n in range(last):
        weights.append(weights[-1] * birth(n) / (mu * min(n + 1, servers)))
    r = birth(last) / (mu * servers) if endless else 0
    tail, tail_excess = weights[-1] * r / (1 - r), weights[-1] * r / (1 - r) ** 2
    total = sum(weights) + tail
    number = (sum(map(mul, weights, range(last + 1))) + last * tail + tail_excess) / total
    queue = (sum(map(mul, weights[servers:], range(last + 1 - servers))) + tail_excess) / total
    throughput = mu * (number - queue)
    measures = {
        "prob_empty": 1 / total,
        "mean_number": number,
        "mean_queue": queue,
        "throughput": throughput,
        "mean_wait": queue / throughput,
    }
    return approx({name: float(value) for name, value in measures.items()}, rel=1e-9, abs=1e-300)


def found(model):
    names = ["prob_empty", "mean_number", "mean_queue", "throughput", "mean_wait"]
    return {name: getattr(model, name) for name in names}


@pytest.mark.parametrize("servers", [1, 3, 1000])
@pytest.mark.parametrize("load", [1e-6, 0.5, 0.99, 1 - 1e-12])
def test_unlimited_room(servers, load):
    rate = load * servers * 0.7
    model = qt.MMc(arrival_rate=rate, service_rate=0.7, servers=servers)
    assert found(model) == exact(lambda n: Decimal(rate), 0.7, servers, servers, endless=True)


@pytest.mark.parametrize(("servers", "capacity"), [(1, 10), (1000, 1000), (1000, 3000)])
@pytest.mark.parametrize("load", [1 - 1e-12, 1, 1 + 1e-12, 1.5])
def test_finite_room(servers, capacity, load):
    rate = load * servers * 0.7
    model = qt.MMc(arrival_rate=rate, service_rate=0.7, servers=servers, capacity=capacity)
    assert found(model) == exact(lambda n: Decimal(rate), 0.7, servers, capacity)


@pytest.mark.parametrize(("rate", "servers"), [(1e-5, 1), (0.01, 1000), (1.0, 3)])
def test_a_hundred_thousand_sources(rate, servers):
    model = qt.FiniteSource(sources=100_000, arrival_rate=rate, service_rate=1, servers=servers)
    assert found(model) == exact(lambda n: (100_000 - n) * Decimal(rate), 1, servers, 100_000)
    assert model.wait.mean() == approx(model.mean_wait, rel=1e-9)


def test_distributions_a_hair_below_full_load():
    rate = 1 - 1e-12
    spare = 1 - rate
    for model in (
        qt.MM1(arrival_rate=rate, service_rate=1),
        qt.MMc(arrival_rate=rate, service_rate=1, servers=1),
    ):
        assert model.sojourn.ppf(0.5) == approx(float(Decimal(2).ln()) / spare, rel=1e-9)
        assert model.number.sf(1e12) == approx(float(Decimal(rate) ** (10**12 + 1)), rel=1e-9)
        assert model.number.var() == approx(rate / spare**2, rel=1e-9)


def test_a_hair_above_full_load_is_unstable_and_says_so_with_enough_digits():
    with pytest.raises(qt.UnstableError, match=r"1\.000000000001 is not below .* = 1\."):
        _ = qt.MMc(arrival_rate=1 + 1e-12, service_rate=1, servers=1).mean_number


def test_full_load_in_decimals_is_unstable():
    assert not qt.MMc(arrival_rate=0.3, service_rate=0.1, servers=3).is_stable
