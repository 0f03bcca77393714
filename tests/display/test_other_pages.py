"""Outputs can be read on dark pages, and on pages without JupyterLab's styles and MathJax."""

import base64
import io
import os
import re
import sys
from types import ModuleType, SimpleNamespace

import ipywidgets as widgets
import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

import qteach as qt
from tests.browser.jupyter import CHROMIUM, browsing

QUEUE = qt.MM1(arrival_rate=1, service_rate=2)
FLEET = qt.HaulFleet(trucks=3, back_cycle=10, load_time=5, payload=20)
DARK = "body {background: #1e1e1e; color: #d4d4d4}"
WIDGET_HOSTS = {
    "a white box behind widgets": ".host {background: white}",
    "black text in widgets": ".host, .host label {color: black}",
    "light text in widgets": ".host label, .host p {color: #d4d4d4}",
}
# Each text with the colours of its letters and of what is behind them.
COLOURS = """() => [...document.body.querySelectorAll(":not(style)")]
    .filter(e => e.matches("path") || [...e.childNodes].some(n => n.data?.trim()))
    .map(element => {
        let back = element;
        while (getComputedStyle(back).backgroundColor.endsWith(", 0)")) back = back.parentElement;
        const ink = getComputedStyle(element)[element instanceof SVGElement ? "fill" : "color"];
        return [
            element.textContent || element.tagName,
            ink === "currentcolor" ? getComputedStyle(element).color : ink,
            getComputedStyle(back).backgroundColor,
        ];
    })"""


def contrast(*colours):
    """The ratio of the Web Content Accessibility Guidelines, which ask for 4.5."""
    rgb = np.array([re.findall(r"[\d.]+", colour)[:3] for colour in colours], dtype=float) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    darker, lighter = sorted(linear @ [0.2126, 0.7152, 0.0722] + 0.05)
    return lighter / darker


def markup(widget):
    """The nesting, the classes and the texts that a front end makes of a widget."""
    if isinstance(widget, widgets.Box):
        inside = "".join(map(markup, widget.children))
    elif isinstance(widget, widgets.HTML):
        inside = widget.value
    else:
        inside = f"<label>{widget.description}</label>"
    return f'<div class="{" ".join(widget.get_state()["_dom_classes"])}">{inside}</div>'


def quiz(question=r"Is $\rho \le 1$ in `m`?"):
    return qt.quiz(question, {"Yes": "It is $1/2$.", "No": "Look."}, answer="Yes")._repr_html_()


@pytest.fixture
def on_colab(monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", ModuleType("google.colab"))


def test_every_text_stands_out_on_a_dark_page(on_colab):
    if CHROMIUM is None and not os.environ.get("CI"):
        pytest.skip("No Chromium is installed; QTEACH_CHROMIUM can name one.")
    outputs = [QUEUE, qt.compare(QUEUE, horizon=100), qt.animate(FLEET, duration=10)]
    view = qt.experiment(lambda ax, jobs: {"idle": 1 / jobs}, jobs=(1, 3))
    body = "".join([*(each._repr_html_() for each in outputs), quiz()])
    body += f'<div class="host">{markup(view.widget)}</div>'
    with browsing() as page:
        for host, rules in WIDGET_HOSTS.items():
            page.set_content(f"<style>{DARK} {rules}</style>{body}")
            ratios = {text: contrast(*colours) for text, *colours in page.evaluate(COLOURS)}
            assert {"mean_wait", "loads finished", "Yes", "path", "jobs"} <= ratios.keys()
            assert [text for text, ratio in ratios.items() if ratio < 4.5] == [], host


def test_figures_and_frames_bring_their_own_background():
    with mpl.rc_context({"savefig.transparent": True}):
        png = qt.diagram(QUEUE, states=2).png()
        url = qt.experiment(lambda ax, jobs: None, jobs=(1, 3)).url
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"))
    assert pixels[..., 3].min() == 255 and np.median(pixels[..., :3]) == 255
    svg = base64.b64decode(url.partition(",")[2]).decode()
    assert re.search(r'<path d="[^"]*" style="([^"]*)"', svg)[1] == "fill: #ffffff"


def test_jupyter_gets_a_quizs_formulas_as_they_were_typed():
    assert r"Is $\rho \le 1$ in <code>m</code>?" in quiz()


def test_colab_gets_them_drawn(on_colab):
    assert "$" not in quiz() and r'aria-label="\rho \le 1"' in quiz()
    assert 'aria-label="a &lt; b"' in quiz("$$a < b$$")


def test_so_does_vs_code(monkeypatch):
    shell = SimpleNamespace(user_ns={"__vsc_ipynb_file__": "lecture.ipynb"})
    monkeypatch.setattr("qteach.display.formulas.get_ipython", lambda: shell)
    assert "$" not in quiz() and quiz().count("<svg") == 2


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (r"$\unknown <b>$", r"$\unknown &lt;b&gt;$"),
        ("`$x$`", "<code>$x$</code>"),
        (r"\$5 or \$10", r"\$5 or \$10"),
        ("$5", "$5"),
        (r"a$\,$b", "ab"),
    ],
)
def test_what_is_no_formula_is_not_drawn(on_colab, typed, shown):
    assert f"</b> {shown}</p>" in quiz(typed)
