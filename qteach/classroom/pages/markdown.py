"""A student's Markdown and mathematics as HTML that runs nothing and fetches nothing."""

import html
import re
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.renderer import RendererHTML
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from markupsafe import Markup
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

_LONGEST_TEXT, _LONGEST_FORMULA = 50_000, 2_000
_MONEY = re.compile(r"\$ ?\d[^$\\^_=]*\s\$")
# A few macros that call each other expand to more than any memory holds.
_MACRO = re.compile(r"\\(def|newcommand|newenvironment|DeclareMathOperator)(?![A-Za-z])")
_ARGUMENTS = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "msubsup": 3}
# Shape only: no link, style, colour or size, with which a formula could cover the page.
_ATTRIBUTES = {
    *("accent", "columnalign", "display", "displaystyle", "fence", "form", "largeop"),
    *("linethickness", "mathvariant", "movablelimits", "stretchy"),
}
_GAP = re.compile(r"[0-2](\.\d+)?em")


def rendered(text: str, attachments: Mapping[str, Any] | None = None) -> Markup:
    """`attachments` are the cell's own. A page shows them if its policy has `img-src data:`.

    >>> print(rendered("**Less** than <b>$5 or $10</b>").strip())
    <p><strong>Less</strong> than &lt;b&gt;$5 or $10&lt;/b&gt;</p>
    """
    if len(text) > _LONGEST_TEXT:
        return Markup("<pre>{}</pre>").format(text)
    return Markup(_PARSER.render(text, {"attachments": dict(attachments or {})}))


def _formula(latex: str, *, block: bool, fence: str) -> str:
    as_typed = f"<code>{html.escape(fence + latex + fence)}</code>"
    if len(latex) > _LONGEST_FORMULA or _MACRO.search(latex):
        return as_typed
    # The converter knows these layouts by one name only.
    latex = re.sub(r"\\(begin|end)\{(aligned|align|eqnarray|gather)\*?\}", r"\\\1{align*}", latex)
    latex = re.sub(r"\\(begin|end)\{equation\*?\}", "", latex)
    try:
        return _mathml(convert_to_element(latex, display="block" if block else "inline"))
    except Exception:  # The converter's errors have no common base.
        return as_typed


def _mathml(element: Element) -> str:
    """The converter's own writer leaves the < in a \\text{} as it is, so we escape it here."""
    tag, text = element.tag, html.unescape(element.text or "")
    is_unknown = tag == "mi" and re.match(r"\\\w", text)
    if is_unknown or len(element) != _ARGUMENTS.get(tag, len(element)):
        raise ValueError(f"Not a formula: {tag} {text}")
    attributes = "".join(
        f' {name}="{html.escape(value)}"'
        for name, value in element.items()
        if name in _ATTRIBUTES or (name == "width" and _GAP.fullmatch(value))
    )
    return f"<{tag}{attributes}>{html.escape(text)}{''.join(map(_mathml, element))}</{tag}>"


def _dollars(latex: str, options: dict[str, Any]) -> str:
    block = options["display_mode"]
    return _formula(latex, block=block, fence="$$" if block else "$")


def _money(state: StateInline, silent: bool) -> bool:
    """The first sign in "$5, so $x$" opens no formula."""
    if not _MONEY.match(state.src, state.pos, state.posMax):
        return False
    if not silent:
        state.pending += "$"
    state.pos += 1
    return True


def _picture(
    renderer: RendererHTML, tokens: Sequence[Token], index: int, options: Any, env: Any
) -> str:
    address, words = str(tokens[index].attrs["src"]), html.escape(tokens[index].content)
    name = address.removeprefix("attachment:")
    bundle = env["attachments"].get(unquote(name)) or env["attachments"].get(name)
    for kind in ("image/png", "image/jpeg") if isinstance(bundle, dict) else ():
        data = re.sub(r"\s", "", str(bundle.get(kind, "")))
        if name != address and re.fullmatch(r"[A-Za-z0-9+/=]+", data):
            # Once only, or a short text could repeat a large picture a thousand times.
            env["attachments"] = {k: v for k, v in env["attachments"].items() if v is not bundle}
            return f'<img src="data:{kind};base64,{data}" alt="{words}">'
    return f"[picture not shown: {words or html.escape(address[:100])}]"


def _link(
    renderer: RendererHTML, tokens: Sequence[Token], index: int, options: Any, env: Any
) -> str:
    """Only to the web. A relative address would lead into the lecturer's own server."""
    address = str(tokens[index].attrs["href"])
    if not re.match(r"https?://|mailto:", address, re.IGNORECASE):
        return "<a>"
    return f'<a href="{html.escape(address)}" rel="noreferrer">'


_PARSER = (
    MarkdownIt("commonmark", {"html": False})
    .enable(["table", "strikethrough"])
    .use(
        dollarmath_plugin,
        allow_labels=False,
        allow_digits=False,
        allow_blank_lines=False,
        double_inline=True,
        renderer=_dollars,
    )
    .use(amsmath_plugin, renderer=lambda latex: _formula(latex, block=True, fence=""))
)
_PARSER.inline.ruler.before("math_inline", "money", _money)
_PARSER.add_render_rule("image", _picture)
_PARSER.add_render_rule("link_open", _link)
