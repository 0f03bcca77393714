import subprocess
import sys

import nbformat

EXCAVATOR = "04_excavator/04_excavator.ipynb"


def qteach(*arguments, cwd, **options):
    """Run the command as a user would. No outcome may be a traceback."""
    command = [sys.executable, "-X", "utf8", "-m", "qteach", *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", **options)
    assert "Traceback" not in done.stderr
    return done


def edit(path, **sources):
    """Replace the source of the cells with these ids; None deletes the cell."""
    notebook = nbformat.read(path, 4)
    for key, source in sources.items():
        (cell,) = [cell for cell in notebook.cells if cell.id == key.replace("_", "-")]
        if source is None:
            notebook.cells.remove(cell)
        else:
            cell.source = source
    nbformat.write(notebook, path)


def source_of(path, cell_id):
    return next(cell.source for cell in nbformat.read(path, 4).cells if cell.id == cell_id)
