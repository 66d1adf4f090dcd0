import io
import tracemalloc
import zipfile
from dataclasses import replace

import pytest

import beamlib as bl
from beamlib.files.open_any_file import open_file
from beamlib.files.user_tables.read_and_write import read_table
from facts import says
from files.samples import CLEAN, ROWS, USERS, repacked, workbook
from oracles import DATA

UNCALCULATED = (DATA / "uncalculated-formulas.xlsx").read_bytes()


def with_values(*values):
    def change(xml):
        for value in values:
            xml = xml.replace(b"</f><v>0</v>", f"</f><v >{value}</v>".encode(), 1)
        return xml

    return repacked(UNCALCULATED, change)


def as_a_spreadsheet_saves(data):
    return repacked(data, lambda xml: xml.replace(b' fullCalcOnLoad="1"', b""), "workbook.xml")


def costs(users):
    return [cost for user in users for cost in (user.beam_cost, user.drop_cost)]


def test_placeholders_are_not_taken_for_values():
    with pytest.raises(bl.InputError, match=r"D2, F2, D3 and F3.*never calculated.*recalculate"):
        read_table(UNCALCULATED)
    with pytest.raises(bl.InputError, match="In F3, "):
        read_table(with_values(10, 200, 20))


def test_calculated_formulas_are_read_and_a_true_zero_too():
    users, notices = read_table(as_a_spreadsheet_saves(with_values(10, 0, 20, 400)))
    assert (costs(users), notices) == ([10, 0, 20, 400], [])


def test_values_that_a_program_supplied_are_read_with_a_notice():
    users, [notice] = read_table(with_values(10, 200, 20, 400))
    assert costs(users) == [10, 200, 20, 400]
    assert "out of date" in notice


@pytest.mark.parametrize(("cell", "error"), [("D3", "#DIV/0!"), ("A2", "#N/A")])
def test_error_cells_are_named(cell, error):
    with pytest.raises(bl.InputError, match=f"In {cell}, .*{error}"):
        read_table(workbook(ROWS, lambda book: book.active.__setitem__(cell, error)))


def test_formulas_matter_only_where_they_are_read():
    rows = [[*ROWS[0], "load"], *([*row, "=B2/C2"] for row in ROWS[1:]), ["Total", "=SUM(B2:B5)"]]
    users, notices = read_table(workbook(rows))
    assert users == USERS
    assert len(notices) == 2


def merging(*ranges):
    return lambda book: [book.active.merge_cells(cells) for cells in ranges]


@pytest.mark.parametrize(
    ("top", "bottom", "merges"),
    [
        (["exponent", "Chances", None, "Costs"], [None, "a", "d", "P", "q"], ["B1:C1", "D1:E1"]),
        (["exponent", "arrival", "success", "Cost"], [None] * 3 + ["beam", "holding"], ["D1:E1"]),
    ],
)
def test_a_heading_merged_down_keeps_its_column(top, bottom, merges):
    rows = [top, bottom, [1, 0.3, 0.8, 2, 5], [3, 0.2, 0.6, 4, 6]]
    users, [notice] = read_table(workbook(rows, merging("A1:A2", *merges)))
    assert users == [bl.User(0.3, 0.8, 2, 5, 1), bl.User(0.2, 0.6, 4, 6, 3)]
    assert says(notice, "read as", "header")


def test_a_merged_value_counts_for_all_that_it_covers():
    rows = [[*ROWS[0], "exponent"], *([*row, 3] for row in ROWS[1:])]
    users, [notice] = read_table(workbook(rows, merging("B2:B3", "F2:F1000", "D4:E4")))
    assert users == [replace(user, exponent=3) for user in USERS]
    assert "B2, F2 and D4" in notice


def hidden_copy(book):
    book.copy_worksheet(book.active).sheet_state = "hidden"


@pytest.mark.parametrize(
    ("adjust", "notice"),
    [
        (lambda book: book.active.row_dimensions.group(3, hidden=True), "Row 3 is hidden"),
        (lambda book: book.active.column_dimensions.group("C", "D", hidden=True), "and beam_cost"),
        (hidden_copy, "not 'Sheet Copy' (hidden)"),
        (lambda book: book.active.__setitem__("XFD2", "note"), "column 16384"),
    ],
)
def test_what_is_out_of_sight_is_pointed_out(adjust, notice):
    users, [given] = read_table(workbook(ROWS, adjust))
    assert users == USERS
    assert notice in given


