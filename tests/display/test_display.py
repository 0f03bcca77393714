import re
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import qteach as qt
from tests.lectures.test_figures_and_widgets import drive_to_both_ends

FLEET = qt.HaulFleet(trucks=6, back_cycle=10 / 60, load_time=5 / 60, payload=20)
MODELS = [
    qt.MM1(arrival_rate=0.9, service_rate=1),
    qt.MMc(arrival_rate=4, service_rate=2, servers=3),
    qt.BirthDeath(birth=lambda n: 2 / (n + 1), death=[0, 1], capacity=9),
    qt.FiniteSource(sources=2000, arrival_rate=0.0005, service_rate=1),
    FLEET,
    qt.MG1(arrival_rate=0.6, service=stats.gamma(4, scale=0.25)),
    qt.TwoSpeed(arrival_rate=0.9, slow_rate=0.9, fast_rate=1.1, threshold=14, lower_threshold=10),
    qt.Subcontracting(arrival_rate=0.2625, service_rate=0.25, class1_share=0.5, threshold=10),
    qt.WorkloadConstraint(arrival_rate=8.2, service_rate=10, limit=12),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)


@each_model
def test_explore_starts_at_the_model_and_reaches_every_end(model):
    view = qt.explore(model)
    words = "trucks at the excavator" if model is FLEET else "number in the system"
    assert f"{words} <b>{model.mean_number:.4g}</b>" in view.readout.value
    inconsistent = ("lower_threshold must be at most", "fast_rate must be at least")
    drive_to_both_ends(type(model).__name__, view, allowed=("No steady state", *inconsistent))


def test_a_producer_can_be_explored_and_drawn():
    plant = qt.ProductionInventory(
        arrival_rate=0.8, production_rate=lambda w: 1 + min(w, 4) / 4, mean_order_size=1
    )
    view = qt.explore(plant)
    assert list(view.sliders) == ["arrival_rate", "mean_order_size", "base_stock"]
    drive_to_both_ends("ProductionInventory", view)
    assert "silo" in qt.sketch(plant).alt
    assert qt.plot(qt.simulate(plant, seed=1)).headline.startswith("The deficit peaks")


def test_a_slider_updates_one_figure_and_leaves_a_second_copy_alone():
    first, second = (qt.explore(FLEET, trucks=(1, 12)) for _ in range(2))
    frame, image, before = second.frame, second.image, bytes(second.image.value)
    second.sliders["trucks"].value = 3
    assert "189.5" in second.readout.value and "237.1" in first.readout.value
    assert second.widget.children[1] is frame and second.url in frame.value
    assert second.url != first.url and bytes(image.value) != before


def test_a_widget_recovers_from_overload():
    view = qt.explore(MODELS[0])
    before = view.url
    view.sliders["arrival_rate"].value = 1.2
    assert view.problem == "No steady state: arrival_rate 1.2 is not below service_rate 1."
    assert not any(ax.get_visible() for ax in view.figure.axes)
    view.sliders["arrival_rate"].value = 0.9
    assert view.url == before


def test_a_widget_also_emits_a_picture():
    bundle = qt.explore(FLEET, alt='a "fleet"')._repr_mimebundle_()
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= set(bundle)
    assert 'alt="a &quot;fleet&quot;"' in bundle["text/html"] and "237.1" in bundle["text/html"]


def test_a_misspelt_slider_is_named():
    with pytest.raises(TypeError, match=r"lorries is not a slider .* trucks"):
        qt.explore(FLEET, lorries=(1, 5))


@each_model
def test_compare_has_three_columns_that_agree(model):
    result = qt.compare(model, confidence=0.999)
    assert result.chain == approx(result.formula, rel=1e-8)
    assert result.formula["mean_number"] in result.simulation["mean_number"]
    assert result.header == ["measure", "formula", "chain", "simulation"]


def test_the_columns_of_compare_are_independent(monkeypatch):
    monkeypatch.setattr("qteach.markov.birth_death.log_weights", lambda ratios: np.zeros(7))
    result = qt.compare(qt.FiniteSource(sources=6, arrival_rate=6, service_rate=12))
    assert result.formula["mean_number"] == approx(3)
    assert result.chain["mean_number"] == approx(4.024169184)
    assert result.simulation["mean_number"].value == approx(4.024, abs=0.03)
    assert "outside the interval" in repr(result)


def test_compare_says_when_the_chain_is_too_large():
    result = qt.compare(qt.MM1(arrival_rate=1 - 1e-9, service_rate=1), horizon=100)
    assert result.chain == {} and "10,000,000 states" in repr(result)


@each_model
def test_every_model_can_be_drawn(model):
    run = qt.simulate(model, horizon=20, warmup=0, seed=1)
    diagrams = [] if isinstance(model, qt.MG1 | qt.WorkloadConstraint) else [qt.diagram(model)]
    for picture in (qt.sketch(model), qt.plot(model), qt.plot(run), *diagrams):
        assert picture.png().startswith(b"\x89PNG") and picture.headline


def test_a_diagram_carries_the_rates_or_the_symbols_given():
    assert "right: 36, 30, 24, 18, 12, 6. Rates to the left: 12, 12," in qt.diagram(FLEET).alt
    picture = qt.diagram(MODELS[0], states=3, birth=lambda n: f"b{n}", death=lambda n: f"d{n}")
    texts = {text.get_text() for text in picture.axes[0].texts}
    assert texts == {"", "0", "1", "2", "…", "b0", "b1", "b2", "d1", "d2", "d3"}


def test_text_stays_text_in_quizzes_and_tables():
    nasty = "<script>alert(1)</script>"
    quiz = qt.quiz(nasty, {nasty: nasty, "`n < 3`": "Because."}, answer=nasty)._repr_html_()
    assert "<script>" not in quiz + qt.table({nasty: [nasty]}, nasty)._repr_html_()
    assert "<code>n &lt; 3</code>" in quiz
    assert re.findall("[✓✗]", quiz) == ["✓", "✗"] and quiz.count("<details") == 2


def test_a_quiz_needs_its_answer_among_the_options():
    with pytest.raises(ValueError, match="answer must be one of"):
        qt.quiz("?", {"a": "x", "b": "y"}, answer="c")


def test_animated_trucks_bunch_only_with_random_times():
    fleet = qt.HaulFleet(trucks=3, back_cycle=10, load_time=5, payload=20)
    animation = qt.animate(fleet, duration=240)
    turns = ElementTree.fromstring(animation.svg).findall(".//{*}animateTransform")
    angles = np.array([turn.get("values").split(";") for turn in turns], dtype=float)
    ring = np.sort(angles.reshape(2, 3, -1) % 360, axis=1)
    fixed, random = np.diff(ring, axis=1, append=ring[:, :1] + 360).max(axis=1)
    assert fixed.max() < 200 and random.max() > 300  # The longest empty stretch of road.
    assert animation.loads["Fixed times"] == 48 > animation.loads["Random times"]
