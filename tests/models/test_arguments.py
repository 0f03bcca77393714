import dataclasses
import inspect
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

import qteach as qt

GOOD = {
    qt.MG1: {"arrival_rate": 1.0, "service": 0.5},
    qt.MM1: {"arrival_rate": 1.0, "service_rate": 2.0},
    qt.MMc: {"arrival_rate": 1.0, "service_rate": 2.0, "servers": 2, "capacity": 5},
    qt.BirthDeath: {"birth": 1.0, "death": 2.0, "capacity": 5},
    qt.FiniteSource: {"sources": 6, "arrival_rate": 1.0, "service_rate": 2.0, "servers": 2},
    qt.HaulFleet: {
        "trucks": 6,
        "back_cycle": 2.0,
        "load_time": 1.0,
        "payload": 9.0,
        "excavators": 2,
    },
}
ARGUMENTS = [(model, name) for model, good in GOOD.items() for name in good]
COUNTS = [(model, name) for model, name in ARGUMENTS if isinstance(GOOD[model][name], int)]


@pytest.mark.parametrize(("model", "name"), ARGUMENTS)
def test_a_bad_value_is_named_and_quoted(model, name):
    endless = name in ("servers", "excavators", "capacity")
    zero, infinite = -0.5 if model is qt.BirthDeath else 0, -math.inf if endless else math.inf
    for bad in (zero, -1, math.nan, infinite, "3", True, 1j, 10**400):
        with pytest.raises((ValueError, TypeError)) as caught:
            model(**GOOD[model] | {name: bad})
        assert str(caught.value).startswith(f"{name} must be") and repr(bad) in str(caught.value)


@pytest.mark.parametrize(("model", "name"), COUNTS)
def test_a_count_is_whole_and_within_the_limit(model, name):
    with pytest.raises(ValueError, match=f"{name} must be a whole number.*2.5"):
        model(**GOOD[model] | {name: 2.5})
    with pytest.raises(ValueError, match=f"{name} = .*10,000,000 states"):
        model(**GOOD[model] | {name: 10**9})


@pytest.mark.parametrize("kind", [float, np.float32, np.int8, np.uint64, np.array])
@pytest.mark.parametrize("model", [model for model in GOOD if model is not qt.MG1])
def test_any_kind_of_number_gives_the_same_model(model, kind):
    other = model(**{name: kind(value) for name, value in GOOD[model].items()})
    assert repr(other) == repr(model(**GOOD[model]))
    assert other.measures() == model(**GOOD[model]).measures()


@pytest.mark.parametrize("model", GOOD)
def test_a_model_is_a_frozen_value(model):
    built = model(**GOOD[model])
    assert built.mean_number > 0
    assert {built} == {pickle.loads(pickle.dumps(built))}
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(built, next(iter(GOOD[model])), 1)


@pytest.mark.parametrize("model", GOOD)
def test_arguments_without_names_are_answered_with_what_to_type(model):
    with pytest.raises(TypeError, match="by name: write ") as caught:
        model(*GOOD[model].values())
    assert eval(str(caught.value).split("write ")[1][:-1], vars(qt)) == model(**GOOD[model])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qt.MM1(3, service_rate=4), r"write MM1\(arrival_rate=3, service_rate=4\)"),
        (lambda: qt.MMc(arrival_rate=1, service_rate=2, server=3), "Did you mean servers?"),
        (lambda: qt.MM1(lam=1, mu=2), "It takes arrival_rate, service_rate"),
        (lambda: qt.SpeedCosts(1, 40), r"SpeedCosts\(holding=1, overtime=40\)"),
        (lambda: qt.kingman_approximation(1, 2), r"\(arrival_rate=1, service_rate=2\)"),
        (lambda: qt.best_limit(10, 2, 0.9), r"lead_time=2, reliability=0.9\)"),
    ],
)
def test_a_wrong_call_says_what_to_type(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_a_model_still_shows_its_own_signature():
    assert list(inspect.signature(qt.MM1).parameters) == ["arrival_rate", "service_rate"]


def test_the_room_must_hold_the_servers():
    with pytest.raises(ValueError, match=r"capacity .* at least servers = 3, not 2"):
        qt.MMc(arrival_rate=1, service_rate=1, servers=3, capacity=2)


@pytest.mark.parametrize(
    "model",
    [
        qt.MM1(arrival_rate=1.2, service_rate=1),
        qt.MMc(arrival_rate=1.2, service_rate=0.5, servers=2),
        qt.BirthDeath(birth=1.2, death=1),
        qt.MG1(arrival_rate=1.2, service=1),
        qt.TwoSpeed(arrival_rate=1.2, slow_rate=0.5, fast_rate=1, threshold=3),
        qt.Subcontracting(arrival_rate=2.4, service_rate=1, class1_share=0.5, threshold=3),
        qt.Subcontracting(arrival_rate=1.2, service_rate=1, class1_share=0, threshold=math.inf),
    ],
)
def test_an_overloaded_model_has_no_long_run_measure(model):
    assert not model.is_stable
    distributions = [name for name in ("number", "wait", "sojourn") if hasattr(type(model), name)]
    for name in [*model.MEASURES, *distributions]:
        with pytest.raises(qt.UnstableError, match=r"No steady state: .*1\.2 is not below .*1\."):
            getattr(model, name)
    assert "No steady state" in model._repr_html_()


def test_importing_qteach_and_solving_a_model_loads_nothing_heavy():
    heavy = {"matplotlib", "ipywidgets", "numba", "pandas", "scipy.stats", "nbgrader"}
    code = (
        "import sys, qteach; qteach.MM1(arrival_rate=1, service_rate=2).mean_wait;"
        f"print(sorted({heavy} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_public_name_loads():
    assert [getattr(qt, name).__name__ for name in qt.__all__] == qt.__all__
