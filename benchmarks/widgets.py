"""One slider move, against redrawing the same figure through `ipywidgets.interact`.

Each lecture is run in two kernels, one for each side, so that neither gains by what the other has
computed. They take turns to move a slider to values that it has not had. A move is timed in the
kernel, from setting the value until the picture has been sent. Each slider counts with the median
of its moves, and each widget with its worst slider.

A widget simulates if drawing it seeds a random generator. It has no target, and only its first
slider is timed.
"""

import ast
import gc
import statistics
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest import mock

import ipywidgets
import matplotlib.pyplot as plt
import nbformat
import numpy as np
from IPython.core.getipython import get_ipython

from benchmarks import dragging
from benchmarks.lectures import FOLDER, client_for, lectures
from benchmarks.ratio import Ratio
from qteach.display.experiment import Experiment

_MOVES = 5  # Of each slider, if it has that many values.
_CLOCK = time.perf_counter

# The first half of this file runs in the kernels.


class Mover:
    """Moves the sliders of a lecture's widget, or those of its copy made with `interact`."""

    def __init__(self, view: Experiment, is_theirs: bool) -> None:
        self.view = view
        self.sliders = with_interact(view) if is_theirs else view.sliders

    def simulates(self) -> bool:
        with (
            mock.patch("numpy.random.default_rng", wraps=np.random.default_rng) as generator,
            mock.patch("numpy.random.SeedSequence", wraps=np.random.SeedSequence) as seed,
        ):
            self.view.redraw()
        return generator.called or seed.called

    def new_values(self) -> dict[str, list[Any]]:
        """For each slider, values from end to end, without the one that it starts at."""
        found = {}
        for name, slider in self.sliders.items():
            if isinstance(slider, ipywidgets.Dropdown):
                values = list(slider.options)
            else:
                steps = round((slider.max - slider.min) / slider.step)
                values = [round(slider.min + i * slider.step, 10) for i in range(steps + 1)]
            values = [value for value in values if value != slider.value]
            places = np.unique(np.linspace(0, len(values) - 1, _MOVES).round().astype(int))
            found[name] = [values[place] for place in places]
        return found

    def move(self, name: str, value: object) -> float | None:
        """The seconds that it took, or None if there is nothing to draw at this value."""
        gc.collect()  # So that no move pays for clearing up after others.
        began = _CLOCK()
        self.sliders[name].value = value
        return None if self.view.problem else _CLOCK() - began


def with_interact(view: Experiment) -> dict[str, Any]:
    """What a lecturer would write without qteach, with the inline backend's own settings."""
    size, panels = view.figure.get_size_inches(), view.panels

    def redraw(**values: Any) -> None:
        _, axes = plt.subplots(1, panels, figsize=size)
        view.draw(axes, **values)
        plt.show()

    sliders = {}
    for name, slider in view.sliders.items():
        menu = isinstance(slider, ipywidgets.Dropdown)
        keys = ("options", "value") if menu else ("min", "max", "step", "value")
        sliders[name] = type(slider)(**{key: getattr(slider, key) for key in keys})
    ipywidgets.interact(redraw, **sliders)
    return sliders


def widgets_shown() -> dict[int, Experiment]:
    """By the execution count of the cell that shows each."""
    shown = get_ipython().user_ns["Out"]  # type: ignore[union-attr]
    return {count: value for count, value in shown.items() if isinstance(value, Experiment)}


# The second half drives them.


class _Kernel:
    """A kernel that has run a lecture."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self.notebook = nbformat.read(path, 4)
        self._client = client_for(self.notebook)
        # Left to itself nbclient answers `interact` as a browser would, and then sometimes hangs.
        self._client.comm_open_handlers["jupyter.widget"] = lambda _: None
        stack.enter_context(self._client.setup_kernel())
        for index, cell in enumerate(self.notebook.cells):
            self._client.execute_cell(cell, index)
        self.run(f"import sys; sys.path.insert(0, {str(FOLDER.parent)!r})")
        self.run("import benchmarks.widgets as bench")

    def run(self, code: str) -> Any:
        """Run `code` as one more cell, and return its outputs."""
        cells = self.notebook.cells
        cells.append(nbformat.v4.new_code_cell(code))
        outputs = self._client.execute_cell(cells[-1], len(cells) - 1).outputs
        for output in outputs:
            if output.output_type == "error":  # A widget shows its errors, and does not raise them.
                raise RuntimeError(f"{code} failed: {output.ename}: {output.evalue}")
        return outputs

    def value(self, expression: str) -> Any:
        return ast.literal_eval(self.run(expression)[-1].data["text/plain"])


def _ratio(title: str, count: int, ours: _Kernel, theirs: _Kernel) -> Ratio:
    for kernel in (ours, theirs):
        kernel.run(f"mover = bench.Mover(bench.widgets_shown()[{count}], {kernel is theirs})")
    target = None if ours.value("mover.simulates()") else 0.5
    ratios = []
    for name, values in list(ours.value("mover.new_values()").items())[: None if target else 1]:
        start, times = ours.value(f"mover.sliders[{name!r}].value"), []
        for value in values:
            move = f"[mover.move({name!r}, {value!r})]"
            (seconds,) = ours.value(move)
            if seconds is not None:
                times.append((seconds, *theirs.value(move)))
        for kernel in (ours, theirs):
            kernel.run(f"mover.move({name!r}, {start!r})")
        above, below = (1000 * statistics.median(side) for side in zip(*times, strict=True))
        label = f"{title}{'' if target else ' (simulates)'}, moving {name}, over interact"
        ratios.append(Ratio(label, above, below, "ms", target, at_least=False))
    return max(ratios, key=lambda ratio: ratio.above / ratio.below)


def _measure_lecture(path: Path) -> Iterator[Ratio]:
    with ExitStack() as stack:
        ours, theirs = _Kernel(path, stack), _Kernel(path, stack)
        ids = {cell.get("execution_count"): cell.id for cell in ours.notebook.cells}
        for count in ours.value("list(bench.widgets_shown())"):
            yield _ratio(f"{path.stem} {ids[count]}", count, ours, theirs)


def measure() -> Iterator[Ratio]:
    yield from dragging.measure()
    for path in lectures():
        yield from _measure_lecture(path)
