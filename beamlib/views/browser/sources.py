"""The text of a browser module, ready to stand in a page."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

_IMPORT = re.compile(r'^import \{[^}]*\} from "(\.[^"]+)";\n', re.MULTILINE)


class ModuleText(NamedTuple):
    js: str
    css: str | None
    html: str | None


@cache
def sources(script: Path) -> ModuleText:
    """A script with all that it imports, and the CSS and HTML of the same name beside it."""
    css, html = (_text_if_any(script.with_suffix(suffix)) for suffix in (".css", ".html"))
    return ModuleText(_with_imports(script.resolve(), set()), css, html)


def _text_if_any(file: Path) -> str | None:
    return file.read_text("utf-8") if file.exists() else None


def _with_imports(script: Path, included: set[Path]) -> str:
    """A script inside a page has no folder to import from, so each import becomes the file's text.

    The files then share one scope: their top-level names must differ, and cannot be renamed.
    """
    if script in included:
        return ""
    included.add(script)

    def imported(line: re.Match[str]) -> str:
        return _with_imports((script.parent / line[1]).resolve(), included)

    return _IMPORT.sub(imported, script.read_text("utf-8"))
