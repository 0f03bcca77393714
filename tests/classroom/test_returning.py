"""Feedback goes back to its own student, and the report leads to where the lecturer acts."""

import html
import re
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import pytest
from nbgrader.api import Gradebook

import qteach as qt
from qteach.classroom.course import Course, CourseError
from qteach.classroom.grading.batch import Options, grade, remake_pages
from qteach.classroom.grading.results import Result
from qteach.classroom.returning import give_back
from qteach.classroom.returning.answers import right_values
from qteach.classroom.returning.names import addresses
from qteach.classroom.returning.packing import pack
from qteach.exercises import own_numbers
from tests.classroom.handing_in import TIME_AVERAGE, cell_of, download, feedback, work, zipped
from tests.conftest import only_the_excavator

ATTACHMENTS = {"101": "9001", "102": "9002", "103": "9003", "104": "9004", "7": "101"}
ANONYMOUS = {"Kq7xZ": "101", "10234": "102"}


def canvas_gives_to(path, teams=()):
    """Our model of Canvas's re-upload: the user who gets this file, if anyone."""
    name = path.rpartition("/")[2]
    name = name.removeprefix(next((f"{t}_" for t in teams if name.startswith(f"{t}_")), ""))
    parts = [part for part in name.split("_") if part != "LATE"]
    if parts[0] == "anon":
        user, attachment = ANONYMOUS.get(parts[1]), "".join(parts[2:3])
    else:
        user, attachment, *_ = [*filter(str.isdecimal, parts), None, None]
    if parts[-1].startswith("link") or name.startswith("._"):
        return None
    return user if attachment and ATTACHMENTS.get(user) == attachment else None


def moodle_gives_to(path):
    """Our model of Moodle's upload: the number of the participant, or of the team."""
    if path.rpartition("/")[2].startswith((".", "~")):
        return None
    for part in path.split("/"):
        _, number, *plugin = [*part.split("_"), ""]
        if number in ("7", "411", "412") and plugin[:2] == ["assignsubmission", "file"]:
            return number
    return None


def name_for(system, student, download_name, **more):
    result = Result(student, system=system, download_name=download_name, **more)
    (address,) = addresses([result], "04_excavator")
    assert address.name.endswith(".html") and len(address.name.encode()) < 255
    return address.name


@pytest.mark.parametrize(
    ("student", "download_name", "user"),
    [
        ("101", "mossada_101_9001_04_excavator.ipynb", "101"),
        ("101", "mossada_LATE_101_9001_hw (1).ipynb", "101"),
        ("101", "mossada_101_9001_102_9002_hw.ipynb", "101"),
        ("101", "mossada_101_9001_work.zip/lindbo_102_9002_hw.ipynb", "101"),
        ("101", "mossada_101_9001_my_link.ipynb", "101"),
        ("101", "r2d2_van_moss_101_9001_hw.pdf", "101"),
        ("101", "7_101_9001_hw.ipynb", "101"),
        ("101", "anon_101_9001_hw.ipynb", "101"),
        ("101", "_101_9001_hw", "101"),
        ("101", f"{'李' * 70}_101_9001_{'李' * 70}.ipynb", "101"),
        ("anon_Kq7xZ", "LATE_anon_Kq7xZ_9001_hw.ipynb", "101"),
        ("anon_10234", "anon_10234_9002_hw.ipynb", "102"),
        ("101", "mossada_101_text.html", None),
    ],
)
def test_canvas_gives_each_page_to_its_student(student, download_name, user):
    name = name_for("canvas", student, download_name)
    assert canvas_gives_to(name) == user and moodle_gives_to(name) is None


def test_canvas_finds_a_team_and_one_who_is_no_longer_anonymous():
    for student in ("7", "101"):  # The intake cannot tell which of these numbers is the user.
        name = name_for("canvas", student, "team_7_101_9001_hw.ipynb")
        assert canvas_gives_to(name, teams=["team_7"]) == "101"
    name = name_for("canvas", "anon_Kq7xZ", "mossada_101_9001_hw.ipynb", user_id="101")
    assert canvas_gives_to(name) == "101"


