"""A course folder: where it is, and what lies where in it."""

import logging
import os
import sysconfig
from dataclasses import dataclass
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
START_PAGE = "lectures/00_start.ipynb"

QUIET = logging.Logger("qteach", logging.CRITICAL + 1)
"""For Jupyter's machinery, which logs a traceback for each failure that we report in a line."""


class CourseError(Exception):
    """A mistake that the user can mend. The message is the one line that they are shown."""


@dataclass(frozen=True)
class Course:
    """The folder that holds `lectures/` and `course/`."""

    root: Path

    @classmethod
    def around(cls, folder: Path) -> "Course | None":
        """The course that `folder` is in, if any."""
        folder = folder.resolve()
        courses = (cls(candidate) for candidate in (folder, *folder.parents))
        return next((course for course in courses if course.config_file.is_file()), None)

    @classmethod
    def find(cls) -> "Course":
        """The course around the current folder, or else the one that QTEACH_COURSE names."""
        course = cls.around(Path.cwd()) or cls.around(Path(os.environ.get("QTEACH_COURSE", ".")))
        if course is None:
            raise CourseError(
                f"There is no course in or above {Path.cwd()}. "
                "Go to yours, or make one with: qteach new DIR"
            )
        return course

    @property
    def config_file(self) -> Path:
        return self.root / "course" / "nbgrader_config.py"

    @property
    def solutions(self) -> Path:
        return self.root / "solutions"

    @property
    def assignments(self) -> Path:
        return self.root / "assignments"

    @property
    def records(self) -> Path:
        return self.root / "records"

    @property
    def is_students_copy(self) -> bool:
        return not self.solutions.is_dir()

    def require_solutions(self, purpose: str) -> None:
        """`purpose` is the subject of the sentence that a student is told."""
        if self.is_students_copy:
            raise CourseError(
                f"{purpose} needs solutions/, which the students' copy of the course does not have."
            )

    def assignment_called(self, wanted: str) -> str:
        """The full name of the one assignment that `wanted` means."""
        known = self.assignment_names()
        fits = [name for name in known if is_called(name, wanted)]
        if len(fits) != 1:
            choices = ", ".join(known) or f"{self.solutions} holds none"
            raise CourseError(f"There is no assignment {wanted!r}. Choose from: {choices}.")
        return fits[0]

    def assignments_called(self, wanted: list[str]) -> list[str]:
        """The same for several, in order. Each may be a list such as "3,4"."""
        names = (name.strip() for names in wanted for name in names.split(","))
        return sorted(set(map(self.assignment_called, names)))

    def assignment_names(self) -> list[str]:
        return sorted({file.parts[0] for file in self.solution_files() if file.suffix == ".ipynb"})

    def solution_files(self) -> list[Path]:
        """Every file of every assignment, relative to `solutions/`, without editors' clutter."""
        files = (path.relative_to(self.solutions) for path in self.solutions.glob("*/**/*"))
        return sorted(
            file
            for file in files
            if (self.solutions / file).is_file() and not any(map(is_clutter, file.parts))
        )

    def solution_notebooks(self) -> list[Path]:
        """The notebooks among them, with their whole paths."""
        return [self.solutions / file for file in self.solution_files() if file.suffix == ".ipynb"]


def put_scripts_on_path() -> None:
    """nbgrader runs `alembic` by name to make a gradebook, also where no venv is activated."""
    scripts, path = sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)
    if scripts not in path.split(os.pathsep):
        os.environ["PATH"] = os.pathsep.join([scripts, path])


def is_called(assignment: str, wanted: str) -> bool:
    """Whether `wanted` is this assignment's name, its number, or its folder."""
    return Path(wanted).stem.zfill(2) in (assignment, assignment.partition("_")[0])


def is_clutter(name: str) -> bool:
    """Whether a file or folder was left by a tool, and is no part of the course."""
    return name.startswith(".") or name == "__pycache__"
