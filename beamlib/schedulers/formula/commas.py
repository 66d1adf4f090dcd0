"""Decides for each comma whether it separates values, marks decimals or marks thousands."""

import re
from collections.abc import Sequence

from beamlib.base.checks import quoted
from beamlib.schedulers.formula.names import name_of
from beamlib.schedulers.formula.tokens import Word

_LISTS = ("min", "max")
_USUAL_BASES = ("2", "10")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DECIMAL = re.compile(r"\d+,\d+")
_LEADING_ZERO = re.compile(r",0\d")  # nobody writes 000 or 05 as a value of its own
_HOW_TO_WRITE = (
    "Write decimals with a point, and write thousands without a comma. Put a space after a comma "
    "that separates two values."
)


def with_commas_settled(words: Sequence[Word], *, may_join: bool) -> tuple[list[Word], list[str]]:
    """The words, in which every comma that is left separates values, and what was guessed.

    Without `may_join`, the 1,000 in min(x,1,000) stays two values.
    """
    return _Commas(words, may_join).settled()


class _Commas:
    def __init__(self, words: Sequence[Word], may_join: bool) -> None:
        self.words = words
        self.may_join = may_join
        self.openings = _openings(words)
        # Where semicolons separate the values, a comma between digits is a decimal mark.
        self.has_semicolons = any(word.text == ";" for word in words)
        self.has_decimal_comma = False
        self.doubtful: list[Word] = []  # taken to separate values, but they need not
        self.guesses: list[str] = []

    def settled(self) -> tuple[list[Word], list[str]]:
        settled: list[Word] = []
        at = 0
        while at < len(self.words):
            end = self.end_of_digits(at)
            settled += self.numbers(at, end) if end > at + 1 else [self.words[at]]
            at = end
        # Next to commas that are typed in another way, neither reading is the likely one.
        if self.doubtful and (self.has_decimal_comma or self.has_spaced_comma()):
            raise self.doubtful[0].mistake(
                f"this comma may be a decimal mark or a thousands separator. {_HOW_TO_WRITE}"
            )
        return settled, self.guesses

    def end_of_digits(self, at: int) -> int:
        """The place after a run such as 1,000,5 that starts here."""
        while self.words[at].text.isdigit() and self.words[at + 1].text == ",":
            before, comma, after = self.words[at : at + 3]
            touches = (before.end, comma.end) == (comma.start, after.start)
            if not (touches and after.kind == "number" and after.text[0].isdigit()):
                break
            at += 2
        return at + 1

    def has_spaced_comma(self) -> bool:
        pairs = zip(self.words, self.words[1:], strict=False)
        return any(word.text == "," and word.end < after.start for word, after in pairs)

    def function_around(self, at: int) -> str:
        opening = self.openings[at]
        return name_of(self.words[opening - 1]) if opening else ""

    def count_beside(self, at: int, sign: str) -> int:
        """How often the sign stands directly in the same brackets."""
        placed = zip(self.words, self.openings, strict=True)
        return sum(word.text == sign and opening == self.openings[at] for word, opening in placed)

    def numbers(self, start: int, end: int) -> list[Word]:
        run = list(self.words[start:end])
        function = self.function_around(start)
        if function in _LISTS and not self.has_semicolons:
            return self.in_list(run, start)
        if function == "log" and self.ends_in_base(start, end):
            self.guess(run, f"the number {run[0].text} and then the base {run[2].text} of log")
            return run
        numbers = self.decimals(run)
        takes_values = function in _LISTS or (function == "log" and run[0].text != "0")
        if len(numbers) > 1 or (takes_values and not self.count_beside(start, ";")):
            self.guess(run, _in_words(numbers))
        return numbers

    def in_list(self, run: list[Word], start: int) -> list[Word]:
        typed = _text(run)
        has_leading_zero = bool(_LEADING_ZERO.search(typed))
        commas = self.count_beside(start, ",")
        is_exponent = self.words[start - 1].text == "^"  # thousands would overflow there
        is_one = self.may_join and has_leading_zero and commas > typed.count(",")
        numbers = run
        if is_one and not is_exponent and _THOUSANDS.fullmatch(typed):
            numbers = [_joined(run, "")]
        elif is_one and not is_exponent and _DECIMAL.fullmatch(typed):
            numbers = [_joined(run, ".")]
        elif commas > 1:
            self.doubtful.append(run[1])
        elif not has_leading_zero:
            return run  # a lone comma must separate the two values that are needed
        self.guess(run, _in_words(numbers))
        return numbers

    def ends_in_base(self, start: int, end: int) -> bool:
        """As in log(x+1,2). But in log(x+0,2) and log(x*1,2), the 0 and the 1 would do nothing."""
        if self.has_semicolons or self.has_decimal_comma or self.count_beside(start, ",") > 1:
            return False
        sign, whole, _, base, following = (word.text for word in self.words[start - 1 : end + 1])
        does_nothing = int(whole) == 0 or (int(whole) == 1 and sign not in ("+", "-"))
        return base in _USUAL_BASES and following == ")" and not does_nothing

    def decimals(self, run: list[Word]) -> list[Word]:
        """Every other comma of the run is a decimal mark, from the first one on."""
        if len(run) <= 1:
            return run
        number, rest = run[:3], run[3:]
        joined = _joined(number, ".")
        if "." in number[-1].text or _THOUSANDS.fullmatch(_text(number)):
            raise joined.mistake(
                "this comma may be a thousands separator or a decimal mark. For thousands, remove "
                "the comma. For decimals, write a point."
            )
        self.has_decimal_comma = True
        return [joined, *rest[:1], *self.decimals(rest[1:])]

    def guess(self, run: Sequence[Word], reading: str) -> None:
        self.guesses.append(f"{quoted(_text(run))} was read as {reading}. {_HOW_TO_WRITE}")


def _openings(words: Sequence[Word]) -> list[int | None]:
    """For each word, the place of the nearest bracket that is open there."""
    still_open: list[int] = []
    openings = []
    for at, word in enumerate(words):
        openings.append(still_open[-1] if still_open else None)
        if word.text == "(":
            still_open.append(at)
        elif word.text == ")" and still_open:
            still_open.pop()
    return openings


def _text(run: Sequence[Word]) -> str:
    return "".join(word.text for word in run)


def _joined(run: Sequence[Word], mark: str) -> Word:
    return run[0]._replace(text=_text(run).replace(",", mark), end=run[-1].end)


def _in_words(run: Sequence[Word]) -> str:
    numbers = [word.text for word in run if word.kind == "number"]
    if len(numbers) == 1:
        return f"the number {numbers[0]}"
    return f"the separate values {' and '.join(numbers)}"
