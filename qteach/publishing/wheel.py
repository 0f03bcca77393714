"""`qteach release --library`: the students' wheel, which holds the library and no course."""

import hashlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from qteach import __version__
from qteach.classroom.course import PACKAGE, CourseError, is_clutter
from qteach.classroom.notebooks import write_whole

# These bounds admit what Colab and Pyodide have. IPython comes with ipywidgets.
DEPENDENCIES = [
    "charset-normalizer>=3.3",
    "ipywidgets>=7.7.1",
    "lazy-loader>=0.4",
    "matplotlib>=3.8.4",
    "numpy>=2.0",
    "openpyxl>=3.1",
    "pandas>=2.2.2",
    "scipy>=1.14",
]
_PACKAGES = ("markov", "models", "simulation", "data", "display", "exercises")
_FILES = ("__init__.py", "__init__.pyi", "browser.py", "progress.py", "py.typed")
_PROJECT = """\
[project]
name = "qteach"
version = "{version}"
description = "The library of the qteach course, for students"
requires-python = ">=3.11"
dependencies = {dependencies}
"""


def library_files() -> dict[str, bytes]:
    """What the lectures and the assignments import, by its paths in the wheel."""
    paths = [PACKAGE / name for name in _FILES]
    for package in _PACKAGES:
        paths += sorted((PACKAGE / package).rglob("*.py"))
    files = {path.relative_to(PACKAGE.parent): path for path in paths}
    return {
        file.as_posix(): path.read_bytes()
        for file, path in files.items()
        if not any(map(is_clutter, file.parts))
    }


def write_wheel(folder: Path) -> Path:
    """Build the wheel in `folder`, in place of any earlier students' wheel there."""
    folder = folder.expanduser()
    if folder.suffix == ".whl" or (folder.exists() and not folder.is_dir()):
        raise CourseError(
            f"{folder} is no folder. --library takes one, and names the wheel itself."
        )
    with tempfile.TemporaryDirectory() as scratch:
        built = _build(Path(scratch))
        write_whole(folder / built.name, built.read_bytes())
    for earlier in folder.glob("qteach-*+students.*.whl"):
        if earlier.name != built.name:
            earlier.unlink()
    return folder / built.name


def _build(scratch: Path) -> Path:
    files = library_files()
    # pip and browsers keep what they have unless the version differs, so it follows the contents.
    digest = hashlib.sha256(repr([files, DEPENDENCIES]).encode()).hexdigest()
    version = f"{__version__}+students.h{digest[:7]}"
    project = _PROJECT.format(version=version, dependencies=json.dumps(DEPENDENCIES))
    source = scratch / "source"
    for name, data in (files | {"pyproject.toml": project.encode()}).items():
        write_whole(source / name, data)
    command = [sys.executable, "-P", "-m", "hatchling", "build", "-t", "wheel", "-d", str(scratch)]
    done = subprocess.run(command, cwd=source, capture_output=True, text=True, errors="replace")
    if done.returncode:
        reason = done.stderr.strip().rpartition("\n")[2]
        raise CourseError(f"The students' wheel could not be built: {reason}")
    (wheel,) = scratch.glob("*.whl")
    return wheel
