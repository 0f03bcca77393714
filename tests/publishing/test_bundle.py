"""The students' copy. That it installs itself is tried by .ci/wheel."""

import json
import posixpath
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import nbformat
import pytest
from nbformat import v4

from qteach import __version__
from qteach.classroom.course import Course, CourseError
from qteach.classroom.notebooks import write_whole
from qteach.publishing.bundle import Bundle
from tests.classroom.commands import EXCAVATOR, edit, qteach, source_of
from tests.paths import ROOT, SOLUTIONS

LECTURE = "lectures/04_excavator.ipynb"


def bundle(course, *assignments):
    """The files of the zip, by their paths under its one top folder."""
    Bundle(Course(course), course / "copy.zip", list(assignments)).write()
    with zipfile.ZipFile(course / "copy.zip") as archive:
        assert len({name.partition("/")[0] for name in archive.namelist()}) == 1
        return {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}


def text_of(name, data):
    """A notebook's every string, outputs and metadata too."""

    def strings(node):
        parts = node.values() if isinstance(node, dict) else node
        return "".join(map(strings, parts)) if isinstance(node, dict | list) else str(node)

    return strings(json.loads(data)) if name.endswith(".ipynb") else data.decode(errors="replace")


def secret_lines():
    """Each part of a solution that students must not see, as its lines of any substance."""
    for path in SOLUTIONS:
        for cell in nbformat.read(path, 4).cells:
            for kind, part in re.findall(r"BEGIN (SOLUTION|HIDDEN)(.*?)END \1", cell.source, re.S):
                lines = {"".join(line.split()) for line in re.split(r"\n|\. ", part)}
                lines = {line for line in lines if len(line) > 20 and "import" not in line}
                yield f"{path.stem} {cell.id} {kind}", lines


def giveaways(files):
    """Files with a marker, or with most of an answer or a hidden test.

    Most, because an answer may use a few lines that its lecture teaches.
    """
    texts = {name: "".join(text_of(name, data).split()) for name, data in files.items()}
    found = {(name, "marker") for name, text in texts.items() if re.search("#BEGIN[SH]", text)}
    everything = "".join(texts.values())
    for secret, lines in secret_lines():
        seen = [line for line in lines if line in everything]
        for name, text in texts.items():
            if sum(line in text for line in seen) > len(lines) * 2 / 3:
                found.add((name, secret))
    return found


def add_cell(path, cell):
    notebook = nbformat.read(path, 4)
    notebook.cells.append(cell)
    nbformat.write(notebook, path)


@pytest.fixture(scope="module")
def from_a_used_course(pristine_course, tmp_path_factory):
    course = shutil.copytree(pristine_course, tmp_path_factory.mktemp("used") / "course")
    solution = course / "solutions" / EXCAVATOR
    for stray in [
        f"assignments/{EXCAVATOR}",
        "lectures/04_excavator-Copy1.ipynb",
        "lectures/.ipynb_checkpoints/04_excavator-checkpoint.ipynb",
        "solutions/04_excavator/old.ipynb",
        "solutions/04_excavator/04_excavator.html",
        "docs/notes.md",
        "course/exam.md",
        "course/teaching.md",
        "records/autograded/s1/04_excavator.ipynb",
    ]:
        (course / stray).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(solution, course / stray)
    shown = v4.new_output("stream", text=source_of(solution, "queue"))
    add_cell(course / LECTURE, v4.new_code_cell("show()", outputs=[shown]))
    add_cell(course / LECTURE, v4.new_markdown_cell("[Notes](../course/teaching.md)"))
    with (course / "course/nbgrader_config.py").open("a") as settings:
        settings.write('password = "swordfish"\n')
    return bundle(course)


def test_no_file_of_the_copy_holds_a_solution_or_a_hidden_test(from_a_used_course):
    files = from_a_used_course
    assert giveaways(files) == set()
    assert not any(b"swordfish" in data for data in files.values())
    assert "lectures/data/orders.csv" in files
    assert {name.partition("/")[0] for name in files} == {
        *("README.md", "start.py", "pyproject.toml"),
        *("assignments", "course", "docs", "lectures", "qteach"),
    }
    assignments = {name for name in files if name.startswith("assignments/")}
    assert assignments == {f"assignments/{path.stem}/{path.name}" for path in SOLUTIONS}


