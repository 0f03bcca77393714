"""start.py, with its installer replaced by a record of what it would run."""

import ast
import importlib.util
import shutil
import site
import subprocess
import sys
import tomllib

import pytest
import yaml

from tests.paths import ROOT


def load_start(folder, failing=lambda command: False):
    folder.mkdir(exist_ok=True)
    for name in ("start.py", "pyproject.toml"):
        if not (folder / name).exists():
            shutil.copy(ROOT / name, folder)
    spec = importlib.util.spec_from_file_location("start", folder / "start.py")
    start = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(start)
    start.ran = []

    def succeeds(*command, quiet=False):
        if quiet:
            lacking = "simpy" in command[-1] and not (start.VENV / "simpy").exists()
            return start.PYTHON.exists() and not lacking
        start.ran.append(" ".join(map(str, command[2:])))
        if command[2] == "venv":
            start.SCRIPTS.mkdir()
            start.PYTHON.touch()
        if "benchmarks" in str(command[-1]) and "install" in command:
            (start.VENV / "simpy").touch()
        return not failing(start.ran[-1])

    start.succeeds = succeeds
    return start


def steps(start, benchmarks=False):
    start.install_alone(benchmarks)
    return [command.split()[0] for command in start.ran]


def test_a_second_start_installs_nothing(tmp_path):
    assert steps(load_start(tmp_path)) == ["venv", "pip", "uv"]
    assert steps(load_start(tmp_path)) == []


def test_new_requirements_refresh_the_environment_in_place(tmp_path):
    steps(load_start(tmp_path))
    with (tmp_path / "pyproject.toml").open("a") as file:
        file.write("\n")
    assert steps(load_start(tmp_path)) == ["pip", "uv"]


def test_a_moved_course_gets_a_new_environment(tmp_path):
    steps(load_start(tmp_path / "here"))
    (tmp_path / "here").rename(tmp_path / "over there")
    assert steps(load_start(tmp_path / "over there")) == ["venv", "pip", "uv"]


def test_a_folder_with_accents_is_found_whatever_the_code_page(tmp_path, monkeypatch):
    folder = tmp_path / "Łukasz's cöurse"
    steps(load_start(folder))
    note = folder / ".venv/Lib/site-packages/_qteach.pth"
    note.parent.mkdir(parents=True)
    note.write_text(str(folder), "utf-8")  # As the installer does.
    load_start(folder).install(benchmarks=False)
    monkeypatch.setattr(sys, "path", [])
    site.addsitedir(str(note.parent))
    assert note.read_bytes().isascii() and str(folder) in sys.path


def test_a_failed_install_is_begun_afresh(tmp_path):
    with pytest.raises(SystemExit, match="The install failed"):
        steps(load_start(tmp_path, failing=lambda command: " install " in command))
    (tmp_path / ".venv/half-written").touch()
    assert steps(load_start(tmp_path)) == ["venv", "pip", "uv"]
    assert not (tmp_path / ".venv/half-written").exists()


def test_pip_steps_in_for_uv_and_numba_is_optional(tmp_path):
    start = load_start(tmp_path, failing=lambda command: "fast" in command)
    assert steps(start) == ["venv", "pip", "uv", "pip", "pip"]
    assert start.is_ready()


def test_the_tools_for_tests_are_installed_only_where_there_are_tests(tmp_path):
    student, lecturer = load_start(tmp_path / "student"), load_start(tmp_path / "lecturer")
    (tmp_path / "lecturer/tests").mkdir()
    for start, wanted in ((student, ".[fast]"), (lecturer, ".[test,fast]")):
        steps(start)
        assert start.ran[-1].endswith(f"-e {wanted}")


def test_the_rivals_are_installed_for_the_first_benchmark(tmp_path):
    steps(load_start(tmp_path))
    start = load_start(tmp_path)
    assert steps(start, benchmarks=True) == ["pip", "uv"] and "benchmarks" in start.ran[-1]
    assert steps(load_start(tmp_path), benchmarks=True) == []


@pytest.mark.parametrize("command", ["test", "benchmarks"])
def test_a_copy_without_tests_or_benchmarks_says_so_and_installs_nothing(tmp_path, command):
    shutil.copy(ROOT / "start.py", tmp_path)
    done = subprocess.run(
        [sys.executable, "start.py", command], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stderr.startswith(f"This copy of the course has no {command}")
    assert done.returncode == 1 and not (tmp_path / ".venv").exists()


def test_an_old_python_gets_one_line(tmp_path):
    ast.parse((ROOT / "start.py").read_text("utf-8"), feature_version=(3, 6))
    shutil.copy(ROOT / "start.py", tmp_path)
    code = "import start, sys; sys.version_info = (3, 9, 1); start.main()"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stderr == "qteach needs Python 3.11 or newer, and this is Python 3.9.\n"
    assert done.returncode == 1 and not (tmp_path / ".venv").exists()


def test_conda_users_get_what_start_installs():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    *packages, pip = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    python = f"python{project['requires-python']}"
    *from_pip, course = pip["pip"]
    wanted = [python, "pip", *project["dependencies"], *extras["fast"]]
    assert sorted([*packages, *from_pip]) == sorted([*wanted, "myst-nb", "notebook"])
    assert course == "-e .[test]"
