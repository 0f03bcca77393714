"""The rows of a log under their header, each with its line, before any cell is understood."""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qteach.data.logs.columns import likeness
from qteach.data.logs.notes import LogError, Mask
from qteach.data.table import SavedTable, key, read_sheets

_WIDEST = 96  # Bytes. No time is longer.
_FULL_WIDTH = str.maketrans("０１２３４５６７８９", "0123456789")
_ALL = slice(None)


@dataclass(frozen=True)
class Sheet:
    """A column is an array of UTF-8 bytes or of strings, or else one of a DataFrame."""

    header: list[str]
    columns: list[Any]
    lines: NDArray[Any]
    overlong: Mask
    """Rows with more cells than the header, which may therefore have shifted."""
    swallowing: Mask
    """Rows with a cell that seems to hold whole rows, after a stray quotation mark."""
    separator: str = ","

    def text(self, position: int, rows: Any = _ALL) -> list[str]:
        """Cells of one column."""
        column = self.columns[position]
        if isinstance(column, pd.Series):
            column = column.iloc[rows]
            return list(column.astype(str).where(column.notna(), ""))
        cells = column[rows].tolist()
        return list(map(bytes.decode, cells) if column.dtype.kind == "S" else cells)

    def rows(self, rows: Any) -> list[tuple[str, ...]]:
        """Whole rows."""
        return list(zip(*(self.text(i, rows) for i in range(len(self.header))), strict=True))

    def encoded(self, position: int) -> NDArray[np.bytes_]:
        """One column as bytes of a fixed width, which NumPy can look at all at once."""
        column = self.columns[position]
        if column.dtype.kind == "S" and column.view(np.uint8).max() < 0xEF:  # No full-width digit.
            return np.asarray(column)
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "Mif":
            return np.asarray(column.to_numpy().astype("S32"))
        return encode(self.text(position))

    def frame(self, positions: list[int], rows: Any) -> Any:
        """These columns as a DataFrame. Those of a DataFrame keep their types."""
        columns = {
            i: self.columns[i].iloc[rows].array
            if isinstance(self.columns[i], pd.Series)
            else self.text(i, rows)
            for i in positions
        }
        frame = pd.DataFrame(columns, pd.RangeIndex(len(rows)))
        return frame.set_axis([self.header[i] for i in positions], axis=1)


def encode(cells: list[str]) -> NDArray[np.bytes_]:
    """Cells as bytes of a fixed width. One that is too long for a time is cut short."""
    plain = (cell if cell.isascii() else cell.translate(_FULL_WIDTH) for cell in cells)
    return np.array([cell.strip().encode(errors="replace")[:_WIDEST] for cell in plain], "S")


def read_sheet(source: Any, named: Mapping[str, str], sheet: str | None) -> Sheet:
    """From a path, an open file or a DataFrame."""
    if isinstance(source, pd.DataFrame):
        return _from_frame(source)
    if isinstance(source, str | os.PathLike):
        if "\n" in str(source):
            raise LogError("source must be a file's name. For its text, pass io.StringIO(text).")
        source = Path(source).expanduser()
    elif not hasattr(source, "read"):
        raise TypeError(f"source must be a file or a pandas DataFrame, not {source!r:.80}.")
    table = _with_header(read_sheets(source, spaces=True), named, sheet)
    columns = _by_pandas(table) if table.content else None
    if columns is None:
        cells = zip_longest(*table.rows[table.header_row :], fillvalue="")
        columns = [np.array(column, object) for column in cells]
    width, size = len(table.header), len(columns[0])
    overlong, swallowing = np.zeros((2, size), bool)
    for column in columns[width:]:
        overlong |= [bool(cell.strip()) for cell in column]
    breaks = np.zeros(size, int)  # A quoted cell may span lines.
    if b'"' in (table.content or b""):
        for column in columns:
            inside = _count(column, "\n")
            breaks += inside
            rows = np.flatnonzero(inside)
            swallowing[rows] |= _count(column[rows], table.separator) >= max(width - 1, 2)
        titles = table.opening[: table.header_row]
        breaks[0] += sum(cell.count("\n") for row in titles for cell in row)
    lines = table.header_row + 1 + np.cumsum(1 + breaks[:-1])
    columns = [column[1:] for column in columns[:width]]
    return Sheet(table.header, columns, lines, overlong[1:], swallowing[1:], table.separator)


def _from_frame(frame: Any) -> Sheet:
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    columns = [frame.iloc[:, position].copy() for position in range(frame.shape[1])]
    no_rows = np.zeros(len(frame), bool)
    return Sheet(list(map(str, frame.columns)), columns, frame.index.to_numpy(), no_rows, no_rows)


def _with_header(
    tables: list[SavedTable], named: Mapping[str, str], sheet: str | None
) -> SavedTable:
    names = ", ".join(repr(table.sheet_name) for table in tables if table.sheet_name)
    if sheet is not None:
        tables = [table for table in tables if key(table.sheet_name) == key(str(sheet))]
        if not tables:
            raise LogError(f"There is no sheet {sheet!r}. The sheets are: {names or 'none'}.")
    scores = []
    for table in tables:
        rows = [likeness(row, named) for row in table.opening]
        scores.append(max(rows))
        if max(rows):  # Of equals the widest, because a title may name a role as well.
            table.header_row = max(range(len(rows)), key=lambda i: (rows[i], _width(table, i)))
    if max(scores) and scores.count(max(scores)) > 1:
        raise LogError(f"Several sheets hold a log. Name one of {names} with sheet=.")
    table = tables[scores.index(max(scores))]
    if not max(scores) and any(re.match(r"\s*\d+\W\d", cell) for cell in table.header):
        raise LogError(f"{table.path} has no header. Add a row such as: arrival,start,end")
    return table


def _width(table: SavedTable, row: int) -> int:
    return sum(bool(cell.strip()) for cell in table.opening[row])


def _by_pandas(table: SavedTable) -> list[Any] | None:
    """The header and the rows under it, quickly; None if the rows are too ragged for pandas.

    Making a million strings takes most of the time, so columns are first read as bytes of about
    the width that they begin with. Only one that outgrows that is read again.
    """
    sample = zip_longest(*table.opening[table.header_row :], fillvalue="")
    widths = [8 * (max(len(cell.encode()) for cell in column) // 8 + 1) for column in sample]
    types = {i: f"S{max(w, 16)}" if w <= _WIDEST else object for i, w in enumerate(widths)}

    def read(**options: Any) -> dict[int, Any]:
        frame = pd.read_csv(
            io.BytesIO(table.content or b""),
            sep=table.separator,
            header=None,
            skiprows=table.header_row,
            na_filter=False,
            skip_blank_lines=False,
            **options,
        )
        return {position: frame[position].to_numpy() for position in frame}

    try:
        columns = read(dtype=types)
    except pd.errors.ParserError as error:
        if found := re.search(r"EOF inside string starting at row (\d+)", str(error)):
            raise LogError(
                f"{table.path} has a quotation mark in row {int(found[1]) + 1} that never closes."
            ) from None
        return None
    columns = {i: np.ascontiguousarray(column, types[i]) for i, column in columns.items()}
    full = [
        i
        for i, column in columns.items()
        if column.dtype.kind == "S"
        and column.view(np.uint8)[column.itemsize - 1 :: column.itemsize].any()
    ]
    return list((columns | (read(dtype=object, usecols=full) if full else {})).values())


def _count(column: Any, text: str) -> Any:
    if column.dtype.kind == "S":
        return np.strings.count(column, text.encode())
    return np.array([cell.count(text) for cell in column], int)
