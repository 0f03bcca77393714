"""The contract of pyproject.toml against import circles, on a library with one planted in it."""

import os
import shutil
import subprocess
import sysconfig

import pytest

from tests.paths import ROOT

FOR_TYPES = "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import qteach.a"
CIRCLES = {
    "at the top": {"a": "import qteach.b", "b": "import qteach.c", "c": "import qteach.a"},
    "in a function": {"a": "import qteach.b", "b": "def f():\n    import qteach.a"},
    "for types": {"a": "import qteach.b", "b": FOR_TYPES},
    "through __init__": {
        "data/__init__": "from .a import x",
        "data/a": "from qteach.data import y",
    },
    "partly in the logs": {
        "a": "import qteach.data.logs.b",
        "data/logs/b": "import qteach.data.logs.c",
        "data/logs/c": "import qteach.a",
    },
}


def lint(folder, files):
    empty = dict.fromkeys(["__init__", "data/__init__", "data/logs/__init__"], "")
    (folder / "qteach/data/logs").mkdir(parents=True)
    for name, code in (empty | files).items():
        (folder / f"qteach/{name}.py").write_text(code)
    program = shutil.which("lint-imports", path=sysconfig.get_path("scripts"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    return subprocess.run(
        [program, "--contract", "circles"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )


@pytest.mark.parametrize("kind", CIRCLES)
def test_a_circle_breaks_the_contract_and_is_shown(tmp_path, kind):
    done = lint(tmp_path, CIRCLES[kind])
    assert done.returncode == 1 and ".a -> qteach." in done.stdout


def test_a_circle_within_the_logs_is_excused(tmp_path):
    done = lint(tmp_path, {"data/logs/a": "from . import b", "data/logs/b": "from . import a"})
    assert done.returncode == 0 and "1 kept" in done.stdout
