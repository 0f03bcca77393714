"""A widget's first control as a row of ready-made pictures, for pages that have no kernel."""

import itertools
from dataclasses import dataclass
from html import escape
from typing import Any

import comm
import ipywidgets as widgets
from IPython.display import display

from qteach.display.experiment import Experiment


@dataclass(frozen=True)
class Frame:
    """What a widget shows at one value."""

    label: str
    picture: str
    alt: str
    readout: str


def stops(low: float, high: float, step: float, start: float, most: int) -> list[float]:
    """At most `most` values: both ends, the start, and even strides from the start.

    >>> stops(1, 5, 1, 2, most=21)
    [1, 2, 3, 4, 5]
    >>> stops(0.05, 0.99, 0.01, 0.5, most=7)
    [0.05, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]
    """
    strides = (step * digit * 10**power for power in itertools.count() for digit in (1, 2, 3, 4, 5))
    while True:
        stride = next(strides)
        turns = range(-int((start - low) / stride), int((high - start) / stride) + 1)
        if len(turns) <= most:
            between = (round(start + turn * stride, 12) for turn in turns if turn)
            inside = (value for value in between if low + step / 2 < value < high - step / 2)
            if len(values := sorted({low, high, start, *inside})) <= max(most, 3):
                return values


def frames_html(view: Experiment, most: int) -> str:
    """The first control with at most `most` frames. The widget is left as it was."""
    control, *others = view.sliders.values()
    has_options = hasattr(control, "options")
    trait = "index" if has_options else "value"
    start = getattr(control, trait)
    frames = {start: _frame(view, control)}
    if has_options:
        values = stops(0, len(control.options) - 1, 1, start, most)
    else:
        values = stops(control.min, control.max, control.step, start, most)
    for value in values:
        if value != start:
            setattr(control, trait, value)
            frames[value] = _frame(view, control)
    setattr(control, trait, start)

    first, row = frames[start], [frames[value] for value in values]
    if isinstance(control, widgets.Dropdown):
        options = (f"<option{' selected' if f is first else ''}>{f.label}</option>" for f in row)
        chooser = f'<select autocomplete="off">{"".join(options)}</select>'
    else:
        chooser = (
            f'<input type="range" autocomplete="off" max="{len(row) - 1}" '
            f'value="{values.index(start)}" aria-valuetext="{first.label}">'
            f"<output>{first.label}</output>"
        )
    readouts = "".join(
        f'<div data-label="{frame.label}" data-picture="{frame.picture}" data-alt="{frame.alt}"'
        f"{' data-shown' if frame is first else ''}>{frame.readout}</div>"
        for frame in row
    )
    held = ", ".join(f"{escape(other.description)} at {_label(other)}" for other in others)
    note = f'<p class="held">Held fixed here: {held}. The notebook lets you move everything.</p>'
    return (
        '<div class="qteach-frames mathjax_ignore" data-prevent-swipe>'
        f"<label><span>{escape(control.description)}</span>{chooser}</label>"
        f'<img src="{first.picture}" alt="{first.alt}" width="{view.figure.width}">'
        f'<div class="readouts" aria-live="polite">{readouts}</div>{note if held else ""}</div>'
    )


def _frame(view: Experiment, control: Any) -> Frame:
    alt = view.figure.alt or view.figure.headline
    alt = alt or f"The figure for this value of {control.description}"
    return Frame(_label(control), view.url, escape(alt), view.readout.value)


def _label(control: Any) -> str:
    has_options = hasattr(control, "options")
    return escape(control.label if has_options else format(control.value, control.readout_format))


class Recorder:
    """Notes each widget that a notebook shows, to draw its frames once the last cell has run.

    Drawing any sooner could change later cells, by using up their random numbers for example.
    Until then its output is its number, under the MIME type `placeholder`.
    """

    def __init__(self, shell: Any, most: int, placeholder: str) -> None:
        self._names, self._most, self._placeholder = shell.user_ns, most, placeholder
        self._shown: list[tuple[Experiment, dict[str, Any], dict[str, Any]]] = []
        shell.display_formatter.mimebundle_formatter.for_type(Experiment, self._note)
        # No browser listens, so widgets need not send anything, and nothing waits for them.
        comm.create_comm = comm.DummyComm

    def _note(self, view: Experiment) -> dict[str, Any]:
        if not view.sliders:
            return view._repr_mimebundle_()
        values = {name: control.value for name, control in view.sliders.items()}
        self._shown.append((view, values, dict(self._names)))
        return {self._placeholder: str(len(self._shown) - 1)}

    def show(self, number: int) -> None:
        """Display a widget's frames, with the notebook's names as they were at its own cell."""
        view, values, names = self._shown[number]
        self._names.update(names)
        for name, value in values.items():
            view.sliders[name].value = value
        display({"text/html": frames_html(view, self._most)}, raw=True)
