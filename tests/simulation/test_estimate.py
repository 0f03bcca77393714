"""An estimate calculates like its value, and still keeps its interval wherever it is put."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import qteach as qt

FOUR, NINE = qt.Estimate.from_samples([3, 4, 5]), qt.Estimate.from_samples([8.5, 9, 9.5])
CALCULATIONS = """
x * 60; 60 * x; x + 1; 1 - x; x - y; y / x; 1 / x; y // x; 9 % x; divmod(y, x); x**2; 2**x; -x; +x
abs(-x); abs(x); round(x); round(y / 7, 2); round(x, 1); int(x); float(x); '%.2f' % x
x > 3; x < 3; 5 >= x; x <= y; y < x; x == 4; 4.0 == x; x != 4; x != 5; x == 'four'; {4: 'a'}[x]
sum([x, y]); max(x, y); sorted([y, 5, x]); math.sqrt(x); math.ceil(x); math.trunc(x)
np.sqrt(x); np.isnan(x); np.round(x, 2); np.maximum(x, y); np.clip(7, x, y); np.isclose(4, x)
np.arange(3) * x; x - np.arange(3); np.arange(6) < x; np.float64(2) * x; np.linspace(0, x, 3)
np.arange(6) != x; x != np.arange(6); np.hstack([x, y]); np.interp(x, [0, 8], [0, 1])
np.mean([x, y]); np.std([x, y]); np.median([x, y]); np.diff([x, y]); np.argmax([x, y])
np.sqrt([x, y]); np.log([x, y]); np.round([x, y]); np.array([x, y]) * 60; np.array([x, y], float)
pd.Series([1, 2]) * x; x / pd.Series([1, 2]); pd.Series([3, 5]) > x; pd.Series([x, y]) * 60
pd.Series([x, y]).mean(); pd.Series([x, y]).std(); pd.Series([y, x]).sort_values().index
pd.Series([x, y]).astype(float); pd.Series([x, y]).idxmax(); pd.DataFrame({'a': [x, y]}).sum()
np.hstack(np.array([x, y])); qt.MM1(arrival_rate=x, service_rate=y).mean_wait
"""


@pytest.mark.parametrize("typed", CALCULATIONS.strip().replace("\n", "; ").split("; "))
def test_an_estimate_calculates_like_its_value(typed):
    names = {"math": math, "np": np, "pd": pd, "qt": qt}
    expected = eval(typed, names | {"x": 4.0, "y": 9.0})
    assert np.array_equal(eval(typed, names | {"x": FOUR, "y": NINE}), expected)


def test_a_result_is_a_plain_number():
    total = FOUR
    total += NINE
    assert (type(total), total, FOUR.value) == (float, 13, 4)


def test_an_estimate_keeps_its_interval():
    half_width = 4.302653 / math.sqrt(3)  # Student's t with two degrees of freedom.
    assert (f"{FOUR:.2f}", str(FOUR)) == ("4.00 ± 2.48", "4.0 ± 2.5")
    kept = [np.array([FOUR])[0], pd.Series([FOUR])[0], pickle.loads(pickle.dumps(FOUR))]
    assert [estimate.half_width for estimate in kept] == approx([half_width] * 3)
    assert len({FOUR, replace(FOUR), replace(FOUR, low=0)}) == 2
