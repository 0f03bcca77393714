"""A real JupyterHub on loopback, set up as docs/hub.md says, goes once round in Chromium.

Run it as root. With a folder as its argument, it leaves screenshots there.
"""

import os
import secrets
import shutil
import signal
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from hub_parts import machine, walls, week
from hub_parts.guide import Guide
from hub_parts.lab import PATIENCE, Person
from playwright.sync_api import expect, sync_playwright

STARTED = time.monotonic()


def say(text):
    print(f"{time.monotonic() - STARTED:4.0f} s  {text}", flush=True)


def go_round(log_in, accounts, guide, hub):
    lecturer = log_in(accounts[0])
    week.hand_out(lecturer, guide)
    say("The lecturer has released an assignment, and set its due date in formgrader.")

    own_notes = accounts[2].home / "lectures/02_mm1.ipynb"
    accounts[2].run("sh", "-c", "mkdir lectures && echo mine > lectures/02_mm1.ipynb")
    ada, bo = map(log_in, accounts[1:])
    week.read_a_lecture(ada)
    for student in (ada, bo):
        week.fetch(student)
    assert own_notes.read_text() == "mine\n"
    week.validate(ada, "The following cell failed")
    week.submit(ada)
    week.answer(ada, "s7001")
    week.validate(ada, "Success!")
    week.submit(ada, count=2)
    week.answer(bo, "...", week.SLIP, walls.prying_code(hub, lecturer, ada))  # Flagged for no id.
    week.submit(bo)
    walls.hand_in_as(bo, ada, hub)
    say("Two students have their lectures, and have fetched, validated and submitted.")

    report, said = week.grade(lecturer, guide, {ada: 17, bo: 15})
    assert f"{bo.name} handed in under another name is not graded: {ada.name}" in said, said
    week.mark(lecturer, guide, report)
    week.look_in_formgrader(lecturer)
    week.give_back(lecturer, guide)
    assert not guide.left, f"The guide also has {guide.left}"
    week.read_feedback(ada, 20)
    week.read_feedback(bo, 18)
    say("They are graded in the sandbox and marked, and have read their feedback.")

    walls.check(bo, ada, lecturer, hub)
    walls.check(ada, bo, lecturer, hub)
    say("Neither can read a solution, the gradebook, or the other's work or feedback.")


def main(pictures):
    with ExitStack() as stack:
        # Not in TMPDIR, which may be closed to other users.
        folder = tempfile.TemporaryDirectory(prefix="qteach-hub-", dir="/var/tmp")
        scratch = Path(stack.enter_context(folder)).resolve()
        scratch.chmod(0o755)
        tag = secrets.token_hex(2)
        names = [f"lecturer-{tag}", f"Ada.Made-Up{tag}", f"bo{tag}@example.edu"]
        accounts = [stack.enter_context(machine.account(name, scratch)) for name in names]
        hub = scratch / "hub"
        guide = Guide(hub, names[0])
        machine.install(guide.next("install.sh"), hub)
        address = stack.enter_context(machine.running_hub(guide.next("jupyterhub"), hub))
        say("The hub is installed and running.")

        expect.set_options(timeout=PATIENCE * 1000)
        browser = stack.enter_context(sync_playwright()).chromium.launch(
            executable_path=os.environ.get("QTEACH_CHROMIUM") or shutil.which("chromium"),
            args=["--disable-background-networking", "--no-proxy-server"],
        )
        stack.callback(browser.close)
        go_round(lambda each: Person(browser, address, each, pictures), accounts, guide, hub)
    say("The accounts, their processes and their files are removed.")


if __name__ == "__main__":
    if os.geteuid() != 0:
        sys.exit(".ci/hub.py makes three unix accounts, so it needs root.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that it clears up.
    pictures = Path(sys.argv[1]) if sys.argv[1:] else None
    if pictures:
        pictures.mkdir(parents=True, exist_ok=True)
    main(pictures)
