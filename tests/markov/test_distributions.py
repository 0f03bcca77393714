"""Our distributions against scipy's, on the cases where scipy has the same law."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from qteach.markov.discrete import Discrete
from qteach.markov.erlang import ErlangMixture

POINTS = np.array([[-1, 0, 0.5, 1], [2, 7, 300, np.nan]])
LEVELS = [1e-9, 0.1, 0.5, 0.95, 1 - 1e-9, 1]


def geometric(table, r=0.8):
    return Discrete((1 - r) * r ** np.arange(table), r**table, math.log(r))


def from_one(table, r=0.8):
    law = geometric(table, r)
    return Discrete(np.append(0, law.head), law.tail_mass, law.log_ratio)


@pytest.mark.parametrize(
    ("ours", "theirs", "density"),
    [
        (geometric(1), stats.geom(0.2, loc=-1), "pmf"),
        (geometric(5), stats.geom(0.2, loc=-1), "pmf"),
        (Discrete(stats.binom(9, 0.3).pmf(range(10))), stats.binom(9, 0.3), "pmf"),
        (ErlangMixture(Discrete(np.eye(4)[3]), 2), stats.gamma(3, scale=0.5), "pdf"),
        (ErlangMixture(from_one(1), 2), stats.expon(scale=2.5), "pdf"),
        (ErlangMixture(from_one(900), 2), stats.expon(scale=2.5), "pdf"),
    ],
)
def test_a_distribution_behaves_like_scipys(ours, theirs, density):
    for method in (density, "cdf", "sf"):
        expected = getattr(theirs, method)(POINTS)
        assert getattr(ours, method)(POINTS) == approx(expected, rel=1e-9, abs=1e-300, nan_ok=True)
        assert type(getattr(ours, method)(2)) is float
    assert ours.ppf(LEVELS) == approx(theirs.ppf(LEVELS), rel=1e-7)
    assert (ours.mean(), ours.var()) == approx((theirs.mean(), theirs.var()))
    assert ours.median() == approx(theirs.median())
    draws = ours.rvs(size=(2, 2000), random_state=1)
    assert (draws.shape, draws.dtype) == ((2, 2000), theirs.rvs(size=1).dtype)
    assert np.mean(draws <= theirs.ppf(0.7)) == approx(theirs.cdf(theirs.ppf(0.7)), abs=0.025)
    assert ours.rvs(random_state=2) == ours.rvs(random_state=np.random.default_rng(2)) >= 0
    assert (ours.cdf(np.inf), ours.sf(np.inf), getattr(ours, density)(np.inf)) == (1, 0, 0)


def test_a_quantile_undoes_the_cdf_of_a_count():
    law, states = geometric(5), np.arange(60)
    assert law.ppf(law.cdf(states)).tolist() == states.tolist()


def test_quantiles_inside_the_atom_at_zero_are_zero():
    wait = ErlangMixture(Discrete(np.array([0.25, 0.75])), 1)
    assert wait.ppf([0, 0.2, 0.25, 0.625]) == approx([0, 0, 0, math.log(2)])


def test_a_percentage_is_not_a_probability():
    with pytest.raises(ValueError, match="q must be a probability from 0 to 1, not 95"):
        geometric(1).ppf(95)
