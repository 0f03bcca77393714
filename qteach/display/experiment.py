"""Sliders wired to a picture, which follows them as they are dragged."""

import textwrap
from collections.abc import Callable, Mapping
from html import escape
from time import perf_counter
from typing import Any

import ipywidgets as widgets
import numpy as np

from qteach.display.controls import Slider, make_control, value_of
from qteach.display.stage import Stage
from qteach.display.theme import RED
from qteach.models.base import format_cell

Readout = Mapping[str, object] | str | None

_SLOW_SECONDS = 0.5  # A widget whose frames take longer waits until the slider is let go.
# In dark mode, VS Code and Colab may change a widget's text or its background and not the other.
# So it brings both, except to JupyterLab, which names its theme on the page and applies all of it.
_CARD = ".qteach-widget:not([data-jp-theme-name] *)"
_STYLE = (
    f"<style>{_CARD}, {_CARD} select {{background-color:white !important;color-scheme:light}}"
    f"{_CARD} * {{color:black !important}} {_CARD} {{padding:6px}}</style>"
)


class Experiment:
    """A live figure. `sliders` holds the controls by name, and `readout` the line under it.

    `figure` is the present frame, and `url` its image. `problem` is the sentence that stands in
    place of the plot if these values allow none.
    """

    def __init__(
        self, draw: Callable[..., Readout], sliders: dict[str, Any], panels: int, alt: str
    ) -> None:
        self.draw, self.sliders, self.panels = draw, sliders, panels
        self._stage, self._alt = Stage(panels), alt
        self._image: Any = None
        self._was_slow = False
        # An Image widget has no alternative text, and an Output widget blinks when it is cleared.
        self.frame = widgets.HTML()
        self.frame.add_class("qteach-frame")
        self.readout = widgets.HTML()
        self.readout.add_class("qteach-readout")
        self.problem: str | None = None
        self.redraw()
        self.readout.layout.max_width = f"{self.figure.width}px"
        for control in sliders.values():
            control.observe(self.redraw, names="value")
        controls = widgets.HBox(list(sliders.values()), layout={"flex_flow": "row wrap"})
        style = widgets.HTML(_STYLE, layout={"display": "none"})
        self.widget = widgets.VBox([controls, self.frame, self.readout, style])
        self.widget.add_class("qteach-widget")

    def redraw(self, _change: object = None) -> None:
        """Draw the figure for the present values of the sliders."""
        began = perf_counter()
        with self._stage.style():
            readout = self._draw_figure()
            self.url = self._stage.url(self.figure)
        self.frame.value = self.figure.image_tag(self.url)
        self.readout.value = _readout(readout)
        if self._image is not None:
            self._fill_image()
        # Moves do not pile up: while the kernel is busy, the browser keeps only the latest.
        # One slow frame says little, for the first one also pays for imports.
        is_slow = perf_counter() - began > _SLOW_SECONDS
        for control in self.sliders.values():
            if control.has_trait("continuous_update"):
                control.continuous_update = not (is_slow and self._was_slow)
        self._was_slow = is_slow

    def _draw_figure(self) -> Readout:
        values = {name: value_of(control) for name, control in self.sliders.items()}
        self.figure, self.problem = self._stage.new_figure(), None
        self.figure.alt = self._alt
        axes = self.figure.axes
        try:
            return self.draw(axes[0] if self.panels == 1 else np.array(axes), **values)
        except ValueError as error:  # Overload above all: that is a result, and not a crash.
            self.problem = str(error)
        sentence = self.problem.replace("_", " ")  # As on the sliders.
        self.figure = self._stage.new_figure()
        self.figure.alt = sentence
        for ax in self.figure.axes:
            ax.set_visible(False)
        look: dict[str, Any] = {"color": RED, "size": "large", "ha": "center", "va": "center"}
        self.figure.text(0.5, 0.5, textwrap.fill(sentence, 70), parse_math=False, **look)
        return sentence

    @property
    def image(self) -> Any:
        """The picture as a widget of PNG bytes. It is kept up to date once it is asked for."""
        if self._image is None:
            self._image = widgets.Image(width=self.figure.width)
            self._fill_image()
        return self._image

    def _fill_image(self) -> None:
        self._image.value = self.figure.png()
        self._image.tooltip = self.figure.alt or self.figure.headline

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        """The live widget, and a still picture for readers without a kernel."""
        live = {"version_major": 2, "version_minor": 0, "model_id": self.widget.model_id}
        with self._stage.style():
            still = self.figure.bundle(caption=self.readout.value)
        return {"application/vnd.jupyter.widget-view+json": live} | still


def experiment(
    draw: Callable[..., Readout], *, panels: int = 1, alt: str = "", **sliders: Slider
) -> Experiment:
    """Sliders for your own figure. ``draw(ax, **values)`` is called whenever one moves.

    A slider is ``(low, high, step, start)``, where the last two may be left out, or a range or an
    array of its values. A list makes a menu. `draw` may return a sentence or a dict of numbers, to
    be shown under the figure. With several `panels` side by side, it gets an array of axes.

    >>> def draw(ax, load):
    ...     ax.bar(["queue"], [load**2 / (1 - load)])
    ...     return {"idle": 1 - load}
    >>> view = experiment(draw, load=(0.1, 0.9, 0.1, 0.5))
    >>> view.sliders["load"].value = 0.8
    >>> "0.2" in view.readout.value
    True
    """
    controls = {
        name: make_control(name, spec, name.replace("_", " ")) for name, spec in sliders.items()
    }
    return Experiment(draw, controls, panels, alt)


def _readout(readout: Readout) -> str:
    if not isinstance(readout, Mapping):
        return f'<p style="line-height:1.5">{escape(str(readout or ""))}</p>'
    items = (
        '<span style="display:inline-block;margin-right:1.6em">'
        f"{escape(name)} <b>{escape(format_cell(value))}</b></span>"
        for name, value in readout.items()
    )
    return f'<p style="line-height:1.7">{" ".join(items)}</p>'