def test_a_stored_number_is_never_ambiguous():
    rows = [["a", "d", "P", "q"], ["0,3", "0,8", 1.125, 2]]
    assert read_table(workbook(rows))[0] == [bl.User(0.3, 0.8, 1.125, 2)]


def test_far_cells_cost_no_memory():
    long = workbook(ROWS + ROWS[1:] * 500, lambda book: book.active.__setitem__("XFD2", "note"))
    whole_sheet = b'</sheetData><mergeCells><mergeCell ref="G1:XFD1048576"/></mergeCells>'
    merged = repacked(workbook(ROWS), lambda xml: xml.replace(b"</sheetData>", whole_sheet))
    assert read_table(workbook(ROWS))[0] == USERS  # imports are not measured
    tracemalloc.start()
    try:
        with pytest.raises(bl.InputError, match="limit is 1,000 users"):
            read_table(long)
        assert read_table(merged)[0] == USERS
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_workbook_with_macros_is_read():
    plain = b"openxmlformats-officedocument.spreadsheetml.sheet.main"
    macros = b"ms-excel.sheet.macroEnabled.main"
    data = repacked(workbook(ROWS), lambda xml: xml.replace(plain, macros), "Content_Types")
    assert read_table(data) == (USERS, [])


@pytest.mark.parametrize("active", [b"0", b"1"])
def test_a_protected_chart_sheet_is_passed_over(active):
    data = repacked(
        (DATA / "protected-chart-sheet.xlsx").read_bytes(),
        lambda xml: xml.replace(b'activeTab="0', b'activeTab="' + active),
        "workbook.xml",
    )
    assert read_table(data) == ([bl.User(0.1, 0.5, 1, 2, name="Ann")], [])


def archive(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as new:
        for name, content in parts.items():
            new.writestr(name, content)
    return file.getvalue()


def compound(stream):
    return b"\xd0\xcf\x11\xe0" + bytes(508) + f"{stream}\0".encode("utf-16-le")


def only_hidden(book):
    book.create_sheet("Notes").append(["Nothing here"])
    book.active = 1
    book["Sheet"].sheet_state = "hidden"


KINDS = {
    "97–2003": compound("Workbook"),
    "Remove the password": compound("EncryptedPackage"),
    "a Word doc": compound("WordDocument"),
    "Word document": archive({"[Content_Types].xml": "", "word/document.xml": ""}),
    "ODS": archive({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}),
    "XLSB": archive({"[Content_Types].xml": "", "xl/workbook.bin": ""}),
    "Numbers": archive({"Index/Document.iwa": ""}),
    "Strict": archive({"xl/workbook.xml": "http://purl.oclc.org/ooxml/spreadsheetml/main"}),
    "ZIP archive": archive({"users.csv": CLEAN}),
    "Spreadsheet 2003": b'<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">',
    "FODS": b'<?xml version="1.0"?>\n<a xmlns="urn:oasis:names:tc:opendocument:xmlns:office:1.0">',
    "HTML": b'<html xmlns:x="urn:schemas-microsoft-com:office:excel">\n<table><tr><td>a</td>',
    "PDF": b"%PDF-1.7\n\xe2\xe3",
    "RTF": rb"{\rtf1 a,d,P,q}",
    "SYLK": b"ID;PWXL;N;E\r\nP;PGeneral\r\n",
    "picture": b"\x89PNG\r\n\x1a\n\0",
    "compressed": b"\x1f\x8b\x08\0",
    "file is empty": b"",
    "is empty": b"\xef\xbb\xbf\r\n",
    "workbook is empty": workbook([]),
    "'Sheet' is hidden": workbook(ROWS, only_hidden),
    "too many.*styles": repacked(workbook(ROWS), lambda xml: xml + b"<xf/>" * 200_000, "styles"),
}


@pytest.mark.parametrize("cause", KINDS)
def test_other_kinds_of_file_are_named_whatever_they_are_called(cause):
    with pytest.raises(bl.InputError, match=cause):
        open_file(KINDS[cause], "users.xlsx", 1, 5)
