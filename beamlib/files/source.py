"""A file's bytes and text, whatever program saved it."""

import codecs
import os
from typing import IO, Any

from beamlib.checks import InputError, quoted

Source = str | os.PathLike[str] | bytes | IO[Any]
MAX_FILE_BYTES = 5_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(source: Source) -> bytes:
    """From a path, an open file, or the bytes themselves. An oversized file is not read whole."""
    if isinstance(source, str | os.PathLike):
        try:
            with open(source, "rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"Cannot read {os.fspath(source)[:200]!r}: {cause}.") from None
    elif isinstance(source, bytes):
        data = source
    elif hasattr(source, "read"):
        # Below a text file's own decoding, where there is such a layer.
        content = getattr(source, "buffer", source).read(MAX_FILE_BYTES + 1)
        data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    else:
        raise InputError(f"Give a path, an open file or bytes, not {quoted(source)}.")
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"The file is too large: the limit is {MAX_FILE_BYTES // 10**6} MB.")
    return data


def decode(data: bytes) -> tuple[str, str]:
    """The text, and the encoding it was read in."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings:
        even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
        # Without a mark, UTF-16 shows as a zero beside most letters.
        wide = max(even, odd) > len(data[:400]) / 5
        encodings = ["utf-16-be" if even > odd else "utf-16-le"] if wide else ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text, encoding
    raise InputError(
        "The file is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV (UTF-8) or XLSX."
    )
