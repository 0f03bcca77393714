"""What goes into the students' copy.

Nothing goes in for lying in a folder. It starts from the lectures and the chosen assignments, and
takes a further file only if a page links to it or a notebook beside it names it.
"""

import os
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from qteach.classroom.course import Course, CourseError, is_clutter
from qteach.classroom.generate import generate
from qteach.classroom.notebooks import forget_runs, grading, notebook_bytes, read_notebook
from qteach.publishing import leaks
from qteach.publishing.bundle import scaffold

_LECTURE = re.compile(r"lectures/\d\d_\w+\.ipynb")
_FOR_LECTURERS = re.compile(
    r"docs/(lecturers|handing_out|assignments|grading|marking|returning|marks|architecture"
    r"|hub|live)\.md"
    r"|course/(teaching\.md|site/.*|.*(?<!\.md)(?<!\.png))"
)
_LINK = re.compile(r"!?\[([^\[\]]*)\]\(([^)#:]+)(?:#[^)]*)?\)")

_Content = NotebookNode | bytes


@dataclass(frozen=True)
class Contents:
    """Files by their paths in the copy, and those beside a notebook that were not taken."""

    files: dict[str, bytes]
    left_out: list[str]


def gather(course: Course, assignments: list[str]) -> Contents:
    """The copy with these assignments. It is refused if any file would give an answer away."""
    on_offer = _on_offer(course, assignments)
    waiting = [name for name in on_offer if _is_main_notebook(name, on_offer)]
    to_do = [name for name in waiting if name.startswith("assignments/")]
    taken: dict[str, _Content] = {"README.md": scaffold.readme(to_do, set(on_offer))}
    waiting += _wanted_by("README.md", taken["README.md"], on_offer)
    while waiting:
        if (name := waiting.pop()) not in taken:
            taken[name] = _load(course, name, on_offer[name])
            waiting += _wanted_by(name, taken[name], on_offer)
    taken |= scaffold.program()
    _refuse_secrets(course, taken)
    folders = {folder.as_posix() for name in taken for folder in Path(name).parents}
    present = set(taken) | folders
    return Contents(
        files={name: _relinked(course, name, each, present) for name, each in taken.items()},
        left_out=[
            path.relative_to(course.root).as_posix()
            for name, path in on_offer.items()
            if name not in taken and name.startswith(("lectures/", "assignments/"))
        ],
    )


def handouts(course: Course, assignments: list[str]) -> dict[str, bytes]:
    """The same notebooks, data and pages, for students who get the library in another way."""
    files = gather(course, assignments).files
    return {name: files[name] for name in files.keys() - scaffold.program().keys() - {"README.md"}}


def _on_offer(course: Course, assignments: list[str]) -> dict[str, Path]:
    """The files that may go in, by the paths that they would get."""
    offer = {
        f"assignments/{file.as_posix()}": course.solutions / file
        for file in course.solution_files()
        if file.parts[0] in assignments
    }
    for folder in ("lectures", "docs", "course"):
        for path in sorted((course.root / folder).rglob("*")):
            file = path.relative_to(course.root)
            unwanted = any(map(is_clutter, file.parts)) or _FOR_LECTURERS.fullmatch(file.as_posix())
            if path.is_file() and not unwanted:
                offer[file.as_posix()] = path
    return offer


def _is_main_notebook(name: str, on_offer: dict[str, Path]) -> bool:
    """A lecture; or an assignment's notebook, which is the one named after it if there is one."""
    top, folder, *_ = name.split("/")
    if top != "assignments":
        return bool(_LECTURE.fullmatch(name))
    namesake = f"assignments/{folder}/{folder}.ipynb"
    return name == namesake if namesake in on_offer else name.endswith(".ipynb")


def _load(course: Course, name: str, path: Path) -> _Content:
    if path.suffix != ".ipynb":
        return path.read_bytes()
    notebook = read_notebook(path)
    if name.startswith("assignments/"):
        solution, notebook = notebook, generate(course, path.relative_to(course.solutions))
        slip = leaks.giveaway(solution, notebook)
    else:
        forget_runs(notebook)
        slip = leaks.stray_marker(notebook)
    if slip:
        raise CourseError(f"Nothing was handed out: in {path.relative_to(course.root)}, {slip}.")
    return notebook


def _text(content: _Content) -> str:
    if isinstance(content, bytes):
        return content.decode(errors="replace")
    return "\n".join(cell.source for cell in content.cells)


def _target(page: str, link: re.Match[str]) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(link[2])))


def _wanted_by(name: str, content: _Content, on_offer: dict[str, Path]) -> Iterator[str]:
    if not name.endswith((".md", ".ipynb")):
        return
    text, folder = _text(content), posixpath.dirname(name) + "/"
    yield from {_target(name, link) for link in _LINK.finditer(text)} & set(on_offer)
    if name.endswith(".ipynb"):
        beside = (other for other in on_offer if other.startswith(folder))
        yield from (other for other in beside if names(text, Path(other.removeprefix(folder))))


def names(text: str, file: Path) -> bool:
    """Whether `text` has the file's name, imports it, or has a folder that it is in as a path."""
    forms = [rf"(?<![\w.-]){re.escape(file.name)}(?![\w-])"]
    if file.suffix == ".py":
        forms.append(rf"(?m)^\s*(import|from) {re.escape(Path(file.parts[0]).stem)}\b")
    if len(file.parts) > 1:
        forms.append(rf"""["'](\./)?{re.escape(file.parts[0])}(/?["']|/[^"'\n]*[{{*])""")
    return any(re.search(form, text) for form in forms)


def _refuse_secrets(course: Course, taken: dict[str, _Content]) -> None:
    """An answer may have been pasted into a lecture in class, or exported beside its notebook."""
    if found := leaks.pasted_answer(course, {name: _text(each) for name, each in taken.items()}):
        raise CourseError(f"Nothing was handed out: {found}")


def _relinked(course: Course, name: str, content: _Content, present: set[str]) -> bytes:
    """The file, with plain words for its links to what the students do not get."""

    def mend(link: re.Match[str]) -> str:
        target = _target(name, link)
        withheld = target.startswith("assignments/") or os.path.exists(course.root / target)
        return f"{link[1]} (not in this copy)" if withheld and target not in present else link[0]

    if isinstance(content, bytes):
        return _LINK.sub(mend, _text(content)).encode() if name.endswith(".md") else content
    for cell in content.cells:
        # Grading would restore a graded or locked cell that differs from the released one.
        if cell.cell_type == "markdown" and not grading(cell):
            cell.source = _LINK.sub(mend, cell.source)
    return notebook_bytes(content)
