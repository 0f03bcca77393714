"""A figure that can be wiped and drawn again quickly, frame after frame.

`Axes.clear` will not do. It leaves tick settings, spines and the room taken by a colour bar behind,
and it throws the ticks away, which are slow to make. So the empty figure is pickled, with as many
spare ticks as frames have needed, and every frame starts from a copy.
"""

import io
import pickle
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.patches import Patch, Rectangle

from qteach.display.raster import Canvas
from qteach.display.theme import SIZE, Picture

_MOST_SPARES = 60  # Ticks of one kind on one axis. A frame that needs more makes the rest.


def _once(function: Any) -> Any:
    """`function`, but later calls get the result of the first."""
    results: list[Any] = []

    def first_result(*args: Any, **keywords: Any) -> Any:
        if not results:
            results.append(function(*args, **keywords))
        return results[0]

    return first_result


class _Panel(Axes):
    """Axes that give the same picture with less work.

    matplotlib has no public way to these short cuts. If it renames a method, only speed is lost.
    """

    def draw(self, renderer: Any) -> None:
        # The ticks are placed and measured anew for the title, each spine and each label.
        steps = product((self.xaxis, self.yaxis), ("_update_ticks", "_get_ticklabel_bboxes"))
        with ExitStack() as undo:
            for axis, name in steps:
                setattr(axis, name, _once(getattr(axis, name, None)))
                undo.callback(delattr, axis, name)
            super().draw(renderer)

    def _update_patch_limits(self, patch: Patch) -> None:
        # matplotlib searches each side of each bar for the extremes of a curve. Corners will do.
        if type(patch) is not Rectangle or patch.get_data_transform() is not self.transData:
            super()._update_patch_limits(patch)  # type: ignore[misc]
        elif patch.get_width() or patch.get_height():
            self.update_datalim(patch.get_corners())

    def _update_title_position(self, renderer: Any) -> None:
        # matplotlib measures every label to lift the title clear of them. Few reach the top.
        self.yaxis.get_majorticklabels()  # The formatter now knows if it needs a "1e6" up there.
        if (
            self.child_axes
            or any(not isinstance(ax, _Panel) for ax in self.figure.axes)
            or {self.xaxis.get_ticks_position(), self.xaxis.get_label_position()} != {"bottom"}
            or self.yaxis.get_major_formatter().get_offset()
        ):
            super()._update_title_position(renderer)  # type: ignore[misc]


def _first_ticks(axis: Axis, kind: str, numticks: int | None = None) -> Any:
    """Drop the spare ticks at the first use, so that later ones copy the style given to these."""
    delattr(axis, f"get_{kind}_ticks")
    ticks = getattr(axis, f"get_{kind}_ticks")(numticks)
    del getattr(axis, f"{kind}Ticks")[max(len(ticks), 1) :]
    return ticks


class Screen:
    """One `figure`, with `panels` axes side by side."""

    def __init__(self, panels: int) -> None:
        # Fixed margins: the axes stay put while a slider moves, and no time goes into layout.
        self.figure = Picture(SIZE if panels == 1 else (9.0, SIZE[1]), layout="none")
        left = 0.8 / self.figure.get_figwidth()
        margins = {"left": left, "right": 0.97, "bottom": 0.14, "top": 0.9, "wspace": 0.28}
        self.figure.subplots(1, panels, gridspec_kw=margins, subplot_kw={"axes_class": _Panel})
        self._panels = self.figure.axes
        self._canvas = Canvas(self.figure)
        self._originals: list[object] = []
        self._keep_blank([10, 1] * 2 * panels)

    def wipe(self) -> Any:
        """Make the figure as good as new, and return its axes as `subplots` would."""
        self._restore()
        for axis, kind in self._kinds_of_tick():
            setattr(axis, f"get_{kind}_ticks", partial(_first_ticks, axis, kind))
        return self._panels[0] if len(self._panels) == 1 else np.array(self._panels)

    def png(self) -> bytes:
        """The figure as it is now. The next frame gets at least as many ticks ready-made."""
        png = self._canvas.png()
        used = [len(getattr(axis, f"{kind}Ticks")) for axis, kind in self._kinds_of_tick()]
        wanted = np.clip(used, self._spares, _MOST_SPARES).tolist()
        if wanted != self._spares:
            frame = self.figure.__dict__, self._panels
            self._restore()
            self._keep_blank(wanted)
            self.figure.__dict__, self._panels = frame
        return png

    def _kinds_of_tick(self) -> Iterator[tuple[Axis, str]]:
        axes = [axis for ax in self._panels for axis in (ax.xaxis, ax.yaxis)]
        return product(axes, ("major", "minor"))

    def _keep_blank(self, spares: list[int]) -> None:
        """Give the empty figure this many ticks of each kind, and pickle what it holds."""
        for (axis, kind), count in zip(self._kinds_of_tick(), spares, strict=True):
            getattr(axis, f"get_{kind}_ticks")(count)
        contents, stream = self.figure.__getstate__(), io.BytesIO()
        pickler: Any = pickle.Pickler(stream)
        pickler.persistent_id = lambda part: "figure" if part is self.figure else None
        pickler.dump(contents)
        self._blank, self._spares = stream.getvalue(), spares
        # Copied transforms know each other by the ids of the originals. Keeping the originals
        # keeps those ids from going to new transforms.
        self._originals.append(contents)

    def _restore(self) -> None:
        unpickler: Any = pickle.Unpickler(io.BytesIO(self._blank))
        unpickler.persistent_load = lambda _: self.figure
        self.figure.__setstate__(unpickler.load())  # type: ignore[attr-defined]
        self.figure.set_canvas(self._canvas)
        self._panels = self.figure.axes
