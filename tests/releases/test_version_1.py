"""The two promises: what was written against a release runs, and what it stored opens whole.

The release is taken from git, and its own code makes the course, the notebooks and the gradebook.
"""

import io
import json
import os
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest
from nbclient import NotebookClient

from qteach.classroom.course import Course
from qteach.classroom.grading.batch import Options, grade, remake_pages
from tests.classroom.handing_in import feedback, sheet
from tests.paths import ROOT

pytestmark = pytest.mark.slow

COMMIT = "6da7d7e"
NUMBERS = [f"{number:02}" for number in range(1, 12)]
A_TERM_OF_TEACHING = """
import re, sys
from pathlib import Path
from nbgrader.api import Gradebook
from qteach.classroom.course import PACKAGE
from qteach.classroom.grading.batch import Options, grade
from qteach.classroom.grading.demo import answered
from qteach.classroom.grading.export import export
from qteach.classroom.intake.template import Template
from qteach.classroom.new import new_course
from qteach.classroom.notebooks import notebook_bytes, write_whole

assert PACKAGE.parent == Path.cwd(), "This must be the release's own code."
folder = Path(sys.argv[1])
course = new_course(folder / "course")
for name in course.assignment_names():
    notebook = answered(Template.load(course, name), "s1234567")
    write_whole(folder / name[:2] / "right.ipynb", notebook_bytes(notebook))
    notebook.cells[0].source = 'STUDENT_ID = "s7"'
    for cell in notebook.cells:
        if cell.cell_type == "code" and cell.metadata.get("nbgrader", {}).get("solution"):
            shadowed = r"(?<![.\\w])(min|max|sum|round|any|all)\\b"
            cell.source = re.sub(shadowed, r"python.\\1", cell.source)
            cell.source = "import builtins as python\\nfrom numpy import *\\n" + cell.source
    write_whole(folder / name[:2] / "star.ipynb", notebook_bytes(notebook))
slip = answered(Template.load(course, "04"), "s2", {"p * np.arange(len(p))[::-1]": "p"})
write_whole(folder / "class" / "slip.ipynb", notebook_bytes(slip))
write_whole(folder / "class" / "broken.ipynb", b"{")
grade(course, "04", folder / "class", Options())
with Gradebook(f"sqlite:///{course.records}/gradebook.db", "qteach") as book:
    where = "explain", "04_excavator", "04_excavator", "slip"
    mark = book.find_grade(*where)
    mark.manual_score, mark.needs_manual_grade = 2.5, False
    book.find_comment(*where).manual_comment = "Say why it works."
    book.db.commit()
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    archive = subprocess.run(
        ["git", "archive", "--format=zip", COMMIT], cwd=ROOT, capture_output=True
    )
    assert archive.returncode == 0, f"These tests need a clone that has commit {COMMIT}."
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
    return folder


@pytest.fixture(scope="module")
def stored(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    command = [sys.executable, "-c", A_TERM_OF_TEACHING, folder]
    subprocess.run(command, cwd=release, env=os.environ | {"PYTHONPATH": str(release)}, check=True)
    return folder


@pytest.fixture(params=["its own folder", "today's folder"])
def upgraded(request, stored, pristine_course, tmp_path):
    """The stored records, in the course that made them or moved into a new one."""
    if request.param == "its own folder":
        return shutil.copytree(stored / "course", tmp_path / "course")
    blank = shutil.ignore_patterns("records")
    course = shutil.copytree(pristine_course, tmp_path / "course", ignore=blank)
    shutil.copytree(stored / "course/records", course / "records")
    return course


def test_its_names_and_arguments_are_still_there(release):
    then, now = (
        json.loads(
            subprocess.check_output(
                [sys.executable, ROOT / "tests/releases/interface.py"],
                env=os.environ | {"PYTHONPATH": str(folder)},
            )
        )
        for folder in (release, ROOT)
    )
    assert "sweep" in now.keys() - then.keys()
    assert sorted(then.keys() - now.keys()) == []
    for name, arguments in then.items():
        positional = [each for each, by_position, _ in arguments if by_position]
        assert [each for each, *_ in now[name][: len(positional)]] == positional, name
        assert {each for each, *_ in arguments} <= {each for each, *_ in now[name]}, name
        required = {each for each, _, must in arguments if must}
        assert {each for each, _, must in now[name] if must} <= required, name


@pytest.mark.parametrize("number", ["00", *NUMBERS])
def test_its_lectures_run_on_todays_library(release, number):
    (path,) = release.glob(f"lectures/{number}_*.ipynb")
    notebook = nbformat.read(path, 4)
    is_todays = f"import qteach; assert not qteach.__file__.startswith({str(release)!r})"
    notebook.cells.append(nbformat.v4.new_code_cell(is_todays))
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": path.parent}}).execute()


def test_its_gradebook_opens_whole_and_outlasts_grading_again(upgraded, stored):
    for step in (
        lambda: remake_pages(Course(upgraded), "04"),
        lambda: grade(Course(upgraded), "04", stored / "class", Options(again=True)),
    ):
        step()
        rows, page = sheet(upgraded), feedback(upgraded, "slip")
        assert (rows["slip"]["score"], rows["slip"]["note"]) == ("17.5", "")
        assert rows["broken"]["score"] == "" and "cut short" in rows["broken"]["note"]
        assert "Say why it works." in page and "Hint (time average" in page
        assert "This goes with" not in page  # The handout's own text is not the student's.


@pytest.mark.parametrize("number", NUMBERS)
def test_its_students_notebooks_earn_all_even_with_a_star_import(upgraded, stored, number):
    grade(Course(upgraded), number, stored / number, Options())
    rows = sheet(upgraded)
    assert [(rows[s]["score"], rows[s]["note"]) for s in ("right", "star")] == [("17", "")] * 2
