"""Made-up submissions for the excavator assignment, whose automatic marks are 17."""

import copy
import csv
import io
import zipfile

from nbformat import v4

from qteach.classroom.course import Course
from qteach.classroom.grading.demo import answered
from qteach.classroom.grading.export import export
from qteach.classroom.notebooks import notebook_bytes

TIME_AVERAGE = {"p * np.arange(len(p))[::-1]": "p"}  # Costs the 2 points of exercise 3.


def cell_of(notebook, cell_id):
    return next(cell for cell in notebook.cells if cell.id == cell_id)


def work(template, student, slips=None, *, before=None, **sources):
    """A right notebook, but for these cells; `before` maps a cell's id to new code ahead of it."""
    notebook = answered(template, student, slips)
    for key, source in sources.items():
        cell = cell_of(notebook, key.replace("_", "-"))
        if source is None:
            notebook.cells.remove(cell)
        else:
            cell.source = source.replace("{right}", cell.source)
    for cell_id, source in (before or {}).items():
        position = notebook.cells.index(cell_of(notebook, cell_id))
        notebook.cells.insert(position, v4.new_code_cell(source))
    return notebook


def stripped(notebook):
    """As an editor saves it that keeps neither metadata nor ids."""
    notebook = copy.deepcopy(notebook)
    notebook.metadata, notebook.nbformat_minor = {}, 2
    for cell in notebook.cells:
        cell.metadata = {}
        del cell["id"]
    return notebook


def as_bytes(content):
    return content if isinstance(content, bytes) else notebook_bytes(content)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, as_bytes(content))
    return buffer.getvalue()


def download(folder, files):
    (folder / "submissions.zip").write_bytes(zipped(files))
    return folder / "submissions.zip"


def sheet(course):
    """The plain export, by student."""
    rows = csv.DictReader(io.StringIO(export(Course(course)).content.decode()))
    return {row["student"]: row for row in rows}


def feedback(course, student):
    return (course / f"records/feedback/{student}/04_excavator/04_excavator.html").read_text(
        "utf-8"
    )
