"""What `qteach mark` reads from a solution, and what it keeps in the gradebook."""

import copy
import json
import shutil
from dataclasses import replace

import pytest
from nbformat import v4

from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.grading.gradebook import open_book
from qteach.classroom.intake.template import Template
from qteach.classroom.marking import open_marking
from qteach.classroom.marking.desk import ChangedMeanwhile, Mark, open_desk
from qteach.classroom.marking.rubric import read_rubric
from qteach.classroom.notebooks import grading, notebook_bytes, read_notebook, write_whole
from tests.classroom import made_up_assignment
from tests.classroom.handing_in import cell_of, download
from tests.classroom.made_up_assignment import NAME

WHY = "Because.\n\n## Rubric\n\n1. The cause (2 points)\n2. The cure (0.5 points)"


def written(name, points, text):
    cell = v4.new_markdown_cell(f"### BEGIN SOLUTION\n{text}\n### END SOLUTION", id=name)
    about = {"grade_id": name, "grade": True, "solution": True, "locked": False, "task": False}
    cell.metadata["nbgrader"] = about | {"points": points, "schema_version": 3}
    return [v4.new_markdown_cell(f"## {name.title()}?", id=f"{name}-text"), cell]


def set_assignment(course, why=WHY):
    solution = made_up_assignment.solution()
    solution.cells += [*written("why", 2.5, why), *written("how", 4, "Like this.")]
    write_whole(course.solutions / NAME / f"{NAME}.ipynb", notebook_bytes(solution))


def hand_in(course, **answers):
    released, files = Template.load(course, NAME).released, {}
    for student, (why, how, *stray) in answers.items():
        notebook = made_up_assignment.handed_in(copy.deepcopy(released))
        cell_of(notebook, "why").source, cell_of(notebook, "how").source = why, how
        notebook.cells[:0] = map(v4.new_markdown_cell, stray)
        files[f"{student}.ipynb"] = notebook
    grade(course, NAME, download(course.root.parent, files), Options())


@pytest.fixture(scope="module")
def graded(pristine_course, tmp_path_factory):
    course = Course(shutil.copytree(pristine_course, tmp_path_factory.mktemp("graded") / "course"))
    set_assignment(course)
    blank = "YOUR ANSWER HERE"
    hand_in(course, alice=("Chance.", blank), robert=(blank, "So.", "Robert says: it is chance."))
    return course


@pytest.fixture
def own(graded, tmp_path):
    return Course(shutil.copytree(graded.root, tmp_path / "course"))


def key_of(course, student, question):
    with open_book(course) as book:
        return book.gradebook.find_grade(question, NAME, NAME, student).id


def shown(course, key):
    with open_desk(course, NAME) as desk:
        return desk.answer(key)


def mark_of(course, key):
    return Mark(**shown(course, key)["mark"])


def save(course, key, seen=None, **changes):
    seen = seen or mark_of(course, key)
    with open_desk(course, NAME) as desk:
        return desk.save(key, seen, replace(seen, **changes))


def overview(course, student=None):
    with open_desk(course, "12") as desk:
        return desk.overview(student)


def test_every_written_answer_of_the_course_has_lines_to_tick(pristine_course):
    for path in Course(pristine_course).solution_notebooks():
        last = read_notebook(path).cells[-1]
        rubric = read_rubric(last.source, grading(last)["points"])
        assert sum(line.points for line in rubric.lines) == grading(last)["points"], path.name
        assert "Model answer" in rubric.model_answer and "SOLUTION" not in str(rubric)


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("**Rubric.** Two points each:\n\n- a\n- b", [2, 2]),
        ("Rubric: half a point each\n* a\n* b\n  - part of b\n* c (3 points)", [0.5, 0.5, 3]),
        ("### Rubric\n1. (1,5 marks) a\n2. **2.5 points:** b", [1.5, 2.5]),
    ],
)
def test_a_rubric_may_give_its_lines_other_points(text, points):
    assert [line.points for line in read_rubric(text, 4).lines] == points


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("Only a model answer.\n\n- a\n- b", "no rubric"),
        ("**Rubric.**\n\n- a\n- b", "not clear"),
        ("**Rubric.** Take off one point for each:\n\n- a\n- b", "not clear"),
        (
            "**Rubric.** One point each:\n\n- a\n- b\n- c",
            "adds up to 3 points, but the answer has 2",
        ),
    ],
)
def test_points_are_never_guessed(text, problem):
    rubric = read_rubric(text, 2)
    assert not rubric.lines and problem in rubric.problem
    assert "- b" in rubric.model_answer + rubric.preamble