def test_that_search_finds_every_answer_and_hidden_test_even_without_markers():
    files = {path.name: path.read_bytes().replace(b"### BEGIN", b"") for path in SOLUTIONS}
    every = {secret for secret, _ in secret_lines()}
    assert {secret for _, secret in giveaways(files)} == every and len(every) > 150


def test_the_library_does_not_quote_the_answers_that_the_demo_spoils(from_a_used_course):
    script = tomllib.loads((ROOT / "course/demo.toml").read_text("utf-8"))
    quotes = [script["written"][:60], *script["students"][2]["changes"]]
    everything = b"".join(from_a_used_course.values())
    assert [quote for quote in quotes if quote.encode() in everything] == []


def test_students_install_the_library_and_no_tools(from_a_used_course):
    ours = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    theirs = tomllib.loads(from_a_used_course["pyproject.toml"].decode())["project"]
    assert theirs["dependencies"] == ours["dependencies"]
    assert list(theirs["optional-dependencies"]) == ["fast", "site"]  # start.py takes the first.


def test_the_students_library_runs_from_its_folder_and_has_our_version(
    from_a_used_course, tmp_path
):
    for name, data in from_a_used_course.items():
        write_whole(tmp_path / name, data)
    code = "import qteach as qt; print(qt.__version__, qt.MM1.__name__, qt.__file__, sep='\\n')"
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    version, model, file = said.splitlines()
    project = tomllib.loads((tmp_path / "pyproject.toml").read_text("utf-8"))["project"]
    assert version == project["version"] == __version__ and model == "MM1"
    assert (tmp_path / "qteach/__init__.py").samefile(file)


def test_only_chosen_assignments_go_in_and_no_link_is_dead(course):
    files = bundle(course, "4, 02_mm1", "4")
    chosen = {name.split("/")[1] for name in files if name.startswith("assignments/")}
    assert chosen == {"02_mm1", "04_excavator"} and "docs/students.md" in files
    assert b"assignment 5 (not in this copy)" in files["lectures/05_simulation.ipynb"]
    assert f"(../assignments/{EXCAVATOR})".encode() in files[LECTURE]
    for name in (name for name in files if name.endswith((".md", ".ipynb"))):
        for link in re.findall(r"\]\(([^)#:]+\.(?:md|ipynb|png))", text_of(name, files[name])):
            assert posixpath.normpath(f"{name}/../{link}") in files, (name, link)


def test_a_data_file_goes_in_if_its_notebook_names_it(small_course):
    folder = small_course / "solutions/04_excavator"
    (folder / "days").mkdir()
    for name in ("log.csv", "answers.txt", "tools.py", "days/1.csv"):
        (folder / name).write_text("1")
    code = 'import tools\nopen("log.csv"), open(f"days/{day}.csv")'
    add_cell(folder / "04_excavator.ipynb", v4.new_code_cell(code))
    names = {name.split("/", 2)[2] for name in bundle(small_course) if name.startswith("assign")}
    assert names == {"04_excavator.ipynb", "log.csv", "tools.py", "days/1.csv"}
    assert "answers.txt" in Bundle(Course(small_course), small_course / "copy.zip", []).write()


def test_a_picture_in_a_model_answer_stays_behind(small_course):
    notebook = nbformat.read(small_course / "solutions" / EXCAVATOR, 4)
    notebook.cells[-1].source = "![The answer](attachment:answer.png)"
    notebook.cells[-1].attachments = {"answer.png": {"image/png": "c2VjcmV0"}}
    nbformat.write(notebook, small_course / "solutions" / EXCAVATOR)
    assert b"c2VjcmV0" not in bundle(small_course)[f"assignments/{EXCAVATOR}"]


