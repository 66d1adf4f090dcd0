"""One table of users, and ways to save it."""

import io
import zipfile

import openpyxl
import pandas as pd

import beamlib as bl
from oracles import DATA

CLEAN = (DATA / "users.csv").read_text("utf-8")
HEADER, BODY = CLEAN.split("\n", 1)
USERS = [
    bl.User(0.25, 0.9, 2, 1.5, name="Café camera"),
    bl.User(0.25, 0.8, 2.5, 10, name="VR headset"),
    bl.User(0.18, 0.7, 2, 2, name="Sensor hub"),
    bl.User(0.18, 0.6, 3, 12, name="Video call"),
]
FRAME = pd.read_csv(DATA / "users.csv")
ROWS = [list(FRAME.columns), *FRAME.to_numpy().tolist()]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(rows, adjust=lambda book: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    adjust(book)
    book.save(file)
    return file.getvalue()


def repacked(data, change, part="sheet1"):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return file.getvalue()
