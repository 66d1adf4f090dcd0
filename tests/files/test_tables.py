import csv
import io
import re
from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beamlib as bl
from beamlib.files.user_tables.read_and_write import read_table, table_csv, users_csv
from facts import says
from files import strategies
from files.samples import BODY, CLEAN, EUROPEAN, FRAME, HEADER, ROWS, USERS, repacked, workbook
from oracles import DATA


def as_percentages(book):
    for cell in book.active["B"]:
        cell.number_format = "0%"


def behind_a_notes_sheet(book):
    book.create_sheet("Notes", 0).append(["See the next sheet"])
    book.active = 0


FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": re.sub(r"(\d)\.(\d+)", r'"\1,\2"', CLEAN),
    "sep line": "sep=;\n" + EUROPEAN,
    "percent": CLEAN.replace("0.25", "25%").replace("0.7", "70 %"),
    "no leading zero": CLEAN.replace("0.", "."),
    "exponents": CLEAN.replace("0.18", "18e-2"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "empty rows": "\n,,,,\n" + CLEAN.replace("\n", "\n\n,,,,\n"),
    "empty columns": "".join(f",{line.replace(',', ',,', 1)},,\n" for line in CLEAN.splitlines()),
    "title": '"Lab 3" users; a, d and more\n\n' + CLEAN,
    "spaces": CLEAN.replace(",", " , "),
    "header spelling": "NAME, Arrival ,SUCCESS,Beam Cost,holding-cost\n" + BODY,
    "symbols": "name,a,d,P,q\n" + BODY,
    "symbols in lower case": "name,a,d,p,q\n" + BODY,
    "words and symbols": "User,Arrival (a),Success (d),Beam cost (P),Holding (q)\n" + BODY,
    "words then symbols": "name,Arrival a,Success d,Beam cost P,Holding q\n" + BODY,
    "order": FRAME.iloc[:, ::-1].to_csv(index=False),
    "pandas index": FRAME.to_csv(),
    "pandas index twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "empty optional cells": FRAME.assign(exponent=None, drop_cost=None).to_csv(index=False),
    "xlsx": workbook(ROWS),
    "xlsx with title and margins": workbook([["Lab 3"], [], *([None, *row] for row in ROWS)]),
    "xlsx with text cells": workbook([line.split(";") for line in EUROPEAN.splitlines()]),
    "xlsx with percentages": workbook(ROWS, as_percentages),
    "xlsx on a second sheet": workbook(ROWS, behind_a_notes_sheet),
}


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(form):
    assert read_table(as_bytes(FORMS[form])) == (USERS, [])


