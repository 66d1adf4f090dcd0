"""Whichever kind of file a person brings."""

from typing import NamedTuple

from beamlib.files.scenarios import parse_file
from beamlib.files.tables import read_table
from beamlib.model import Scenario
from beamlib.settings import Settings


class Opened(NamedTuple):
    scenario: Scenario
    settings: Settings | None
    notices: list[str]


def open_file(data: bytes, name: str, beams: int, buffer: int) -> Opened:
    """A scenario file, or a user table to go with these beams and this buffer."""
    start = data[:100].translate(None, b"\0\xef\xbb\xbf\xff\xfe").lstrip()
    if start.startswith(b"{") or name.lower().endswith(".json"):
        return Opened(*parse_file(data), [])
    users, notices = read_table(data)
    return Opened(Scenario(users, beams, buffer), None, notices)