@pytest.mark.parametrize(
    ("download_name", "number"),
    [
        ("Ada Moss_411_assignsubmission_file/hw.ipynb", "411"),
        ("Ada Moss_411_assignsubmission_file_/hw.ipynb", "411"),
        ("Ada Moss_411_assignsubmission_file_hw.ipynb", "411"),
        ("Participant_411_assignsubmission_onlinetext/onlinetext.html", "411"),
        ("Team 7_412_assignsubmission_file/hw.ipynb", "412"),
        ("Team_7_412_assignsubmission_file/hw.ipynb", "412"),
        (".NET team_412_assignsubmission_file/hw.ipynb", "412"),
        ("Ada_411_assignsubmission_file/Bo_412_assignsubmission_file/hw.ipynb", "411"),
        ("Default group_assignsubmission_file/Bo_412_assignsubmission_file/hw.ipynb", None),
    ],
)
def test_moodle_gives_each_page_to_its_student_or_team(download_name, number):
    name = name_for("moodle", number or "Default group", download_name)
    assert moodle_gives_to(name) == number and canvas_gives_to(name) is None


def test_other_pages_are_named_by_id_and_never_reach_someone_else():
    others = [Result("ada"), Result("a_moss", system="blackboard", download_name="HW_a_moss")]
    assert [(a.name, a.obstacle) for a in addresses(others, "04")] == [
        ("ada.html", ""),
        ("a_moss.html", ""),
    ]
    lookalikes = [Result("x_102_9002_y"), Result("x_412_assignsubmission_file_y"), Result("411")]
    in_canvas = Result("101", system="canvas", download_name="moss_101_9001_hw.ipynb")
    for address in addresses([in_canvas, *lookalikes], "04")[1:]:
        assert address.obstacle
        assert canvas_gives_to(address.name) is moodle_gives_to(address.name) is None


@pytest.fixture(scope="module")
def graded(pristine_course, template, tmp_path_factory):
    """101 is right, 102 has copied from 101, 103 is wrong, 104 sent a PDF, and ada an e-mail."""
    folder = tmp_path_factory.mktemp("returning")
    course = Course(only_the_excavator(shutil.copytree(pristine_course, folder / "my cöurse")))
    wrong = work(template, "s1003", TIME_AVERAGE, site="{right}\nidle = 0.98765", explain=None)
    cell_of(wrong, "explain-text").source += "\nThey bunch."
    files = {
        "moss_101_9001_hw.ipynb": work(template, "s1001", explain="*So* $\\rho^2$ <b>is</b> less"),
        "lind_LATE_102_9002_hw.ipynb": work(template, "s1002", {"weights": "mine"}),
        "dunn_103_9003_hw.ipynb": wrong,
        "park_104_9004_hw.pdf": b"%PDF-1.4",
        "ada.ipynb": template.released,
    }
    source = download(folder, files)
    return course, source, str(grade(course, "04", source, Options()))


def test_the_zip_has_each_students_own_page_and_says_who_is_not_reached(graded, tmp_path):
    course, archive = graded[0], tmp_path / "back.zip"
    said = str(give_back(course, "4", archive=archive, answers=False))
    with zipfile.ZipFile(archive) as packed:
        pages = {canvas_gives_to(name): packed.read(name).decode() for name in packed.namelist()}
    expected = {student: feedback(course.root, student) for student in ("101", "102", "103", "104")}
    assert pages == expected | {None: feedback(course.root, "ada")}
    assert "is a PDF" in pages["104"]
    assert "<em>So</em>" in pages["101"] and "<msup>" in pages["101"]
    assert "<b>is" not in pages["101"]
    assert re.search(r"will not reach 1\..*\n  ada .*: by-hand/ada.html$", said)


def test_the_zip_replaces_only_its_own_kind(graded, tmp_path):
    course, source, _ = graded
    ours, added_to, notes = tmp_path / "ours.zip", tmp_path / "added.zip", tmp_path / "notes.txt"
    notes.write_text("mine")
    (tmp_path / "empty.zip").write_bytes(zipped({}))
    for archive in (ours, ours, added_to):
        pack(archive, {"a.html": notes})
    with zipfile.ZipFile(added_to, "a") as packed:
        packed.writestr("remarks.txt", "mine")
    for theirs in (source, notes, added_to, tmp_path / "empty.zip"):
        before = theirs.read_bytes()
        with pytest.raises(CourseError, match="not feedback that qteach wrote"):
            give_back(course, "4", archive=theirs, answers=False)
        assert theirs.read_bytes() == before
    for nowhere in (tmp_path, tmp_path / "no" / "back.zip"):
        with pytest.raises(CourseError, match="Give --zip another"):
            give_back(course, "4", archive=nowhere, answers=False)


