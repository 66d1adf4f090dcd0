"""Reads a formula into steps of arithmetic, in the order in which they are done.

From the loosest binding to the tightest: comparisons, + and −, * and /, a leading sign, and ^.
"""

import difflib
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import HUGE, quoted
from beamlib.model.user import PARAMETERS
from beamlib.schedulers.formula.words import FormulaError, Word, words_of

MAX_DEPTH = 20
VARIABLES = ("x", *PARAMETERS, "buffer", "index")
FUNCTIONS: dict[str, np.ufunc] = {
    "sqrt": np.sqrt,
    "log": np.log,
    "exp": np.exp,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
}
_SUMS = {"+": np.add, "-": np.subtract}
_PRODUCTS = {"*": np.multiply, "/": np.divide}
_COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
_OTHER_NAMES = {"whittle": "index", "λ": "index", "lambda": "index", "ln": "log"}
_SYMBOLS = {each.symbol: field for field, each in PARAMETERS.items() if each.symbol} | {
    "N": "buffer"
}
# What someone probably means, where spelling would not find it.
_HINTS = {"queue": "x", "length": "x", "mu": "success"}
_LOGIC = ("and", "or", "if")
_INSTEAD_OF_LOGIC = "a comparison gives 1 or 0, so multiply or add: x * (x < 40)."
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2},\d{3}")


class Step(NamedTuple):
    """Puts a number or a variable on a stack, or replaces the top of it with a function of that."""

    action: float | str | np.ufunc
    word: Word


@lru_cache(maxsize=256)
def parse(formula: str) -> tuple[Step, ...]:
    return _Parser(formula).whole()


