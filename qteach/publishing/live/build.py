"""Having JupyterLite build the live copy, with a kernel that starts with the library loaded."""

import json
import subprocess
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from qteach.browser import VARIABLE
from qteach.classroom.course import CourseError
from qteach.classroom.notebooks import write_whole
from qteach.publishing.live.contents import live_files
from qteach.publishing.live.packages import repack
from qteach.publishing.live.preferences import PREFERENCES
from qteach.publishing.live.pyodide import AT_START, PANDAS, RELEASE, Pyodide
from qteach.publishing.wheel import write_wheel

_EXTENSIONS = ("@jupyterlite/pyodide-kernel-extension", "@jupyter-widgets/jupyterlab-manager")
_KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel"
# The kernel's script lies this far down, in extensions/@jupyterlite/NAME/static/.
_TOP = "../../../.."
# NumPy imports charset_normalizer if it can.
_PURE_AT_START = ("charset_normalizer", "comm", "ipywidgets", "lazy_loader")
_PURE_ON_DEMAND = ("et_xmlfile", "openpyxl")


def write_live(
    handouts: Mapping[str, bytes], title: str, pyodide: Pyodide | None, scratch: Path, live: Path
) -> None:
    """Build the copy in `live`. Without `pyodide`, browsers fetch that from its own release."""
    for name, data in live_files(handouts).items():
        write_whole(scratch / "files" / name, data)
    wheels = scratch / "wheels"
    page = {
        "appName": title,
        "appUrl": "./tree",
        # It would put the open folder into the address, which a static host then cannot reload.
        "disabledExtensions": ["@jupyter-notebook/application-extension:tree-updater"],
        "faviconUrl": "./tree/favicon.ico",
        "litePluginSettings": {_KERNEL: _kernel(wheels, is_whole=pyodide is not None)},
    }
    installed = Path(sysconfig.get_path("data"), "share", "jupyter", "labextensions")
    build = {
        "output_dir": str(live),
        "apps": ["notebooks", "tree", "edit"],
        "contents": ["files"],
        "ignore_contents": [],
        "ignore_sys_prefix": ["federated_extensions", "translation"],
        "federated_extensions": [str(installed / name) for name in _EXTENSIONS],
        "no_sourcemaps": True,
    }
    for name, settings in {
        "jupyter-lite.json": {"jupyter-lite-schema-version": 0, "jupyter-config-data": page},
        "jupyter_lite_config.json": {"LiteBuildConfig": build},
        "overrides.json": PREFERENCES,
    }.items():
        write_whole(scratch / name, json.dumps(settings).encode())
    _run_jupyterlite(scratch)
    wheels.rename(live / "wheels")
    if pyodide:
        pyodide.copy_to(live / "pyodide")


def _kernel(wheels: Path, *, is_whole: bool) -> dict[str, Any]:
    """The kernel's settings. The wheels that they name are written to `wheels`."""

    def address(wheel: Path) -> str:
        return f"{_TOP}/wheels/{quote(wheel.name)}"

    at_start = [write_wheel(wheels), *(repack(name, wheels) for name in _PURE_AT_START)]
    on_demand = {name: address(repack(name, wheels)) for name in _PURE_ON_DEMAND}
    on_demand["pandas"] = f"{f'{_TOP}/pyodide' if is_whole else RELEASE}/{PANDAS}"
    return {
        "pyodideUrl": f"{'./pyodide' if is_whole else RELEASE}/pyodide.js",
        "disablePyPIFallback": is_whole,
        "loadPyodideOptions": {
            "packages": [*AT_START, *map(address, at_start)],
            "env": {VARIABLE: json.dumps(on_demand)},
        },
    }


def _run_jupyterlite(folder: Path) -> None:
    command = [sys.executable, "-P", "-m", "jupyterlite_core", "build"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        reason = (done.stderr.strip() or done.stdout.strip()).rpartition("\n")[2]
        raise CourseError(f"JupyterLite failed: {reason}")
