"""What grading knows of a submission beyond its marks, in one small file for each student."""

import json
from collections import defaultdict
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import datetime, timedelta
from pathlib import Path

from qteach.classroom.course import Course
from qteach.classroom.intake.layouts import system_of
from qteach.classroom.notebooks import write_whole
from qteach.exercises.numbers import normalised_id


@dataclass
class Result:
    """Stored as JSON. A new field needs a default, so that older files still open."""

    student: str
    name: str = ""
    file: str = ""
    system: str = ""
    """Where it was downloaded from: canvas, moodle, blackboard, brightspace or exchange."""
    download_name: str = ""
    """Its path in that download. A mended file leaves it as it is."""
    secret: str = ""
    """That of the submission in nbgrader's exchange under which the feedback is fetched."""
    notebooks: list[str] = field(default_factory=list)
    """The names of that submission's notebooks."""
    typed_id: str = ""
    """The STUDENT_ID in the notebook."""
    user_id: str = ""
    """Canvas's id for one who was first graded anonymously."""
    late: bool = False
    handed_in: str = ""
    """The time in the download, in ISO form. Only the exchange's says in which zone it is."""
    attempt: float = 0
    problem: str = ""
    """Why the latest submission could not be graded."""
    problem_files: str = ""
    """A hash of the files that have that problem."""
    mended_files: list[str] = field(default_factory=list)
    """Such hashes that a later file has settled, so that the old download raises nothing."""
    mend: str = ""
    """The name in `originals/` of the lecturer's own file, while it stands in for a download."""
    notes: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    graded: str = ""
    """A hash of the notebook, the tests and the limits that gave the present marks."""

    @property
    def label(self) -> str:
        return f"{self.student} ({self.name})" if self.name else self.student

    @property
    def is_anonymous(self) -> bool:
        """Whether Canvas has not said yet who this is."""
        return self.system == "canvas" and self.student.startswith("anon_") and not self.user_id

    def mended(self) -> "Result":
        """This result, once a file that can be graded has come for the one that could not."""
        settled = self.mended_files + [self.problem_files] * bool(self.problem_files)
        return replace(self, problem="", problem_files="", mended_files=settled)

    @property
    def concerns(self) -> list[str]:
        """Why a person should look at this one."""
        return [self.problem] * bool(self.problem) + self.flags


def _path(course: Course, assignment: str, student: str) -> Path:
    return course.records / "results" / assignment / f"{student}.json"


def save(course: Course, assignment: str, result: Result) -> None:
    text = json.dumps(asdict(result), indent=1, ensure_ascii=False)
    write_whole(_path(course, assignment, result.student), text.encode())


def load(course: Course, assignment: str, student: str) -> Result:
    """An empty result if there is none, as for a submission that plain nbgrader graded."""
    try:
        stored = json.loads(_path(course, assignment, student).read_bytes())
    except (FileNotFoundError, ValueError):
        return Result(student)
    result = Result(**{f.name: stored[f.name] for f in fields(Result) if f.name in stored})
    if "system" not in stored and (system := system_of(result.file)):  # Format version 1.
        result.system, result.download_name = system, result.file
        if system in ("blackboard", "brightspace") and result.attempt:
            result.handed_in = (datetime.min + timedelta(seconds=result.attempt)).isoformat()
    return result


def load_class(course: Course, assignment: str, in_gradebook: set[str]) -> list[Result]:
    """Everyone's results, with a flag on those who share a STUDENT_ID."""
    stored = {path.stem for path in (course.records / "results" / assignment).glob("[!.]*.json")}
    results = [load(course, assignment, student) for student in sorted(stored | in_gradebook)]
    sharing = defaultdict(list)
    for result in results:
        sharing[normalised_id(result.typed_id)].append(result.student)
    for result in results:
        others = [s for s in sharing[normalised_id(result.typed_id)] if s != result.student]
        if result.typed_id and others:
            listed = ", ".join(others[:5]) + ", …" * (len(others) > 5)
            result.flags.append(
                f"STUDENT_ID {result.typed_id} is also in the notebook of {listed}."
            )
    return results
