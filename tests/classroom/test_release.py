from pathlib import Path

import nbformat
import pytest
from nbgrader.api import Gradebook

from qteach.classroom.course import Course, CourseError
from qteach.classroom.new import new_course
from qteach.classroom.release import differences, release
from qteach.classroom.term import term_in
from tests.classroom.commands import EXCAVATOR, edit, qteach, source_of


@pytest.fixture
def files(small_course):
    return small_course / "solutions" / EXCAVATOR, small_course / "assignments" / EXCAVATOR


def test_no_released_assignment_holds_an_answer_or_a_hidden_test(pristine_course):
    released = list(pristine_course.glob("assignments/*/*.ipynb"))
    assert len(released) == len(list(pristine_course.glob("solutions/*/*.ipynb"))) > 0
    for path in released:
        text = path.read_text("utf-8")
        secrets = ["SOLUTION", "HIDDEN", "check_function", "check_number", "Mistake", "Rubric"]
        assert [secret for secret in secrets if secret in text] == [], path.name


def test_a_changed_solution_reaches_an_assignment_that_was_only_run(small_course, files):
    solution, assignment = files
    notebook = nbformat.read(assignment, 4)
    notebook.cells[0].outputs = [nbformat.v4.new_output("stream", text="hello")]
    notebook.cells.append(nbformat.v4.new_code_cell(""))
    nbformat.write(notebook, assignment)
    edit(solution, title="# New words")
    assert qteach("release", "--check", cwd=small_course).returncode == 1
    assert qteach("release", cwd=small_course / "lectures").returncode == 0
    assert source_of(assignment, "title") == "# New words"
    assert all(outcome.ok for outcome in differences(Course(small_course)))


@pytest.mark.parametrize(
    "work",
    [
        lambda path: edit(path, queue="def queue_and_wait(): ..."),
        lambda path: edit(path, explain="Because."),
        lambda path: edit(path, student_id='STUDENT_ID = "s1"'),
        lambda path: edit(path, title="my notes"),
        lambda path: path.write_bytes(path.read_bytes()[:2000]),
    ],
    ids=["code", "prose", "id", "notes", "damaged"],
)
def test_work_is_kept_unless_forced_and_even_then_copied(small_course, files, work):
    _, assignment = files
    blank = assignment.read_bytes()
    work(assignment)
    worked = assignment.read_bytes()
    (outcome,) = release(Course(small_course))
    assert not outcome.ok and "--force" in outcome.message and assignment.read_bytes() == worked
    release(Course(small_course), force=True)
    (copy,) = small_course.glob("records/replaced/*/*.ipynb")
    assert (assignment.read_bytes(), copy.read_bytes()) == (blank, worked)


def test_release_puts_the_hidden_tests_in_the_gradebook(small_course):
    release(Course(small_course))
    with Gradebook(f"sqlite:///{small_course}/records/gradebook.db", "qteach") as gradebook:
        assert gradebook.find_assignment("04_excavator").max_score == 20
        cell = gradebook.find_source_cell("queue-one", "04_excavator", "04_excavator")
        assert "check_function" in cell.source


def test_a_term_gives_new_numbers_and_can_be_taken_back(small_course, files):
    solution, assignment = files
    original = solution.read_bytes()
    for term in ('spring "27"\\', "höst 2027"):
        assert len(release(Course(small_course), term=term)) == 1  # Nothing graded, no warning.
        assert term_in(source_of(assignment, "setup")) == term
    assert source_of(solution, "setup").count("term=") == 1
    release(Course(small_course), term="")
    assert solution.read_bytes() == original


def test_a_faulty_solution_is_named_and_nothing_is_written(small_course, files):
    solution, assignment = files
    before = assignment.read_bytes()
    edit(solution, queue="### BEGIN SOLUTION\nx = 1")
    done = qteach("release", cwd=small_course)
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 1
    assert f"{Path(EXCAVATOR)} cannot be released" in done.stderr
    assert assignment.read_bytes() == before


def test_a_data_file_goes_along_and_is_updated_until_someone_edits_it(small_course, files):
    source, target = (path.with_name("log.csv") for path in files)
    for text in ("1", "2"):
        source.write_text(text)
        release(Course(small_course))
        assert target.read_text() == text
    target.write_text("mine")
    release(Course(small_course))
    assert target.read_text() == "mine"


def test_new_makes_a_course_without_records(tmp_path):
    assert qteach("new", "a [new] course", cwd=tmp_path).returncode == 0
    made = tmp_path / "a [new] course"
    assert (made / "lectures/00_start.ipynb").is_file() and not (made / "records").exists()
    assert all(outcome.ok for outcome in release(Course(made)))


def test_new_leaves_an_occupied_folder_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(CourseError, match="not an empty folder"):
        new_course(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]


@pytest.mark.parametrize("command", [[], ["release"]])
def test_outside_a_course_the_command_says_how_to_make_one(tmp_path, command):
    done = qteach(*command, cwd=tmp_path)
    assert done.returncode == 2 and done.stderr.endswith("qteach new DIR\n")
