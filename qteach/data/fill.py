"""Writing cells into someone's table, and leaving the rest of it as it was."""

import csv
import io
import re

from qteach.data.table import Table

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


def filled(table: Table, changes: Changes) -> bytes:
    """The file in its own format, with the cells at these (row, column) positions replaced."""
    if table.text is None:
        return _filled_workbook(table, changes)
    mark = "\ufeff" * table.text.startswith("\ufeff")
    lines = io.StringIO(table.text.removeprefix(mark), newline="").readlines()
    reader, records, done = csv.reader(lines, delimiter=table.separator), [], 0
    for _ in reader:  # A quoted cell may span lines.
        records.append("".join(lines[done : reader.line_num]))
        done = reader.line_num
    rows, comma = {row: list(table.rows[row]) for row, _ in changes}, table.decimal_comma
    for (row, column), value in changes.items():
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = as_text(value) if isinstance(value, str) else number_text(value, comma)
    for row, cells in rows.items():
        record = io.StringIO()
        csv.writer(record, delimiter=table.separator).writerow(cells)
        ending = records[row][len(records[row].rstrip("\r\n")) :]
        records[row] = record.getvalue().removesuffix("\r\n") + ending
    return (mark + "".join(records)).encode(table.encoding, "replace")


def _filled_workbook(table: Table, changes: Changes) -> bytes:
    from openpyxl import load_workbook

    workbook, saved = load_workbook(io.BytesIO(table.path.read_bytes())), io.BytesIO()
    for (row, column), value in changes.items():
        content = as_text(value) if isinstance(value, str) else round(value, 2)
        workbook.worksheets[table.sheet].cell(row + 1, column + 1, content)
    workbook.save(saved)
    return saved.getvalue()
