"""Plain nbgrader's way to the tests' own namespace. `course/nbgrader_config.py` puts it in."""

from pathlib import Path
from typing import Any

from nbformat import NotebookNode, v4
from nbgrader.converters import Autograde
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute

from qteach.classroom.notebooks import grading, read_notebook
from qteach.classroom.running.execute import BROKEN, error_of
from qteach.classroom.running.scope import Scope
from qteach.classroom.running.steps import scope_of, steps


class IsolatedExecute(Execute):  # type: ignore[misc]
    """nbgrader's `Execute`, with all of its settings."""

    def preprocess(
        self, nb: NotebookNode, resources: dict[str, Any], km: Any = None
    ) -> tuple[NotebookNode, dict[str, Any]]:
        to_run = list(steps(nb.cells, self._scope(resources["nbgrader"])))
        cells = [v4.new_code_cell(step.source) for step in to_run]
        ran, resources = super().preprocess(
            v4.new_notebook(cells=cells, metadata=nb.metadata), resources, km
        )
        nb.metadata = ran.metadata
        for step, done in zip(to_run, ran.cells, strict=True):
            name, message = error_of(done) or ("", "")
            if step.position is None and name:
                raise RuntimeError(f"The tests could not be set up: {name}: {message}")
            if step.position is not None:
                cell = nb.cells[step.position]
                cell.update(outputs=done.outputs, execution_count=done.execution_count)
                if name == BROKEN:
                    test = grading(cell).get("grade_id")
                    self.log.warning("The test '%s' itself failed: %s", test, message)
        return nb, resources

    def _scope(self, ids: dict[str, str]) -> Scope:
        folders = CourseDirectory(config=self.config)
        folder = folders.format_path(folders.source_directory, ".", ids["assignment"])
        solution = Path(folder, f"{ids['notebook']}.ipynb")
        return scope_of(read_notebook(solution)) if solution.is_file() else Scope()


def autograde_preprocessors() -> list[type]:
    """nbgrader's own list, with ours in the place of `Execute`."""
    usual = Autograde.autograde_preprocessors.default()
    return [IsolatedExecute if step is Execute else step for step in usual]
