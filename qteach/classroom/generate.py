"""From a solution to the notebook that students get, through nbgrader's own preprocessors."""

import hashlib
import json
from pathlib import Path

from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.converters import GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import ClearHiddenTests, SaveCells
from traitlets.config.loader import Config, PyFileConfigLoader

from qteach.classroom.course import QUIET, Course, CourseError, put_scripts_on_path
from qteach.classroom.notebooks import forget_runs, is_site_note, read_notebook


def load_config(course: Course) -> Config:
    """The course's nbgrader settings."""
    put_scripts_on_path()
    try:
        config: Config = PyFileConfigLoader(str(course.config_file)).load_config()
    except Exception as error:  # The file is the lecturer's own Python.
        raise CourseError(f"{course.config_file} cannot be loaded: {error}") from None
    return config


def generate(
    course: Course, file: Path, *, record: bool = False, with_tests: bool = False
) -> NotebookNode:
    """The students' version of `file` in `solutions/`.

    `record` puts it in the gradebook, and `with_tests` leaves the hidden tests in.
    """
    config, source = load_config(course), course.solutions / file
    folders = CourseDirectory(config=config)
    converter = GenerateAssignment(coursedir=folders, config=config, log=QUIET)
    assignment = file.parts[0]
    resources = {
        "nbgrader": {"assignment": assignment, "notebook": file.stem, "db_url": folders.db_url},
        "metadata": {"path": str(source.parent)},
    }
    notebook = read_notebook(source)
    try:
        if record:
            with Gradebook(folders.db_url, folders.course_id) as gradebook:
                gradebook.update_or_create_assignment(assignment)
        for step in converter.preprocessors:
            if {SaveCells: record, ClearHiddenTests: not with_tests}.get(step, True):
                notebook, resources = step(parent=converter, log=QUIET)(notebook, resources)
    except Exception as error:  # nbgrader reports a faulty notebook in many types.
        reason = str(error).splitlines()[0]
        raise CourseError(f"{Path('solutions', file)} cannot be released: {reason}") from None
    forget_runs(notebook)
    notebook.metadata["qteach"] = {"assignment": assignment, "released": fingerprint(notebook)}
    return notebook


def fingerprint(notebook: NotebookNode) -> str:
    """A hash of everything that a person types into a notebook. Running it changes nothing."""
    cells = (cell for cell in notebook.cells if cell.source.strip() and not is_site_note(cell))
    typed = [(cell.cell_type, cell.source) for cell in cells]
    return hashlib.sha256(json.dumps(typed).encode()).hexdigest()


def is_untouched(notebook: NotebookNode) -> bool:
    """Whether a notebook still reads as it did when it was released, in whichever version."""
    ours = notebook.metadata.get("qteach")
    return isinstance(ours, dict) and ours.get("released") == fingerprint(notebook)
