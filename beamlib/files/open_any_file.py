"""Whichever kind of file a person brings."""

from typing import NamedTuple

from beamlib.base.checks import InputError
from beamlib.files.encoding.bytes_and_text import check_encoding, decode
from beamlib.files.encoding.code_pages import CODE_PAGES
from beamlib.files.encoding.unsupported_files import is_archive, refuse_other_binaries
from beamlib.files.scenario_files_and_links import parse_file
from beamlib.files.user_tables.read_and_write import read_table, text_of
from beamlib.model.scenario import Scenario
from beamlib.simulation.settings import Settings


class Opened(NamedTuple):
    scenario: Scenario
    settings: Settings | None
    notices: list[str]


def open_file(
    data: bytes, name: str, beams: int, buffer: int, *, encoding: str | None = None
) -> Opened:
    """A scenario file, or a user table to go with these beams and this buffer."""
    if is_scenario_file(data, name):
        check_encoding(encoding)
        refuse_other_binaries(data)
        text, notices = text_of(data, encoding)
        return Opened(*parse_file(text.encode(errors="replace")), notices)
    users, notices = read_table(data, encoding=encoding)
    return Opened(Scenario(users, beams, buffer), None, notices)


def is_scenario_file(data: bytes, name: str) -> bool:
    # Without byte-order marks and zeros, a brace looks the same in every encoding.
    start = data[:100].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip()
    if not start or is_archive(data):
        return False
    return start.startswith(b"{") or name.lower().endswith(".json")


def guessed_code_page(data: bytes) -> str | None:
    """The code page in which `open_file` reads this file, if it has to guess one."""
    try:
        refuse_other_binaries(data)
        encoding = None if is_archive(data) else decode(data)[1]
    except InputError:
        return None
    return encoding if encoding in CODE_PAGES else None
