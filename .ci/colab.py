"""The students' wheel installs beside Colab's packages, replaces none, and runs the course there.

    python .ci/colab.py [NOTEBOOK ...]

Each runs in a kernel of Colab's versions, and each slider is moved by the messages that a browser
sends. A lecture runs as the site offers it, so it has to fetch the wheel and its data by itself:
name one first. Colab's own pages are not part of this.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client import BlockingKernelClient, KernelManager
from jupyter_client.kernelspec import KernelSpecManager
from versions import ROOT, UV, pythons

sys.path.insert(0, str(ROOT))

from qteach.classroom.course import Course
from qteach.publishing.bundle.contents import handouts
from qteach.publishing.site.colab import offer
from tests.browser.site_checks import served

# From pip-freeze.txt in googlecolab/backend-info: what the library and its kernel load.
PINS = """
    charset-normalizer==3.4.9 contourpy==1.4.0 cycler==0.12.1 debugpy==1.8.15 decorator==4.4.2
    et_xmlfile==2.0.0 fonttools==4.67.0 ipykernel==6.17.1 ipython==7.34.0 ipython-genutils==0.2.0
    ipywidgets==7.7.1 jupyter_client==7.4.9 jupyter_core==5.9.1 jupyterlab_widgets==3.0.17
    kiwisolver==1.5.1 lazy-loader==0.6 matplotlib==3.10.0 matplotlib-inline==0.2.2
    nest-asyncio==1.6.0 notebook==6.5.7 numba==0.61.2 numpy==2.1.3 openpyxl==3.1.5 pandas==2.2.3
    pillow==11.3.0 psutil==5.9.5 pyparsing==3.3.3 pyzmq==27.0.2 scipy==1.16.3 setuptools==80.10.2
    tornado==6.6 traitlets==5.7.1 widgetsnbextension==3.6.10
"""
PYTHON = "3.13"
CHOICE = [
    "lectures/03_birth_death.ipynb",
    "lectures/04_excavator.ipynb",
    "lectures/11_from_data.ipynb",
    "solutions/04_excavator/04_excavator.ipynb",
]
# The library knows Colab by this module.
AS_ON_COLAB = "import sys, types; sys.modules['google.colab'] = types.ModuleType('google.colab')"
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
ENVIRONMENT |= {"OPENBLAS_NUM_THREADS": "1", "PYDEVD_DISABLE_FILE_VALIDATION": "1"}
VIEW = "application/vnd.jupyter.widget-view+json"


def run(*command: object) -> str:
    """Away from the checkout, whose qteach would pass for the wheel's."""
    folder = tempfile.gettempdir()
    return subprocess.check_output(list(map(str, command)), env=ENVIRONMENT, cwd=folder, text=True)


def make_environment(venv: Path) -> Path:
    """On Colab's Python, or else on the newest before it: the pins have no wheels for later."""
    fitting = [each for each in pythons() if version_of(each) <= PYTHON]
    if not fitting:
        sys.exit(f"Colab's packages need Python {PYTHON} or older, and this machine has none.")
    print(f"Colab's packages on Python {version_of(fitting[-1])}", flush=True)
    run(*UV, "venv", "--quiet", "--python", fitting[-1], venv)
    run(*UV, "pip", "install", "--quiet", "--python", venv, "pip", *PINS.split())
    return venv / "bin/python"


def version_of(python: str) -> str:
    return run(python, "-c", "import sysconfig; print(sysconfig.get_python_version())").strip()


def installed(python: Path) -> set[str]:
    pip = (python, "-m", "pip", "--disable-pip-version-check")
    return set(run(*pip, "list", "--format", "freeze").split())


def changes(before: set[str], after: set[str]) -> Iterator[str]:
    """Even an added package is a fault: Colab may have it, in a version that is not pinned here."""
    print(f"To {len(before)} packages pip added {', '.join(sorted(after - before))}", flush=True)
    yield from (f"pip replaced {each}" for each in sorted(before - after))
    yield from (f"pip added {each}" for each in after - before if not each.startswith("qteach=="))


