"""Who is late, and what that costs.

It is worked out afresh whenever marks are shown, from the time in the download and the rules as
they are now. So it does not matter in which order marks, due dates and extensions were entered.
"""

from datetime import UTC, datetime, timedelta, timezone, tzinfo

from qteach.classroom.course import Course
from qteach.classroom.grading import results
from qteach.classroom.grading.gradebook import Book
from qteach.classroom.grading.results import Result
from qteach.classroom.grading.settings import FILE, Settings, load_settings
from qteach.data.table import key

# Without a time zone, a time is read in the zone that makes it earliest.
_EARLIEST, _LATEST = timezone(timedelta(hours=14)), timezone(timedelta(hours=-12))


def settle(course: Course, book: Book, assignment: str) -> list[str]:
    """Bring the times and the penalties up to date. Returns what the lecturer should know."""
    settings, marks = load_settings(course), book.marks(assignment)
    extensions = {key(who): days for who, days in settings.extensions.get(assignment, {}).items()}
    penalty_for = book.late_penalty_rule()
    in_doubt, timeless, unused = [], [], set(extensions)
    for submission in book.gradebook.assignment_submissions(assignment):
        student, due = submission.student_id, submission.assignment.duedate
        if len(submission.notebooks) != 1:  # Only nbgrader itself grades those.
            continue
        result = results.load(course, assignment, student)
        unused.discard(key(student))
        latest = submission.timestamp  # nbgrader's own exchange has it in UTC.
        if result.handed_in:
            submission.timestamp = handed_in_utc(result, settings)
            latest = _utc(result.handed_in, settings.timezone or _LATEST)
        if submission.timestamp is None:
            timeless += [result.label] if due else []
            continue
        extra = max(submission.extension or timedelta(), timedelta(extensions.get(key(student), 0)))
        score = marks[student].earned if student in marks else 0
        outcomes = []
        for moment in (submission.timestamp, latest):
            seconds = (moment - due - extra).total_seconds() if due else 0
            outcomes.append(penalty_for(student, score, seconds) if seconds > 0 else None)
        submission.notebooks[0].late_submission_penalty = outcomes[0]
        if outcomes[0] != outcomes[1]:
            in_doubt.append(result.label)
        if result.late != (outcomes[0] is not None):
            result.late = not result.late
            results.save(course, assignment, result)
    book.gradebook.db.commit()

    warnings = []
    if in_doubt:
        warnings.append(
            f"set timezone in {FILE}. Until then, these have the benefit of the doubt about "
            f"lateness: {', '.join(in_doubt)}"
        )
    if timeless and book.penalises:
        warnings.append(
            f"the download has no time for {len(timeless)} of the submissions, so those get no "
            "late penalty here"
        )
    if unused:
        warnings.append(f"an extension is for nobody who is graded: {', '.join(sorted(unused))}")
    return [f"{assignment}: {warning}" for warning in warnings]


def handed_in_utc(result: Result, settings: Settings) -> datetime | None:
    """When a submission came, if the download says."""
    return _utc(result.handed_in, settings.timezone or _EARLIEST) if result.handed_in else None


def _utc(local: str, zone: tzinfo) -> datetime:
    """As nbgrader stores a time. `zone` is for one that names none."""
    when = datetime.fromisoformat(local)
    return when.replace(tzinfo=when.tzinfo or zone).astimezone(UTC).replace(tzinfo=None)
