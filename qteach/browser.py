"""What the library needs in the live copy, where Python runs in a browser.

pandas and openpyxl are fetched only when something imports them. Pyodide does that for
the imports that a cell spells out, but not for those inside a library.
"""

import importlib
import io
import json
import logging
import os
import sys
import sysconfig
import zipfile
from importlib.machinery import ModuleSpec, PathFinder

VARIABLE = "QTEACH_ON_DEMAND"
"""The live copy sets it to the addresses of these wheels, by the names that are imported."""


class OnDemand:
    """A finder for `sys.meta_path`, which Python asks last."""

    def __init__(self, wheels: dict[str, str]) -> None:
        self.wheels = wheels

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if name not in self.wheels:
            return None
        with zipfile.ZipFile(io.BytesIO(_download(name, self.wheels[name]))) as wheel:
            wheel.extractall(sysconfig.get_path("purelib"))
        importlib.invalidate_caches()
        return PathFinder.find_spec(name)


def prepare() -> None:
    # Behind the usual finders, and ahead of Pyodide's own, which only raise errors.
    finder = OnDemand(json.loads(os.environ.get(VARIABLE, "{}")))
    sys.meta_path.insert(sys.meta_path.index(PathFinder) + 1, finder)
    # Pyodide's matplotlib says this at every start, and a notebook paints it as an error.
    fonts = logging.getLogger("matplotlib.font_manager")
    fonts.addFilter(lambda record: "building the font cache" not in record.getMessage())


def _download(name: str, address: str) -> bytes:
    """An import cannot wait for a promise, so this request blocks."""
    request = importlib.import_module("js").XMLHttpRequest.new()
    request.open("GET", address, False)
    request.responseType = "arraybuffer"
    try:
        request.send()
        problem = None if request.status == 200 else f"status {request.status}"
    except Exception:  # JavaScript's errors have no class outside a browser.
        problem = "no connection"
    if problem:
        raise ImportError(f"{name} could not be fetched ({problem}). Run the cell again.")
    return bytes(request.response.to_bytes())
