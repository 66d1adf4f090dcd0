"""The names that a formula may use, and advice on those that it may not."""

import difflib
import unicodedata

import numpy as np

from beamlib.base.checks import quoted
from beamlib.model.user import FIELDS
from beamlib.schedulers.formula.tokens import FormulaError, Word

VARIABLES = ("x", *FIELDS, "buffer", "index")
FUNCTIONS: dict[str, np.ufunc] = {
    "sqrt": np.sqrt,
    "log": np.log,
    "exp": np.exp,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
}
LAMBDAS = ("λ", "lambda")
LOGIC = ("and", "or", "if")
INSTEAD_OF_LOGIC = (
    "a comparison gives 1 if it is true and 0 if it is false. Multiply or add it, as in x * (x < "
    "40)."
)

_OTHER_NAMES = {"whittle": "index", "ln": "log", "budget": "delay_budget"} | dict.fromkeys(
    LAMBDAS, "index"
)
_SYMBOLS = {each.symbol: field for field, each in FIELDS.items() if each.symbol} | {"N": "buffer"}
# What someone probably means, where spelling would not find it. The keys have no underscores.
_SYNONYMS = (
    {spelling: field for field, each in FIELDS.items() for spelling in each.spellings.split()}
    | dict.fromkeys(("queue", "length", "queuelength", "xi"), "x")
    | dict.fromkeys(("mu", "μ", "servicerate"), "success")
    | {"whittle": "index", "whittleindex": "index"}
    | {"pi": "3.14159, or beam_cost"}  # a table's heading for Pᵢ, but also the number
)
_ADVICE = {
    ("log2", "log10", "lg"): "Put the base after the value, as in log(x, 2) or log(x, 10).",
    ("pow", "power", "square"): "Write a power with ^, as in x^2.",
    ("e",): "For a power of e, write exp(x).",
    ("floor", "ceil", "ceiling", "round", "int", "trunc"): "A formula cannot round a number.",
}
# One wrong letter in a long name passes. Another word does not: sin is no slip for min.
_LEAST_LIKENESS = 0.82


def spelling_of(word: Word) -> str:
    """In plain small letters, as an equation editor's 𝑥 is another character than x."""
    return unicodedata.normalize("NFKC", word.text).lower()


def name_of(word: Word) -> str:
    spelling = spelling_of(word)
    return _OTHER_NAMES.get(spelling, spelling)


def unknown_name(word: Word, *, is_called: bool) -> FormulaError:
    """`is_called` says that a bracket follows, so that a function was probably meant."""
    if spelling_of(word) in LOGIC:
        return word.mistake(INSTEAD_OF_LOGIC)
    return word.mistake(f"{quoted(word.text)} is not a known name. {_advice(word, is_called)}")


def _advice(word: Word, is_called: bool) -> str:
    spelling = spelling_of(word)
    if word.text in _SYMBOLS:  # other books use these letters for other things
        return (
            f"Here {word.text} is written {_SYMBOLS[word.text]}. The queue length is x, and a "
            "packet's cost is holding."
        )
    for spellings, advice in _ADVICE.items():
        if spelling in spellings:
            return advice
    if meant := _two_names(word.text.lower()) or _nearest(spelling, is_called):
        return f"Did you mean {meant}?"
    if not spelling.isascii():  # a Cyrillic х looks just like x
        foreign = next(letter for letter in spelling if not letter.isascii())
        described = unicodedata.name(foreign, "unknown").lower()
        return f"This name has the character {foreign} ({described}). Type names in Latin letters."
    if is_called:
        return f"The functions are {', '.join(FUNCTIONS)}."
    return f"Use {', '.join(VARIABLES)}."


def _two_names(spelling: str) -> str:
    """For two names with nothing between them, such as holdingx or logx."""
    for second in VARIABLES:
        first = spelling.removesuffix(second)
        if first in VARIABLES:
            return f"{first} * {second}"
        if first in FUNCTIONS and FUNCTIONS[first].nin == 1:
            return f"{first}({second})"
    return ""


def _nearest(spelling: str, is_called: bool) -> str:
    if any(map(str.isdigit, spelling)):  # exp2 and success2 are not slips of the finger
        return ""
    names = FUNCTIONS if is_called else VARIABLES
    meanings = {name.replace("_", ""): name for name in names}
    if not is_called:
        meanings |= _SYNONYMS
    letters = spelling.replace("_", "")
    alike = difflib.get_close_matches(letters, meanings, n=1, cutoff=_LEAST_LIKENESS)
    shuffled = [known for known in meanings if known in names and sorted(known) == sorted(letters)]
    return next((meanings[known] for known in alike + shuffled), "")
