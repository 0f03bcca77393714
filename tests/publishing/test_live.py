"""The students' wheel, and what the live copy and Colab's notebooks are made of.

`.ci/live.py` uses the real course's live copy in Chromium.
"""

import hashlib
import json
import re
import subprocess
import sys
import zipfile
from email import message_from_bytes

import nbformat
import pytest
from nbformat import v4

from qteach.classroom.course import Course, CourseError
from qteach.classroom.generate import fingerprint
from qteach.classroom.intake.repair import repair
from qteach.classroom.notebooks import notebook_bytes, parse_notebook
from qteach.publishing.live import WARNING, build, pyodide
from qteach.publishing.live.contents import live_files
from qteach.publishing.live.packages import repack
from qteach.publishing.site import colab
from qteach.publishing.site.files import site_handouts
from qteach.publishing.site.settings import Settings
from qteach.publishing.wheel import write_wheel
from tests.browser.site_course import ASSIGNMENT, HIDDEN_TEST, LECTURE, tiny_course, write_notebook
from tests.classroom.commands import qteach
from tests.paths import ROOT

EXCAVATOR = "assignments/04_excavator/04_excavator.ipynb"


@pytest.fixture
def tiny(tmp_path):
    return Course(tiny_course(tmp_path / "course"))


def test_the_wheel_needs_no_course_and_holds_the_library_alone(tmp_path):
    folder = tmp_path / "for stüdents"
    folder.mkdir()
    for name in ("qteach-0.0.1+students.h1234567-py3-none-any.whl", "notes.txt"):
        (folder / name).touch()
    done = qteach("release", "--library", folder, cwd=tmp_path)
    (wheel,) = folder.glob("*.whl")
    assert done.stdout == f"{wheel} is the students' wheel.\n" and (folder / "notes.txt").exists()

    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "unpacked")
        names = archive.namelist()
        about = message_from_bytes(archive.read(next(n for n in names if n.endswith("METADATA"))))
    assert not [name for name in names if re.search("ipynb|classroom|publishing|cli|entry", name)]
    needs = {re.match(r"[\w-]+", line)[0] for line in about.get_all("Requires-Dist")}
    readers, science = {"openpyxl", "charset-normalizer"}, {"numpy", "scipy", "pandas"}
    assert needs == {"matplotlib", "ipywidgets", "lazy-loader", *readers, *science}

    notebooks = [*ROOT.glob("lectures/*.ipynb"), *ROOT.glob("solutions/*/*.ipynb")]
    sources = [*notebooks, *(tmp_path / "unpacked").rglob("*.py*")]
    text = "".join(path.read_text("utf-8") for path in sources)
    for module in set(re.findall(r"from (qteach[\w.]*) import", text)):
        path = module.replace(".", "/")
        assert {f"{path}.py", f"{path}/__init__.py"} & set(names), module
    code = "import qteach as q; print(q.__file__, q.MM1(arrival_rate=1, service_rate=2).mean_wait)"
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path / "unpacked")
    assert b"unpacked" in said and said.split()[-1] == b"0.5"


