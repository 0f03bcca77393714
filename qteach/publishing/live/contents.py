"""The files that a student finds in the live copy."""

import posixpath
import re
from collections.abc import Mapping

from nbformat import NotebookNode, v4

from qteach.classroom.notebooks import as_site_note, grading, notebook_bytes, parse_notebook
from qteach.data.text import decode
from qteach.publishing.live import WARNING

_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
_NOTE = f"> **{WARNING}** To keep a copy or to hand in, press **Download** in the toolbar."
_README = f"""\
# The course in your browser

Open the folder `lectures` in the list of files, and start with the first.

**{WARNING}** To keep a notebook or to hand it in, open it and press **Download**. To go on
elsewhere, press **Upload** in the list of files there.

A newer version of this site never replaces a notebook that you have opened. To get the site's
version, rename yours in the list of files, and reload the page.
"""
_PAGE = re.compile(r"((docs|course)/.*|README)\.md")
_LINK = re.compile(r"(?<=\]\()([^)#:]+)\.md(?=[)#])")


def live_files(handouts: Mapping[str, bytes]) -> dict[str, bytes]:
    """The handouts as the browser's kernel wants them, under a README of their own.

    Markdown pages become notebooks, because JupyterLite would show only their source.
    """
    files = {}
    for name, data in {**handouts, "README.md": _README.encode()}.items():
        if _PAGE.fullmatch(name):
            page = v4.new_notebook(cells=[v4.new_markdown_cell(decode(data)[0], id="page")])
            files[f"{name.removesuffix('.md')}.ipynb"] = _for_the_browser(name, page)
        elif name.endswith(".ipynb"):
            notebook = parse_notebook(data, name)
            if name.startswith("assignments/"):
                note = v4.new_markdown_cell(_NOTE, id="qteach-live", metadata={"editable": False})
                notebook.cells.insert(0, as_site_note(note))
            files[name] = _for_the_browser(name, notebook)
        else:
            files[name] = data
    return files


def _for_the_browser(name: str, notebook: NotebookNode) -> bytes:
    def relink(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), link[0]))
        return f"{link[1]}.ipynb" if _PAGE.fullmatch(target) else link[0]

    notebook.metadata["kernelspec"] = _KERNEL
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and not grading(cell):
            cell.source = _LINK.sub(relink, cell.source)
    return notebook_bytes(notebook)
