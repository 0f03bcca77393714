"""`qteach site`: run the lectures, have Sphinx write the pages, and put them in place."""

import shutil
import sys
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from qteach.classroom.course import PACKAGE, Course, CourseError
from qteach.publishing.site.destination import check_destination, install
from qteach.publishing.site.settings import Settings

_BORROWED = {
    "sphinx-mathjax-offline": {"static/mathjax/tex-svg-full.js": "mathjax"},
    "sphinx_revealjs": {
        f"_static/revealjs/{file}": "reveal"
        for file in ("dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE")
    },
}
"""Files that packages ship, and their folders in `_static/`. With them, pages need no network."""


def build_site(
    course: Course, output: Path | None, *, jobs: int | None, report: Callable[[str], None]
) -> Path:
    """Build the site in `output`, and return its front page. A failure changes nothing there."""
    _check_installed()
    from qteach.publishing.site.running import run_lectures
    from qteach.publishing.site.writing import write_site

    settings = Settings.load(course)
    folder = (output or course.root / "site").expanduser().resolve()
    check_destination(course, folder)
    lectures = run_lectures(course, settings, jobs, report)
    report("Writing the pages and the slides")
    with tempfile.TemporaryDirectory() as scratch:
        site = write_site(course, lectures, settings, Path(scratch).resolve(), report)
        _borrow(site / "_static")
        check_destination(course, folder)
        install(site, folder)
    return folder / "index.html"


def _check_installed() -> None:
    if not all(map(find_spec, ["sphinx", "myst_nb", "furo", *_BORROWED])):
        is_checkout = (PACKAGE.parent / "pyproject.toml").is_file()
        source = f'-e "{PACKAGE.parent}[site]"' if is_checkout else '"PATH/TO/qteach[site]"'
        raise CourseError(
            f"The website needs more packages. Run `{sys.executable} -m pip install {source}`, "
            "or `python3 start.py site` in a clone of the course."
        )


def _borrow(static: Path) -> None:
    for package, files in _BORROWED.items():
        spec = find_spec(package)
        assert spec and spec.origin
        for file, folder in files.items():
            (static / folder).mkdir(exist_ok=True)
            shutil.copyfile(Path(spec.origin).parent / file, static / folder / Path(file).name)
