"""The notebooks that the site offers, made to set themselves up on Google Colab."""

import posixpath
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

from nbformat import v4

from qteach.classroom.notebooks import as_site_note, notebook_bytes, parse_notebook, write_whole
from qteach.publishing.bundle.contents import names
from qteach.publishing.wheel import write_wheel

# The wheel's name changes with the library, and a student's notebook has to outlast that.
_REQUIREMENTS = "library/requirements.txt"
_INSTALL = """\
# On Google Colab, this cell installs the course's library. Anywhere else it does nothing.
import sys

if "google.colab" in sys.modules:
    import subprocess

    site = {site!r}
    pip = [sys.executable, "-m", "pip", "install", "-r", site + {requirements!r}]
    installed = subprocess.run(pip, capture_output=True, text=True)
    if installed.returncode:
        raise RuntimeError("The library could not be installed:\\n" + installed.stderr)"""
_FETCH = """

    from pathlib import Path
    from urllib.request import urlretrieve

    for file, address in {files!r}.items():
        if not Path(file).exists():
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            urlretrieve(site + address, file)"""


def offer(handouts: Mapping[str, bytes], address: str, site: Path) -> None:
    """Put the students' wheel on the `site`, and the notebooks that install it from `address`."""
    address = address.rstrip("/") + "/"
    wheel = write_wheel(site / "library")
    write_whole(site / _REQUIREMENTS, f"{address}library/{quote(wheel.name)}\n".encode())
    for name, content in handouts.items():
        if name.endswith(".ipynb"):
            write_whole(site / name, _with_setup(name, handouts, address))
        elif name.startswith(("lectures/", "assignments/")):
            write_whole(site / name, content)


def _with_setup(name: str, handouts: Mapping[str, bytes], address: str) -> bytes:
    notebook = parse_notebook(handouts[name], name)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    folder = posixpath.dirname(name) + "/"
    beside = {file.removeprefix(folder): file for file in handouts if file.startswith(folder)}
    data = {
        file: quote(path)
        for file, path in beside.items()
        if not file.endswith(".ipynb") and names(code, Path(file))
    }
    source = _INSTALL.format(site=address, requirements=_REQUIREMENTS)
    source += _FETCH.format(files=data) if data else ""
    for cell in notebook.cells:
        # Colab folds a cell in a way of its own, and a quiz's source names its answer.
        is_folded = cell.metadata.get("jupyter", {}).get("source_hidden")
        if is_folded and cell.cell_type == "code" and name.startswith("lectures/"):
            cell.metadata["cellView"] = "form"
            is_titled = cell.source.startswith("# ")
            cell.source = f"# @title {cell.source[2:]}" if is_titled else f"# @title\n{cell.source}"
    # After the student's number, since the assignments call that one the first cell.
    position = 1 if notebook.cells and "STUDENT_ID" in notebook.cells[0].source else 0
    notebook.cells.insert(position, as_site_note(v4.new_code_cell(source, id="qteach-colab")))
    return notebook_bytes(notebook)
