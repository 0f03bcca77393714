"""Each guard, against files and a listener of the test's own, which are reached without it."""

import os
import secrets
import socket
import sys

import psutil
import pytest
from nbformat import v4

from qteach.classroom.course import PACKAGE, Course, CourseError
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.running import sandbox
from qteach.classroom.running.execute import error_of, execute
from qteach.classroom.running.process import Setting
from tests.classroom.handing_in import download, sheet, work

needs_sandbox = pytest.mark.skipif(
    bool(sandbox.unavailable()) and not os.environ.get("CI"), reason=str(sandbox.unavailable())
)
both_ways = pytest.mark.parametrize("sandboxed", [pytest.param(True, marks=needs_sandbox), False])


def errors(*sources, **setting):
    cells = execute([v4.new_code_cell(source) for source in sources], Setting(**setting))
    return [error and ": ".join(error) for error in map(error_of, cells)]


@both_ways
def test_files_and_the_network_are_out_of_reach(sandboxed, tmp_path):
    (tmp_path / "secret").write_text("x")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        found = errors(
            f"open({str(tmp_path / 'secret')!r})",
            f"open({str(tmp_path / 'planted')!r}, 'w')",
            f"open({str(PACKAGE.parent / 'pyproject.toml')!r})",
            f"import socket; socket.create_connection({listener.getsockname()}, 5)",
            f"import os, psutil; psutil.Process({os.getpid()})",
            "import qteach; qteach.MM1(arrival_rate=1, service_rate=2); open('scratch', 'w')",
            sandboxed=sandboxed,
        )
    assert [bool(error) for error in found] == [sandboxed] * 5 + [False]


@both_ways
def test_the_lecturers_environment_is_not_passed_on(sandboxed, monkeypatch):
    monkeypatch.setenv("MADE_UP_TOKEN", "x")
    assert errors("import os; os.environ['MADE_UP_TOKEN']", sandboxed=sandboxed)[0].startswith(
        "KeyError"
    )


@needs_sandbox
def test_solutions_inside_an_installed_package_and_a_course_beside_it_are_covered(
    tmp_path, monkeypatch
):
    packages = tmp_path / "site-packages"
    for file in (
        "qteach/_course/solutions/a.ipynb",
        "course/gradebook.db",
        "class.zip",
        "open.txt",
    ):
        (packages / file).parent.mkdir(parents=True, exist_ok=True)
        (packages / file).write_text("secret")
    monkeypatch.setattr(sys, "path", [*sys.path, str(packages)])
    reads = [f"assert open({str(path)!r}).read()" for path in sorted(packages.rglob("*.*"))]
    found = errors(
        *reads,
        f"open({str(packages / 'open.txt')!r}, 'w')",
        sandboxed=True,
        secret=(packages / "course", packages / "class.zip"),
    )
    assert [bool(error) for error in found] == [True, True, False, True, True]


@both_ways
def test_no_process_outlives_its_run(sandboxed):
    mark = secrets.token_hex(8)
    sleeper = f"[sys.executable, '-c', 'import time; time.sleep(60)', '{mark}']"
    orphaning = f"import subprocess, sys; subprocess.Popen({sleeper}, start_new_session=True)"
    source = (
        f"import subprocess, sys; subprocess.run([sys.executable, '-c', {orphaning!r}], check=True)"
    )
    assert errors(source, sandboxed=sandboxed) == [None]
    left = [p for p in psutil.process_iter(["cmdline"]) if mark in (p.info["cmdline"] or [])]
    assert psutil.wait_procs(left, timeout=5)[1] == []


@both_ways
def test_children_count_towards_the_memory_limit(sandboxed):
    child = "import time; kept = b'x' * 150_000_000; time.sleep(20)"
    start = f"subprocess.Popen([sys.executable, '-c', {child!r}])"
    source = f"import subprocess, sys\n[p.wait() for p in [{start} for _ in range(4)]]"
    found = errors(source, "1", sandboxed=sandboxed, memory=400_000_000)
    assert found == ["Stopped: This ran out of memory.", None]


def test_a_notebook_has_five_times_the_time_of_a_cell():
    found = errors(*["import time; time.sleep(9)"] * 7, timeout=0.3)
    assert "more than 0.3 s" in found[0] and "used up its 1.5 s" in found[-1]


def test_data_files_and_plots_work():
    plot = "import matplotlib.pyplot as plt\n%matplotlib inline\nplt.plot([1, 2]);"
    cells = [v4.new_code_cell("print(open('data/log.csv').read())"), v4.new_code_cell(plot)]
    execute(cells, Setting(files={"data/log.csv": b"7"}, sandboxed=not sandbox.unavailable()))
    assert cells[0].outputs[0].text == "7\n" and "image/png" in cells[1].outputs[-1].data


def test_without_bubblewrap_grading_warns_and_a_flag_refuses(small_course, template, monkeypatch):
    monkeypatch.setenv("PATH", "")
    (small_course / "records/gradebook.db").unlink()  # Making one needs a program from the PATH.
    source, warnings = download(small_course.parent, {"s1.ipynb": work(template, "s1")}), []
    with pytest.raises(CourseError, match="required, but bubblewrap is not installed"):
        grade(Course(small_course), "04", source, Options(require_sandbox=True))
    grade(Course(small_course), "04", source, Options(), warn=warnings.append)
    assert len(warnings) == 1 and "WITHOUT a sandbox" in warnings[0]
    assert sheet(small_course)["s1"]["score"] == "17"