def test_the_wheel_is_not_written_over_a_file_or_mixed_with_a_release(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(CourseError, match="notes is no folder"):
        write_wheel(tmp_path / "notes")
    done = qteach("release", "--library", "out", "--term", "spring", cwd=tmp_path)
    assert done.returncode == 2 and "takes no other option" in done.stderr


def test_only_linked_blank_assignments_are_handed_out(tiny):
    solution = tiny.solutions / "01_tiny" / "01_tiny.ipynb"
    write_notebook(tiny.solutions / "02_exam" / "02_exam.ipynb", nbformat.read(solution, 4).cells)
    files = live_files(site_handouts(tiny))
    assert set(files) == {LECTURE, ASSIGNMENT, "docs/guide.ipynb", "README.ipynb"}
    assert not re.search(rb"marmalad|gooseberr|rhubarb", b"".join(files.values()))
    assert b"](../docs/guide.ipynb#First-steps)" in files[LECTURE]
    assert WARNING in parse_notebook(files[ASSIGNMENT], "").cells[0].source


def test_a_hidden_test_that_was_pasted_into_a_lecture_stops_it(tiny):
    write_notebook(tiny.root / LECTURE, [v4.new_code_cell(HIDDEN_TEST)])
    with pytest.raises(CourseError, match=f"{LECTURE} gives away 'test' of 01_tiny"):
        site_handouts(tiny)


def test_the_cells_that_the_site_adds_are_nobodys_work_until_they_are_typed_in(template, tmp_path):
    handouts = {
        EXCAVATOR: notebook_bytes(template.released),
        LECTURE: notebook_bytes(v4.new_notebook()),
    }
    colab.offer(handouts, "https://example.edu/queueing", tmp_path)
    plain = repair(template.released, template)
    for data in (live_files(handouts)[EXCAVATOR], (tmp_path / EXCAVATOR).read_bytes()):
        notebook = parse_notebook(data, "")
        (added,) = [cell for cell in notebook.cells if cell.id.startswith("qteach-")]
        assert repair(notebook, template) == plain
        assert fingerprint(notebook) == fingerprint(template.released)
        added.source += "\nmine = 1"
        assert added.source in [cell.source for cell in repair(notebook, template).notebook.cells]


def test_off_colab_the_set_up_cell_does_nothing_and_it_names_only_its_own_data(tmp_path):
    reading = v4.new_notebook(cells=[v4.new_code_cell('open("data/my orders.csv")')])
    handouts = {
        LECTURE: notebook_bytes(reading),
        "lectures/02_other.ipynb": notebook_bytes(v4.new_notebook()),
        "lectures/data/my orders.csv": b"1",
    }
    colab.offer(handouts, "https://example.edu/o'neil", tmp_path)
    (wheel,) = tmp_path.glob("library/*.whl")
    listed = (tmp_path / "library/requirements.txt").read_text()
    assert listed == f"https://example.edu/o'neil/library/{wheel.name.replace('+', '%2B')}\n"
    one, other = (nbformat.read(tmp_path / name, 4).cells[0].source for name in [*handouts][:2])
    assert "lectures/data/my%20orders.csv" in one and "orders" not in other
    exec(one, names := {})
    assert set(names) == {"__builtins__", "sys"}


def test_a_quiz_keeps_its_answer_folded_on_colab(tmp_path):
    colab.offer(
        {LECTURE: (ROOT / "lectures/00_start.ipynb").read_bytes()}, "https://a.edu", tmp_path
    )
    quizzes = [c for c in nbformat.read(tmp_path / LECTURE, 4).cells if "qt.quiz(" in c.source]
    folded = {(cell.metadata.cellView, cell.source.splitlines()[0]) for cell in quizzes}
    assert folded == {("form", "# @title Quick check: run this cell.")}


@pytest.mark.parametrize(
    "address", ["example.edu/queueing", "https://example.edu/index.html", "https://a.edu/b c"]
)
def test_an_address_must_be_that_of_a_folder(tiny, address):
    (tiny.root / "course/site").mkdir()
    (tiny.root / "course/site/settings.toml").write_text(f'address = "{address}"')
    with pytest.raises(CourseError, match="must be that of the site's folder"):
        Settings.load(tiny)


@pytest.fixture
def release(tmp_path):
    """A made-up Pyodide, as its archive unpacks."""
    folder, digest = tmp_path / "pyodide", hashlib.sha256(b"code").hexdigest()
    folder.mkdir()
    packages = {
        name: {"file_name": f"{name}.whl", "sha256": digest, "depends": ["open_blas"]}
        for name in [*pyodide.AT_START, "pandas", "open-blas", "sympy"]
    }
    core = ["pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip"]
    for name in [*core, *(package["file_name"] for package in packages.values())]:
        (folder / name).write_bytes(b"code")
    lock = {"info": {"version": pyodide.VERSION}, "packages": packages}
    (folder / "pyodide-lock.json").write_text(json.dumps(lock))
    return folder


def test_only_the_packages_that_the_course_needs_are_copied(release, tmp_path):
    pyodide.Pyodide.read(release.parent).copy_to(tmp_path / "copy")
    copied = {path.name for path in (tmp_path / "copy").iterdir()}
    assert {path.name for path in release.iterdir()} - copied == {"sympy.whl"}
    assert "sympy" not in (tmp_path / "copy/pyodide-lock.json").read_text()


@pytest.mark.parametrize(
    ("file", "content", "problem"),
    [
        ("pyodide-lock.json", None, "is no folder with a sound pyodide-lock.json"),
        ("pyodide-lock.json", "[]", "is no folder with a sound pyodide-lock.json"),
        ("pyodide-lock.json", '{"info": {"version": "0.29.0"}}', "holds Pyodide 0.29.0, not"),
        ("pyodide-lock.json", '{"info": {"version": "0.27.7"}}', "is no folder with a sound"),
        ("scipy.whl", None, "lacks scipy.whl"),
        ("pyodide.asm.wasm", None, "lacks pyodide.asm.wasm"),
        ("open-blas.whl", "cod", "open-blas.whl is damaged"),
    ],
)
def test_a_pyodide_that_would_not_start_is_refused(release, file, content, problem):
    (release / file).unlink()
    if content:
        (release / file).write_text(content)
    with pytest.raises(CourseError, match=problem):
        pyodide.Pyodide.read(release)


def test_a_repacked_wheel_keeps_its_licence_and_nothing_of_this_machine(tmp_path):
    with zipfile.ZipFile(repack("charset_normalizer", tmp_path)) as wheel:
        names = wheel.namelist()
    assert "charset_normalizer/md.py" in names and any("LICENSE" in name for name in names)
    assert not [name for name in names if re.search(r"\.\./|\.so$|\.pyc$|RECORD", name)]


@pytest.mark.slow
def test_by_default_pyodide_comes_from_its_own_release(tiny, tmp_path):
    build.write_live(site_handouts(tiny), "Tiny", None, tmp_path / "scratch", tmp_path / "live")
    page = json.loads((tmp_path / "live/jupyter-lite.json").read_text())["jupyter-config-data"]
    (kernel,) = page["litePluginSettings"].values()
    assert kernel["pyodideUrl"] == f"{pyodide.RELEASE}/pyodide.js"
    assert not (tmp_path / "live/pyodide").exists()
    assert not [each for each in page["federated_extensions"] if "nbgrader" in each["name"]]
