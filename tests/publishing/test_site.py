"""What `qteach site` refuses, replaces and gives out. tests/browser/ looks at a whole site."""

import shutil
from pathlib import Path
from unittest.mock import AsyncMock

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat import v4

from qteach.classroom.course import Course, CourseError
from qteach.classroom.generate import generate
from qteach.display.frames import stops
from qteach.publishing.site import build, running
from qteach.publishing.site.destination import check_destination, install
from qteach.publishing.site.files import companions, publish
from qteach.publishing.site.settings import Settings
from qteach.publishing.site.sources import write_sources
from tests.browser.site_course import ASSIGNMENT, HIDDEN_TEST, LECTURE, tiny_course, write_notebook
from tests.paths import ROOT


@pytest.fixture
def tiny(tmp_path):
    return Course(tiny_course(tmp_path / "course"))


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def refusal(course, output=None):
    with pytest.raises(CourseError) as caught:
        build.build_site(course, output, jobs=1, report=print)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    ("source", "timeout", "problem"),
    [
        ("raise KeyError(7)", 60, "failed with KeyError: 7"),
        ("while True: pass", 1, "took over 1 s"),
    ],
)
def test_a_failing_cell_is_named_in_one_line(tiny, source, timeout, problem):
    put(tiny.root, {"course/site/settings.toml": f"timeout = {timeout}"})
    write_notebook(tiny.root / LECTURE, [v4.new_markdown_cell("# One"), v4.new_code_cell(source)])
    assert refusal(tiny).startswith(f"{LECTURE}: cell 2 ({source}) {problem}")
    assert not (tiny.root / "site").exists()


def test_a_lecture_runs_again_only_when_its_code_or_its_data_changes(tiny, monkeypatch):
    monkeypatch.setattr(running, "_run", AsyncMock(return_value=[[]]))

    def runs(prose, code):
        write_notebook(tiny.root / LECTURE, [v4.new_markdown_cell(prose), v4.new_code_cell(code)])
        lines = []
        running.run_lectures(tiny, Settings(), 1, lines.append)
        return "has run" in lines[0]

    assert [runs("a", "1"), runs("b", "1"), runs("b", "2")] == [True, False, True]
    put(tiny.root, {"lectures/log.csv": "arrival"})
    assert runs("b", "2")
    put(tiny.root, {"records/site/01_tiny.json": "{cut short"})
    assert runs("b", "2")


def test_missing_packages_are_explained(tiny, monkeypatch):
    monkeypatch.setattr(build, "find_spec", lambda name: name != "myst_nb")
    assert f'pip install -e "{ROOT}[site]"' in refusal(tiny)


@pytest.mark.parametrize(
    "line", ["frames = 0", "frames = 'many'", "title = 3", "colour = 1", "= ="]
)
def test_a_faulty_setting_names_its_file(tiny, line):
    put(tiny.root, {"course/site/settings.toml": line})
    assert "settings.toml" in refusal(tiny)


def test_a_folder_with_other_things_is_refused(tiny, tmp_path):
    assert "holds thesis.tex" in refusal(tiny, put(tmp_path / "mine", {"thesis.tex": ""}))
    assert "is a file" in refusal(tiny, tmp_path / "mine" / "thesis.tex")
    assert "inside the course's solutions/" in refusal(tiny, tiny.solutions / "site")


def test_a_new_site_replaces_the_former_one_and_nothing_else(tiny, tmp_path):
    folder = put(tmp_path / "www", {".git/HEAD": "main"})
    for name, files in {"a": {"index.html": "1", "old/x": ""}, "b": {"index.html": "2"}}.items():
        check_destination(tiny, folder)
        install(put(tmp_path / name, files), folder)
    assert [path.name for path in folder.glob("[!.]*")] == ["index.html"]
    assert [(folder / name).read_text() for name in ("index.html", ".git/HEAD")] == ["2", "main"]
    assert "holds old/x" in refusal(tiny, put(folder, {"old/x": "now the user's"}))


def test_only_public_files_are_published(tiny, tmp_path):
    private = ["solutions/01_tiny/log.csv", "records/grades.csv", "course/exam.txt", "../out.png"]
    public = ["lectures/data/log.csv", "docs/a.png", "assignments/01_tiny/log.csv"]
    put(tiny.root, dict.fromkeys(private + public, "text"))
    (tiny.root / "lectures" / "link.csv").symlink_to(tiny.records / "grades.csv")
    asked = [*private, *public, "lectures/link.csv", "solutions/01_tiny/01_tiny.ipynb"]
    assert [name for name in asked if publish(tiny, Path(name), tmp_path / "site")] == public
    assert companions(tiny, Path(ASSIGNMENT)) == [Path(public[-1])]


def test_an_answer_that_would_slip_out_stops_the_build(tiny, tmp_path):
    pasted = {"01_tiny": v4.new_notebook(cells=[v4.new_code_cell(HIDDEN_TEST)])}
    with pytest.raises(CourseError, match=f"{LECTURE} gives away 'test' of 01_tiny"):
        write_sources(tiny, pasted, Settings(), tmp_path / "sources", tmp_path / "site")
    (solution,) = tiny.solution_notebooks()
    solution.write_text(solution.read_text().replace("HIDDEN TESTS", "HIDDEN TEST"))
    with pytest.raises(CourseError, match="hides nothing"):
        publish(tiny, Path(ASSIGNMENT), tmp_path / "site")


def test_a_students_copy_offers_an_assignment_only_while_it_is_untouched(tiny, tmp_path):
    notebook = generate(tiny, Path(ASSIGNMENT).relative_to("assignments"))
    shutil.rmtree(tiny.solutions)
    notebook.cells[0].outputs = [v4.new_output("stream", text="an answer, since deleted")]
    nbformat.write(notebook, tiny.root / ASSIGNMENT)
    assert publish(tiny, Path(ASSIGNMENT), tmp_path / "first")
    assert "since deleted" not in (tmp_path / "first" / ASSIGNMENT).read_text()
    notebook.cells[0].source = "load = 0.75"
    nbformat.write(notebook, tiny.root / ASSIGNMENT)
    assert not publish(tiny, Path(ASSIGNMENT), tmp_path / "second")


@given(st.integers(1, 10**6), st.floats(0, 1), st.sampled_from([1, 0.01, 2.5]), st.integers(3, 40))
def test_frames_keep_to_their_limit_and_hold_both_ends_and_the_start(steps, place, step, most):
    low, high, start = (round(step * (3 + n), 9) for n in (0, steps, round(place * steps)))
    values = stops(low, high, step, start, most)
    assert (values[0], values[-1]) == (low, high) and start in values
    assert min(steps + 1, most // 3) <= len(values) <= most
    assert steps >= most or len(values) == steps + 1
