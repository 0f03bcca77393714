"""Where a widget's frames are drawn: a new figure for each, printed as SVG.

The browser sets the text and fills the shapes, which is quicker than making pixels in the kernel,
and sharp on a projector.
"""

import io
import pickle
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.patheffects import Normal
from matplotlib.text import Text

from qteach.display.theme import SIZE, Picture, data_url, room_for_text, theme, unless_chosen

_MOST_SVG_BYTES = 500_000  # A frame of more is a cloud of points, and quicker as pixels.
_SPARE_TICKS = 10
_SVG: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "qteach",  # Not a random one, so that equal frames are equal files.
    "svg.image_inline": True,
    "savefig.bbox": "standard",
    "savefig.transparent": False,  # Black text would be lost on a dark page.
}
_LOOK: dict[Any, Any] = {
    # Windows and macOS lack matplotlib's font. Verdana has letters of nearly the same widths.
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titley": 1.0,  # Or matplotlib measures every label, to lift the title clear of them.
    "xtick.bottom": False,  # The grid marks the ticks already.
    "ytick.left": False,
}


class Stage:
    """Figures with `panels` axes side by side, all in the style that is in force now."""

    def __init__(self, panels: int) -> None:
        users = {key: mpl.rcParams[key] for key in mpl.rcParams if key != "backend"}
        self._settings = users | theme() | unless_chosen(_LOOK) | _SVG
        self._as_pixels = False
        self._is_crowded: bool | None = None
        with self.style():
            # It stays alive: the copies' transforms know each other by the ids of its own.
            self._empty = _empty_figure(panels)
        self._pickled = pickle.dumps(self._empty)

    def style(self) -> Any:
        """The context in which to draw and print a frame."""
        now = mpl.rcParams
        return mpl.rc_context(
            {key: ours for key, ours in self._settings.items() if now[key] != ours}
        )

    def new_figure(self) -> Picture:
        """A copy of the empty figure. Building axes and ticks anew takes three times as long."""
        picture: Picture = pickle.loads(self._pickled)
        return picture

    def url(self, picture: Picture) -> str:
        """The finished frame, for an image's `src`."""
        if self._is_crowded is None:  # Measuring is slow, so the first frame speaks for all.
            self._is_crowded = not _fits(picture)
        if self._is_crowded:
            for text in picture.findobj(Text):
                text.set_wrap(True)  # At the figure's edge.
            picture.tight_layout()
        if not self._as_pixels:
            svg = _svg(picture)
            if len(svg) <= _MOST_SVG_BYTES:
                return data_url("svg+xml", svg)
            self._as_pixels = True
        return data_url("png", picture.png())


def _empty_figure(panels: int) -> Picture:
    """With fixed margins: the axes stay put while a slider moves, and no time goes into layout."""
    width = SIZE[0] if panels == 1 else 9.0
    picture = Picture(figsize=room_for_text(width, SIZE[1]), layout="none")
    picture.subplots(1, panels, subplot_kw={"axes_class": Axes})
    picture.subplots_adjust(left=0.8 / width, right=0.97, bottom=0.14, top=0.9, wspace=0.28)
    for ax in picture.axes:
        ax.yaxis.get_offset_text().set_horizontalalignment("right")  # A "1e6" clears the title.
        for axis in (ax.xaxis, ax.yaxis):
            axis.get_major_ticks(_SPARE_TICKS)
            axis.get_minor_ticks(1)
    return picture


def _fits(picture: Picture) -> bool:
    """Whether the margins hold every label. A second y axis or a long title needs more."""
    drawn = picture.get_tightbbox()
    return bool(picture.bbox_inches.padded(0.02).count_contains(drawn.corners()) == 4)


def _svg(picture: Picture) -> bytes:
    for ax in picture.axes:
        for axis in (ax.xaxis, ax.yaxis):
            if axis.get_scale() != "linear":
                axis.get_ticklabels(which="both")  # Writes the powers of ten, for the loop below.
    for text in picture.findobj(Text):
        # Mathematics needs fonts that only matplotlib has. A path effect draws it as outlines.
        if "$" in text.get_text() and not text.get_path_effects():
            text.set_path_effects([Normal()])
    buffer = io.BytesIO()
    picture.savefig(
        buffer, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
    )
    return buffer.getvalue()
