"""`qteach site`: run the lectures, have Sphinx write the pages, and put them in place."""

import shutil
import sys
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from qteach.classroom.course import PACKAGE, Course, CourseError
from qteach.publishing.live import FOLDER
from qteach.publishing.live.build import write_live
from qteach.publishing.live.pyodide import Pyodide
from qteach.publishing.site import colab
from qteach.publishing.site.destination import check_destination, install
from qteach.publishing.site.files import site_handouts
from qteach.publishing.site.settings import Settings

_FOR_LIVE = ["jupyterlite_core", "jupyterlite_pyodide_kernel"]
_BORROWED = {
    "sphinx-mathjax-offline": {"static/mathjax/tex-svg-full.js": "mathjax"},
    "sphinx_revealjs": {
        f"_static/revealjs/{file}": "reveal"
        for file in ("dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE")
    },
}
"""Files that packages ship, and their folders in `_static/`. With them, pages need no network."""


def build_site(
    course: Course,
    output: Path | None,
    *,
    jobs: int | None,
    report: Callable[[str], None],
    live: bool = False,
    pyodide: Path | None = None,
) -> Path:
    """Build the site in `output`, and return its front page. A failure changes nothing there."""
    _check_installed(_FOR_LIVE if live else [])
    from qteach.publishing.site.running import run_lectures
    from qteach.publishing.site.writing import write_site

    settings = Settings.load(course)
    folder = (output or course.root / "site").expanduser().resolve()
    check_destination(course, folder)
    python = Pyodide.read(pyodide) if pyodide else None
    files = site_handouts(course) if live or settings.address else {}
    lectures = run_lectures(course, settings, jobs, report)
    report("Writing the pages and the slides")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary).resolve()
        site = scratch / "site"
        if settings.address:
            colab.offer(files, settings.address, site)
        write_site(course, lectures, settings, scratch, report, live=files if live else {})
        _borrow(site / "_static")
        if live:
            report("Writing the live copy")
            write_live(files, settings.title, python, scratch / "lite", site / FOLDER)
        check_destination(course, folder)
        install(site, folder)
    return folder / "index.html"


def _check_installed(more: list[str]) -> None:
    if not all(map(find_spec, ["sphinx", "myst_nb", "furo", *_BORROWED, *more])):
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
