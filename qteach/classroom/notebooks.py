"""Reading notebooks as people save them, and writing files so that none is left half written."""

import json
import os
import warnings
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from qteach.classroom.course import CourseError

MAX_BYTES = 50_000_000


def read_notebook(path: Path) -> NotebookNode:
    """The notebook at `path`, whatever its extension, encoding or line endings."""
    if not path.is_file():
        raise CourseError(f"{path} {'is a folder' if path.is_dir() else 'does not exist'}.")
    if path.stat().st_size > MAX_BYTES:
        raise CourseError(f"{path} is over the limit of {MAX_BYTES // 10**6} MB for a notebook.")
    data = path.read_bytes()
    if not data.strip():
        raise CourseError(f"{path} is empty.")
    try:
        text = _decode(data)
        json.loads(text)
    except ValueError as error:
        raise CourseError(f"{path} is not a notebook, or is cut short: {error}.") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Missing or doubled cell ids are mended on the way.
            notebook: NotebookNode = nbformat.convert(nbformat.reader.reads(text), 4)
            for cell in notebook.cells:
                cell.source = cell.source.replace("\r\n", "\n")
                if cell.cell_type == "code":
                    cell.setdefault("outputs", [])
    except Exception:  # nbformat raises whatever the first missing piece causes.
        raise CourseError(f"{path} is JSON, but not a Jupyter notebook.") from None
    return notebook


def _decode(data: bytes) -> str:
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return data.decode("cp1252")  # What older Windows editors save.


def notebook_bytes(notebook: NotebookNode) -> bytes:
    """The notebook as Jupyter would save it."""
    return f"{nbformat.writes(notebook)}\n".encode()


def write_whole(path: Path, data: bytes) -> None:
    """Replace `path` in one step."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def grading(cell: NotebookNode) -> dict[str, Any]:
    """A cell's nbgrader metadata; empty for an ordinary cell."""
    return dict(cell.metadata.get("nbgrader") or {})


def is_test(cell: NotebookNode) -> bool:
    """Whether nbgrader marks this cell by running it."""
    return bool(grading(cell).get("grade") and not grading(cell).get("solution"))
