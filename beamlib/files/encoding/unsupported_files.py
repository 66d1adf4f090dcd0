"""The kinds of file that are not read, told by their content: a file's name often misleads."""

import io
import re
import zipfile

from beamlib.base.checks import InputError

_SAVE = "Save it as XLSX or CSV."
_COPY = "Copy its table into a spreadsheet, and save that as XLSX or CSV."
_UNPACK = "Unpack it, and open the table inside."
DAMAGED = "The workbook is damaged or incomplete. Save it again as XLSX or CSV."

# By the signature that a file begins with.
_BY_START = {
    rb"%PDF-": f"a PDF file. {_COPY}",
    rb"\{\\rtf": f"a rich text (RTF) document. {_COPY}",
    # PNG, JPEG, GIF, WebP, TIFF in both byte orders, HEIC
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|II\*\0|MM\0\*|\0...ftyphei": (
        "a picture. Type its table into a spreadsheet, and save that as XLSX or CSV."
    ),
    # gzip, 7-Zip, RAR, xz, bzip2, Zstandard
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd": (
        f"a compressed archive. {_UNPACK}"
    ),
    rb"PAR1\x15|ARROW1\0": "a Parquet or Feather file. Save it as CSV.",
    rb"\x09[\0\x02\x04][\x04\x06]\0": f"an old Excel workbook (XLS). {_SAVE}",
}
# Old Office files, and encrypted new ones, share a container. The streams in it tell them apart.
_OFFICE_CONTAINER = b"\xd0\xcf\x11\xe0"
_BY_STREAM = {
    "EncryptedPackage": "a password-protected workbook. Remove the password, or save it as CSV.",
    "Workbook": f"an old Excel 97–2003 workbook (XLS). {_SAVE}",
    "Book": f"an old Excel workbook (XLS). {_SAVE}",
    "WordDocument": f"a Word document. {_COPY}",
    "PowerPoint Document": f"a PowerPoint presentation. {_COPY}",
}
# By the name of a file inside a ZIP archive.
_BY_PART = {
    r"xl/workbook\.bin": f"a binary Excel workbook (XLSB). {_SAVE}",
    r"word/document\d*\.xml": f"a Word document. {_COPY}",
    r"ppt/presentation\.xml": f"a PowerPoint presentation. {_COPY}",
    r"(.*/)?Index(/.*\.iwa|\.zip)": (
        "an Apple Numbers (or Pages) document. Export it to Excel or CSV."
    ),
}
# By how a text begins. The first match counts.
_BY_TEXT = {
    r"<.*urn:oasis:names:tc:opendocument": f"a flat OpenDocument file (FODS). {_SAVE}",
    r"<.*xmlns(:ss)?=.urn:schemas-microsoft-com:office:spreadsheet": (
        f"an XML Spreadsheet 2003 file. {_SAVE}"
    ),
    r"MIME-Version:|(?=<).*<(!doctype html|html|table)\b": (
        "a web page (HTML), even if the file name suggests another format. Open it in a "
        f"spreadsheet program. {_SAVE}"
    ),
    r"<\?xml": f"an XML file. {_SAVE}",
    r"ID;P[^\n]*\n[A-Z];": f"a SYLK file. {_SAVE}",
    r"TABLE\s+0,1\s": f"a DIF file. {_SAVE}",
    r'\{.*"beamlib-scenario"': "a scenario file, not a user table. Open it with load_scenario.",
    r'(\[\s*)?\{\s*"': "JSON, not a table. Save the users as CSV or XLSX.",
}


def is_archive(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def refuse_other_binaries(data: bytes) -> None:
    """Let only text and XLSX workbooks pass."""
    for start, kind in _BY_START.items():
        if re.match(start, data, re.DOTALL):
            raise InputError(f"This is {kind}")
    if data.startswith(_OFFICE_CONTAINER):
        raise InputError(f"This is {_office_kind(data)}")
    if is_archive(data):
        try:
            other = _other_archive(zipfile.ZipFile(io.BytesIO(data)))
        except Exception as error:  # a damaged archive fails in many ways
            raise InputError(DAMAGED) from error
        if other:
            raise InputError(f"This is {other}")


def _office_kind(data: bytes) -> str:
    kinds_by_place = {}
    for stream, kind in _BY_STREAM.items():
        place = data.find(f"{stream}\0".encode("utf-16-le"))
        if place >= 0:
            kinds_by_place[place] = kind
    if not kinds_by_place:
        return f"an old or password-protected Office file. {_SAVE}"
    # A document's own stream is listed before those of what it embeds.
    return kinds_by_place[min(kinds_by_place)]


def _other_archive(archive: zipfile.ZipFile) -> str | None:
    """What the archive is, unless it may be an XLSX workbook."""
    names = archive.namelist()

    def start_of(name: str) -> bytes:
        return archive.open(name).read(4_000) if name in names else b""

    for part, kind in _BY_PART.items():
        if any(map(re.compile(part).fullmatch, names)):
            return kind
    if b"opendocument.spreadsheet" in start_of("mimetype"):
        return f"an OpenDocument spreadsheet (ODS). {_SAVE}"
    if b"opendocument" in start_of("mimetype"):
        return f"an OpenDocument text or presentation. {_COPY}"
    if b"purl.oclc.org/ooxml/spreadsheetml" in start_of("xl/workbook.xml"):
        return "a Strict Open XML workbook. Save it as an ordinary Excel Workbook (XLSX) or CSV."
    if "[Content_Types].xml" not in names:
        return f"a ZIP archive, not a workbook. {_UNPACK}"
    return None


def refuse_other_text(text: str) -> None:
    """Name what a text without a header is, if that is known."""
    start = text.lstrip()[:5_000]  # room for any XML preamble
    if not start:
        raise InputError("The file is empty.")
    for pattern, kind in _BY_TEXT.items():
        if re.match(pattern, start, re.DOTALL | re.IGNORECASE):
            raise InputError(f"This is {kind}")
