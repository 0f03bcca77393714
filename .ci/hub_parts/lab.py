"""One person at the hub, in a browser of their own."""

import json
import re
import shlex
import time
from urllib.parse import quote

from playwright.sync_api import expect

PATIENCE = 120


class Person:
    """Logs in, which starts their server. `pictures` is a folder for screenshots, or None."""

    def __init__(self, browser, hub, account, pictures):
        self.account, self.name, self._pictures = account, account.name, pictures
        self.server = f"{hub}/user/{quote(account.name, safe='@')}"
        self.browser = browser.new_context(viewport={"width": 1280, "height": 800})
        self.browser.set_default_timeout(PATIENCE * 1000)
        self.lab = self.browser.new_page()
        self.lab.goto(hub)
        self.lab.get_by_label("Username").fill(account.name)
        self.lab.get_by_label("Password").fill(account.password)
        self.lab.get_by_role("button", name="Sign in").click(no_wait_after=True)

    def picture(self, name, page=None):
        if self._pictures:
            (page or self.lab).screenshot(path=self._pictures / f"{name}.png")

    def menu(self, title):
        """Opens it, and returns its items."""
        expect(self.lab.locator(".jp-DirListing-item").first).to_be_visible()
        expect(self.lab.locator("#jupyterlab-splash")).to_have_count(0)
        self.lab.locator(".lm-MenuBar-itemLabel", has_text=title).click()
        return self.lab.locator(".lm-Menu-itemLabel:visible")

    def choose(self, title, *items):
        labels = self.menu(title)
        for item in items:
            labels.get_by_text(item, exact=True).click()

    def open(self, *path):
        """By double clicks in the file browser."""
        self.lab.locator(".jp-BreadCrumbs-home").click()
        for name in path:
            self.lab.locator(".jp-DirListing-itemText").get_by_text(name, exact=True).dblclick()

    def tab(self, address):
        page = self.browser.new_page()
        assert page.goto(address).ok, f"{self.name} cannot open {address}"
        return page

    def request(self, address, method="GET", body=None):
        """As JupyterLab would send it."""
        page = json.loads(self.lab.locator("#jupyter-config-data").text_content())
        headers = {"Authorization": f"token {page['token']}"}
        return self.browser.request.fetch(
            address, method=method, data=body, headers=headers, max_redirects=0
        )

    def type(self, command):
        """Runs it in the terminal that is open, and returns what it printed."""
        said, status = self.account.home / "said", self.account.home / "status"
        status.unlink(missing_ok=True)
        self.lab.locator(".lm-TabBar-tabLabel", has_text=re.compile("^Terminal|@.*:")).click()
        self.lab.locator(".xterm-screen").click()
        keep = f"2>&1 | tee {shlex.quote(str(said))}; echo $PIPESTATUS > {shlex.quote(str(status))}"
        self.lab.keyboard.type(f"{command} {keep}\n")
        deadline = time.monotonic() + 2 * PATIENCE
        while not (status.exists() and status.read_text()):
            assert time.monotonic() < deadline, f"{command} did not end"
            self.lab.wait_for_timeout(200)
        text = said.read_text("utf-8")
        assert status.read_text() == "0\n", f"{command} said:\n{text}"
        return text
