"""`qteach release --exchange`: assignments for the Assignment List, and the lectures."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from qteach.classroom.course import Course
from qteach.classroom.exchange import Exchange
from qteach.classroom.notebooks import write_whole


class Handout:
    """Checks its arguments at once. Students' servers copy what is in `reading/` to their homes."""

    def __init__(self, course: Course, assignments: list[str]) -> None:
        course.require_solutions("Releasing")
        self.assignments = course.assignments_called(assignments)
        self.exchange = Exchange(course)

    def write(self, files: Mapping[str, bytes]) -> str:
        """`files` are the notebooks, data and pages. Returns what to tell the lecturer."""
        with tempfile.TemporaryDirectory() as scratch:
            stage = Path(scratch)
            (stage / "reading").mkdir()
            for name, data in files.items():
                top, _, rest = name.partition("/")
                if top == "assignments":
                    write_whole(stage / "release" / rest, data)
                elif top in ("lectures", "docs", "course"):
                    write_whole(stage / "reading" / name, data)
            for assignment in self.assignments:
                self.exchange.release_assignment(stage, assignment)
            self._replace_reading(stage / "reading")
        said = f"The lectures are in the exchange, {self.exchange.root}"
        if not self.assignments:
            return f"{said}. To release an assignment there, add --assignment."
        return (
            f"{said}, with {', '.join(self.assignments)}. Those who have fetched keep their copy."
        )

    def _replace_reading(self, staged: Path) -> None:
        """Readable by all, whatever the lecturer's umask is."""
        if not self.exchange.folder.is_dir():
            self.exchange.folder.mkdir()
            self.exchange.folder.chmod(0o755)
        for path in (staged, *staged.rglob("*")):
            path.chmod(0o755 if path.is_dir() else 0o644)
        reading = self.exchange.folder / "reading"
        # A server that starts meanwhile must not copy half a file, which it would never replace.
        with tempfile.TemporaryDirectory(prefix=".", dir=self.exchange.folder) as beside:
            draft = shutil.copytree(staged, Path(beside, "new"))
            if reading.exists():
                reading.rename(Path(beside, "old"))
            draft.rename(reading)
