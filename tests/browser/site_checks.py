"""What every built site must pass. The tests try a small course, and `.ci/site.py` the real one."""

import contextlib
import functools
import http.server
import re
import threading
import zipfile
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nbformat
from bs4 import BeautifulSoup

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 760}
_IN_THE_PAGE = Path(__file__).with_suffix(".js").read_text("utf-8")
_LIBRARY = r"qteach/(markov|models|simulation|data|display|exercises)/.*\.py"
_NOT_OUR_TEXT = re.compile(r".*\.(webp|png)|live/(build|extensions|pyodide)/.*")
_SECRET = re.compile(r"BEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)(.*?)END \1", re.DOTALL)


@contextlib.contextmanager
def served(site, sent=None):
    """Yield the site's address on a server of our own, where it is not at the root.

    The files that are asked for are added to the list `sent`.
    """

    class Handler(http.server.SimpleHTTPRequestHandler):
        def handle(self):
            with contextlib.suppress(ConnectionError):  # A slider moved on before its frame came.
                super().handle()

        def log_message(self, *_):
            if sent is not None:
                sent.append(Path(self.translate_path(self.path)))

    handler = functools.partial(Handler, directory=site.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{quote(site.name)}/"
        finally:
            server.shutdown()


def pages_of(site):
    """Without JupyterLite's own."""
    names = (path.relative_to(site).as_posix() for path in site.rglob("*.html"))
    return sorted(name for name in names if not name.startswith("live/"))


def link_faults(site):
    """Links, anchors, pictures and frames that lead nowhere, and pictures with no description."""
    pages = {site / name: _parsed((site / name).read_bytes()) for name in pages_of(site)}
    anchors = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    for path, page in pages.items():
        name = path.relative_to(site)
        for picture in page.select("img"):
            if not picture.get("alt"):
                yield f"{name}: no alternative text for {picture['src']}"
        for tag in page.select("[href], [src], [data-picture]"):
            link = tag.get("href") or tag.get("src") or tag.get("data-picture") or ""
            address = urlsplit(link)
            if address.scheme or address.netloc:
                continue
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            if not (target.is_file() and target.is_relative_to(site)):
                yield f"{name}: broken link to {link}"
            elif address.fragment and unquote(address.fragment) not in anchors.get(target, ()):
                yield f"{name}: broken anchor in {link}"


def leaks(site, course):
    """Lines of the solutions and hidden tests that are on the site, and in no public source."""
    solutions = "\n".join(map(_text, course.glob("solutions/*/*.ipynb")))
    sources = [*course.glob("lectures/*.ipynb"), *course.glob("docs/*.md"), *course.glob("*.md")]
    public = "\n".join([_SECRET.sub("", solutions), *map(_text, sources)])
    lines = {line.strip() for _, part in _SECRET.findall(solutions) for line in part.splitlines()}
    secrets = {line for line in lines if len(line) >= 20 and line not in public}
    assert secrets, "There is nothing to look for."
    for name, text in _texts(site):
        if found := next((line for line in secrets if line in text), None):
            yield f"{name}: gives away {found}"
    # Only with a live copy have the blank assignments pages.
    folders = "solutions" if (site / "live").is_dir() else "solutions|assignments"
    if re.search(f'"({folders})/', (site / "searchindex.js").read_text("utf-8")):
        yield "searchindex.js: gives away the words of an assignment"


def _texts(site):
    """Of each file that we wrote, and of each in our wheel that is not the library's own code."""
    for path in sorted(site.rglob("*")):
        name = path.relative_to(site).as_posix()
        if path.match("qteach-*.whl"):
            with zipfile.ZipFile(path) as wheel:
                for member in wheel.namelist():
                    if not re.fullmatch(_LIBRARY, member):
                        yield f"{name}/{member}", wheel.read(member).decode(errors="replace")
        elif path.is_file() and not _NOT_OUR_TEXT.fullmatch(name):
            yield name, _text(path)


def visit(page, address):
    """Open a page or a deck, and wait for its formulas and slides."""
    page.goto(address)
    page.evaluate("window.MathJax?.startup?.promise")
    if ".slides.html" in address:
        page.wait_for_selector(".reveal.ready", state="attached", timeout=60_000)


def browser_faults(browser, root, names, screen):
    """What Chromium finds wrong with these pages. A request to anywhere else is stopped."""
    found = []

    def stop(route):
        found.append(f"request leaves the site: {route.request.url}")
        route.abort()

    with browser.new_context(viewport=screen) as context:
        context.route(lambda address: not address.startswith(root), stop)
        page = context.new_page()
        page.on("pageerror", lambda error: found.append(f"script error: {error}"))
        page.on("console", lambda m: m.type == "error" and found.append(f"console error: {m.text}"))
        for name in names:
            visit(page, root + quote(name))
            found.extend(page.evaluate(_IN_THE_PAGE))
            yield from (f"{name} at {screen['width']} px: {fault}" for fault in found)
            found.clear()


def all_faults(browser, site, course):
    """From a server on a laptop, and from the files themselves on a phone."""
    yield from link_faults(site)
    yield from leaks(site, course)
    with served(site) as root:
        yield from browser_faults(browser, root, pages_of(site), LAPTOP)
    yield from browser_faults(browser, f"{site.as_uri()}/", pages_of(site), PHONE)


@functools.cache
def _parsed(html):
    return BeautifulSoup(html, "html.parser")


def _text(path):
    if path.suffix == ".ipynb":
        return "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    return (
        _parsed(path.read_bytes()).get_text()
        if path.suffix == ".html"
        else path.read_text("utf-8", "replace")
    )
