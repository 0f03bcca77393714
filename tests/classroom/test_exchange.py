"""Made-up students use nbgrader's own fetch and submit, and qteach is the lecturer's side."""

import os
import shutil
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from nbgrader.api import Gradebook
from nbgrader.auth import Authenticator
from nbgrader.coursedir import CourseDirectory
from nbgrader.exchange import ExchangeFactory
from nbgrader.utils import get_username

from qteach.classroom.course import Course, CourseError
from qteach.classroom.generate import load_config
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.handout import Handout
from qteach.classroom.hub import hub_address
from qteach.classroom.intake.choose import choose
from qteach.classroom.intake.source import students_in
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import notebook_bytes, read_notebook
from qteach.classroom.returning import give_back
from qteach.classroom.running import sandbox
from tests.classroom.handing_in import sheet
from tests.classroom.made_up_assignment import NAME, add_to, handed_in

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="nbgrader has no exchange there")
NOTEBOOK = f"{NAME}.ipynb"


class Hub:
    """A course with one assignment in its exchange. All its students are this process's user."""

    def __init__(self, root):
        self.course, self.warnings = Course(root), []
        self.template = Template.load(self.course, NAME)
        self.inbound = root / "records/exchange/qteach/inbound"
        self.blank = notebook_bytes(self.template.released)
        Handout(self.course, ["12"]).write({f"assignments/{NAME}/{NOTEBOOK}": self.blank})

    def home(self, student):
        return self.course.root.parent / "homes" / student

    def nbgrader(self, step, student, when=None, **options):
        config = load_config(self.course)
        config.Exchange.assignment_dir = str(self.home(student))
        config.Exchange.cache = str(self.home(student) / "cache")
        if when:
            config.Exchange.timestamp_format = when  # A format without fields stops the clock.
        folders = CourseDirectory(config=config, student_id=student, assignment_id=NAME)
        make = getattr(ExchangeFactory(config=config), step)
        return make(folders, Authenticator(config=config), config=config, **options).start()

    def submit(self, student, when=None, beside=None, **answers):
        """Returns the submission's folder."""
        folder, before = self.home(student) / NAME, set(self.inbound.iterdir())
        if not folder.exists():
            self.nbgrader("FetchAssignment", student)
        work = handed_in(read_notebook(folder / NOTEBOOK), **answers)
        for name, data in ({NOTEBOOK: notebook_bytes(work)} | (beside or {})).items():
            (folder / name).write_bytes(data)
        self.nbgrader("Submit", student, when)
        (new,) = set(self.inbound.iterdir()) - before
        return new

    def students(self):
        found = students_in(self.course, NAME, self.inbound, self.warnings.append)
        return {student.id: student for student in found}

    def choice(self, student):
        return choose(student, self.template, {NAME: self.template.solution})

    def fetched_feedback(self, student):
        """The page for the last submission, if the Assignment List offers one."""
        (listed,) = self.nbgrader("List", student, cached=True)
        last = listed["submissions"][-1]
        if not last["has_exchange_feedback"]:
            return None
        self.nbgrader("FetchFeedback", student)
        page = self.home(student) / NAME / "feedback" / last["timestamp"] / f"{NAME}.html"
        return page.read_text("utf-8")


@pytest.fixture
def hub(pristine_course, tmp_path):
    root = tmp_path / "my cöurse"
    for part in ("course", "records"):
        shutil.copytree(pristine_course / part, root / part)
    add_to(root)
    return Hub(root)


@pytest.fixture
def me():
    return get_username()


