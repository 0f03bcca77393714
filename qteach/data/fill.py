"""Writing cells into someone's table, and leaving the rest of it as it was."""

import csv
import io
import re

from qteach.data.table import SavedTable

Changes = dict[tuple[int, int], float | str]


def as_text(text: str) -> str:
    """Text that no spreadsheet will take for a formula.

    >>> as_text("=1+1"), as_text("007")
    ("'=1+1", '007')
    """
    return f"'{text}" if re.match(r"\s*[-=+@＝＋－＠]|[\t\r]", text) else text


def number_text(value: float, decimal_comma: bool = False) -> str:
    """A mark, to two decimals at most."""
    text = f"{round(value, 2):g}"
    return text.replace(".", ",") if decimal_comma else text


def filled(table: SavedTable, changes: Changes) -> bytes:
    """The file in its own format, with the cells at these (row, column) positions replaced."""
    if table.text is None:
        return _filled_workbook(table, changes)
    mark = "\ufeff" * table.text.startswith("\ufeff")
    lines = io.StringIO(table.text.removeprefix(mark), newline="").readlines()
    reader, records, done = csv.reader(lines, delimiter=table.separator), [], 0
    for _ in reader:  # A quoted cell may span lines.
        records.append("".join(lines[done : reader.line_num]))
        done = reader.line_num
    comma = table.decimal_comma
    for (row, column), value in changes.items():
        text = as_text(value) if isinstance(value, str) else number_text(value, comma)
        records[row] = _with_cell(records[row], column, text, table.separator)
    return (mark + "".join(records)).encode(table.encoding, "replace")


def _with_cell(record: str, column: int, text: str, separator: str) -> str:
    """One line of CSV with one cell replaced. Each cell keeps its quotes."""
    body, other = record.rstrip("\r\n"), f"[^{re.escape(separator)}]*"
    cells = re.findall(rf'((?:"(?:[^"]|"")*")?{other}){re.escape(separator)}', body + separator)
    cells += [""] * (column + 1 - len(cells))
    is_quoted = cells[column].startswith('"') or set(text) & {separator, '"', "\n"}
    cells[column] = '"' + text.replace('"', '""') + '"' if is_quoted else text
    return separator.join(cells) + record[len(body) :]


def _filled_workbook(table: SavedTable, changes: Changes) -> bytes:
    from openpyxl import load_workbook

    workbook, saved = load_workbook(io.BytesIO(table.path.read_bytes())), io.BytesIO()
    for (row, column), value in changes.items():
        content = as_text(value) if isinstance(value, str) else round(value, 2)
        workbook.worksheets[table.sheet].cell(row + 1, column + 1, content)
    workbook.save(saved)
    return saved.getvalue()
