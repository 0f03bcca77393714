import os

import pytest
from playwright.sync_api import expect

from tests.browser.jupyter import CHROMIUM
from tests.browser.sliders import dragged, running, texts_in, value_in

pytestmark = pytest.mark.slow

WIDGET = """
import qteach as qt

def draw(ax, jobs):
    ax.bar(["shop"], [jobs])
    ax.set_title(f'{jobs} jobs & "more"')

qt.experiment(draw, jobs=(0, 200, 1, 0))
"""


def test_a_dragged_slider_ends_on_the_picture_of_its_last_value(course, tmp_path):
    if CHROMIUM is None and not os.environ.get("CI"):
        pytest.skip("No Chromium is installed; QTEACH_CHROMIUM can name one.")
    with running([WIDGET], course, tmp_path) as (cell,):
        image = cell.locator(".qteach-frame img")
        expect(image).to_have_attribute("alt", '0 jobs & "more"')
        for to in (0.9, 0.3):
            with dragged(cell, to, seconds=0.5):  # The picture must not wait for the release.
                jobs = value_in(cell)
                assert jobs == pytest.approx(200 * to, abs=3)
                title = f'{jobs:g} jobs & "more"'
                expect(image).to_have_attribute("alt", title)
            expect(cell.page.locator("#jp-main-statusbar")).to_contain_text("| Idle")
            expect(image).to_have_js_property("naturalWidth", 691)  # 7.2 inches of 96 pixels
            assert title in texts_in(image.get_attribute("src")) and value_in(cell) == jobs
