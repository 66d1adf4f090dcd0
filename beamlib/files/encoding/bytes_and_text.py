"""A file's bytes and text, whatever program saved it."""

import codecs
import io
import locale
import os
import re
from typing import IO, Any

from beamlib.base.checks import InputError, quoted
from beamlib.files.encoding.code_pages import CODE_PAGES, likely_code_pages
from beamlib.files.encoding.whole_files import write_whole

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]
Target = str | os.PathLike[str] | IO[Any]
MAX_FILE_MB = 5
MAX_FILE_BYTES = MAX_FILE_MB * 1_000_000
TOO_LARGE = f"The file is too large: the limit is {MAX_FILE_MB} MB."

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PADDING = b"\x1a\0"  # DOS's end-of-file mark, and zeros
# What other encodings seldom yield by chance when read as UTF-8: an accented Latin letter, an East
# Asian character, or three Cyrillic letters.
_SOUND_UTF8 = re.compile("[À-ſ\u3040-\ud7a3]|[а-я]{3}")
_SOUND_PER_STRAY = 3  # with this many for each stray byte, the file is taken for UTF-8
_SAMPLE_CHARACTERS = 100_000
_LONGEST_PATH = 200  # in a message


def read_bytes(source: Source) -> bytes:
    """From a path, an open file, or the content itself. An oversized file is not read whole."""
    content: str | bytes | bytearray | memoryview
    if isinstance(source, bytes | bytearray | memoryview) or (
        isinstance(source, str) and _is_content(source)
    ):
        content = source[: MAX_FILE_BYTES + 1]
    elif isinstance(source, str | os.PathLike):
        try:
            with open(os.path.expanduser(source), "rb") as file:
                content = file.read(MAX_FILE_BYTES + 1)
        except (OSError, ValueError) as error:
            cause = "download the file first" if "://" in str(source) else _cause(error)
            raise InputError(
                f"Cannot read {os.fspath(source)[:_LONGEST_PATH]!r}: {cause}."
            ) from None
    elif hasattr(source, "read"):
        try:
            content = _content_of(source)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"Cannot read the file ({_cause(error)}). Give its path, or open it for reading."
            ) from None
    else:
        raise InputError(f"Give a path, an open file, text or bytes, not {quoted(source)}.")
    # The mark keeps text from being decoded a second time, in another encoding.
    data = content.encode("utf-8-sig", "replace") if isinstance(content, str) else bytes(content)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(TOO_LARGE)
    return data


def _content_of(file: Any) -> str | bytes:
    if not hasattr(file, "buffer"):
        return file.read(MAX_FILE_BYTES + 1)
    # Below a text file's own decoding, which counts only if someone chose it and it fits.
    data = file.buffer.read(MAX_FILE_BYTES + 1)
    defaults = {codecs.lookup(name).name for name in (locale.getencoding(), "utf-8")}
    is_chosen = codecs.lookup(getattr(file, "encoding", "utf-8")).name not in defaults
    if is_chosen and len(data) <= MAX_FILE_BYTES and _try_decode(data, "utf-8") is None:
        return _try_decode(data, file.encoding) or data
    return data


def _is_content(text: str) -> bool:
    """Whether this is a table or a scenario itself, and not the path of one."""
    return ("\n" in text or "\r" in text or text.startswith("{")) and not os.path.exists(text)


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).rstrip(".")


def write_bytes(target: Target, data: bytes) -> None:
    """Write UTF-8 text to a path or an open file."""
    if not isinstance(target, str | os.PathLike) and not hasattr(target, "write"):
        raise InputError(f"Give a path or an open file to write to, not {quoted(target)}.")
    try:
        if isinstance(target, str | os.PathLike):
            write_whole(os.path.expanduser(target), data)
        elif isinstance(target, io.TextIOBase) or hasattr(target, "encoding"):
            target.write(data.decode("utf-8-sig").replace("\r\n", "\n"))
        else:
            target.write(data)
    except (OSError, ValueError, TypeError) as error:
        if not isinstance(target, str | os.PathLike):
            raise InputError(
                f"Cannot write to the file ({_cause(error)}). Give a path, or open it with 'wb'."
            ) from None
        no_folder = isinstance(error, FileNotFoundError) and os.path.dirname(target)
        cause = "its folder does not exist" if no_folder else _cause(error)
        # It is the system's error too, for programs that catch that.
        kind = (
            type("InputError", (InputError, type(error)), {})
            if isinstance(error, OSError)
            else InputError
        )
        raise kind(f"Cannot write {os.fspath(target)[:_LONGEST_PATH]!r}: {cause}.") from None


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"The encoding {quoted(encoding)} is unknown. Give one such as utf-8, "
            "cp1252, cp1251, gbk, shift_jis or cp949."
        ) from None


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the encoding it was read in. A byte-order mark outranks `encoding`."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), encoding)
    first_try = encoding or _unmarked_unicode(data)
    if (text := _try_decode(data, first_try)) is not None:
        return text, first_try
    if encoding:
        raise InputError(
            f"The file is not text in {CODE_PAGES.get(encoding, encoding)}. "
            "Choose another encoding, or save it as CSV (UTF-8) or XLSX."
        )
    if b"\0" not in data.rstrip(_PADDING):
        _refuse_damaged_utf8(data)
        for code_page in likely_code_pages(data):
            if (text := _try_decode(data, code_page)) is not None:
                return text, code_page
    raise InputError(
        "The file is neither text nor an Excel workbook. Save it as CSV (UTF-8) or XLSX."
    )


def _unmarked_unicode(data: bytes) -> str:
    """Without a mark, UTF-16 shows as a zero beside most letters."""
    start = data[:400]
    even_zeros = start[0::2].count(0)
    odd_zeros = start[1::2].count(0)
    if max(even_zeros, odd_zeros) <= len(start) / 5:  # in plain English it would be half
        return "utf-8"
    return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"


def _refuse_damaged_utf8(data: bytes) -> None:
    """Read in a code page, one stray byte would garble every other name."""
    text = data.decode("utf-8", "replace")
    sound = len(_SOUND_UTF8.findall(text[:_SAMPLE_CHARACTERS]))
    strays = text.count("\ufffd")
    if strays and sound >= _SOUND_PER_STRAY * strays:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"The file is UTF-8, but line {line} has a character in another encoding. Type that "
            "character again, or choose the file's encoding yourself."
        )


def _try_decode(data: bytes, encoding: str) -> str | None:
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip(_PADDING.decode())
    except UnicodeError:
        return None
    return None if "\0" in text else text
