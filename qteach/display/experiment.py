"""Sliders wired to one figure, which is redrawn in place."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np
from traitlets import Unicode

from qteach.display.screen import Screen
from qteach.display.theme import RED, label, picture_bundle
from qteach.models.base import format_cell

Slider = tuple[float, ...] | list[Any]
Readout = Mapping[str, object] | str | None


class _Image(widgets.Image):  # type: ignore[misc]
    """The tooltip is the image's alternative text, and its view crashes without a description."""

    description = Unicode("").tag(sync=True)


class Experiment:
    """A live figure. `sliders` holds the controls by name, and `readout` the line under it."""

    def __init__(
        self, draw: Callable[..., Readout], sliders: Mapping[str, Slider], panels: int, alt: str
    ) -> None:
        self.draw, self.panels = draw, panels
        self.sliders = {name: _control(name, spec) for name, spec in sliders.items()}
        self._screen, self._alt = Screen(panels), alt
        self.figure = self._screen.figure
        # Swapping an image's bytes never blanks it. Clearing an Output widget would.
        self.image = _Image(
            format="png", width=self.figure.width, layout={"max_width": "100%", "height": "auto"}
        )
        self.readout = widgets.HTML(layout={"max_width": f"{self.figure.width}px"})
        self.readout.add_class("qteach-readout")
        self.problem: str | None = None
        """The sentence shown in place of the plot, if these values allow none."""
        self.redraw()
        for control in self.sliders.values():
            control.observe(self.redraw, names="value")
        controls = widgets.HBox(list(self.sliders.values()), layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([controls, self.image, self.readout])

    def redraw(self, _change: object = None) -> None:
        """Draw the figure for the present values of the sliders."""
        values = {name: _value(control) for name, control in self.sliders.items()}
        try:
            readout, self.problem = self.draw(self._wipe(), **values), None
        except ValueError as error:  # Overload above all: that is a result, and not a crash.
            readout = self.problem = str(error)
            self._wipe()
            for ax in self.figure.axes:
                ax.set_visible(False)
            label(self.figure, 0.5, 0.5, textwrap.fill(readout, 70), RED, size=12, parse_math=False)
        self.image.value = self._screen.png()
        self.image.tooltip = self.problem or self.figure.alt or self.figure.headline
        self.readout.value = _readout(readout)

    def _wipe(self) -> Any:
        axes = self._screen.wipe()
        self.figure.alt = self._alt
        return axes

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        """The live widget, and a still picture for readers without a kernel."""
        png, alt = bytes(self.image.value), self.image.tooltip
        still = picture_bundle(png, alt, self.figure.width, self.readout.value)
        return dict(self.widget._repr_mimebundle_()) | still


def experiment(
    draw: Callable[..., Readout], *, panels: int = 1, alt: str = "", **sliders: Slider
) -> Experiment:
    """Sliders for your own figure. ``draw(ax, **values)`` is called whenever one moves.

    A slider is ``(low, high, step, start)``, where the last two may be left out. A list makes a
    menu. `draw` may return a sentence or a dict of numbers, to be shown under the figure. With
    several `panels` side by side, it gets an array of axes.

    >>> def draw(ax, load):
    ...     ax.bar(["queue"], [load**2 / (1 - load)])
    ...     return {"idle": 1 - load}
    >>> view = experiment(draw, load=(0.1, 0.9, 0.1, 0.5))
    >>> view.sliders["load"].value = 0.8
    >>> "0.2" in view.readout.value
    True
    """
    return Experiment(draw, sliders, panels, alt)


def _control(name: str, spec: Slider) -> Any:
    look: dict[str, Any] = {
        "description": name.replace("_", " "),
        "style": {"description_width": "110px"},
        "layout": {"width": "350px"},
    }
    if isinstance(spec, list) and spec:
        return widgets.Dropdown(options=spec, **look)
    numeric = isinstance(spec, Sequence) and all(hasattr(x, "__float__") for x in spec)
    if not (numeric and 2 <= len(spec) <= 4 and spec[0] < spec[1]):
        raise ValueError(
            f"{name} must be (low, high), (low, high, step), (low, high, step, start) "
            f"or a list of choices, not {spec!r}."
        )
    low, high = spec[:2]
    whole = all(hasattr(x, "__index__") for x in spec)
    step = spec[2] if len(spec) > 2 else 1 if whole else (high - low) / 50
    start = spec[3] if len(spec) > 3 else low + step * ((high - low) / step // 2)
    # Redrawn on release: while dragging, moves would pile up faster than they are drawn.
    look |= {"min": low, "max": high, "step": step, "value": start, "continuous_update": False}
    if whole:
        return widgets.IntSlider(**look)
    digits = np.format_float_positional(step, precision=3, fractional=False).partition(".")[2]
    return widgets.FloatSlider(readout_format=f".{len(digits.rstrip('0'))}f", **look)


def _value(control: Any) -> Any:
    """A browser's 0.30000000000000004 is the reader's 0.3, which matters at exactly full load."""
    is_float = isinstance(control, widgets.FloatSlider)
    return float(f"{control.value:.12g}") if is_float else control.value


def _readout(readout: Readout) -> str:
    if not isinstance(readout, Mapping):
        return f'<p style="line-height:1.5">{escape(str(readout or ""))}</p>'
    items = (
        '<span style="display:inline-block;margin-right:1.6em">'
        f"{escape(name)} <b>{escape(format_cell(value))}</b></span>"
        for name, value in readout.items()
    )
    return f'<p style="line-height:1.7">{" ".join(items)}</p>'
