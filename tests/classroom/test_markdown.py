"""A student's text is shown as they meant it, and stays text."""

import sys
from html.parser import HTMLParser

import pytest

from qteach.classroom.intake.repair import as_text
from qteach.classroom.pages.markdown import rendered


class Page(HTMLParser):
    def __init__(self, text, attachments=None):
        super().__init__()
        self.tags, self.attributes, self.text = [], {}, ""
        self.feed(str(rendered(text, attachments)))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes.update(attrs)

    def handle_data(self, data):
        self.text += data


def test_markdown_and_mathematics_are_rendered():
    page = Page("*So* $L = \\frac{\\rho}{1-\\rho}$\n\n- one\n\n| a |\n|---|\n| 1 |")
    assert {"em", "math", "mfrac", "li", "td"} <= set(page.tags)
    assert "L=ρ1−ρ" in page.text


@pytest.mark.parametrize(
    "text",
    [
        "$ x^2 $",
        "$2 x^2 $",
        "so $$x^2$$ it is",
        "$$\nx^2\n$$",
        "$$\\begin{aligned} a &= x^2 \\\\ &= 4 \\end{aligned}$$",
        "\\begin{equation}\nx^2\n\\end{equation}",
        "It costs $5, so $x^2$ is less.",
        as_text("$x^2<y$"),
    ],
)
def test_the_usual_ways_to_write_a_formula_give_one(text):
    page = Page(text)
    assert page.tags.count("math") == page.tags.count("msup") == 1
    assert "&" not in page.text


@pytest.mark.parametrize("text", ["$5 and $10", "$5-$10", "5$ or 10$", "$ 5 and $ 10", "US$3"])
def test_money_stays_money(text):
    assert rendered(text) == f"<p>{text}</p>\n"


@pytest.mark.parametrize(
    "text",
    [
        r"$\frac{1}$",
        r"$x^$",
        r"$\left( x$",
        r"$\lamda < 1$",
        r"$\def\a{\a\a}\a$",
    ],
    ids=lambda text: text[:20],
)
def test_a_formula_that_cannot_be_read_is_shown_as_typed(text):
    page = Page(text)
    assert page.text.strip() == text
    assert "math" not in page.tags


def test_a_formula_deeper_than_python_recurses_is_shown_as_typed():
    text, limit = "$" + "{" * 999 + "x" + "}" * 999 + "$", sys.getrecursionlimit()
    sys.setrecursionlimit(1000)  # Python's own limit, which importing jedi raises.
    try:
        assert Page(text).text.strip() == text
    finally:
        sys.setrecursionlimit(limit)


@pytest.mark.parametrize(
    "text",
    [
        "<script>alert(1)</script>",
        "<img src=x onerror=alert(1)>",
        r"$\text{<script>alert(1)</script>}$",
        r"$\text{&lt;img src=x&gt;}$",
        r"$\unicode{3C}script\unicode{3E}$",
        r"$\href{javascript:alert(1)}{x}$",
        r"$\style{position:fixed}{x} \class{verdict}{y}$",
        r'$\color{red" onclick="alert(1)}{x}$',
        "[x](javascript:alert(1)) [y](JaVa&#83;cript:alert(1)) [z](/api/shutdown)",
        "[x](data:image/png;base64,AAAA)",
        "![x](https://example.invalid/seen.png)",
        '```"><script>\nx\n```',
        "<script>" * 10_000,
    ],
    ids=lambda text: text[:30],
)
def test_nothing_runs_and_nothing_is_fetched(text):
    page = Page(text)
    assert not {"script", "img"} & set(page.tags)
    assert set(page.attributes) <= {"class", "display", "stretchy"}
    assert page.attributes.get("class") != "verdict"


def test_a_link_to_the_web_is_kept():
    assert Page("[x](https://example.org/?a&b)").attributes["href"] == "https://example.org/?a&b"


def test_only_attached_png_and_jpeg_are_shown_and_each_once():
    attachments = {
        "my plot.png": {"image/png": "AAAA\nBB=="},
        "b.svg": {"image/svg+xml": "AAAA"},
        "c.png": {"image/png": '" onerror="alert(1)'},
    }
    names = ["my%20plot.png", "my%20plot.png", "b.svg", "c.png", "gone.png"]
    page = Page(" ".join(f"![a plot](attachment:{name})" for name in names), attachments)
    assert page.attributes == {"src": "data:image/png;base64,AAAABB==", "alt": "a plot"}
    assert page.text.count("[picture not shown: a plot]") == 4
    assert len(attachments) == 3