def test_a_zip_that_fails_halfway_leaves_the_former_one(tmp_path):
    page, archive = tmp_path / "page.html", tmp_path / "back.zip"
    page.write_text("page")
    pack(archive, {"first.html": page})
    before = archive.read_bytes()
    with pytest.raises(CourseError, match="cannot be written"):
        pack(archive, {"second.html": page, "third.html": tmp_path / "gone.html"})
    assert archive.read_bytes() == before and set(tmp_path.iterdir()) == {page, archive}


def idle_for(typed_id):
    my = own_numbers(
        typed_id,
        "04_excavator",
        distance=[1.6, 2.0, 2.2, 2.6, 2.8, 3.4, 3.8, 4.0, 4.6],
        load_time=[3.0, 4.0, 4.5],
        trucks=[4, 5, 6],
    )
    back = 5 * my.distance + 2
    fleet = qt.HaulFleet(trucks=my.trucks, back_cycle=back, load_time=my.load_time, payload=1)
    return fleet.prob_empty


def test_the_right_values_are_the_solutions_for_the_typed_id_and_go_again(graded):
    course = graded[0]
    give_back(course, "4", archive=None, answers=True)
    assert idle_for("s1001") != idle_for("s1003")
    for student, typed_id in {"101": "s1001", "103": "s1003", "ada": "..."}.items():
        shown = dict(re.findall(r"<code>(\w+) = ([\d.]+)</code>", feedback(course.root, student)))
        assert " ".join(shown) == "idle waiting shift_output best_trucks best_cost sharing_gain"
        assert float(shown["idle"]) == pytest.approx(idle_for(typed_id), rel=1e-4)
    assert "Right for the practice numbers" in feedback(course.root, "ada")
    assert "Right for" not in feedback(course.root, "104")
    remake_pages(course, "4")
    assert "Right for" not in feedback(course.root, "101")


def test_a_solution_that_fails_for_one_id_costs_only_that_one(template):
    fails = "if STUDENT_ID == 'b':\n    import os; os._exit(1)\nassert STUDENT_ID != 'c', 'no'\n"
    solution = work(template, "...", sharing=f"print('noise')\n{fails}{{right}}")
    quoted = "d'\")\nraise SystemExit #\\"
    found, failed = right_values(
        replace(template, solution=solution), {"a", "b", "c", quoted}, lambda *_: None
    )
    assert failed == {"b": "did not finish.", "c": "raised AssertionError: no"}
    assert {typed: values["site"]["idle"] for typed, values in found.items()} == pytest.approx(
        {typed: idle_for(typed) for typed in ("a", quoted)}
    )


def report_of(course):
    return (course.records / "reports/04_excavator.html").read_text("utf-8")


def test_a_copy_is_shown_side_by_side_and_keeps_its_marks(graded):
    course, _, summary = graded
    assert "\n2 submissions, in 1 group, have the same code" in summary
    section = report_of(course).partition('id="copies"')[2].partition("<h2>")[0]
    assert re.findall(r"<th>(\d+)", section) == ["101", "102"] and "103" not in section
    assert re.search(r"<td><pre>[^<]*log_weights[^<]*</pre></td><td><pre>[^<]*log_mine", section)
    for student in ("101", "102"):
        page = feedback(course.root, student)
        assert "17 of 20 points" in page and "same code" not in page


def test_each_flag_links_to_where_it_is_acted_on(graded):
    course = graded[0]
    flags = {
        html.unescape(text): {words: to for to, words in re.findall('"(.*?)">(.*?)</a>', links)}
        for text, links in re.findall(
            '"flag">(.*?)<div class="actions">(.*?)</div>', report_of(course)
        )
    }
    assert len(flags) == 4 and all(flags.values())

    def links(words):
        return next(found for text, found in flags.items() if words in text)

    def file(address):
        return Path(course.records, "reports", unquote(address)).read_text("utf-8")

    written = links("may be answered in another cell")
    server = "http://127.0.0.1:8888"
    assert written["Mark the written answer"] == f"{server}/qteach/mark/04_excavator?student=103"
    assert "They bunch." in file(written["File as handed in"])
    with Gradebook(f"sqlite:///{course.records}/gradebook.db", "qteach") as gradebook:
        key = gradebook.find_submission_notebook("04_excavator", "04_excavator", "103").id
    assert written["Open in formgrader"] == f"{server}/formgrader/submissions/{key}/"
    manual, _, anchor = links("is a PDF")["How to mend a file"].partition("#")
    sections = re.findall(r"^## ([^\n]*)(.*?)(?=^## |\Z)", file(manual), re.M | re.S)
    assert "mend" in {title.lower().replace(" ", "-"): text for title, text in sections}[anchor]