class Page:
    """What a browser knows of a kernel: its widgets, which are shown, and what went wrong."""

    def __init__(self, client: BlockingKernelClient) -> None:
        self.client = client
        self.states: dict[str, dict[str, Any]] = {}
        self.shown: list[str] = []
        self.faults: list[str] = []

    def execute(self, source: str) -> None:
        self._follow(self.client.execute(source, allow_stdin=False, stop_on_error=False))

    def move(self, control: str, **state: object) -> None:
        data = {"method": "update", "state": state, "buffer_paths": []}
        message = self.client.session.msg("comm_msg", {"comm_id": control, "data": data})
        self.client.shell_channel.send(message)
        self._follow(message["header"]["msg_id"])

    def parts(self, widget: str) -> Iterator[str]:
        """The widgets in this one that hold no others."""
        for child in self.states[widget].get("children", []):
            yield from self.parts(child.removeprefix("IPY_MODEL_"))
        if "children" not in self.states[widget]:
            yield widget

    def _follow(self, request: str) -> None:
        while True:
            message = self.client.get_iopub_msg(timeout=120)
            kind, content = message["msg_type"], message["content"]
            is_ours = message["parent_header"].get("msg_id") == request
            if kind in ("comm_open", "comm_msg"):
                self.states.setdefault(content["comm_id"], {}).update(content["data"]["state"])
            elif kind in ("display_data", "execute_result"):
                self._show(content["data"])
            elif kind == "error":
                self.faults.append(f"{content['ename']}: {content['evalue']}")
            elif content.get("name") == "stderr":
                self.faults.append(content["text"].strip()[:300])
            elif is_ours and content.get("execution_state") == "idle":
                return

    def _show(self, data: dict[str, Any]) -> None:
        if VIEW in data:
            self.shown.append(data[VIEW]["model_id"])
        text = re.sub(r"<[^>]*>", "", data.get("text/html", ""))
        if formula := re.search(r"\$[^$]+\$", text):
            self.faults.append(f"{formula[0]} would show as it was typed")


def move_every_control(page: Page) -> int:
    """Each to both ends and back. Returns how many there are."""
    count = 0
    for widget in page.shown:
        *controls, frame, readout, _style = page.parts(widget)
        for control in controls:
            state = page.states[control]
            has_options = "index" in state
            trait = "index" if has_options else "value"
            last = len(state["_options_labels"]) - 1 if has_options else state["max"]
            seen = set()
            for value in (state.get("min", 0), last, state[trait]):
                page.move(control, **{trait: value})
                seen.add((page.states[frame]["value"], page.states[readout]["value"]))
            if len(seen) == 1:
                page.faults.append(f"{state['description']} changes nothing")
            count += 1
    return count


def try_notebook(path: Path, kernels: Path, folder: Path) -> list[str]:
    specs = KernelSpecManager(kernel_dirs=[str(kernels)])
    manager = KernelManager(kernel_name="colab", kernel_spec_manager=specs)
    manager.start_kernel(cwd=folder, env=ENVIRONMENT | {"IPYTHONDIR": str(kernels / "ipython")})
    page = Page(manager.client())
    try:
        page.client.start_channels()
        page.client.wait_for_ready(timeout=120)
        page.execute(AS_ON_COLAB)
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code":
                page.execute(cell.source)
        moved = move_every_control(page)
    finally:
        page.client.stop_channels()
        manager.shutdown_kernel(now=True)
    if path.parent.name == "lectures" and not moved:
        page.faults.append("no slider is shown")
    name = f"{path.parent.name}/{path.name}"
    print(f"{name}: {moved} controls moved, {len(page.faults)} faults", flush=True)
    return [f"{name}: {fault}" for fault in dict.fromkeys(page.faults)]


def check(notebooks: list[str], scratch: Path) -> list[str]:
    python = make_environment(scratch / "venv")
    kernels, folder, site = scratch / "kernels", scratch / "content", scratch / "site"
    (kernels / "colab").mkdir(parents=True)
    folder.mkdir()
    argv = [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernels / "colab/kernel.json").write_text(json.dumps({"argv": argv, "display_name": "Colab"}))
    before, faults = installed(python), []
    with served(site) as address:
        offer(handouts(Course(ROOT), []), address, site)
        for name in notebooks:
            path = site / name if (site / name).exists() else ROOT / name
            faults += try_notebook(path, kernels, folder)
    return [*faults, *changes(before, installed(python))]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit("\n".join(check(sys.argv[1:] or CHOICE, Path(scratch))) or None)
