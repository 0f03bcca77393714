"""Pyodide, the Python that runs in a browser: from its own release, or from a folder."""

import hashlib
import json
import shutil
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qteach.classroom.course import CourseError

VERSION = "0.27.7"
RELEASE = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full"
PANDAS = "pandas-2.2.3-cp312-cp312-pyodide_2024_0_wasm32.whl"

AT_START = ("micropip", "ssl", "sqlite3", "jedi", "ipython", "numpy", "scipy", "matplotlib")
"""The packages that the kernel or every lecture needs."""

_CORE = ("pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip")
_LOCK = "pyodide-lock.json"
_ADVICE = f"Unpack pyodide-{VERSION}.tar.bz2 from Pyodide's releases, and name that folder."


@dataclass(frozen=True)
class Pyodide:
    """The part of an unpacked release that the course needs. The whole is ten times as large."""

    folder: Path
    lock: dict[str, Any]

    @classmethod
    def read(cls, folder: Path) -> "Pyodide":
        """Refuses a folder that would make a site which does not start."""
        folder = folder.expanduser()
        if (folder / "pyodide" / _LOCK).is_file():  # The release unpacks into a folder of its own.
            folder /= "pyodide"
        try:
            lock = json.loads((folder / _LOCK).read_bytes())
            if (version := lock["info"]["version"]) != VERSION:
                raise CourseError(f"{folder} holds Pyodide {version}, not {VERSION}. {_ADVICE}")
            packages = with_dependencies(lock["packages"], [*AT_START, "pandas"])
            digests = {package["file_name"]: package["sha256"] for package in packages.values()}
        except (OSError, ValueError, KeyError, TypeError):
            raise CourseError(f"{folder} is no folder with a sound {_LOCK}. {_ADVICE}") from None
        for name in [*_CORE, *digests]:
            if not (folder / name).is_file():
                raise CourseError(f"{folder} lacks {name}. {_ADVICE}")
        for name, digest in digests.items():
            if hashlib.sha256((folder / name).read_bytes()).hexdigest() != digest:
                raise CourseError(f"{folder / name} is damaged. {_ADVICE}")
        return cls(folder, lock | {"packages": packages})

    def copy_to(self, target: Path) -> None:
        target.mkdir(parents=True)
        for name in [*_CORE, *(each["file_name"] for each in self.lock["packages"].values())]:
            shutil.copyfile(self.folder / name, target / name)
        (target / _LOCK).write_text(json.dumps(self.lock), "utf-8")


def with_dependencies(packages: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """The entries of a lock file for these names, and for all that they depend on.

    >>> lock = {"a": {"depends": ["b_c"]}, "b-c": {"depends": []}, "d": {"depends": ["a"]}}
    >>> sorted(with_dependencies(lock, ["a"]))
    ['a', 'b-c']
    """
    taken, waiting = {}, list(names)
    while waiting:
        name = waiting.pop().lower().replace("_", "-")
        if name not in taken:
            taken[name] = packages[name]
            waiting += packages[name]["depends"]
    return taken
