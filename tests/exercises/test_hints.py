"""Slips that every exercise recognises, with no code in it."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import qteach as qt
from qteach.exercises import WrongAnswer, check_example, check_function, check_number

CASES = [(0.37, 1.1), (2.2, 3.1), (4.3, 9.7)]


def failure(check, *arguments, **options):
    with pytest.raises(WrongAnswer) as caught:
        check(*arguments, **options)
    return caught.value


def measures(lam, mu):
    return lam / mu, 1 / (mu - lam)


SLIPS = [
    (lambda x: 60 * x, "minutes for hours"),
    (lambda x: x / 60, "minutes for hours"),
    (lambda x: round(100 * x, 1), "a factor of a hundred"),
    (lambda x: -x, "the sign"),
    (lambda x: 1 - x, "the complement"),
    (lambda x: 1 / x, "the reciprocal"),
    (lambda x: x + 1, "off by one"),
    (lambda x: x * x, "a square or its root"),
    (lambda x: round(x, 2), "rounded too far"),
    (lambda x: 1.012 * x, "close, but not close enough"),
]


@pytest.mark.parametrize(("slip", "name"), SLIPS)
def test_in_a_number(slip, name):
    assert failure(check_number, "x", slip(0.23456), 0.23456).mistake.name == name


@pytest.mark.parametrize(("slip", "name"), SLIPS)
def test_in_one_of_a_functions_results(slip, name):
    def wrong(lam, mu):
        return slip(lam / mu), 1 / (mu - lam)

    assert failure(check_function, wrong, CASES, measures).mistake.name == name


@pytest.mark.parametrize(
    ("function", "name"),
    [
        (lambda lam, mu: measures(lam, mu)[::-1], "swapped"),
        (lambda lam, mu: measures(round(lam / mu, 2) * mu, mu), "close, but not close enough"),
        (lambda lam, mu: (lam / mu, lam / (mu - lam)), "a factor too many or too few"),
        (lambda lam, mu: (0.5, 1 / mu), "an argument is not used"),
        (lambda lam, mu: print(lam / mu), "nothing returned"),
        (lambda lam, mu: lam**400 / math.factorial(400), "too large for a float"),
        (lambda lam, mu: brentq(math.exp, lam, mu), "a bracket without a root"),
        (lambda lam, mu: lam / 0, "division by zero"),
        (lambda lam, mu: np.log([-lam, mu]), "not a number"),
        (lambda lam, mu: lam ^ 2, "^ for a power"),
        (lambda lam, mu: [lam][1], "an index out of range"),
        (lambda lam, mu: np.ones(2) + np.ones(3), "arrays of different lengths"),
        (lambda lam, mu: max(np.ones(2), 0), "an array for a number"),
        (lambda lam, mu: range(lam), "a float or a number in the wrong place"),
        (lambda lam, mu: [1] * lam, "a list for an array"),
        (lambda lam, mu: math.log(0), "outside a function's domain"),
        (lambda lam, mu: np.linalg.solve(np.ones((2, 2)), [1, 1]), "a singular system"),
        (lambda lam, mu: min([]), "nothing to choose from"),
        (lambda lam: lam, "other arguments"),
        (lambda lam, mu: lam(1 - mu), "a number called as a function"),
        (lambda lam, mu: qt.MM1(arrival_rate=mu, service_rate=lam).mean_wait, "no steady state"),
    ],
)
def test_in_a_function(function, name):
    assert failure(check_function, function, CASES, measures, library=True).mistake.name == name


@pytest.mark.parametrize(
    ("function", "name"),
    [(lambda n: np.ones(n + 1), "not normalised"), (lambda n: np.ones(n) / n, "off by one")],
)
def test_in_a_distribution(function, name):
    wrong = failure(check_function, function, [(2,), (6,)], lambda n: np.ones(n + 1) / (n + 1))
    assert wrong.mistake.name == name


def test_two_numbers_under_each_others_names():
    failure(check_number, "wait", 7.31, 2.18)
    assert failure(check_number, "queue", 2.18, 7.31).mistake.name == "swapped"


def test_without_a_hint_a_number_is_too_high_or_too_low():
    high, low = (failure(check_number, "x", x, 3.21) for x in (4.8, 2.9))
    assert (high.mistake, high.example) == (None, "For example, x is too high.")
    assert low.example == "For example, x is too low."


def test_without_a_hint_a_function_gets_an_example_that_goes_wrong():
    def sojourn(lam, mu):
        return 1 / (mu - lam) if lam < 2 else mu + lam

    examples = [(1, 3), (2, 6)]
    wrong = failure(check_function, sojourn, CASES, lambda a, b: 1 / (b - a), examples=examples)
    assert wrong.example == "For example, sojourn(2, 6) should give 0.25, but gives 8."
    assert wrong.mistake is None and "For example" not in str(wrong)


def test_an_example_carries_no_marks():
    check_function(lambda x: abs(x), [(2.5,)], lambda x: x, examples=[(-1,)])


def test_the_visible_check_shows_where_a_function_broke_and_why():
    def broken(x):
        return 1 / (x - 4)

    shown = "\n".join(failure(check_example, broken, (4,), 0.25)._render_traceback_())
    assert "return 1 / (x - 4)" in shown and "raises ZeroDivisionError" in shown
    assert "Hint (division by zero)" in shown and "calling.py" not in shown
