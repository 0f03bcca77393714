"""What the real course must do in its live copy. `.ci/live.py` runs these."""

import csv
import gzip
import io
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import Page, expect

from qteach.classroom.new import new_course
from qteach.classroom.notebooks import grading
from qteach.publishing.live import WARNING
from tests.browser import live
from tests.classroom.commands import qteach

ASSIGNMENT = "assignments/04_excavator/04_excavator.ipynb"
_OWN_NUMBERS = """
import hashlib, json, pathlib
for path in sorted(pathlib.Path("../assignments").glob("*/*.ipynb")):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    (setup,) = [c for c in cells if c["metadata"].get("nbgrader", {}).get("grade_id") == "setup"]
    for student in ("s1234567", " Zoë 9 ", "20270001"):
        names = {"STUDENT_ID": student}
        exec("".join(setup["source"]), names)
        logs = [text for name, text in names.items() if name[0] != "_" and isinstance(text, str)]
        print(path.stem, hashlib.sha256(repr([vars(names["my"]), logs]).encode()).hexdigest())
"""
_WITH_32_BITS = """
import qteach as qt
shop = qt.WorkloadConstraint(arrival_rate=1.5, service_rate=5, limit=6, order_size=[0, 0.5, 0.5])
print(qt.simulate(shop, 2000, seed=1).mean_wip)
print(round(qt.MM1(arrival_rate=0.997, service_rate=1).chain_measures()["mean_number"], 4))
"""
_WORKBOOK = """
import qteach as qt, openpyxl
book = openpyxl.Workbook()
for row in [("arrival", "start", "end"), *((2 * n, 2 * n, 2 * n + 1) for n in range(40))]:
    book.active.append(row)
book.save("made_up.xlsx")
jobs = len(qt.read_log("made_up.xlsx", unit="min"))
import pandas
print(jobs, pandas.Series([1, 2]).sum())
"""


@dataclass
class Visit:
    """A new browser, the site's address and folder, and the files that its server has sent."""

    page: Page
    root: str
    site: Path
    scratch: Path
    sent: list[Path]


def first_slider(visit):
    page = visit.page
    page.goto(visit.root)
    visit.sent.clear()
    began = time.perf_counter()
    page.get_by_role("link", name="Open live").first.click()
    expect(page.get_by_role("heading", name="Start here")).to_be_visible()
    readable = time.perf_counter() - began
    live.run_all(page)
    live.move(live.widgets(page).first)
    seconds = time.perf_counter() - began
    files = [path.read_bytes() for path in set(visit.sent) if path.is_file()]
    plain, packed = sum(map(len, files)), sum(len(gzip.compress(each, 6)) for each in files)
    return (
        f"text after {readable:.0f} s, a moved slider after {seconds:.0f} s; "
        f"{plain / 1e6:.0f} MB, or {packed / 1e6:.0f} MB with gzip"
    )


def lecture(name, visit):
    page = visit.page
    page.goto(f"{visit.root}lectures/{name}.html")
    experiments, quizzes = (page.locator(f".qteach-{x}").count() for x in ("frames", "quiz"))
    page.get_by_role("link", name="Open live").click()
    live.run_all(page)
    expect(live.widgets(page)).to_have_count(experiments)
    expect(page.locator(".qteach-quiz")).to_have_count(quizzes)
    for widget in live.widgets(page).all():
        live.move(widget)
    for quiz in page.locator(".qteach-quiz").all():
        live.answer(quiz)
    assert not live.complaints(page), live.complaints(page)
    code = "".join(page.locator(".jp-CodeCell .cm-content").all_text_contents())
    needs_pandas = any(word in code for word in ("pandas", "read_log", "sweep"))
    fetched = {path.name.partition("-")[0] for path in visit.sent} & {"pandas", "openpyxl"}
    assert fetched == ({"pandas"} if needs_pandas else set()), f"It fetched {fetched}."
    return f"{experiments} experiments and {quizzes} quizzes work"


def own_numbers(visit):
    """Also what needs care with 32 bits, and a workbook, for every package that comes on demand."""
    page = visit.page
    live.open_live(page, visit.root, "lectures/00_start.ipynb")
    live.wait_for_kernel(page)
    cell = page.locator(".jp-CodeCell").first
    code = _OWN_NUMBERS + _WITH_32_BITS + _WORKBOOK
    there = live.run(cell, code)
    files = shutil.copytree(visit.site / "live" / "files", visit.scratch / "files")
    command = [sys.executable, "-c", code]
    here = subprocess.check_output(command, cwd=files / "lectures", text=True)
    assert there.split() == here.split(), set(there.splitlines()) ^ set(here.splitlines())
    assignments = len(list(files.glob("assignments/*/")))
    assert len(set(here.splitlines())) > 2 * assignments and here.endswith("332.3333\n40 3\n")
    return f"three students get the same numbers as here, in {assignments} assignments"


def assignment_to_marks(visit):
    page, course = visit.page, new_course(visit.scratch / "course").root
    solution = nbformat.read(course / ASSIGNMENT.replace("assignments", "solutions"), 4)
    answers = {
        cell.id: cell.source
        for cell in solution.cells
        if cell.cell_type == "code" and grading(cell).get("solution")
    }
    local = nbformat.read(course / ASSIGNMENT, 4)
    code = [cell for cell in local.cells if cell.cell_type == "code"]
    answers.popitem()  # The last exercise stays blank, and its check has to fail.
    answers[code[0].id] = 'STUDENT_ID = "s1234567"'

    page.goto(f"{visit.root}lectures/04_excavator.html")
    page.locator("article a[href*='assignments/']").last.click()
    expect(page.locator("article")).to_contain_text(WARNING)
    page.get_by_role("link", name="Open live").click()
    expect(page.locator(".jp-MarkdownOutput").first).to_contain_text(WARNING)
    live.wait_for_kernel(page)
    for cell, shown in zip(code, page.locator(".jp-CodeCell").all(), strict=True):
        cell.source = answers.get(cell.id, cell.source)
        live.run(shown, answers.get(cell.id))

    page.wait_for_timeout(7000)  # Nobody presses Save.
    newer = nbformat.read(visit.site / "live" / "files" / ASSIGNMENT, 4)
    newer.cells[-1].source = "A newer site."
    with live.replaced(visit.site / "live", ASSIGNMENT, newer):
        page.reload()
        expect(page.locator(".jp-CodeCell").first).to_contain_text("s1234567")
        (inbox := visit.scratch / "inbox" / "live").mkdir(parents=True)
        there = live.said_by(live.download(page, inbox))

    NotebookClient(local, allow_errors=True).execute(stderr=subprocess.DEVNULL)
    (inbox.parent / "local").mkdir()
    nbformat.write(local, inbox.parent / "local" / "04_excavator.ipynb")
    here = live.said_by(inbox.parent / "local" / "04_excavator.ipynb")
    assert there == here, {
        key: (there.get(key), here[key]) for key in here if there[key] != here[key]
    }
    assert "✓" in "".join(here.values())

    qteach("grade", "4", inbox.parent, cwd=course)
    sheet = io.StringIO(qteach("export", cwd=course).stdout.removeprefix("\ufeff"))
    rows = {row["student"]: row for row in csv.DictReader(sheet)}
    tests = [cell.metadata.nbgrader for cell in code if "points" in grading(cell)]
    expected = sum(test.points for test in tests[:-1])
    assert float(rows["live"]["score"]) == float(rows["local"]["score"]) == expected, rows
    assert rows["live"]["note"].replace("local", "live") == rows["local"]["note"], rows
    return f"the checks say what they say here, and the download earns its {expected:g} marks"
