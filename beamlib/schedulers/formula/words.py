"""Cuts a formula into numbers, names and signs, as people type them."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from beamlib.base.checks import InputError, quoted

MAX_LENGTH = 200
_WORD = re.compile(
    r"(?P<number>(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)"
    r"|(?P<name>[^\W\d²³]([^\W²³])*)"
    r"|(?P<sign>\*\*|[<>=!]=|<>|[-+*/^(),;<>=≤≥≠²³])"
)
# One character for one, so that a mistake's place stays right.
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_LOOKALIKES = _FULL_WIDTH | str.maketrans("−–×·⋅∗÷\u200b\u2060\ufeff", "--****/   ")
_SPELLINGS = {"**": "^", "=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_POWERS = {"²": "2", "³": "3"}


class FormulaError(InputError):
    """A mistake, and the stretch of the formula in which it stands."""

    def __init__(self, problem: str, start: int, end: int, rule: str = "") -> None:
        super().__init__(problem, start, end, rule)
        self.rule = rule  # the name of the scheduler, if that is known
        self.problem = problem
        self.start = start
        self.end = end

    def __str__(self) -> str:
        where = f"The formula of {quoted(self.rule)}, at" if self.rule else "At"
        return f"{where} character {self.start + 1}: {self.problem}"

    def of_rule(self, name: str) -> "FormulaError":
        return FormulaError(self.problem, self.start, self.end, name)


class Word(NamedTuple):
    kind: Literal["number", "name", "sign", "end"]
    text: str
    start: int
    end: int

    def mistake(self, problem: str) -> FormulaError:
        return FormulaError(problem, self.start, self.end)


def words_of(formula: str) -> list[Word]:
    """The last one is the end."""
    if len(formula) > MAX_LENGTH:
        problem = f"a formula has at most {MAX_LENGTH} characters, and this has {len(formula):,}."
        raise FormulaError(problem, MAX_LENGTH, MAX_LENGTH + 1)
    words = list(_words(formula.translate(_LOOKALIKES)))
    if words and words[0].text == "==":  # as in a spreadsheet
        del words[0]
    end = len(formula.rstrip())
    return [*words, Word("end", "", end, end + 1)]


def _words(text: str) -> Iterator[Word]:
    at = 0
    while at < len(text):
        if text[at].isspace():
            at += 1
            continue
        found = _WORD.match(text, at)
        if not found:
            raise FormulaError(f"{quoted(text[at])} has no meaning in a formula.", at, at + 1)
        place = found.span()
        if found["number"]:
            yield Word("number", found[0], *place)
        elif found["name"]:
            yield Word("name", found[0], *place)
        elif found[0] in _POWERS:
            yield Word("sign", "^", *place)
            yield Word("number", _POWERS[found[0]], *place)
        else:
            yield Word("sign", _SPELLINGS.get(found[0], found[0]), *place)
        at = found.end()
