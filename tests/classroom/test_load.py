"""Marks do not depend on what else the machine is doing."""

import copy
import sys
import threading
import time

import psutil
import pytest
from nbformat import v4

from qteach.classroom.course import Course
from qteach.classroom.grading import batch
from qteach.classroom.running import process
from qteach.classroom.running.execute import error_of, execute
from qteach.classroom.running.process import Setting
from tests.classroom.handing_in import download, sheet, work

WORK = "import time\nend = time.process_time() + {}\nwhile time.process_time() < end: pass"


def error(source, **setting):
    (cell,) = execute([v4.new_code_cell(source)], Setting(**setting))
    return error_of(cell)


@pytest.mark.skipif(sys.platform == "win32", reason="It needs a signal to hold a process back.")
def test_time_spent_waiting_for_a_processor_does_not_count(monkeypatch):
    ask = process.Kernel.ask

    def starved(kernel, request, seconds):
        """As on a busy machine, the kernel gets no processor for twice its limit."""
        if "process_time" in request.get("source", ""):
            shell = psutil.Process(kernel.meter.members[-1].pid)
            shell.suspend()
            threading.Timer(2, shell.resume).start()
        return ask(kernel, request, seconds)

    monkeypatch.setattr(process.Kernel, "ask", starved)
    began = time.monotonic()
    assert error(WORK.format(0.3), timeout=1) is None
    assert time.monotonic() - began > 2


@pytest.mark.parametrize(
    "source",
    [
        WORK.format(5),
        "import time; time.sleep(60)",
        f"import subprocess, sys; subprocess.run([sys.executable, '-c', {WORK.format(5)!r}])",
    ],
    ids=["computing", "asleep", "in a child"],
)
def test_a_cells_own_time_does(source):
    assert "more than 0.5 s" in error(source, timeout=0.5)[1]


@pytest.mark.skipif(sys.platform != "linux", reason="Only there do workers share their memory.")
def test_memory_that_workers_share_counts_once():
    source = """\
import multiprocessing, time
kept = b"x" * 200_000_000
with multiprocessing.get_context("fork").Pool(16) as pool:
    pool.map(time.sleep, [0.5] * 16)"""
    assert error(source, memory=1_000_000_000) is None


def test_a_submission_that_is_stopped_beside_others_is_tried_again_alone(
    small_course, template, tmp_path, monkeypatch
):
    real, running, company = batch.run_submission, [], []

    def crowded_at_first(cells, setting, must_isolate):
        running.append(None)
        if '"s1"' in cells[0].source:
            company.append(len(running) - 1)
            if len(company) == 1:
                cells = copy.deepcopy(cells)
                next(c for c in cells if c.id == "sharing").source = "import os; os._exit(9)"
        try:
            return real(cells, setting, must_isolate)
        finally:
            running.pop()

    monkeypatch.setattr(batch, "run_submission", crowded_at_first)
    source = download(tmp_path, {f"s{i}.ipynb": work(template, f"s{i}") for i in range(3)})
    batch.grade(Course(small_course), "04", source, batch.Options(jobs=2))
    assert len(company) == 2 and company[1] == 0
    assert [(row["score"], row["note"]) for row in sheet(small_course).values()] == [("17", "")] * 3
