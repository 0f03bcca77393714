"""What a fair marker accepts, and that one slip is charged once."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import qteach as qt
from qteach.exercises import (
    Mistake,
    WrongAnswer,
    check_example,
    check_function,
    check_number,
    check_range,
)

SLIP = Mistake("made-up slip", "Think again.")


def passes(check, *arguments, **options):
    try:
        check(*arguments, **options)
    except WrongAnswer:
        return False
    return True


@pytest.mark.parametrize(
    ("answer", "right", "accepted"),
    [
        (5.386 + 0j, 5.386, True),
        (np.complex128(5.386 + 1e-17j), 5.386, True),
        (5.386 + 0.1j, 5.386, False),
        (qt.Estimate.from_samples([4.0, 6.0]), 5.0, True),
        (qt.Estimate.from_samples([4.0, 6.0]), 5.5, False),  # It is in the interval.
        (0.012, 0.01234, True),
        (0.0123, 0.01234, True),
        (0.013, 0.01234, False),
        (0.01, 0.01234, False),
        (0, 0.0004, False),
        (12300, 12345.6, True),
        (12000, 12345.6, False),
        (0.1 * 3 * 10, 3, True),
        (1230, 1234, False),
    ],
)
def test_a_number(answer, right, accepted):
    assert passes(check_number, "x", answer, right) == accepted


@pytest.mark.parametrize(
    ("answer", "options", "accepted"),
    [
        (1.49, {"safe": "down"}, True),
        (1.49, {}, False),
        (1.49, {"safe": "up"}, False),
        (1.51, {"safe": "up"}, True),
        (1.51, {"safe": "down"}, False),
        (1.45, {"safe": "down"}, False),
        (1.45, {"safe": "down", "step": 0.05}, True),
    ],
)
def test_a_design_value_may_be_rounded_to_its_safe_side(answer, options, accepted):
    assert passes(check_number, "rate", answer, 1.4979, **options) == accepted


def test_a_known_mistake_fails_inside_the_tolerance_and_a_rough_right_answer_does_not():
    known = {SLIP: 2.00312345}
    with pytest.raises(WrongAnswer, match="made-up slip"):
        check_number("x", 2.00312345, 2.0012345, known)
    assert not passes(check_number, "x", 2.003, 2.0012345, known)
    assert all(passes(check_number, "x", x, 2.0012345, known) for x in (2.0, 2.001, 2.006))


def shares(n):
    return np.arange(1, n + 1) ** 0.5 / np.sum(np.arange(1, n + 1) ** 0.5)


@pytest.mark.parametrize(
    ("change", "accepted"),
    [
        (lambda p: p.round(3), True),
        (lambda p: [float(f"{x:.3g}") for x in p], True),
        (lambda p: p + 0j, True),
        (lambda p: p[:, None], True),
        (lambda p: sparse.csr_array(p[None, :]), True),
        (pd.Series, True),
        (iter, True),
        (lambda p: dict(enumerate(p)), True),
        (lambda p: p.round(2), False),
        (lambda p: np.floor(1000 * p) / 1000, False),
        (lambda p: 1.001 * p, False),
    ],
)
def test_a_functions_result(change, accepted):
    assert passes(check_function, lambda n: change(shares(n)), [(3,), (40,)], shares) == accepted


def test_a_tail_that_is_cut_to_zero_is_no_rounding():
    cases = [(0.7,), (9.0,)]
    assert passes(check_function, lambda x: round(np.exp(-x), 3), cases, lambda x: np.exp(-x))
    assert not passes(check_function, lambda x: np.exp(-x) * (x < 5), cases, lambda x: np.exp(-x))


def test_a_slip_is_charged_where_it_first_shows_and_only_there(capsys):
    def marks():
        return [
            passes(check_number, "first", 3.5, 2.25, follows={SLIP: 3.5}),
            passes(check_number, "second", 70.5, 45.5, follows={SLIP: lambda: 70.5}),
            passes(check_range, "second", 70.5, 0, 50),
            passes(check_number, "third", 99.5, 12.5, follows={SLIP: 20.5}),
        ]

    assert marks() == marks() == [False, True, True, False]  # Running it again excuses nothing.
    assert "second follows from an earlier slip" in capsys.readouterr().out


def test_a_slip_that_was_not_charged_before_is_charged_now():
    check_number("first", 2.25, 2.25, follows={SLIP: 3.5})
    with pytest.raises(WrongAnswer, match="made-up slip"):
        check_number("second", 70.5, 45.5, follows={SLIP: 70.5})


@pytest.mark.parametrize(("offset", "is_known"), [(0.25, True), (0.75, False)])
def test_what_follows_from_an_own_function_earns_if_its_mistake_is_known(offset, is_known):
    def wait(x):
        return x * x + offset

    def cost(x):
        return 3 * wait(x)

    cases = [(0.3,), (0.6,)]
    known = {SLIP: lambda x: x * x + 0.25}
    assert not passes(check_function, wait, cases, lambda x: x * x, known)
    follows = {"wait": lambda x: 3 * wait(x)}
    assert passes(check_function, cost, cases, lambda x: 3 * x * x, follows=follows) == is_known
    assert passes(check_example, cost, (1,), 3) == is_known
    assert passes(check_number, "x", wait(2), 4.0, follows={"wait": lambda: wait(2)}) == is_known


def test_a_constant_function_buys_no_later_marks():
    def wait(x):
        return 1.5

    assert not passes(check_function, wait, [(0.3,), (0.6,)], lambda x: x * x)
    with pytest.raises(WrongAnswer, match="Mend that one first"):
        check_number("x", 1.5, 4.0, follows={"wait": lambda: wait(2)})


def test_a_blank_earlier_function_does_not_make_a_later_one_blank():
    def wait(x):
        raise NotImplementedError()

    with pytest.raises(WrongAnswer, match="the sign"):
        check_function(lambda x: -x, [(0.3,)], lambda x: x, follows={"wait": wait})
