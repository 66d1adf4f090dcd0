"""Cuts a formula into numbers, names and signs, as people type them."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from beamlib.base.checks import InputError, quoted

MAX_LENGTH = 200
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789+-")
_WORD = re.compile(
    r"(?P<number>(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)"
    rf"|(?P<power>[{_RAISED}]+)"
    rf"|(?P<name>[^\W\d][^\W{_RAISED}]*)"
    r"|(?P<sign>\*\*|[<>=!]=|<>|[-+*/^(),;<>=≤≥≠])"
)
# One character for one, so that a mistake's place stays right.
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_MEANT = {"-": "−–—‐‑‒", "*": "×·⋅∙∗", "/": "÷∕", " ": "\u200b\u2060\ufeff"}
_LOOKALIKES = _FULL_WIDTH | {ord(each): ord(sign) for sign, its in _MEANT.items() for each in its}
_SPELLINGS = {"**": "^", "=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_ADVICE = {
    "%": "For 50%, write 0.5. A formula cannot take the remainder of a division.",
    "√": "For a square root, write sqrt(x).",
    "|": "For an absolute value, write abs(x).",
    "[]{}": "Use round brackets.",
    ":": "Write only the priority itself, and use / to divide.",
}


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


class FormulaWarning(UserWarning):
    """A rule can run, but it may not do what its author meant."""


class Word(NamedTuple):
    kind: Literal["number", "name", "sign", "end"]
    text: str
    start: int
    end: int

    def mistake(self, problem: str) -> FormulaError:
        return FormulaError(problem, self.start, self.end)

    @property
    def is_single_equals(self) -> bool:
        """Whether it was typed as =, which can also give something a name."""
        return self.text == "==" and self.end - self.start == 1


def words_of(formula: str) -> list[Word]:
    """The last one is the end."""
    if len(formula) > MAX_LENGTH:
        problem = (
            f"a formula can have at most {MAX_LENGTH} characters, and this formula has "
            f"{len(formula):,}."
        )
        raise FormulaError(problem, MAX_LENGTH, MAX_LENGTH + 1)
    words = list(_words(formula.translate(_LOOKALIKES)))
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
            raise FormulaError(_meaningless(text[at]), at, at + 1)
        place = found.span()
        if found["number"]:
            yield Word("number", found[0], *place)
        elif found["name"]:
            yield Word("name", found[0], *place)
        elif found["power"]:
            yield from _power(found[0], *place)
        else:
            yield Word("sign", _SPELLINGS.get(found[0], found[0]), *place)
        at = found.end()


def _power(raised: str, start: int, end: int) -> Iterator[Word]:
    """A run of superscripts is one exponent."""
    exponent = re.fullmatch(r"([+-]?)(\d+)", raised.translate(_LOWERED))
    if not exponent:
        raise FormulaError("write this power with ^ and brackets, as in x^(2 - 1).", start, end)
    sign, digits = exponent.groups()
    yield Word("sign", "^", start, end)
    if sign:
        yield Word("sign", sign, start, end)
    yield Word("number", digits, start, end)


def _meaningless(character: str) -> str:
    advice = [text for characters, text in _ADVICE.items() if character in characters]
    return " ".join([f"{quoted(character)} has no meaning in a formula.", *advice])
