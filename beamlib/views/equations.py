"""Equations, written in LaTeX and shown as MathML, which a browser typesets by itself."""

import re
from functools import cache
from html import escape

from latex2mathml.converter import convert

_BLANK = re.compile(r"\$(\w+)")
_CONVERTED_BLANK = re.compile(r"<mtext>@(\w+)@</mtext>")
_FILLED_IN = re.compile(r'(?<=<mn class="filled-in">)([^<]*)')


def equation(*pieces: str, **numbers: str) -> str:
    """HTML. A narrow screen breaks the line between pieces. `$name` stands for one of `numbers`."""

    def number(blank: re.Match[str]) -> str:
        return f'<mn class="filled-in">{escape(numbers[blank[1]])}</mn>'

    typeset = "".join(map(_typeset, pieces))
    return f'<div class="equation" translate="no">{_CONVERTED_BLANK.sub(number, typeset)}</div>'


def template_and_numbers(html: str) -> tuple[list[str], list[str]]:
    """The numbers that `equation` filled in, and the HTML before, between and after them."""
    parts = _FILLED_IN.split(html)
    return parts[::2], parts[1::2]


def bracketed(number: str) -> str:
    """A negative number needs brackets after a sign."""
    return f"({number})" if number.startswith("−") else number


@cache
def _typeset(latex: str) -> str:
    """Once for all the positions of a slider, which differ only in their numbers."""
    mathml = convert(_BLANK.sub(r"\\text{@\1@}", latex))
    return re.sub("<math[^>]*>", '<math displaystyle="true">', mathml)
