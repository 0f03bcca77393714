"""From what a user types for a slider to the slider or menu itself."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import ipywidgets as widgets
import numpy as np

Slider = Iterable[Any]
"""A tuple (low, high, step, start), a list for a menu, or a range or an array of the values."""


def make_control(name: str, spec: Slider, label: str, start: float | None = None) -> Any:
    """The control for argument `name`. It begins as near to `start` as it can, if that is given."""
    room = max(110, 7 * len(label))
    look = {
        "description": label,
        "style": {"description_width": f"{room}px"},
        "layout": {"width": f"{room + 240}px"},
    }
    values = list(spec) if isinstance(spec, Iterable) and not isinstance(spec, str) else []
    if isinstance(spec, tuple):
        numeric = all(hasattr(x, "__float__") for x in values)
        ascends = numeric and 2 <= len(values) <= 4 and values[0] < values[1]
        if ascends and (len(values) == 2 or values[2] > 0):
            return _slider(values, start, look)
    elif values:
        return _choice(spec, values, start, look)
    raise ValueError(
        f"{name} must be (low, high), (low, high, step), (low, high, step, start), "
        f"a list of choices, or a range or an array of values, not {spec!r}."
    )


def _slider(spec: Sequence[Any], start: float | None, look: dict[str, Any]) -> Any:
    low, high = spec[:2]
    if len(spec) == 4:
        start = spec[3]
    # The start tells whether the argument is whole: (1, 12) may be trucks, or a rate.
    whole = all(hasattr(x, "__index__") for x in [*spec, 0 if start is None else start])
    step = spec[2] if len(spec) > 2 else 1 if whole or isinstance(start, int) else (high - low) / 50
    if start is None:
        start = low + step * ((high - low) / step // 2)
    if whole:
        return widgets.IntSlider(min=low, max=high, step=step, value=start, **look)
    digits = np.format_float_positional(step, precision=3, fractional=False).partition(".")[2]
    shown = f".{len(digits.rstrip('0'))}f"
    return widgets.FloatSlider(
        min=low, max=high, step=step, value=start, readout_format=shown, **look
    )


def _choice(spec: Slider, values: list[Any], start: float | None, look: dict[str, Any]) -> Any:
    """A control that takes exactly these values."""
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    if not all(isinstance(value, Real) for value in values):
        return widgets.Dropdown(options=values, **look)
    if start is None:
        first = values[0 if isinstance(spec, list) else (len(values) - 1) // 2]
    else:
        first = min(values, key=lambda value: abs(value - start))
    if isinstance(spec, list) or len(values) == 1:
        return widgets.Dropdown(options=values, value=first, **look)
    if isinstance(spec, range):
        return _slider((min(spec), max(spec), abs(spec.step)), first, look)
    options = [(f"{value:.6g}", value) for value in values]
    return widgets.SelectionSlider(options=options, value=first, **look)


def value_of(control: Any) -> Any:
    """A browser's 0.30000000000000004 is the reader's 0.3, which matters at exactly full load."""
    is_slider = not isinstance(control, widgets.Dropdown)
    rounds = is_slider and isinstance(control.value, float)
    return float(f"{control.value:.12g}") if rounds else control.value
