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

from qteach.data.logs.columns import likeness
from qteach.data.logs.notes import LogError, Mask
from qteach.data.table import Table, key, read_sheets


@dataclass(frozen=True)
class Sheet:
    """`frame` has the columns 0, 1, 2, …, and the lines as its index."""

    header: list[str]
    frame: Any
    overlong: Mask
    """Rows with more cells than the header, which may therefore have shifted."""
    swallowing: Mask
    """Rows with a cell that seems to hold whole rows, after a stray quotation mark."""
    separator: str = ","
    typed: bool = False
    """Whether cells may be numbers and times, and not only text."""

    def text(self, position: int) -> list[str]:
        """The cells of one column."""
        column = self.frame[position]
        if self.typed:
            column = column.astype(str).where(column.notna(), "")
        return list(column.to_numpy(object).tolist())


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
    width = len(table.header)
    frame = _by_pandas(table) if table.text is not None else None
    if frame is None:
        columns = zip_longest(*table.rows[table.header_row :], fillvalue="")
        frame = pd.DataFrame(dict(enumerate(columns)), dtype=object)
    frame.index = _lines(table, frame)
    frame, swallowing = frame.iloc[1:], np.zeros(len(frame) - 1, bool)
    for row in np.flatnonzero(np.diff(frame.index, append=np.inf) > 1):
        long = (cell for cell in frame.iloc[row] if "\n" in cell)
        swallowing[row] = any(cell.count(table.separator) >= max(width - 1, 2) for cell in long)
    spare = frame.iloc[:, width:]
    overlong = np.asarray(spare.map(str.strip).ne("").any(axis=1), bool)
    return Sheet(table.header, frame.iloc[:, :width], overlong, swallowing, table.separator)


def _from_frame(frame: Any) -> Sheet:
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    header = [str(name) for name in frame.columns]
    numbered = frame.set_axis(range(len(header)), axis=1)
    no_rows = np.zeros(len(frame), bool)
    return Sheet(header, numbered, no_rows, no_rows, typed=True)


def _with_header(tables: list[Table], named: Mapping[str, str], sheet: str | None) -> Table:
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


def _width(table: Table, row: int) -> int:
    return sum(bool(cell.strip()) for cell in table.opening[row])


def _by_pandas(table: Table) -> Any:
    """The header and the rows under it, quickly; None if the rows are too ragged for pandas."""
    try:
        return pd.read_csv(
            io.BytesIO(str(table.text).removeprefix("\ufeff").encode(errors="replace")),
            sep=table.separator,
            header=None,
            skiprows=table.header_row,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
        )
    except pd.errors.ParserError as error:
        if found := re.search(r"EOF inside string starting at row (\d+)", str(error)):
            raise LogError(
                f"{table.path} has a quotation mark in row {int(found[1]) + 1} that never closes."
            ) from None
        return None


def _lines(table: Table, frame: Any) -> Any:
    """The line on which each row begins. A quoted cell may span lines."""
    lines = table.header_row + 1 + np.arange(len(frame))
    text = table.text or ""
    if text.count("\n") + (not text.endswith("\n")) <= lines[-1]:
        return lines
    above = sum(cell.count("\n") for row in table.opening[: table.header_row] for cell in row)
    extra = sum(frame[column].str.count("\n").to_numpy() for column in frame)
    return lines + above + np.cumsum(extra) - extra
