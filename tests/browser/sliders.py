"""A slider in JupyterLab, dragged with the mouse."""

import base64
import contextlib
import time
import xml.etree.ElementTree as ElementTree

import nbformat
from playwright.sync_api import expect

from tests.browser.jupyter import browsing, front_notebook, run_all, serving

_NOTEBOOK = "lectures/sliders.ipynb"
# At each refresh of the screen, note what the cell's image holds, if it is ready to be painted.
_WATCH = """cell => {
    const seen = window.seen = [];
    (function look() {
        const image = cell.querySelector("img");
        seen.push(image?.complete && image.naturalWidth ? image.src : null);
        if (window.seen === seen) requestAnimationFrame(look);
    })();
}"""
_COUNT = """() => {
    const seen = window.seen;
    window.seen = null;
    return new Set(seen.filter(Boolean)).size - 1;
}"""


@contextlib.contextmanager
def running(sources, course, scratch):
    """Run a notebook of these cells in the course, and yield the cells as the browser has them."""
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), course / _NOTEBOOK)
    with serving(course, scratch) as address, browsing(height=1400) as page:
        page.goto(address.replace("lectures/00_start.ipynb", _NOTEBOOK))
        run_all(page)
        yield front_notebook(page).locator(".jp-CodeCell").all()


@contextlib.contextmanager
def dragged(cell, to, seconds):
    """Drag the cell's slider to this share of its length, and hold it there while the block runs.

    Yields how many new pictures were shown on the way.
    """
    page, handle = cell.page, cell.get_by_role("slider")
    expect(cell.locator("img")).to_have_js_property("complete", True)
    handle.hover()
    knob, track = handle.bounding_box(), cell.locator(".noUi-base").bounding_box()
    start, end = knob["x"] + knob["width"] / 2, track["x"] + to * track["width"]
    y = knob["y"] + knob["height"] / 2
    page.mouse.down()
    cell.evaluate(_WATCH)
    began = time.perf_counter()
    while (done := (time.perf_counter() - began) / seconds) < 1:
        page.mouse.move(start + done * (end - start), y)
    page.mouse.move(end, y)
    yield page.evaluate(_COUNT)
    page.mouse.up()


def value_in(cell):
    """The number beside the slider."""
    return float(cell.locator(".widget-readout").inner_text())


def texts_in(url):
    """The texts of a frame that the browser is left to set."""
    kind, _, data = url.partition(",")
    assert kind == "data:image/svg+xml;base64"
    svg = ElementTree.fromstring(base64.b64decode(data))
    return ["".join(text.itertext()) for text in svg.findall(".//{*}text")]