def test_a_class_goes_round_with_its_own_names_times_and_pages(hub):
    root = hub.course.root
    (root / "course/grading.toml").write_text('timezone = "Asia/Tokyo"')  # Not the exchange's.
    with (root / "course/nbgrader_config.py").open("a") as settings:
        settings.write('c.LateSubmissionPlugin.penalty_method = "zero"\n')
    with Gradebook(f"sqlite:///{root}/records/gradebook.db", "qteach") as book:
        book.update_or_create_assignment(NAME, duedate="2026-03-01T12:00 +0000")
    ada, bo = "Ada.Made-Up", "bo_1_2_x@example.edu"  # The second looks like one of Canvas's.
    hub.submit(ada, "2026-03-01 09:00:00 UTC", total="total = 0")
    hub.submit(ada, "2026-03-01 11:59:00 UTC", beside={"Untitled.ipynb": b""})
    hub.submit(bo, "2026-03-01 12:01:00 UTC")
    (hub.submit("cut") / "submission_secret.txt").unlink()

    assert grade(hub.course, "12", None, Options()).counts["graded"] == 2
    marks = {student: (row["score"], row["late"]) for student, row in sheet(root).items()}
    assert marks == {ada: ("3", ""), bo: ("0", "late"), "cut": ("", "")}
    assert hub.fetched_feedback(ada) is None

    umask = os.umask(0o077)
    try:
        said = str(give_back(hub.course, "12", archive=None, answers=False, exchange=True))
    finally:
        os.umask(umask)
    assert "2 pages can be fetched" in said and "yourself:\n  cut: " in said
    assert {page.stat().st_mode & 0o777 for page in hub.inbound.glob("../feedback/*")} == {0o644}
    assert "3 of 3 points" in hub.fetched_feedback(ada)
    assert "after a late penalty of 3" in hub.fetched_feedback(bo)

    (hub.submit(ada) / NOTEBOOK).write_text("{")
    again = grade(hub.course, "12", hub.inbound, Options())
    assert again.counts["graded"] == 0 and f"{ada}: An earlier attempt was graded" in str(again)


def test_plain_nbgrader_releases_our_pages_also_beside_one_from_elsewhere(hub, tmp_path):
    hub.submit("ada", beside={NOTEBOOK: b"%PDF"})
    (tmp_path / "mailed.ipynb").write_bytes(b"")
    grade(hub.course, "12", tmp_path / "mailed.ipynb", Options())
    with pytest.raises(CourseError, match="No submission of 12_new was graded from the exchange"):
        give_back(hub.course, "12", archive=None, answers=False, exchange=True)
    grade(hub.course, "12", None, Options())
    hub.nbgrader("ReleaseFeedback", "*")
    assert "is a PDF" in hub.fetched_feedback("ada")


def test_only_this_assignment_is_read(hub, me):
    folder = hub.submit(me)
    folder.rename(folder.with_name(folder.name.replace(NAME, f"{NAME}_2")))
    (hub.inbound / "ada.ipynb").write_bytes(hub.blank)
    with pytest.raises(CourseError, match="holds no submissions of 12_new"):
        hub.students()
    assert hub.warnings[0].startswith("Passed over") and hub.warnings[0].endswith(": ada.ipynb.")


def test_an_empty_exchange_and_a_wrong_folder_say_what_to_give(hub, me, tmp_path):
    with pytest.raises(CourseError, match=r"Nothing has been handed in.*grade 12_new SOURCE"):
        grade(hub.course, "12", None, Options())
    hub.submit(me)
    zipped = Path(shutil.make_archive(tmp_path / "inbound", "zip", hub.inbound))
    for source in (zipped, hub.inbound.parent, hub.inbound.parent.parent):
        with pytest.raises(CourseError, match="Give its folder inbound/"):
            grade(hub.course, "12", source, Options())


def test_work_in_anothers_name_is_not_theirs(hub, me, monkeypatch):
    hub.submit(me)
    hub.submit("ada")
    assert set(hub.students()) == {me, "ada"} and "cannot be checked" in hub.warnings.pop()
    monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)  # Now a lecturer is reading.
    assert set(hub.students()) == {me}
    assert hub.warnings == [
        f"What the account {me} handed in under another name is not graded: ada."
    ]
    with hub.course.config_file.open("a") as settings:
        settings.write("c.ExchangeCollect.check_owner = False\n")
    assert set(hub.students()) == {me, "ada"}


