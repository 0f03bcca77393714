"""A quick subset of the tests passes at both ends of what pyproject.toml allows.

    python .ci/versions.py lowest   each package at its lower bound, on the oldest Python here
    python .ci/versions.py newest   the newest packages, on the newest Python here

Further arguments go to pytest, in place of the subset. No Python is downloaded.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
UV = (sys.executable, "-m", "uv", "--no-python-downloads")
SUBSET = [
    "qteach",  # The examples in its docstrings. This also imports every file.
    "README.md",
    "docs",
    "tests/test_package.py",
    "tests/markov",
    "tests/models/test_reference.py",
    "tests/simulation/test_simulate.py",
    "tests/data/test_table.py",
    "tests/display",
    "tests/lectures/test_figures_and_widgets.py::"
    "test_figures_are_labelled_and_sliders_work_to_both_ends[04_excavator]",
    "tests/classroom/test_markdown.py",
    "tests/classroom/test_regrade.py::test_only_changes_are_run_again_and_manual_marks_survive",
    "tests/publishing/test_site.py::test_only_public_files_are_published",
]
# Later ones warn of every call that the oldest matplotlib makes, and warnings fail a lecture.
OLD_PYPARSING = "pyparsing<3.3"


def pythons() -> list[str]:
    """Those on this machine that qteach supports, oldest first."""
    folders = os.get_exec_path()
    if shutil.which("pyenv"):  # It keeps all but the chosen one off the PATH.
        root = Path(subprocess.check_output(["pyenv", "root"], text=True).strip())
        folders = [f for f in folders if Path(f) != root / "shims"]
        folders += map(str, root.glob("versions/3*/bin"))
    request = f"cpython{PROJECT['requires-python']}"
    listed = subprocess.check_output(
        [*UV, "python", "list", request, "--only-installed", "--output-format", "json"],
        env=os.environ | {"PATH": os.pathsep.join(folders)},
    )
    found = sorted(json.loads(listed), key=lambda each: list(each["version_parts"].values()))
    return [each["path"] for each in found]


def lower_bounds() -> list[str]:
    """As exact pins. uv's `lowest-direct` would silently raise a bound that is in another's way."""
    extras = PROJECT["optional-dependencies"].values()
    declared = [*PROJECT["dependencies"], *(each for extra in extras for each in extra)]
    return [each.replace(">=", "==") for each in declared if ">=" in each]


def succeeds(*command: object) -> bool:
    return not subprocess.call(list(map(str, command)), cwd=ROOT)


def check(end: str, tests: list[str], scratch: Path) -> bool:
    venv, bounds = scratch / "venv", scratch / "bounds.txt"
    if not succeeds(*UV, "venv", "--python", pythons()[0 if end == "lowest" else -1], venv):
        return False
    install = (*UV, "pip", "install", "--quiet", "--python", venv)
    if end == "lowest":
        bounds.write_text("\n".join([*lower_bounds(), OLD_PYPARSING]))
        installed = succeeds(*install, "--constraints", bounds, "-e", ".[fast,test]")
    else:  # numba is late for each new Python, and optional.
        installed = succeeds(*install, "-e", ".[fast,test]") or succeeds(*install, "-e", ".[test]")
    workers = ("-n", "auto", "--maxprocesses", "4", "--dist", "loadfile")
    os.environ["PATH"] = os.pathsep.join([str(venv / "bin"), *os.get_exec_path()])
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each process compiles SciPy anew.
    return installed and succeeds(venv / "bin/python", "-m", "pytest", "-q", *workers, *tests)


if __name__ == "__main__":
    if sys.argv[1:2] not in (["lowest"], ["newest"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not check(sys.argv[1], sys.argv[2:] or SUBSET, Path(folder)))
