"""One reader for tables as people save them: CSV with any separator and encoding, or xlsx.

Every cell is read as the text that its owner sees, so that 007 stays 007.
"""

import csv
import io
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from qteach.data.text import decode

MAX_BYTES = 200_000_000
_SAMPLE_ROWS = 60


class TableError(ValueError):
    """A file cannot be read as a table. The message names the cause."""


def key(text: str) -> str:
    """A header or an id without the case, spacing and invisible marks that people vary."""
    visible = re.sub("[\ufeff\u200b-\u200f\u202a-\u202e]", "", unicodedata.normalize("NFKC", text))
    return " ".join(visible.casefold().split())


@dataclass
class Table:
    """All rows of a file, titles and empty ones too, and which of them is the header."""

    path: Path
    rows: list[list[str]]
    header_row: int
    text: str | None = None
    """None for a workbook."""
    encoding: str = "utf-8"
    separator: str = ","
    sheet: int = 0

    @property
    def header(self) -> list[str]:
        return self.rows[self.header_row]

    def find(self, name: str) -> int | None:
        """The position of the column with this header."""
        found = [i for i, header in enumerate(self.header) if key(header) == key(name)]
        if len(found) > 1:
            raise TableError(f"{self.path} has {len(found)} columns called {name!r}.")
        return found[0] if found else None

    def column(self, name: str) -> int:
        """As `find`, but it must be there."""
        position = self.find(name)
        if position is None:
            names = ", ".join(filter(None, self.header))
            raise TableError(f"{self.path} has no column {name!r}. Its columns are: {names}.")
        return position

    def cells(self, column: int) -> dict[int, str]:
        """A column's filled cells under the header, by their row."""
        below = islice(enumerate(self.rows), self.header_row + 1, None)
        return {
            i: row[column].strip() for i, row in below if "".join(row[column : column + 1]).strip()
        }

    @property
    def decimal_comma(self) -> bool:
        """Whether numbers are written as 5,5. With none to go by, semicolons suggest so."""
        found = Counter(
            number[1]
            for row in self.rows[self.header_row + 1 :][:1000]
            for cell in row
            if (number := re.fullmatch(r"\s*-?\d+([.,])\d+\s*", cell))
        )
        return found[","] > found["."] if found else self.separator == ";"


def read_table(path: Path, headers: Sequence[str] = ()) -> Table:
    """The header is the first row with one of `headers`, or else the first that is full width."""
    if not path.is_file():
        raise TableError(f"{path} {'is a folder' if path.is_dir() else 'does not exist'}.")
    if path.stat().st_size > MAX_BYTES:
        raise TableError(f"{path} is over the limit of 200 MB for a table.")
    data = path.read_bytes()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError(f"{path} is an old or a protected Excel file. Save it as xlsx or CSV.")
    tables = _read_workbook(path, data) if data.startswith(b"PK") else [_read_text(path, data)]
    wanted = {key(header) for header in headers}
    for table in tables:
        for number, row in enumerate(table.rows[:_SAMPLE_ROWS]):
            cells = set(map(key, row)) - {""}
            if wanted & cells and len(cells) > 1:
                table.header_row = number
                return table
    for table in tables:
        widths = [sum(bool(cell.strip()) for cell in row) for row in table.rows[:_SAMPLE_ROWS]]
        if any(widths):
            table.header_row = next(i for i, width in enumerate(widths) if width > max(widths) / 2)
            return table
    raise TableError(f"{path} is empty.")


def _read_text(path: Path, data: bytes) -> Table:
    try:
        text, encoding = decode(data)
        body = text.removeprefix("\ufeff")
        if "\0" in body[:2000] or body.startswith("%PDF"):
            raise TableError(f"{path} is not a table: it is neither text nor xlsx.")
        declared = re.match(r'"?sep=(.)', body)
        separator = declared[1] if declared else max(",;\t|", key=lambda s: _regularity(body, s))
        rows = list(csv.reader(io.StringIO(body, newline=""), delimiter=separator))
    except (UnicodeError, csv.Error) as error:
        raise TableError(f"{path} cannot be read as a table: {error}.") from None
    return Table(path, rows, 0, text, encoding, separator)


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """How many of the first rows this separator splits equally, and into how many cells."""
    rows = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=separator)
    widths = Counter(len(row) for row in islice(rows, _SAMPLE_ROWS) if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _read_workbook(path: Path, data: bytes) -> list[Table]:
    from openpyxl import load_workbook

    try:
        if (
            sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > 10 * MAX_BYTES
        ):
            raise ValueError("unpacked, it is over 2 GB")
        sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # Not every program writes them truthfully.
        return [
            Table(path, [list(map(_shown, row)) for row in sheet.iter_rows()], 0, sheet=number)
            for number, sheet in enumerate(sheets)
        ]
    except Exception as error:  # A damaged workbook fails in many types.
        raise TableError(f"{path} cannot be read as an xlsx workbook: {error}.") from None


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool) and value == int(value):
        padding = cell.number_format if re.fullmatch("0+", cell.number_format or "") else ""
        return str(int(value)).zfill(len(padding))
    return "" if value is None else str(value)
