"""The course's look, and figures that carry it and their own alternative text.

The look is in force only while one of these figures is being worked on, and only in the settings
that the user has left at matplotlib's defaults.
"""

import base64
import inspect
import io
from collections.abc import Callable
from functools import partial, wraps
from html import escape
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.rcsetup import cycler

# The colour-blind-safe palette of Okabe and Ito. On our figures they are "C0", "C1", and so on.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
GREY = "#767676"
PALE = f"{BLUE}18"  # Translucent, so it suits a dark background too.

SIZE = (7.2, 3.6)
_PIXELS_PER_INCH = 100  # As shown. It is drawn finer, for projectors and sharp screens.


def ink() -> Any:
    """The colour of text: black, or white in a dark style."""
    return mpl.rcParams["text.color"]


def font_scale() -> float:
    """How much larger than matplotlib's 10 points the user's text is."""
    sizes = (mpl.rcParams[key] for key in ("font.size", "axes.labelsize", "xtick.labelsize"))
    return max(1, *(FontProperties(size=size).get_size_in_points() / 10 for size in sizes))


def room_for_text(width: float, height: float) -> tuple[float, float]:
    """A size in inches for a crowded figure, grown with the font so that its text still fits."""
    return width * font_scale(), height * font_scale()


def theme() -> dict[Any, Any]:
    """The course's settings, with the user's in place of any that they have changed."""
    ours: dict[Any, Any] = {
        "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, ink(), GREY]),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 1.1 * mpl.rcParams["font.size"],
        "axes.titleweight": "bold",
        "axes.titlelocation": "left",
        "figure.dpi": 150,
        # A single plot has room to spare, so it grows less than its text.
        "figure.figsize": [side * font_scale() ** 0.5 for side in SIZE],
        "figure.titlesize": 1.1 * mpl.rcParams["font.size"],
        "figure.titleweight": "bold",
        "grid.alpha": 1 if mpl.rcParams["axes.grid"] else 0.3,
        "legend.framealpha": 0.9,
        "legend.edgecolor": "none",
        "lines.linewidth": 2,
    }
    return unless_chosen(ours)


def unless_chosen(settings: dict[Any, Any]) -> dict[Any, Any]:
    """`settings`, with the user's value for each that is not at matplotlib's default."""
    now, default = mpl.rcParams, mpl.rcParamsDefault
    return {key: ours if now[key] == default[key] else now[key] for key, ours in settings.items()}


def _in_theme(method: Callable[..., Any]) -> Any:
    """`method` of a `Picture` or its axes, run with the picture's settings."""

    @wraps(method)
    def themed(self: Any, *args: Any, **keywords: Any) -> Any:
        with mpl.rc_context(self.figure.theme):
            return method(self, *args, **keywords)

    return themed


class _ThemedAxes(Axes):
    """matplotlib looks up "C1", a line's width and a title's font at each call that draws."""

    clear = _in_theme(Axes.clear)


for _name, _method in vars(Axes).items():  # plot, bar, legend, set_title and all their kind
    if inspect.isfunction(_method) and not _name.startswith("_"):
        setattr(_ThemedAxes, _name, _in_theme(_method))


class Picture(Figure):
    """A matplotlib figure in the course's theme, which a notebook shows with its `alt` text."""

    alt: str = ""

    def __init__(self, *args: Any, **keywords: Any) -> None:
        self.theme = theme()
        with mpl.rc_context(self.theme):
            super().__init__(*args, **keywords)

    draw = _in_theme(Figure.draw)
    legend = _in_theme(Figure.legend)
    suptitle = _in_theme(Figure.suptitle)

    def add_subplot(self, *args: Any, **keywords: Any) -> Any:
        if not keywords.keys() & {"axes_class", "projection", "polar"}:
            keywords["axes_class"] = _ThemedAxes
        with mpl.rc_context(self.theme):
            return super().add_subplot(*args, **keywords)

    @property
    def width(self) -> int:
        """In screen pixels."""
        return round(self.get_figwidth() * _PIXELS_PER_INCH)

    @property
    def headline(self) -> str:
        """The title of the whole figure, or else that of its panels."""
        return self.get_suptitle() or ". ".join(filter(None, map(title_of, self.axes)))

    def png(self) -> bytes:
        """The figure as it is now, on its own background: the page's may be dark."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", transparent=False, pil_kwargs={"compress_level": 2})
        return buffer.getvalue()

    def bundle(self, caption: str = "") -> dict[str, Any]:
        """The figure in the forms that Jupyter knows. Only the HTML can carry alternative text."""
        png = self.png()
        return {
            "text/html": self.image_tag(data_url("png", png)) + caption,
            "image/png": base64.b64encode(png).decode(),
            "text/plain": f"<Figure: {self.alt or self.headline}>",
        }

    def image_tag(self, url: str) -> str:
        """HTML for this figure's image at `url`. With both sides given, the page never jumps."""
        height = round(self.get_figheight() * _PIXELS_PER_INCH)
        return (
            f'<img src="{url}" alt="{escape(self.alt or self.headline)}" width="{self.width}" '
            f'height="{height}" decoding="sync" style="max-width:100%;height:auto">'
        )

    def _ipython_display_(self) -> None:
        display(self.bundle(), raw=True)
        _close_if_inline(self)


def figure_of(ax: Any, alt: str = "") -> Any:
    """The figure that the user's `ax` is on, ready to be a cell's last value."""
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one pair of axes, as from plt.subplots(), not {ax!r:.80}.")
    whole: Any = ax.figure.figure  # The first may be a subfigure.
    if isinstance(whole, Picture):
        whole.alt = alt or whole.alt
    else:  # Or a notebook would show it as that value, and again when the cell ends.
        whole._repr_mimebundle_ = partial(_close_if_inline, whole)
    return whole


def _close_if_inline(shown: Figure, **_: object) -> None:
    """The inline backend shows every figure that is still open at the end of a cell."""
    if "inline" in mpl.get_backend():
        plt.close(shown)


def data_url(kind: str, image: bytes) -> str:
    """An address that holds the image itself. `kind` is "png" or "svg+xml"."""
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def title_of(ax: Any) -> str:
    """The title of `ax`, on whichever side it stands."""
    return str(ax.get_title("left") or ax.get_title("center") or ax.get_title("right"))


def figure(
    title: str = "",
    xlabel: str = "",
    ylabel: str = "",
    *,
    alt: str = "",
    rows: int = 1,
    columns: int = 1,
    size: tuple[float, float] | None = None,
    **subplots: Any,
) -> tuple[Picture, Any]:
    """A figure and its axes, like ``plt.subplots``. In a script, ``plt.show()`` shows it.

    `title` should state the finding, and `alt` describe the picture to someone who cannot see it.
    With several panels, the labels go on the bottom row and the left column. `size` is in inches.

    >>> fig, ax = figure("Waits explode near full load", "utilization", "mean wait (min)")
    >>> ax.get_xlabel()
    'utilization'
    """
    size = subplots.pop("figsize", size)
    picture: Any = plt.figure(FigureClass=Picture, figsize=size, layout="constrained")
    picture.alt = alt
    axes = picture.subplots(rows, columns, **subplots)
    if rows * columns == 1:
        picture.axes[0].set_title(title, wrap=True)
    else:
        picture.suptitle(title, x=0.01, ha="left", wrap=True)
    for ax in picture.axes[-columns:]:
        ax.set_xlabel(xlabel)
    for ax in picture.axes[::columns]:
        ax.set_ylabel(ylabel)
    return picture, axes