class _Parser:
    def __init__(self, formula: str) -> None:
        self.words = words_of(formula)
        self.at = 0
        self.depth = 0
        self.steps: list[Step] = []
        # Where semicolons part the arguments, every comma is a decimal mark.
        self.has_semicolons = any(word.text == ";" for word in self.words)
        self.is_in_list = False
        self.has_decimal_comma = False
        self.tight_commas: list[Word] = []  # between two digits, and read as parting arguments
        self.doubtful_commas: list[Word] = []
        self.has_spaced_comma = False

    @property
    def next(self) -> Word:
        return self.words[self.at]

    def take(self) -> Word:
        self.at += 1
        return self.words[self.at - 1]

    def whole(self) -> tuple[Step, ...]:
        if self.next.kind == "end":
            raise self.next.mistake("the formula is empty. Try holding * success * x.")
        self.comparison()
        if self.next.kind != "end":
            raise self.out_of_place()
        if self.doubtful_commas and (self.has_decimal_comma or self.has_spaced_comma):
            raise self.doubtful_commas[0].mistake(
                "this comma may be a decimal mark. Write a point, or put a space after it."
            )
        return tuple(self.steps)

    def comparison(self) -> None:
        self.sum()
        if self.next.text in _COMPARISONS:
            word = self.take()
            self.sum()
            self.steps.append(Step(_COMPARISONS[word.text], word))
        if self.next.text in _COMPARISONS:
            raise self.next.mistake("for two comparisons, multiply them: (1 < x) * (x < 5).")

    def sum(self) -> None:
        self.series(_SUMS, self.product)

    def product(self) -> None:
        self.series(_PRODUCTS, self.signed)

    def series(self, signs: Mapping[str, np.ufunc], part: Callable[[], None]) -> None:
        part()
        while self.next.text in signs:
            word = self.take()
            part()
            self.steps.append(Step(signs[word.text], word))

    def signed(self) -> None:
        """All nesting passes through here."""
        self.depth += 1
        if self.depth > MAX_DEPTH + 1:
            raise self.next.mistake(f"brackets, signs and powers nest at most {MAX_DEPTH} deep.")
        if self.next.text in _SUMS:
            word = self.take()
            self.signed()
            self.steps.append(Step(np.negative if word.text == "-" else np.positive, word))
        else:
            self.operand()
            if self.next.text == "^":
                word = self.take()
                self.signed()
                self.steps.append(Step(np.power, word))
        self.depth -= 1

    def operand(self) -> None:
        word = self.take()
        if word.kind == "number":
            self.number(word)
        elif word.kind == "name":
            self.name(word)
        elif word.text == "(":
            self.inside(word, is_list=False)
        elif word.kind == "end":
            raise word.mistake("the formula ends where a number or a name should follow.")
        else:
            raise word.mistake(f"a number or a name should come before this {word.text}.")

    def number(self, word: Word) -> None:
        comma = self.next
        after = self.words[min(self.at + 1, len(self.words) - 1)]
        touches = (word.end, comma.end) == (comma.start, after.start)
        if comma.text == "," and touches and word.text.isdigit() and after.text[:1].isdigit():
            if self.is_in_list and not self.has_semicolons:
                self.tight_commas.append(comma)
            else:
                word = self.with_decimal_comma(word, after)
        value = float(word.text)
        if value >= HUGE:
            raise word.mistake("this number is too large.")
        self.steps.append(Step(value, word))

    def with_decimal_comma(self, whole: Word, fraction: Word) -> Word:
        joined = whole._replace(text=f"{whole.text}.{fraction.text}", end=fraction.end)
        if "." in fraction.text or _THOUSANDS_OR_DECIMAL.fullmatch(f"{whole.text},{fraction.text}"):
            raise joined.mistake(
                "this comma may mark thousands or decimals. Leave it out, or write a point."
            )
        self.at += 2
        self.has_decimal_comma = True
        return joined

    def name(self, word: Word) -> None:
        name = _OTHER_NAMES.get(word.text.lower(), word.text.lower())
        if name in VARIABLES:
            self.steps.append(Step(name, word))
            return
        if name not in FUNCTIONS:
            raise _unknown(word)
        function = FUNCTIONS[name]
        if self.next.text != "(":
            raise word.mistake(f"{name} needs brackets, as in {name}(…).")
        arguments = self.inside(self.take(), is_list=function.nin > 1)
        if arguments < function.nin:
            raise word.mistake(f"{name} needs two values or more, as in {name}(x, 5).")
        self.steps += [Step(function, word)] * max(1, arguments - 1)

    def inside(self, opening: Word, *, is_list: bool) -> int:
        """Up to the closing bracket. Returns the number of values."""
        was_in_list = self.is_in_list
        self.is_in_list = is_list
        commas = []
        self.comparison()
        while is_list and self.next.text in (",", ";"):
            commas.append(self.take())
            self.has_spaced_comma |= self.next.start > commas[-1].end
            self.comparison()
        if len(commas) > 1:  # a lone one must part the two values that are needed
            self.doubtful_commas += [comma for comma in commas if comma in self.tight_commas]
        self.is_in_list = was_in_list
        if self.next.kind == "end":
            raise opening.mistake("this bracket is never closed.")
        if self.next.text != ")":
            raise self.out_of_place()
        self.take()
        return len(commas) + 1

    def out_of_place(self) -> FormulaError:
        word = self.next
        if word.text == ")":
            return word.mistake("this bracket was never opened.")
        if word.text in (",", ";"):
            return word.mistake("only min and max take several values.")
        if word.text.lower() in _LOGIC:
            return word.mistake(_INSTEAD_OF_LOGIC)
        return word.mistake(f"a sign such as * should come before {quoted(word.text)}.")


def _unknown(word: Word) -> FormulaError:
    if word.text.lower() in _LOGIC:
        return word.mistake(_INSTEAD_OF_LOGIC)
    known = [*VARIABLES, *FUNCTIONS, *_OTHER_NAMES, *_HINTS]
    nearest = difflib.get_close_matches(word.text.lower(), known, n=1, cutoff=0.5)
    if word.text in _SYMBOLS:  # other books use these letters for other things
        advice = (
            f"Here {word.text} is written {_SYMBOLS[word.text]}. The queue length is x, and a "
            "packet's cost is holding."
        )
    elif nearest:
        advice = f"Did you mean {(_HINTS | _OTHER_NAMES).get(nearest[0], nearest[0])}?"
    else:
        advice = f"Use {', '.join([*VARIABLES, *FUNCTIONS])}."
    return word.mistake(f"{quoted(word.text)} is not a known name. {advice}")
