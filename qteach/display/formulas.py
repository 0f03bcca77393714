"""Mathematics in an HTML output, for the notebooks that would show its dollars and backslashes."""

import re
import sys
from html import escape

from IPython import get_ipython
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextToPath

_EM = TextToPath.FONT_SCALE / 1.15  # These letters are smaller than a page's.
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


def page_typesets() -> bool:
    """Jupyter and the website look for mathematics in an HTML output. Colab and VS Code do not."""
    shell = get_ipython()
    in_vs_code = shell is not None and "__vsc_ipynb_file__" in shell.user_ns
    return not (in_vs_code or "google.colab" in sys.modules)


def drawn(latex: str) -> str:
    """A formula as outlines, in the size and colour of the text around it.

    One that matplotlib cannot read stays as it was typed.
    """
    spelled = re.sub(r"\\([lg]e)(?![A-Za-z])", r"\\\1q", latex)  # It knows only \leq and \geq.
    font = FontProperties(math_fontfamily="stix")
    try:
        vertices, codes = TextToPath().get_text_path(font, f"${spelled}$", ismath=True)
    except ValueError:
        return escape(f"${latex}$", quote=False)
    if not len(codes):
        return ""
    path = Path(vertices, codes)
    outline = "".join(
        "Z" if code == Path.CLOSEPOLY else _COMMANDS[code] + " ".join(f"{x:.1f}" for x in points)
        for points, code in path.iter_segments(simplify=False)
    )
    box = path.get_extents().padded(4)
    return (
        f'<svg role="img" aria-label="{escape(latex)}" '
        f'viewBox="{box.x0:.1f} {-box.y1:.1f} {box.width:.1f} {box.height:.1f}" '
        f'style="width:{box.width / _EM:.2f}em;height:{box.height / _EM:.2f}em;'
        f'vertical-align:{box.y0 / _EM:.2f}em">'
        f'<path transform="scale(1 -1)" fill="currentColor" d="{outline}"/></svg>'
    )
