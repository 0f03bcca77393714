"""`qteach release --bundle`: the students' copy of the course, as one zip."""

import hashlib
import io
import time
import zipfile
from pathlib import Path

from qteach.classroom.course import Course, CourseError
from qteach.classroom.notebooks import write_whole
from qteach.publishing.bundle.contents import Contents, gather

_SIGNATURE = b"The students' copy of a qteach course"


class Bundle:
    """Checks its arguments at once, and reads the course only when it is written."""

    def __init__(self, course: Course, path: Path, assignments: list[str]) -> None:
        course.require_solutions("Releasing")
        self.course, self.path = course, path.expanduser()
        self.assignments = course.assignments_called(assignments) or course.assignment_names()
        if self.path.is_dir():
            raise CourseError(f"{path} is a folder. --bundle takes a file, such as week4.zip.")
        if self.path.suffix.lower() != ".zip":
            raise CourseError(f"{path} does not end in .zip, and the bundle is a zip file.")
        if self.path.exists() and not _is_bundle(self.path):
            raise CourseError(f"{path} exists, and is not an earlier bundle. Choose another name.")
        if self.path.resolve().is_relative_to(course.solutions.resolve()):
            raise CourseError(f"{path} is among the solutions. Put the bundle somewhere else.")

    def write(self) -> str:
        """Write the zip, unless it would give an answer away. Returns what to tell the lecturer."""
        contents = gather(self.course, self.assignments)
        top, buffer = self._top_folder(contents), io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            archive.comment = _SIGNATURE
            for name, data in sorted(contents.files.items()):
                member = zipfile.ZipInfo(f"{top}/{name}", time.localtime()[:6])
                member.external_attr = 0o100644 << 16
                archive.writestr(member, data, zipfile.ZIP_DEFLATED)
        write_whole(self.path, buffer.getvalue())
        said = f"{self.path} is the students' copy, with {', '.join(self.assignments)}."
        if contents.left_out:
            said += f" Left out, since no notebook names them: {', '.join(contents.left_out)}."
        return said

    def _top_folder(self, contents: Contents) -> str:
        """Named after what is in it, so that no other bundle unzips over a student's answers."""
        digest = hashlib.sha256(repr(sorted(contents.files.items())).encode()).hexdigest()
        ends = dict.fromkeys(self.assignments[end].partition("_")[0] for end in (0, -1))
        return f"qteach-{'-to-'.join(ends)}-{digest[:6]}"


def _is_bundle(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _SIGNATURE
    except zipfile.BadZipFile:
        return False
