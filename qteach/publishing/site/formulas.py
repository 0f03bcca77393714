"""Where a line may break at a formula. MathJax itself never breaks one."""

import re

from bs4 import BeautifulSoup, Tag
from bs4.element import NavigableString


def let_formulas_wrap(page: BeautifulSoup) -> None:
    """Formulas side by side may go under each other, and a full stop stays with its formula."""
    for display in page.select("div.math"):
        parts = side_by_side(display.get_text().strip().removeprefix(r"\[").removesuffix(r"\]"))
        if len(parts) > 1 and not display.select("*"):
            display.clear()
            display["class"] = "math side-by-side"
            for part in parts:
                formula = Tag(name="span")
                formula.string = rf"\(\displaystyle {part} \)"
                display.append(formula)
    for formula in page.select("span.math"):
        after = formula.next_sibling
        if type(after) is NavigableString and after.startswith(tuple(".,;:?!)")):
            formula.append(after[0])
            after.replace_with(after[1:])


def side_by_side(tex: str) -> list[str]:
    r"""The formulas that `\qquad` separates, if each can stand alone.

    >>> side_by_side(r"a = 1, \qquad b = 2")
    ['a = 1,', 'b = 2']
    >>> len(side_by_side(r"\left( a \qquad b \right)")), len(side_by_side(r"\frac{a \qquad b}{c}"))
    (1, 1)
    """
    parts = [part.strip() for part in tex.split(r"\qquad") if part.strip()]
    pairs = ((r"(?<!\\)\{", r"(?<!\\)\}"), (r"\\left(?![a-z])", r"\\right(?![a-z])"))
    whole = all(
        len(re.findall(opening, part)) == len(re.findall(closing, part))
        for part in parts
        for opening, closing in pairs
    )
    return parts if whole and not re.search(r"\\(begin|tag|over\b)|(?<!\\)%", tex) else [tex]
