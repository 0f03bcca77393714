"""Reading notebooks as people save them, and writing files so that none is left half written."""

import hashlib
import json
import os
import warnings
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nbformat
from nbformat import NotebookNode

from qteach.classroom.course import CourseError
from qteach.data.text import decode

MAX_BYTES = 50_000_000


def read_notebook(path: Path) -> NotebookNode:
    """The notebook at `path`, whatever its extension, encoding or line endings."""
    if not path.is_file():
        raise CourseError(f"{path} {'is a folder' if path.is_dir() else 'does not exist'}.")
    with path.open("rb") as file:
        return parse_notebook(file.read(MAX_BYTES + 1), str(path))


def parse_notebook(data: bytes, name: str) -> NotebookNode:
    """The notebook in `data`. An error says what `name` is instead."""
    if len(data) > MAX_BYTES:
        raise CourseError(f"{name} is over the limit of {MAX_BYTES // 10**6} MB for a notebook.")
    if not data.strip():
        raise CourseError(f"{name} is empty.")
    try:
        text = decode(data)[0].removeprefix("\ufeff")
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise CourseError(f"{name} is not a notebook, or is cut short: {error}.") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Missing or doubled cell ids are mended on the way.
            for cell in content.get("cells", []):
                cell["metadata"] = cell.get("metadata") or {}
            notebook: NotebookNode = nbformat.convert(nbformat.reader.reads(json.dumps(content)), 4)
            for cell in notebook.cells:
                _tidy(cell)
    except Exception:  # nbformat raises whatever the first missing piece causes.
        raise CourseError(f"{name} is JSON, but not a Jupyter notebook.") from None
    return notebook


def _tidy(cell: NotebookNode) -> None:
    cell.source = cell.source.replace("\r\n", "\n").encode(errors="replace").decode()
    if cell.cell_type == "code":
        cell.setdefault("outputs", [])
    about = cell.metadata.get("nbgrader", {"grade_id": ""})
    if not (isinstance(about, dict) and isinstance(about.get("grade_id"), str)):
        del cell.metadata["nbgrader"]


def notebook_bytes(notebook: NotebookNode) -> bytes:
    """The notebook as Jupyter would save it."""
    return f"{nbformat.writes(notebook)}\n".encode()


def forget_runs(notebook: NotebookNode) -> None:
    """Remove what running it and deleting text left behind, which can hold answers."""
    for key in ("widgets", "language_info"):
        notebook.metadata.pop(key, None)
    for cell in notebook.cells:
        for key in ("execution", "trusted"):
            cell.metadata.pop(key, None)
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
        for name in list(cell.get("attachments", {})):
            if f"attachment:{name}" not in unquote(cell.source):
                del cell.attachments[name]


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


def as_site_note(cell: NotebookNode) -> NotebookNode:
    """Mark a cell that the website adds to a notebook, and that is no part of anyone's work."""
    cell.metadata["qteach_site"] = _digest(cell)
    return cell


def is_site_note(cell: NotebookNode) -> bool:
    """Once someone has typed in it, it is theirs."""
    return bool(cell.metadata.get("qteach_site") == _digest(cell))


def _digest(cell: NotebookNode) -> str:
    return hashlib.sha256(cell.source.strip().encode(errors="replace")).hexdigest()[:12]
