"""The main job, as a user does it."""

import os
import re
import shutil
import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect

from tests.browser.jupyter import CHROMIUM, browsing, front_notebook, run_all, serving
from tests.classroom.commands import EXCAVATOR, edit, qteach


@pytest.fixture
def address(course, tmp_path):
    shutil.rmtree(course / "records")
    with serving(course, tmp_path) as address:
        yield address


@pytest.fixture
def page():
    if CHROMIUM is None and not os.environ.get("CI"):
        pytest.skip("No Chromium is installed; QTEACH_CHROMIUM can name one.")
    with browsing() as page:
        yield page


def scroll_to(page, target):
    """JupyterLab draws only the cells near the screen, so page down from the top to find one."""
    scroller = front_notebook(page).locator(".jp-WindowedPanel-outer")
    for top in range(0, 40_000, 500):
        scroller.evaluate(f"element => element.scrollTop = {top}")
        page.wait_for_timeout(150)
        if target.count() and target.first.is_visible():
            target.first.scroll_into_view_if_needed()
            return
    raise AssertionError(f"{target} is nowhere in the notebook")


def test_from_the_start_page_to_a_moving_trucks_slider(address, page):
    page.goto(address)
    expect(front_notebook(page).locator("h1")).to_contain_text("Start here")
    link = front_notebook(page).get_by_role("link", name="The excavator and its trucks")
    scroll_to(page, link)
    link.first.click()
    expect(page.locator(".lm-DockPanel-tabBar .lm-mod-current")).to_contain_text("04_excavator")
    run_all(page)

    cell = front_notebook(page).locator(".jp-CodeCell", has_text="qt.explore(fleet")
    scroll_to(page, cell)
    readout, image = cell.locator(".qteach-readout"), cell.locator(".qteach-frame img")
    for _ in range(2):
        expect(readout).to_contain_text("productivity 237.1")
        before = image.get_attribute("src")
        for productivity in ("231.2", "217.1", "189.5"):
            cell.get_by_role("slider").press("ArrowLeft")
            expect(readout).to_contain_text(f"productivity {productivity}")
        expect(image).not_to_have_attribute("src", before)
        expect(image).to_have_js_property("naturalWidth", 864)  # 9 inches of 96 pixels
        cell.locator(".cm-content").click()
        page.keyboard.press("Control+Enter")


def test_formgrader_generates_without_touching_answers_and_validate_reports(course, address, page):
    assignment = course / "assignments" / EXCAVATOR
    edit(assignment, explain="My own words.")
    page.goto(address.replace("lectures/00_start.ipynb", f"assignments/{EXCAVATOR}"))
    front_notebook(page).get_by_text("Validate", exact=True).click()
    expect(page.locator(".jp-Dialog")).to_contain_text("Not answered yet")
    page.locator(".jp-Dialog").get_by_role("button", name="OK").click()

    page.get_by_role("menuitem", name="Nbgrader").click()
    page.get_by_role("menuitem", name="Formgrader", exact=True).click()
    formgrader = page.frame_locator("iframe")
    formgrader.locator("tr", has_text="04_excavator").locator("td.assign a").click()
    expect(formgrader.locator("#success-modal")).to_contain_text("Successfully created")
    assert (course / "records/release" / EXCAVATOR).is_file()
    assert "My own words." in assignment.read_text("utf-8")
    assert list(course.rglob("gradebook.db")) == [course / "records/gradebook.db"]


def test_the_server_wants_its_token_and_keeps_its_port(course, address):
    base, port = re.match(r"(http://127\.0\.0\.1:(\d+))/", address).groups()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"{base}/api/contents")
    assert direct.open(f"{base}/api/contents?{address.partition('?')[2]}").status == 200
    second = qteach("lab", "--no-browser", "--port", port, cwd=course)
    assert second.returncode == 2 and f"Port {port} cannot be used" in second.stderr
