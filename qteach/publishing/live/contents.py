"""The files that a student finds in the live copy."""

from collections.abc import Mapping

from nbformat import v4

from qteach.classroom.notebooks import notebook_bytes, parse_notebook
from qteach.publishing.live import WARNING

_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
_NOTE = f"> **{WARNING}** To keep a copy or to hand in, press **Download** in the toolbar."
_README = f"""\
# The course in your browser

Start with [the first lecture]({{first}}).

**{WARNING}** To keep a notebook or to hand it in, open it and press **Download**. To go on
elsewhere, press **Upload** in the list of files there.

A newer version of this site never replaces a file that you have saved. To get the site's version,
rename yours in the list of files, and reload the page.
"""


def live_files(handouts: Mapping[str, bytes]) -> dict[str, bytes]:
    """The handouts as the browser's kernel wants them, under a README of their own."""
    files = {
        name: _for_the_browser(name, data) if name.endswith(".ipynb") else data
        for name, data in handouts.items()
    }
    first = min(name for name in files if name.startswith("lectures/") and name.endswith(".ipynb"))
    return files | {"README.md": _README.format(first=first).encode()}


def _for_the_browser(name: str, data: bytes) -> bytes:
    notebook = parse_notebook(data, name)
    notebook.metadata["kernelspec"] = _KERNEL
    if name.startswith("assignments/"):
        note = v4.new_markdown_cell(_NOTE, id="qteach-live", metadata={"editable": False})
        notebook.cells.insert(0, note)
    return notebook_bytes(notebook)
