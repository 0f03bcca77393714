"""One look for every figure, and figures that carry their own alternative text."""

import base64
import io
from html import escape
from typing import Any

import matplotlib as mpl
from cycler import cycler
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# The colour-blind-safe palette of Okabe and Ito. In a notebook they are "C0", "C1", and so on.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
INK, GREY, PALE = "#222222", "#767676", "#E8F1F8"

SIZE = (7.2, 3.6)
_PIXELS_PER_INCH = 100  # As shown. It is drawn finer, for projectors and sharp screens.
_THEME: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, GREY]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "figure.titlesize": 11,
    "figure.titleweight": "bold",
    "font.size": 10,
    "grid.color": "#E6E6E6",
    "legend.framealpha": 0.9,
    "legend.edgecolor": "none",
    "lines.linewidth": 2,
}


class Picture(Figure):
    """A matplotlib figure that shows itself as the last line of a cell, with its `alt` text.

    pyplot does not know of it, so it is never shown twice and needs no closing.
    """

    alt: str = ""

    def __init__(self, size: tuple[float, float] = SIZE, layout: Any = "constrained") -> None:
        mpl.rcParams.update(_THEME)
        super().__init__(figsize=size, dpi=150, layout=layout, facecolor="white")
        FigureCanvasAgg(self)

    @property
    def width(self) -> int:
        """In screen pixels."""
        return round(self.get_figwidth() * _PIXELS_PER_INCH)

    @property
    def headline(self) -> str:
        """The title of the whole figure, or else that of its panels."""
        titles = (ax.get_title(loc="left") for ax in self.axes)
        return self.get_suptitle() or ". ".join(title for title in titles if title)

    def png(self) -> bytes:
        """The figure as it is now."""
        buffer = io.BytesIO()
        FigureCanvasAgg(self).print_png(buffer, pil_kwargs={"compress_level": 2})
        return buffer.getvalue()

    def _ipython_display_(self) -> None:
        alt = self.alt or self.headline
        display(picture_bundle(self.png(), alt, self.width), raw=True)


def picture_bundle(png: bytes, alt: str, width: int, caption: str = "") -> dict[str, Any]:
    """A picture in the forms that Jupyter knows. Only the HTML one can carry alternative text."""
    data = base64.b64encode(png).decode()
    image = (
        f'<img src="data:image/png;base64,{data}" alt="{escape(alt)}" width="{width}" '
        'style="max-width:100%;height:auto">'
    )
    return {"text/html": image + caption, "image/png": data, "text/plain": f"<Figure: {alt}>"}


def figure(
    title: str = "",
    xlabel: str = "",
    ylabel: str = "",
    *,
    alt: str = "",
    rows: int = 1,
    columns: int = 1,
    size: tuple[float, float] = SIZE,
    **subplots: Any,
) -> tuple[Picture, Any]:
    """A figure and its axes, like ``plt.subplots``. End the cell with the figure to show it.

    `title` should state the finding, and `alt` describe the picture to someone who cannot see it.
    With several panels, the labels go on the bottom row and the left column.

    >>> fig, ax = figure("Waits explode near full load", "utilization", "mean wait (min)")
    >>> ax.get_xlabel()
    'utilization'
    """
    picture = Picture(size)
    picture.alt = alt
    axes = picture.subplots(rows, columns, **subplots)
    if rows * columns == 1:
        picture.axes[0].set_title(title)
    else:
        picture.suptitle(title, x=0.01, ha="left")
    for ax in picture.axes[-columns:]:
        ax.set_xlabel(xlabel)
    for ax in picture.axes[::columns]:
        ax.set_ylabel(ylabel)
    return picture, axes


def canvas(title: str, alt: str, width: float, height: float) -> tuple[Picture, Any]:
    """A figure to draw on, without axes, `width` by `height` units in size."""
    picture, ax = figure(title, alt=alt, size=(SIZE[0], SIZE[0] * height / width + 0.35))
    ax.set(xlim=(0, width), ylim=(0, height), aspect="equal")
    ax.set_axis_off()
    return picture, ax


def arrow(
    ax: Any, start: Any, end: Any, colour: str = INK, bend: float = 0, gap: float = 0
) -> None:
    """An arrow on a `canvas`, curved by `bend`, and `gap` points clear of both ends."""
    style = {"arrowstyle": "-|>", "color": colour, "lw": 1.4, "shrinkA": gap, "shrinkB": gap}
    ax.annotate("", end, start, arrowprops=style | {"connectionstyle": f"arc3,rad={bend}"})


def label(ax: Any, x: float, y: float, text: str, colour: str = INK, **style: Any) -> None:
    """Centred text on a `canvas`."""
    ax.text(x, y, text, **{"color": colour, "ha": "center", "va": "center", **style})
