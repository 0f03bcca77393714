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
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, Any

from qteach.data.text import decode

MAX_BYTES = 200_000_000
_SAMPLE_ROWS = 60
# Spaces between cells. The last leaves a timestamp whole, and a header such as "start time".
_SPACINGS = (
    r"[ \t]{2,}|\t",
    r"[ \t]+(?!(?i:[ap]m|time)\b)",
    r"(?!(?:(?<=[-/.]\d\d)|(?<=[-/.]\d{4})) \d\d?:)[ \t]+(?!(?i:[ap]m|time)\b)",
)


class TableError(ValueError):
    """A file cannot be read as a table. The message names the cause."""


def key(text: str) -> str:
    """A header or an id without the case, spacing and invisible marks that people vary."""
    visible = re.sub("[\ufeff\u200b-\u200f\u202a-\u202e]", "", unicodedata.normalize("NFKC", text))
    return " ".join(visible.casefold().split())


@dataclass
class SavedTable:
    """All rows of a file, titles and empty ones too, and which of them is the header."""

    path: Path
    _read: list[list[str]]
    """All rows of a workbook; of a text, only the first ones."""
    header_row: int = 0
    content: bytes | None = None
    """The text as UTF-8, whatever its `encoding` was. None for a workbook."""
    encoding: str = "utf-8"
    separator: str = ","
    sheet: int = 0
    sheet_name: str = ""

    @property
    def opening(self) -> list[list[str]]:
        """The first rows, among which the header is."""
        return self._read[:_SAMPLE_ROWS]

    @cached_property
    def text(self) -> str | None:
        return None if self.content is None else self.content.decode()

    @cached_property
    def rows(self) -> list[list[str]]:
        return self._read if self.text is None else _split(self.path, self.text, self.separator)

    @property
    def header(self) -> list[str]:
        return self._read[self.header_row]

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


def read_table(path: Path, headers: Sequence[str] = ()) -> SavedTable:
    """The header is the first row with one of `headers`, or else the first that is full width."""
    tables, wanted = read_sheets(path), {key(header) for header in headers}
    for table in tables:
        for number, row in enumerate(table.opening):
            cells = set(map(key, row)) - {""}
            if wanted & cells and len(cells) > 1:
                table.header_row = number
                return table
    return tables[0]


def read_sheets(source: Path | IO[Any], *, spaces: bool = False) -> list[SavedTable]:
    """Each sheet that is not empty, with its first full-width row as the header.

    With `spaces`, the columns of a text may also be set apart by spaces.
    """
    path, data = _load(source)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise TableError(f"{path} is an old or a protected Excel file. Save it as xlsx or CSV.")
    sheets = _read_workbook(path, data) if data[:2] == b"PK" else [_read_text(path, data, spaces)]
    tables = []
    for table in sheets:
        widths = [sum(bool(cell.strip()) for cell in row) for row in table.opening]
        if any(widths):
            table.header_row = next(i for i, width in enumerate(widths) if width > max(widths) / 2)
            tables.append(table)
    if not tables:
        raise TableError(f"{path} is empty.")
    return tables


def _load(source: Path | IO[Any]) -> tuple[Path, bytes]:
    """A name for messages, and the content."""
    if not isinstance(source, Path):
        path, content = Path(str(getattr(source, "name", "The file"))), source.read(MAX_BYTES + 1)
        size = len(content)
    elif source.is_file():
        path, content, size = source, None, source.stat().st_size
    else:
        raise TableError(f"{source} {'is a folder' if source.is_dir() else 'does not exist'}.")
    if size > MAX_BYTES:
        raise TableError(f"{path} is over the limit of 200 MB for a table.")
    if content is None:
        return path, path.read_bytes()
    return path, content.encode() if isinstance(content, str) else content


def _read_text(path: Path, data: bytes, spaces: bool) -> SavedTable:
    encoding = "utf-8"
    if not data.isascii() or b"\0" in data:
        try:
            text, encoding = decode(data)
        except UnicodeError as error:
            raise TableError(f"{path} cannot be read as a table: {error}.") from None
        data = text.replace("\0", " ").encode()  # Fixed-width exports pad with it.
    start = data[:100_000].decode(errors="ignore").removeprefix("\ufeff")
    if len(re.findall("[\1-\10\16-\31]", start[:2000])) > 1 or start.startswith("%PDF"):
        raise TableError(f"{path} is not a table: it is neither text nor xlsx.")
    declared = re.match(r'"?sep=(.)', start)
    separator = declared[1] if declared else max(",;\t|", key=lambda s: _regularity(start, s))
    if spaces and not declared and (spacing := _spacing(start, separator)):
        data, separator = _tabbed(data.decode("utf-8-sig"), spacing).encode(), "\t"
    rows = _split(path, data[:1_000_000].decode(errors="ignore"), separator, _SAMPLE_ROWS)
    return SavedTable(path, rows, 0, data, encoding, separator)


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """How many of the first rows this separator splits equally, and into how many cells."""
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    widths = Counter(len(row) for row in islice(rows, _SAMPLE_ROWS) if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _spacing(text: str, separator: str) -> str | None:
    """How spaces set the columns apart, if they do that better than `separator`."""
    lines = text.splitlines()[:_SAMPLE_ROWS]
    sample = "\n".join(lines)
    counts = {each: _regularity(_tabbed(sample, each), "\t")[0] for each in _SPACINGS}
    best = max(counts, key=counts.__getitem__)
    rival = _regularity(sample, separator)[0]
    # Rows of uneven length have a separator all the same, unless it is only a decimal comma.
    if separator != "," or re.search(r",\D|\d,\d+,", "\n".join(lines[len(lines) // 2 :])):
        rival = sum(separator in line for line in lines)
    return best if counts[_SPACINGS[-1]] > 1 and counts[best] > rival else None


def _tabbed(text: str, spacing: str) -> str:
    return "\n".join(re.sub(spacing, "\t", line.strip()) for line in text.splitlines())


def _split(path: Path, text: str, separator: str, most: int | None = None) -> list[list[str]]:
    lines = io.StringIO(text.removeprefix("\ufeff"), newline="")
    try:
        return list(islice(csv.reader(lines, delimiter=separator), most))
    except csv.Error as error:
        raise TableError(f"{path} cannot be read as a table: {error}.") from None


def _read_workbook(path: Path, data: bytes) -> list[SavedTable]:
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
            SavedTable(
                path, [list(map(_shown, row)) for row in sheet], sheet=i, sheet_name=sheet.title
            )
            for i, sheet in enumerate(sheets)
        ]
    except Exception as error:  # A damaged workbook fails in many types.
        raise TableError(f"{path} cannot be read as an xlsx workbook: {error}.") from None


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool) and value == int(value):
        padding = cell.number_format if re.fullmatch("0+", cell.number_format or "") else ""
        return str(int(value)).zfill(len(padding))
    return "" if value is None else str(value)
