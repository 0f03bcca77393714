"""Each lecture from top to bottom, against a notebook that only imports what they stand on.

Both are run by nbclient in a fresh kernel, whose start and end are in the time.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from benchmarks.ratio import Ratio, best_times

FOLDER = Path(__file__).resolve().parents[1] / "lectures"
_IMPORTS = "import numpy, scipy.stats, matplotlib.pyplot"


def lectures() -> list[Path]:
    return sorted(FOLDER.glob("*.ipynb"))


def client_for(notebook: nbformat.NotebookNode) -> NotebookClient:
    return NotebookClient(
        notebook,
        timeout=300,
        resources={"metadata": {"path": FOLDER}},
        extra_arguments=["--log-level=ERROR"],
    )


def _run(notebook: nbformat.NotebookNode) -> None:
    client_for(notebook).execute()


def measure() -> Iterator[Ratio]:
    imports = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_IMPORTS)])
    _run(imports)  # The first run reads the libraries from the disk, which would flatter us.
    for path in lectures():
        sides = (partial(_run, notebook) for notebook in (nbformat.read(path, 4), imports))
        lecture, bare = best_times(*sides, rounds=1)
        yield Ratio(f"{path.stem} over bare imports", lecture, bare, "s", 20, at_least=False)
