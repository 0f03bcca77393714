"""The live copy in Chromium, used as a student uses it."""

import contextlib
import re
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urljoin

import nbformat
from playwright.sync_api import expect

from qteach.publishing import live

_SECONDS_FOR_A_NOTEBOOK = 600
_HAS_RUN = """() => {
    const prompts = [...document.querySelectorAll(".jp-CodeCell .jp-InputPrompt")];
    const texts = prompts.map(prompt => prompt.textContent);
    return texts.some(text => /\\d/.test(text)) && !texts.some(text => text.includes("*"));
}"""


@contextlib.contextmanager
def student(browser, root):
    """A browser that has never seen the site. It fails if a request goes anywhere else."""
    strays = []

    def stop(route):
        strays.append(route.request.url)
        route.abort()

    def note(response):
        if response.status >= 400 and response.url.startswith(root):
            strays.append(f"{response.url} ({response.status})")

    # JupyterLite's service worker answers the first itself. Chromium asks every host for the other.
    harmless = [urljoin(root, path) for path in ("/api/service-worker-heartbeat", "/favicon.ico")]
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(120_000)
        context.route(lambda url: not url.startswith((root, *harmless)), stop)
        context.on("response", note)
        yield context.new_page()
    assert not strays, f"Requests failed or left the site: {strays}"


def open_live(page, root, notebook):
    page.goto(root + live.address(notebook))


def choose(page, menu, item):
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


def wait_for_kernel(page):
    expect(page.locator(".jp-Toolbar-kernelName")).to_have_text("Python (Pyodide)")


def run_all(page):
    """Run every cell, without waiting for Python to load first. The first error ends it."""
    wait_for_kernel(page)
    choose(page, "Run", "Run All Cells")
    page.wait_for_function(_HAS_RUN, timeout=_SECONDS_FOR_A_NOTEBOOK * 1000, polling=200)


def run(cell, source=None):
    """Run one cell, with `source` typed in place of its own, and return what it shows."""
    editor = cell.locator(".cm-content")
    editor.click()
    if source is not None:
        editor.press("Control+a")
        cell.page.keyboard.insert_text(source)
    editor.press("Control+Enter")
    expect(cell.locator(".jp-InputPrompt")).to_have_text(re.compile(r"\d"), timeout=300_000)
    return cell.locator(".jp-OutputArea").inner_text()


@contextlib.contextmanager
def replaced(copy, name, notebook):
    """While the block runs, the live `copy` has a newer version of one notebook."""
    file = copy / "files" / name
    listing = copy / "api" / "contents" / Path(name).parent / "all.json"
    before = {path: path.read_bytes() for path in (file, listing)}
    dated = f'"last_modified": "{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"'.encode()
    try:
        nbformat.write(notebook, file)
        listing.write_bytes(re.sub(rb'"last_modified": "[^"]*"', dated, before[listing]))
        yield
    finally:
        for path, data in before.items():
            path.write_bytes(data)


def download(page, folder):
    """The notebook as the toolbar's button gives it."""
    with page.expect_download() as started:
        page.locator("[data-jp-item-name=download]").click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def complaints(page):
    """The errors and warnings under the cells."""
    return page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').all_inner_texts()


def move(widget):
    """Move each of its controls, and wait for the figure or the line under it to follow."""
    shown = widget.locator(".qteach-frame, .qteach-readout")
    for control in widget.locator("[role=slider], select").all():
        before = shown.evaluate_all("all => all.map(each => each.innerHTML).join()")
        if control.get_attribute("role") == "slider":
            at_top = control.get_attribute("aria-valuenow") == control.get_attribute(
                "aria-valuemax"
            )
            control.press("ArrowLeft" if at_top else "ArrowRight")
        else:
            control.select_option(index=int(control.evaluate("menu => !menu.selectedIndex")))
        widget.page.wait_for_function(
            """([widget, before]) => [...widget.querySelectorAll(".qteach-frame, .qteach-readout")]
                .map(each => each.innerHTML).join() !== before""",
            arg=[widget.element_handle(), before],
            timeout=30_000,
        )


def widgets(page):
    return page.locator(".jp-OutputArea-output .widget-vbox", has=page.locator(".qteach-frame"))


def answer(quiz):
    option = quiz.locator("details.right")
    option.locator("summary").click()
    expect(option.get_by_text("✓ Right.")).to_be_visible()


def said_by(path):
    """What each code cell of a saved notebook printed, showed as text, or raised."""

    def text(output):
        if output.output_type == "error":
            return re.sub(r"\x1b\[[\d;]*m", "", output.evalue)
        return output.get("text") or output.get("data", {}).get("text/plain", "")

    cells = nbformat.read(path, 4).cells
    return {c.id: "".join(map(text, c.outputs)) for c in cells if c.cell_type == "code"}
