"""What a log has to say about its own rows, and the error for one that cannot be read."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qteach.data.table import TableError
from qteach.markov.arrays import Array

Mask = NDArray[np.bool]


class LogError(TableError):
    """A log cannot be read, or can be read in two ways. The message says what settles it."""

    def _render_traceback_(self) -> list[str]:
        """In a notebook the sentence says all, and the library's call stack is noise."""
        return [f"LogError: {self}"]


@dataclass(frozen=True, repr=False)
class Note:
    """Something that was dropped, mended or assumed, and every line that it concerns."""

    why: str
    lines: tuple[Any, ...] = ()
    """Lines of the file, counted from 1; or labels in the index of a DataFrame."""

    @property
    def count(self) -> int:
        return len(self.lines)

    def __repr__(self) -> str:
        if not self.lines:
            return f"{self.why}."
        first = ", ".join(map(str, self.lines[:4])) + ", …" * (self.count > 4)
        s = "s" * (self.count > 1)
        return f"{self.why}: {self.count:,} row{s} (line{s} {first})."


@dataclass
class Notes:
    """Collects the notes while a log is read. `lines` has the line of each row."""

    lines: NDArray[Any]
    kept: Mask
    """The rows that have not been left out. No more is said about the others."""
    found: list[Note] = field(default_factory=list)

    def leave_out(self, why: str, rows: Mask) -> None:
        """Drop these rows, and say so."""
        self.add(f"Left out, {why}", rows)
        self.kept = self.kept & ~rows

    def add(self, why: str, rows: Mask | None = None) -> None:
        """A note on these rows, if there are any; or without `rows`, on the whole log."""
        if rows is None:
            self.found.append(Note(why))
        elif (rows := rows & self.kept).any():
            self.found.append(Note(why, tuple(self.lines[rows].tolist())))


def sample(values: Array, rows: Mask) -> Array:
    """Enough of these rows, evenly spread, to tell what is usual."""
    chosen = np.flatnonzero(rows)
    return values[chosen[:: len(chosen) // 10_000 + 1]]
