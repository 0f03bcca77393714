"""nbgrader's exchange: the folder through which students on one machine fetch and submit."""

import sys
from pathlib import Path
from typing import Any

from nbgrader.auth import Authenticator
from nbgrader.coursedir import CourseDirectory
from nbgrader.exchange import ExchangeError, ExchangeFactory

from qteach.classroom.course import QUIET, Course, CourseError
from qteach.classroom.generate import load_config


class Exchange:
    """As the course's settings name it. `folder` is this course's part of it."""

    def __init__(self, course: Course) -> None:
        if sys.platform == "win32":
            raise CourseError("nbgrader's exchange is not available on Windows.")
        self._config = load_config(course)
        self._factory = ExchangeFactory(config=self._config)
        collector = self._factory.Collect(config=self._config)
        if not hasattr(collector, "root"):
            raise CourseError(f"The exchange in {course.config_file} is not a folder.")
        self.root = Path(collector.root)
        self.folder: Path = self.root / CourseDirectory(config=self._config).course_id
        self.checks_owners: bool = collector.check_owner

    def release_assignment(self, stage: Path, assignment: str) -> None:
        """From `stage`/release/ASSIGNMENT, in place of an earlier release."""
        self._run(self._factory.ReleaseAssignment, stage, assignment, force=True)

    def release_feedback(self, stage: Path, assignment: str) -> None:
        """From `stage`/feedback/STUDENT/ASSIGNMENT."""
        self._run(self._factory.ReleaseFeedback, stage, assignment)

    def _run(self, step: Any, stage: Path, assignment: str, **options: bool) -> None:
        folders = CourseDirectory(
            config=self._config,
            root=str(stage),
            assignment_id=assignment,
            release_directory="release",
            feedback_directory="feedback",
        )
        authenticator = Authenticator(config=self._config)
        try:
            step(folders, authenticator, config=self._config, log=QUIET, **options).start()
        except (ExchangeError, RuntimeError) as error:
            raise CourseError(f"The exchange {self.root} cannot be used. {error}") from None
