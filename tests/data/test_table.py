import io

import openpyxl
import pytest

from qteach.data import table as module
from qteach.data.fill import filled
from qteach.data.table import TableError, read_table

ROWS = [["Id", "Name", "Mark"], ["007", "Zoë, Ø.", "5.5"], ["010", "Two\nlines", ""]]
PLAIN = 'Id,Name,Mark\n007,"Zoë, Ø.",5.5\n010,"Two\nlines",\n'
DUTCH = 'Class list, spring\r\n\r\n Id ;Name;Mark\r\n007;Zoë, Ø.;5,5\r\n;;\r\n010;"Two\nlines"\r\n'


def saved(tmp_path, data):
    (tmp_path / "sheet.csv").write_bytes(data)
    return tmp_path / "sheet.csv"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("text", "mark"),
    [
        (PLAIN, "17.5"),
        (DUTCH, "17,5"),
        ("sep=;\r\n" + DUTCH, "17,5"),
        (DUTCH.replace(";", "\t"), "17,5"),
    ],
)
def test_a_table_is_read_and_filled_in_however_it_was_saved(tmp_path, text, mark, encoding):
    table = read_table(saved(tmp_path, text.encode(encoding)))
    ids, names = (table.cells(table.column(name)) for name in ("ID", "name"))
    assert (list(ids.values()), list(names.values())) == (["007", "010"], ["Zoë, Ø.", "Two\nlines"])
    written = filled(table, {(max(ids), 2): 17.5}).decode(encoding)
    assert written.startswith(text.partition("010")[0]) and written.rstrip().endswith(mark)
    assert written[-2:] == text[-2:] or text is PLAIN


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Иванова Мария"), ("cp1253", "Μαρία Παπαδοπούλου")]
)
def test_other_scripts_in_windows_code_pages(tmp_path, encoding, name):
    table = read_table(saved(tmp_path, ("Id;Name\n" + f"1;{name}\n" * 5).encode(encoding)))
    assert table.rows[1] == ["1", name]


def test_a_workbook_keeps_its_zeros_its_formulas_and_its_other_sheets(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read", "me"])
    marks = workbook.create_sheet("Marks")
    for row in [["Class list"], [], *ROWS, [11, "Padded", "=1+1"]]:
        marks.append(row)
    marks["A6"].number_format = "000"
    workbook.save(tmp_path / "sheet.xlsx")
    table = read_table(tmp_path / "sheet.xlsx", ["id"])
    assert table.cells(table.column("Id")) == {3: "007", 4: "010", 5: "011"}
    again = openpyxl.load_workbook(io.BytesIO(filled(table, {(4, 2): 17.5, (4, 3): "=x"})))
    assert [again["Marks"][cell].value for cell in ("C5", "D5", "C6")] == [17.5, "'=x", "=1+1"]
    assert again.sheetnames == ["Sheet", "Marks"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\n\n", "is empty"),
        (b"%PDF-1.4", "neither text nor xlsx"),
        (b"PK\x03\x04", "cannot be read as an xlsx"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx or CSV"),
        (b"a,b\n1,2", "no column 'Id'. Its columns are: a, b"),
        (b"id,ID\n1,2", "2 columns called 'Id'"),
        (b"x" * 101, "limit of 200 MB"),
    ],
)
def test_what_cannot_be_read_says_why(tmp_path, monkeypatch, data, message):
    monkeypatch.setattr(module, "MAX_BYTES", 100)
    with pytest.raises(TableError, match=message):
        read_table(saved(tmp_path, data)).column("Id")
