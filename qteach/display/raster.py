"""A canvas for a figure that is drawn many times, mostly with the same words on it."""

# mypy: allow-untyped-calls

import struct
import zlib
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg

_MOST_STAMPS = 500


class StampingRenderer(RendererAgg):
    """Keeps the pixels of each line of text, because setting type is a third of drawing a frame."""

    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__(width, height, dpi)
        self._stamps: dict[object, tuple[int, int, Any]] = {}

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        # Ligatures and languages are options from matplotlib 3.11.
        options = any(getattr(mtext, name, bool)() for name in ("get_fontfeatures", "get_language"))
        solid = gc.get_antialiased() and gc.get_alpha() == 1
        if ismath or options or angle not in (0, 90) or not solid:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        colour = gc.get_rgb()
        key = (s, hash(prop), angle, *colour)
        if key not in self._stamps:
            if len(self._stamps) == _MOST_STAMPS:
                self._stamps.clear()
            self._stamps[key] = self._stamp(s, prop, angle, colour)
        right, up, pixels = self._stamps[key]
        if pixels.size:
            self.draw_image(gc, round(x) + right, round(self.height - y) + up, pixels)

    def _stamp(self, text: str, font: Any, angle: float, colour: Any) -> tuple[int, int, Any]:
        """Where the pixels start, from where the text does; and the pixels, bottom row first."""
        room = int(2 * self.points_to_pixels(font.get_size_in_points())) + 1  # For any letter.
        along, across = room * (len(text) + 1), 2 * room
        width, height = (across, along) if angle else (along, across)
        sheet = RendererAgg(width, height, self.dpi)
        ink = sheet.new_gc()
        ink.set_foreground(colour)
        sheet.draw_text(ink, room, height - room, text, font, angle)
        pixels = np.asarray(sheet.buffer_rgba())[::-1]
        inked = pixels[..., 3] > 0
        rows, columns = np.flatnonzero(inked.any(axis=1)), np.flatnonzero(inked.any(axis=0))
        if not rows.size:
            return 0, 0, pixels[:0]
        cut = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].copy()
        return int(columns[0]) - room, int(rows[0]) - room, cut


class Canvas(FigureCanvasAgg):
    """Keeps its renderer, and with it the sizes and the pixels of texts."""

    _kept: StampingRenderer | None = None

    def get_renderer(self) -> StampingRenderer:
        size = (*self.get_width_height(physical=True), self.figure.dpi)
        if not self._kept or (self._kept.width, self._kept.height, self._kept.dpi) != size:
            self._kept = StampingRenderer(*size)
        return self._kept

    def png(self) -> bytes:
        """Draw the figure. Pillow would try every filter on every row, in thrice the time."""
        self.draw()
        pixels = np.asarray(self.buffer_rgba())
        height, width, _ = pixels.shape
        flat = pixels.reshape(height, -1)
        rows = np.pad(flat, ((0, 0), (1, 0)), constant_values=2)  # Each starts with its filter,
        rows[1:, 1:] -= flat[:-1]  # and filter 2 is the difference from the row above.
        header = struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0)  # 8 bits each of R, G, B and A.
        chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 3), b"IEND")
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
            for chunk in chunks
        )