@pytest.mark.parametrize(
    ("content", "facts"),
    [
        (CLEAN.encode("cp1252"), ["Windows-1252"]),
        (FRAME.assign(exponant=3).to_csv(index=False), ["not read", "'exponant'"]),
        (CLEAN.replace("1.5", "1.5,check this"), ["column 6"]),
        (HEADER + ",exponent\n" + BODY, ["rows 2, 3, 4 and 5", "too few cells"]),
        (
            CLEAN.replace("arrival", "arrival (%)").replace("0.25", "25").replace("0.18", "18"),
            ["arrival", "in percent"],
        ),
        (workbook(ROWS, lambda book: book.copy_worksheet(book.active)), ["Only", "'Sheet'"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_what_was_assumed_or_left_out_is_named(content, facts):
    with pytest.warns(UserWarning, match=r"\.$") as notices:
        assert bl.read_users(as_bytes(content)) == USERS
    assert any(says(str(warning.message), *facts) for warning in notices)


@pytest.mark.parametrize(
    ("content", "facts"),
    [
        (b"a,d,P,q,exponent,c\n.2,.9,2,5,1,,", ["Row 2", "more cells"]),
        (b"a,d,P,q,exponent\n.2,.9,2,5,1\n.2,.9,2,5,", ["Row 3", "no exponent", 2]),
        (CLEAN.encode() + b"Total,.86,.9,9.5,25.5", ["'Total'", "skipped", "total"]),
    ],
)
def test_doubtful_rows_are_pointed_out(content, facts):
    assert any(says(notice, *facts) for notice in read_table(content)[1])


def test_percent_as_a_label():
    def labelled(book):
        book.active["B2"].number_format = '0.00"%"'

    assert read_table(workbook(ROWS, labelled))[0][0].arrival == 0.0025
    assert read_table(b"arrival (percent),d,P,q\n.5,.9,1,1")[0][0].arrival == 0.005


def test_optional_columns_and_the_two_ps():
    assert bl.read_users(b"a,d,P,q\n.1,.5,3,4") == [bl.User(0.1, 0.5, 3, 4)]
    assert bl.read_users(b"p,a,d,P,q,c\n1,.1,.5,3,4,9") == [bl.User(0.1, 0.5, 3, 4, 1, 9)]


def test_paths_and_open_files():
    with open(DATA / "users.csv", encoding="utf-8") as file:
        assert bl.read_users(file) == bl.read_users(DATA / "users.csv") == USERS
    with pytest.raises(bl.InputError, match="Cannot read"):
        bl.read_users(DATA / "absent.csv")


REFUSALS = {
    r"Row 3 \('VR headset'\), Holding: '1,000'.*ambiguous": CLEAN.replace(",10", ',"1,000"'),
    r"Row 3 .*'1.000' is ambiguous": EUROPEAN.replace(";10", ";1.000"),
    "Row 2, column 6: '5'.*no heading": CLEAN.replace("1.5", "1,5"),
    "Row 6 .*Success: .*above 0 .*below 1, not 70": "T\n\n" + CLEAN.replace("0.7", "70"),
    "Beam cost: .*empty": CLEAN.replace("2.5", ""),
    "Holding: '10%'.*percentage": CLEAN.replace(",10", ",10%"),
    "no column.* holding": FRAME.drop(columns="holding").to_csv(),
    "both give arrival": FRAME.assign(a=0.1).to_csv(),
    "quotation marks": 'a,d,P,q,name\n.1,.5,1,1,"One\n.1,.5,1,1,Two\n',
    "quotation.*another row": HEADER + '\n",.1,.5,1,1\n",.2,.5,1,1\n',
    "'1.250' is ambiguous": "a;d;P;q\n25%;90%;1.250;1.250,5",
    "Row 6 .*headings": CLEAN + CLEAN,
    "No header": BODY,
    "has 0 users": HEADER,
    "limit is 1,000 users": HEADER + "\n" + BODY * 300,
    "limit is 5 MB": CLEAN + " " * 5_000_000,
    "old or password-protected": b"\xd0\xcf\x11\xe0" + bytes(100),
    "damaged": workbook(ROWS)[:900],
    "Holding: '2026-05-01.*not a number": workbook([*ROWS, ["X", 0.1, 0.5, 1, date(2026, 5, 1)]]),
    "F2, .*never calculated": workbook([[*ROWS[0], "exponent"], [*ROWS[1], "=1+2"]]),
    "compression.* 5 MB": repacked(workbook(ROWS), lambda xml: xml + b" " * 30_000_000),
    "XML entities": repacked(workbook(ROWS), lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml),
    "1,200,000 cells": CLEAN + "," * 2_000_000,
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_wrong_files_are_refused_with_the_cause(cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.read_users(as_bytes(REFUSALS[cause]))


@given(strategies.users)
def test_an_exported_table_reads_back_unchanged(users):
    assert read_table(users_csv(users))[0] == users


@given(
    st.binary(max_size=200) | strategies.damaged(CLEAN.encode()) | strategies.damaged(FORMS["xlsx"])
)
def test_any_bytes_give_users_or_a_clear_error(data):
    try:
        outcome = read_table(data)[0]
    except bl.InputError as error:
        outcome = str(error)
    assert outcome.endswith(".") if isinstance(outcome, str) else bl.Scenario(outcome, 1, 1)


def test_no_exported_cell_is_a_formula(tmp_path):
    users = [bl.User(0.1, 0.5, name=name) for name in strategies.AWKWARD_NAMES]
    bl.write_users(users, tmp_path / "users.csv")
    per_user = table_csv(bl.compare(bl.Scenario(users, 2, 5), slots=50).per_user)
    for text in ((tmp_path / "users.csv").read_text("utf-8-sig"), per_user):
        cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
        assert "'=1+1" in cells
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
