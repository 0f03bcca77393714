import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import qteach as qt
from qteach import MM1
from qteach.exercises import (
    WrongAnswer,
    check_example,
    check_function,
    check_number,
    check_range,
    mistakes,
    own_numbers,
)

CASES = [(0.123, 1.0), (0.456, 2.0)]


def sojourn(arrival_rate, service_rate):
    return MM1(arrival_rate=arrival_rate, service_rate=service_rate).mean_sojourn


def failure(function, **options):
    with pytest.raises(WrongAnswer) as caught:
        check_function(function, CASES, sojourn, **options)
    return caught.value


def test_a_known_mistake_gets_its_hint_and_another_gets_none():
    known = {mistakes.WAIT_FOR_SOJOURN: lambda a, s: sojourn(a, s) - 1 / s}
    assert "Hint (wait for sojourn)" in str(failure(lambda a, s: a / s / (s - a), mistakes=known))
    assert failure(lambda a, s: a + s, mistakes=known).mistake is None


def test_a_hidden_test_leaks_no_input(capsys):
    def prints(a, s):
        print(a, s)

    def raises(a, s):
        raise type(f"Error{a}", (KeyError,), {})(a)

    for function in (prints, raises, lambda a, s: str(a), lambda a, s: {a: s}):
        wrong = failure(function)
        assert "123" not in "".join([str(wrong), *wrong._render_traceback_(), *capsys.readouterr()])
        assert wrong.__context__ is None


def test_a_right_answer_may_warn(capsys):
    def noisy(a, s):
        warnings.warn("careful", RuntimeWarning, stacklevel=1)
        return 1 / (s - a) + np.exp(-np.float64(1) / 0)

    assert check_function(noisy, CASES, sojourn) is None
    assert check_example(noisy, (1, 2), 1) is None
    assert capsys.readouterr().err == ""


def test_the_library_is_off_during_the_test_and_only_then():
    built_before = MM1(arrival_rate=1, service_rate=2)
    for function in (
        sojourn,
        lambda a, s: built_before.mean_wait,
        lambda *_: qt.simulate(built_before),
    ):
        assert "switched off" in str(failure(function))
    assert check_function(sojourn, CASES, sojourn, library=True) is None
    assert built_before.mean_wait == 0.5


def test_a_function_that_changes_its_arguments_spoils_nothing():
    cases = [([3, 1, 2],)]
    check_function(lambda values: values.sort() or values.pop(), cases, max)
    assert cases == [([3, 1, 2],)]


def test_the_visible_check_shows_the_case():
    with pytest.raises(WrongAnswer, match=r"\(4\) should give 0.25, but gives None. Is a `return`"):
        check_example(lambda rate: None, (4,), 0.25)


@pytest.mark.parametrize("kind", [float, np.float32, np.array, np.atleast_1d, Fraction, Decimal])
def test_any_kind_of_number_is_an_answer(kind):
    assert check_number("x", kind(2.5), 2.5) is None


def test_a_count_must_be_exact_and_a_measure_need_not():
    check_number("cost", 1001, 1000.0)
    with pytest.raises(WrongAnswer, match="servers is not right"):
        check_number("servers", 1001, 1000)


@pytest.mark.parametrize(
    ("value", "message"),
    [("5", "is text"), (True, "True or False"), (np.nan, "NaN"), (4.5, "whole"), (50, "between")],
)
def test_an_implausible_decision_is_told_why(value, message):
    with pytest.raises(WrongAnswer, match=message):
        check_range("trucks", value, 1, 20, whole=True)


def draw(student, **options):
    return own_numbers(student, "demo", x=range(10**9), **options).x


def test_an_id_is_the_same_in_any_case_spacing_or_unicode_form():
    assert draw("Zoë42") == draw(" zoë42\n") == draw("ZOE\u030842\u00a0")
    assert draw(42) == draw("42") != draw("042")


def test_another_term_changes_the_numbers_and_another_number_does_not():
    assert draw("s1", term="spring") != draw("s1") == draw("s1", y=[1, 2])


def test_a_students_data_never_changes_and_is_uniform():
    my = own_numbers("s1", "demo")
    assert my.uniforms("gaps", 2) == [0.7076798447006417, 0.23780624012807905]
    assert np.histogram(my.uniforms("gaps", 4000), 4, (0, 1))[0] == pytest.approx(1000, rel=0.1)


def test_own_numbers_cannot_be_changed():
    with pytest.raises(AttributeError, match="cannot be changed"):
        own_numbers("s1", "demo", x=[1]).x = 2
