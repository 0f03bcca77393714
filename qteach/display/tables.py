"""Small tables that look right in a notebook and in a terminal."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape

from qteach.models.base import format_cell, html_table


@dataclass(frozen=True, repr=False)
class Table:
    """Rows under a header, with a caption above and notes below."""

    caption: str
    header: list[str]
    rows: list[list[object]]
    notes: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return html_table(self.caption, self.header, self.rows) + notes

    def __repr__(self) -> str:
        cells = [self.header, *([format_cell(cell) for cell in row] for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        return "\n".join(filter(None, [self.caption, *lines, *self.notes]))


def table(columns: Mapping[str, Iterable[object]], caption: str = "") -> Table:
    """A table from named columns, with numbers to four significant digits.

    >>> table({"trucks": [2, 3], "t/h": [144.0, 189.4737]})
    trucks  t/h
    2       144
    3       189.5
    """
    values = {name: list(column) for name, column in columns.items()}
    if len({len(column) for column in values.values()}) != 1:
        lengths = {name: len(column) for name, column in values.items()}
        raise ValueError(f"columns must all have the same length, not {lengths}.")
    return Table(caption, list(values), [list(row) for row in zip(*values.values(), strict=True)])