@pytest.mark.parametrize(
    ("cell", "pattern", "typed", "reason"),
    [
        ("queue-one", "### BEGIN.*", "", "END HIDDEN TESTS without its BEGIN"),
        ("queue-one", "### .*", "", "check_function outside the markers"),
        (
            "queue-one",
            "(?s).+",
            "# begin hidden test\nassert 1\n# end hidden test",
            "hides nothing",
        ),
        ("queue-text", "$", "\n**Model answer.** Twelve.", "Model answer outside the markers"),
        ("queue-text", "(?s).+", "def queue_and_wait(p):\n    return 1", "not marked as an answer"),
    ],
    ids=["no begin", "no markers", "misspelt", "prose", "plain cell"],
)
def test_a_forgotten_marker_stops_the_bundle(small_course, cell, pattern, typed, reason):
    solution = small_course / "solutions" / EXCAVATOR
    source = re.sub(pattern, typed, source_of(solution, cell))
    if source.startswith("def"):
        add_cell(solution, v4.new_code_cell(source))
    else:
        edit(solution, **{cell: source})
    with pytest.raises(CourseError, match=reason):
        bundle(small_course)
    assert not (small_course / "copy.zip").exists()


def test_release_warns_of_a_forgotten_marker_too(small_course):
    edit(small_course / "solutions" / EXCAVATOR, queue_one="assert 1\n### END HIDDEN TESTS")
    done = qteach("release", cwd=small_course)
    assert done.returncode == 1 and "without its BEGIN" in done.stdout.splitlines()[-1]


def test_an_answer_pasted_into_a_lecture_stops_the_bundle(small_course):
    answer = re.sub("###.*", "", source_of(small_course / "solutions" / EXCAVATOR, "delayed"))
    add_cell(small_course / LECTURE, v4.new_code_cell(answer))
    with pytest.raises(CourseError, match=f"{LECTURE} gives away 'delayed' of 04_excavator"):
        bundle(small_course)


def test_a_later_bundle_unzips_beside_a_students_answers(small_course, tmp_path):
    def hand_out():
        bundle(small_course)
        shutil.unpack_archive(small_course / "copy.zip", tmp_path / "home")
        return list(tmp_path.glob(f"home/*/assignments/{EXCAVATOR}"))

    (first,) = hand_out()
    edit(first, explain="My own words.")
    edit(small_course / "solutions" / EXCAVATOR, title="# Reworded")
    assert len(hand_out()) == 2 and source_of(first, "explain") == "My own words."


@pytest.mark.parametrize(
    ("name", "assignments", "reason"),
    [
        ("new.zip", ["4,99"], "no assignment '99'"),
        ("new.zip", [""], "no assignment ''"),
        ("new.tar", [], "does not end in .zip"),
        ("lectures", [], "is a folder"),
        ("submissions.zip", [], "not an earlier bundle"),
        ("notes.zip", [], "not an earlier bundle"),
        ("solutions/04_excavator/new.zip", [], "among the solutions"),
    ],
)
def test_a_bad_argument_is_refused_at_once(small_course, name, assignments, reason):
    zipfile.ZipFile(small_course / "submissions.zip", "w").close()
    (small_course / "notes.zip").write_text("mine")
    with pytest.raises(CourseError, match=reason):
        Bundle(Course(small_course), small_course / name, assignments)


def test_the_copy_says_why_a_lecturers_command_does_not_work(from_a_used_course, tmp_path):
    for name, data in from_a_used_course.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    commands = ["release", "demo", "new x", "grade 4 .", "feedback 4", "export"]
    commands.append(f"check --hidden assignments/{EXCAVATOR}")
    # One Python for all, which finds the copy's own library in its working folder.
    each_in_turn = """import sys, qteach.cli
for command in sys.argv[1:]:
    sys.argv[1:] = command.split()
    try: qteach.cli.main()
    except SystemExit as stop: print(stop.code)"""
    python = [sys.executable, "-c", each_in_turn, *commands]
    done = subprocess.run(python, cwd=tmp_path, capture_output=True, text=True)
    reasons = list(filter(None, done.stderr.splitlines()))
    assert done.stdout.split() == ["2"] * len(commands) and len(reasons) == len(commands)
    assert all("students' copy" in reason for reason in reasons)
    assert not (tmp_path / "records").exists()