def test_a_time_that_the_files_contradict_is_flagged(hub, me):
    folder = hub.submit(me)
    assert not hub.choice(hub.students()[me]).flags
    shutil.rmtree(folder)
    earlier = datetime.now(UTC) - timedelta(minutes=5)
    folder = hub.submit(me, f"{earlier:%Y-%m-%d %H:%M:%S} UTC")
    for path in (folder, *folder.iterdir()):
        os.utime(path, (earlier.timestamp(), earlier.timestamp()))
    (flag,) = hub.choice(hub.students()[me]).flags
    assert f"handed in at {earlier:%Y-%m-%d %H:%M} UTC" in flag and "last changed at" in flag
    folder.rename(folder.with_name(f"{me}+{NAME}+2026-13-45"))
    assert "holds no time" in hub.choice(hub.students()[me]).flags[0]


@pytest.mark.parametrize("damage", ["link", "linked folder", "pipe", "no notebook", "no secret"])
def test_a_damaged_submission_gives_way_to_the_one_before(hub, me, damage):
    first, last = hub.submit(me, total="total = 0"), hub.submit(me)
    (last / ("submission_secret.txt" if damage == "no secret" else NOTEBOOK)).unlink()
    if damage == "link":
        (last / NOTEBOOK).symlink_to(hub.course.solutions / NAME / NOTEBOOK)
    elif damage == "pipe":
        os.mkfifo(last / NOTEBOOK)
    elif damage == "linked folder":
        shutil.rmtree(last)
        last.symlink_to(first)
    student = hub.students()[me]
    choice = hub.choice(student)
    assert choice.file == f"{first.name}/{NOTEBOOK}"
    assert choice.flags[0].startswith(f"An earlier attempt was graded, because {last.name} cannot")
    assert student.receipt.secret == (first / "submission_secret.txt").read_text()


def test_a_file_that_is_swapped_during_grading_is_not_read(hub, me):
    folder = hub.submit(me)
    student = hub.students()[me]
    (folder / "new").write_bytes(hub.blank)
    (folder / "new").replace(folder / NOTEBOOK)
    with pytest.raises(CourseError, match="changed during grading"):
        hub.choice(student)


def test_the_fetched_notebook_counts_beside_a_copy_unless_it_is_blank(hub, me):
    copy = {f"{NAME}-Copy1.ipynb": notebook_bytes(handed_in(hub.template.released, "x = 1"))}
    hub.submit(me, beside=copy)
    choice = hub.choice(hub.students()[me])
    assert choice.file.endswith(f"/{NOTEBOOK}") and "Copy1" in choice.flags[0]
    hub.submit(me, beside={NOTEBOOK: hub.blank})
    assert "Copy1" in hub.choice(hub.students()[me]).file


def test_a_handout_holds_the_lectures_and_only_the_chosen_assignments(hub):
    names = ["lectures/data/a.csv", "assignments/13_next/a.ipynb", "qteach/cli.py", "start.py"]
    Handout(hub.course, []).write({"lectures/withdrawn.ipynb": b""})
    Handout(hub.course, []).write(dict.fromkeys(names, b""))
    folder = hub.inbound.parent
    files = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    assert files == {"reading/lectures/data/a.csv", f"outbound/{NAME}/{NOTEBOOK}"}


def test_on_the_hub_nothing_is_graded_without_a_sandbox(hub, me, monkeypatch, tmp_path):
    monkeypatch.setenv("QTEACH_SERVER", "https://hub.example.edu/user/teacher/")
    monkeypatch.setenv("QTEACH_COURSE", str(hub.course.root))
    assert hub_address(hub.course) == "https://hub.example.edu/user/teacher"
    assert hub_address(Course(tmp_path)) is None
    monkeypatch.setattr(sandbox, "unavailable", lambda: "bubblewrap is not installed")
    hub.submit(me)
    with pytest.raises(CourseError, match="A sandbox is required"):
        grade(hub.course, "12", None, Options())
