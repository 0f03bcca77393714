import numpy as np
import pytest
from pytest import approx
from scipy import stats

import qteach as qt

BANK = qt.MMc(arrival_rate=1, service_rate=1, servers=2)


def test_each_combination_has_a_row_and_an_unstable_one_is_nan():
    table = qt.sweep(BANK, servers=range(1, 3), arrival_rate=np.array([0.5, 1]), service_rate=1)
    assert list(table) == ["servers", "arrival_rate", "service_rate", *BANK.MEASURES]
    assert table.servers.tolist() == [1, 1, 2, 2]
    assert table.prob_wait.tolist() == approx([0.5, np.nan, 0.1, 1 / 3], nan_ok=True)


def test_a_table_of_unstable_models_still_has_numbers_in_its_columns():
    waits = qt.sweep(BANK, arrival_rate=(rate for rate in (5, 6))).mean_wait
    assert waits.dtype == float and waits.isna().tolist() == [True, True]


def test_distributions_can_be_swept():
    table = qt.sweep(qt.MG1(arrival_rate=0.5, service=1), service=[1, stats.expon()])
    assert table.mean_wait.tolist() == approx([0.5, 1])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "Say what to sweep"),
        ({"server": [1]}, "Did you mean servers"),
        ({"servers": []}, "servers must hold at least one value"),
        ({"servers": [1, 2.5]}, "servers must be a whole number.* not 2.5"),
        ({"servers": range(1, 2000), "arrival_rate": range(1, 2000)}, "the limit is"),
    ],
)
def test_a_bad_sweep_names_the_cause(values, message):
    with pytest.raises((TypeError, ValueError), match=message):
        qt.sweep(BANK, **values)