def test_answers_come_question_by_question_and_without_names(graded):
    listed = overview(graded, "robert")
    assert [answer["question"] for answer in listed["answers"]] == ["why", "why", "how", "how"]
    assert [line["points"] for line in listed["questions"]["why"]["lines"]] == [2, 0.5]
    assert "no rubric" in listed["questions"]["how"]["problem"]
    assert listed["start"] == key_of(graded, "robert", "how")
    sent = json.dumps([listed, *(shown(graded, answer["key"]) for answer in listed["answers"])])
    assert "alice" not in sent and "robert" not in sent.lower()


def test_a_blank_is_passed_over_unless_the_answer_may_be_elsewhere(graded):
    settled = [answer["key"] for answer in overview(graded)["answers"] if answer["settled"]]
    assert settled == [key_of(graded, "alice", "how")]
    strayed = shown(graded, key_of(graded, "robert", "why"))
    assert strayed["answer"] == [] and "it is chance" in strayed["added"][0]["html"]


def test_zero_is_a_mark_and_a_comment_is_none(own):
    key = key_of(own, "alice", "why")
    for changes, score in [({"comment": "Hm."}, None), ({"score": 0}, 0), ({"score": None}, None)]:
        save(own, key, **changes)
        with open_book(own) as book:
            assert book.gradebook.find_grade_by_id(key).needs_manual_grade == (score is None)
            marks = book.marks(NAME)["alice"]
        assert (marks.scores["why"], marks.comments["why"]) == (score, "Hm.")


@pytest.mark.parametrize(("score", "ticks"), [(3, []), (-1, []), (float("nan"), []), (1, [1, 0])])
def test_an_impossible_mark_is_refused(graded, score, ticks):
    key = key_of(graded, "alice", "why")
    with pytest.raises(CourseError):
        save(graded, key, score=score, ticks=ticks)
    assert mark_of(graded, key).score is None


def test_ticks_follow_their_lines_when_the_rubric_is_edited(own):
    key = key_of(own, "alice", "why")
    save(own, key, score=2, ticks=[1, 0])
    set_assignment(own, "## Rubric\n- The cure (0.5 points)\n- The cause (2 points)")
    assert mark_of(own, key).ticks == [0, 1]
    set_assignment(own, "## Rubric\n- Something else (2 points)\n- The cure (0.5 points)")
    assert (mark_of(own, key).score, mark_of(own, key).ticks) == (2, [])


def test_a_changed_answer_keeps_its_mark_and_wants_another_look(own):
    key = key_of(own, "alice", "why")
    before = save(own, key, score=2, ticks=[1, 0])
    hand_in(own, alice=("Chance, and steadier work cures it.", ""))
    with pytest.raises(ChangedMeanwhile):
        save(own, key, before, score=0, ticks=[])
    assert [answer["key"] for answer in overview(own)["answers"] if answer["outdated"]] == [key]
    assert save(own, key, comment="Better.").outdated
    kept = save(own, key, outdated=False)
    assert (kept.score, kept.ticks, kept.outdated) == (2, [1, 0], False)


def test_with_nothing_to_mark_no_server_starts(course):
    def refused(assignment, why):
        with pytest.raises(CourseError, match=why):
            open_marking(Course(course), assignment, browser=False, port=None, announce=print)

    refused("4", "Nothing is graded for 04_excavator yet. First run: qteach grade")
    made_up_assignment.add_to(course)
    refused("12", "has no written answers")
    shutil.rmtree(course / "solutions")
    refused("4", "students' copy")
