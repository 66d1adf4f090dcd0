"""Finds a name that stands in front of a formula, as in "priority = holding * x"."""

from collections.abc import Sequence

from beamlib.schedulers.formula.names import FUNCTIONS, VARIABLES, name_of
from beamlib.schedulers.formula.tokens import Word


def label_length(words: Sequence[Word]) -> int:
    """How many words at the start only give the formula a name. The last word is the end."""
    name = name_of(words[0])
    if words[0].kind != "name" or name in FUNCTIONS:
        return 0
    sign_at = 1 + _arguments_length(words[1:])
    sign_length = _assignment_length(words[sign_at:])
    if not sign_length:
        return 0
    length = sign_at + sign_length
    used = {name_of(word) for word in words[length:] if word.kind == "name"}
    # "x = buffer" and "index = 0" make sense as comparisons, and "x = holding * x" does not.
    may_be_compared = sign_at == 1 and name in VARIABLES and name != "index" and name not in used
    return length if used and not may_be_compared else 0


def _arguments_length(words: Sequence[Word]) -> int:
    """Of the "(x)" in "f(x) = …"."""
    if words[0].text != "(":
        return 0
    for at, word in enumerate(words[1:], 1):
        if word.kind != "name" and word.text != ",":
            return at + 1 if word.text == ")" else 0
    return 0


def _assignment_length(words: Sequence[Word]) -> int:
    if words[0].is_single_equals:
        return 1
    if [word.text for word in words[:2]] != ["<", "-"]:
        return 0
    # R's arrow has a space after it, and the comparison "index <-x" has none.
    less, minus, following = words[:3]
    return 2 if less.end == minus.start and minus.end < following.start else 0
