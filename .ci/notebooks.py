"""Committed notebooks are clean: no outputs, slide metadata in lectures, and no dead links."""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import nbformat


def dead_links(text: str, folder: Path) -> Iterator[str]:
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text):
        if re.search(r"\.\w+$|/$", target) and not (folder / target).exists():
            yield f"links to {target}, which does not exist"


def faults(path: Path) -> Iterator[str]:
    if path.suffix == ".md":
        yield from dead_links(path.read_text("utf-8"), path.parent)
        return
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    if "widgets" in notebook.metadata:
        yield "holds saved widget state"
    for cell in notebook.cells:
        if cell.get("outputs") or cell.get("execution_count"):
            yield f"holds output in cell {cell.id}"
        if path.parts[0] == "lectures" and "slideshow" not in cell.metadata:
            yield f"has no slide type on cell {cell.id}"
        if cell.cell_type == "markdown":
            yield from dead_links(cell.source, path.parent)


if __name__ == "__main__":
    listed = subprocess.check_output(["git", "ls-files", "*.ipynb", "*.md"], text=True)
    found = [f"{name} {fault}" for name in listed.splitlines() for fault in faults(Path(name))]
    sys.exit("\n".join(found) or None)
