"""A lecture's finished page, cut into reveal.js slides where its cells' metadata says so.

Only a browser knows how much fits, so `static/paginate.js` divides the long ones further.
"""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from bs4 import BeautifulSoup, Comment, Tag
from jinja2 import Template
from nbformat import NotebookNode

_KINDS = ("slide", "subslide", "fragment", "skip", "notes", "-")
_MARKER = "cell:"


def deck_name(page: str) -> str:
    """The slides lie beside their page, so that its links hold for them too."""
    return f"{page}.slides.html"


def marker(cell: NotebookNode) -> str:
    """A comment that carries a cell's slide type through Sphinx. Without one, headings decide."""
    kind = cell.metadata.get("slideshow", {}).get("slide_type")
    if kind not in _KINDS:
        is_heading = cell.cell_type == "markdown" and re.match(r"\s*#+ ", cell.source)
        kind = "slide" if is_heading else "-"
    return f"<!--{_MARKER}{kind} -->"


def deck(body: str, name: str, title: str) -> str:
    """The slides of the page `name`, from its HTML."""
    page, address = BeautifulSoup(body, "html.parser"), f"{quote(posixpath.basename(name))}.html"
    for link in page.select("a.headerlink"):
        link.decompose()
    for link in page.select('a[href^="#"]'):
        link["href"] = f"{address}{link['href']}"
    slides: list[list[str]] = [[]]
    kind, cell = "-", 0
    for block in list(_blocks(page)):
        if isinstance(block, Comment):
            kind, cell = block.removeprefix(_MARKER).strip(), cell + 1
            if kind in ("slide", "subslide"):
                slides.append([])
        elif kind == "notes":
            slides[-1].append(f'<aside class="notes">{block}</aside>')
        elif kind != "skip":
            if kind == "fragment":
                block["data-fragment"] = str(cell)
            slides[-1].append(str(block))
    template: Template = Template(
        Path(__file__).with_name("slides.html").read_text("utf-8"), autoescape=True
    )
    return template.render(title=title, page=address, slides=["\n".join(s) for s in slides if s])


def _blocks(parent: Tag) -> Iterator[Tag | Comment]:
    """Markers, paragraphs, code and outputs in reading order, out of their nested sections."""
    for child in parent.children:
        if isinstance(child, Comment):
            if child.startswith(_MARKER):
                yield child
        elif not isinstance(child, Tag):
            if text := child.get_text().strip():
                paragraph = Tag(name="p")
                paragraph.string = text
                yield paragraph
        elif child.name == "section":
            yield from _blocks(child)
        elif "cell" in child.get_attribute_list("class"):
            yield from _cell(child)
        elif child.name != "span" or child.contents:
            yield child


def _cell(cell: Tag) -> Iterator[Tag]:
    """The code that draws a picture is marked, to go under its slide and out of the talk's way."""
    outputs = cell.select(".cell_output > *")
    for code in cell.select(".cell_input"):
        if any(output.select("img, svg") for output in outputs):
            code["data-underneath"] = ""
        if not code.find_parent("details"):
            yield code
    yield from outputs
