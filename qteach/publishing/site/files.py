"""Which files a page may link to: blank assignments, and what lies beside the pages."""

import re
import shutil
from pathlib import Path
from urllib.parse import unquote

from qteach.classroom.course import Course, CourseError, is_clutter
from qteach.classroom.generate import generate, is_untouched
from qteach.classroom.notebooks import forget_runs, notebook_bytes, read_notebook, write_whole
from qteach.data.text import decode
from qteach.publishing import leaks
from qteach.publishing.bundle.contents import handouts

_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp")


def publish(course: Course, file: Path, site: Path) -> bool:
    """Put `file` of the course on the `site` if everyone may see it, and say whether it is."""
    if any(map(is_clutter, file.parts)) or file.is_absolute() or not file.parts:
        return False
    if (site / file).is_file():
        return True
    if file.parts[0] == "assignments":
        if (blank := _blank(course, Path(*file.parts[1:]))) is not None:
            write_whole(site / file, blank)
    elif _is_public(course, file):
        (site / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(course.root / file, site / file)
    return (site / file).is_file()


def companions(course: Course, file: Path) -> list[Path]:
    """The data that is handed out with an assignment's notebook."""
    if file.parts[0] != "assignments" or file.suffix != ".ipynb":
        return []
    files = (Path("assignments", each) for each in course.solution_files())
    return [each for each in files if each.is_relative_to(file.parent) and each.suffix != ".ipynb"]


def site_handouts(course: Course) -> dict[str, bytes]:
    """What runs live or on Colab. An assignment is among it only if a page links to it."""
    course.require_solutions("A site that runs live or on Colab")
    pages = ("lectures/*.ipynb", "course/*.md", "docs/*.md", "README.md")
    paths = (path for pattern in pages for path in course.root.glob(pattern))
    text = unquote("\n".join(map(_prose, paths)))
    linked = re.findall(r"""(?:\]\(|\]: *|href=["'])<?[./]*assignments/([^/\n]+)/""", text)
    return handouts(course, [name for name in course.assignment_names() if name in linked])


def _prose(page: Path) -> str:
    if is_clutter(page.name):
        return ""
    if page.suffix == ".md":
        return decode(page.read_bytes())[0]
    return "\n".join(c.source for c in read_notebook(page).cells if c.cell_type == "markdown")


def refuse_secrets(course: Course, pages: dict[str, str]) -> None:
    """An answer may have been typed into a lecture in class, and saved there."""
    if found := leaks.pasted_answer(course, pages):
        raise CourseError(found)


def _is_public(course: Course, file: Path) -> bool:
    path, root = (course.root / file).resolve(), course.root.resolve()
    if not (path.is_file() and path.is_relative_to(root)) or path.suffix == ".ipynb":
        return False
    folder = path.relative_to(root).parts[0]
    may_hold_pictures = folder == "course" or path.parent == root
    return folder in ("lectures", "docs") or (may_hold_pictures and path.suffix in _PICTURES)


def _blank(course: Course, file: Path) -> bytes | None:
    """`assignments/` is where people work, so it is the source only when there is no other."""
    if file in course.solution_files():
        if file.suffix != ".ipynb":
            return (course.solutions / file).read_bytes()
        notebook = generate(course, file)
        if slip := leaks.giveaway(read_notebook(course.solutions / file), notebook):
            raise CourseError(f"in {Path('solutions', file)}, {slip}")
        return notebook_bytes(notebook)
    try:
        notebook = read_notebook(course.assignments / file)
    except CourseError:
        return None
    if not is_untouched(notebook):
        return None
    forget_runs(notebook)  # Answers that were run and then deleted live on in outputs.
    return notebook_bytes(notebook)
