"""nbgrader's settings for this course.

`qteach lab` loads them. Plain nbgrader commands find them when run in this folder.
"""

import os
from pathlib import Path

from sqlalchemy import URL

from qteach.classroom.running.preprocessor import autograde_preprocessors

c = get_config()  # noqa: F821

root = Path(__file__).resolve().parent.parent
records = root / "records"
(records / "exchange").mkdir(parents=True, exist_ok=True)

c.CourseDirectory.course_id = "qteach"
c.CourseDirectory.root = str(root)
sqlite = URL.create("sqlite", database=str(records / "gradebook.db"))
# Any SQLAlchemy URL will do. The variable keeps a password out of this file.
c.CourseDirectory.db_url = os.environ.get("QTEACH_DB_URL") or str(sqlite)
c.CourseDirectory.source_directory = "solutions"

# Formgrader's Generate button empties the release folder without asking. It must never be
# assignments/, where learners keep their answers.
c.CourseDirectory.release_directory = str(Path("records", "release"))
c.CourseDirectory.submitted_directory = str(Path("records", "submitted"))
c.CourseDirectory.autograded_directory = str(Path("records", "autograded"))
c.CourseDirectory.feedback_directory = str(Path("records", "feedback"))
c.CourseDirectory.solution_directory = str(Path("records", "solution"))
c.CourseDirectory.source_with_tests_directory = str(Path("records", "source_with_tests"))

# Tests run apart from the student's names. A later test may need what an earlier one defines.
c.Autograde.autograde_preprocessors = autograde_preprocessors()
c.OverwriteCells.add_missing_cells = True

# Late work loses nothing unless you name a penalty. "zero" takes all its marks.
# c.LateSubmissionPlugin.penalty_method = "zero"

c.Exchange.root = str(records / "exchange")
c.Exchange.cache = str(records / "cache")
c.Exchange.assignment_dir = str(records / "fetched")
