"""Reads a formula: its steps of arithmetic, how it was understood, and what was guessed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import quoted
from beamlib.schedulers.formula.commas import with_commas_settled
from beamlib.schedulers.formula.grammar import tree_of
from beamlib.schedulers.formula.guesses import guesses_about
from beamlib.schedulers.formula.label import label_length
from beamlib.schedulers.formula.tokens import FormulaError, Word, words_of
from beamlib.schedulers.formula.tree import Node, nodes_of, written


class Operation(NamedTuple):
    """Puts a number or a variable on a stack, or replaces the top of it with a function of that."""

    action: float | str | np.ufunc
    word: Word


class ParsedFormula(NamedTuple):
    steps: tuple[Operation, ...]  # in the order in which they are done
    text: str  # the formula again, written so that it has one meaning
    guesses: tuple[str, ...]  # each says what was assumed, and how to write it clearly


@lru_cache(maxsize=256)
def read(formula: str) -> ParsedFormula:
    words = words_of(formula)
    is_from_spreadsheet = words[0].text == "=="
    if is_from_spreadsheet:
        words = words[1:]
    guesses = []
    if length := label_length(words):
        label = formula[words[0].start : words[length - 1].end]
        guesses.append(
            f"{quoted(label)} was read as a name for the formula, and is ignored. You can "
            "remove it. If you mean a comparison, write ==."
        )
    tree, about_commas = _likeliest_tree(words[length:])
    guesses += about_commas
    guesses += guesses_about(tree, formula, is_from_spreadsheet=is_from_spreadsheet)
    return ParsedFormula(tuple(_steps(tree)), written(tree), tuple(dict.fromkeys(guesses)))


def parse(formula: str) -> tuple[Operation, ...]:
    return read(formula).steps


def _likeliest_tree(words: Sequence[Word]) -> tuple[Node, list[str]]:
    """A guess about a comma must never be the reason why a formula is refused."""

    def attempt(*, may_join: bool) -> tuple[Node, list[str]]:
        settled, guesses = with_commas_settled(words, may_join=may_join)
        return tree_of(settled), guesses

    try:
        return attempt(may_join=True)
    except FormulaError:
        with suppress(FormulaError):
            return attempt(may_join=False)
        raise


def _steps(tree: Node) -> Iterator[Operation]:
    for node in nodes_of(tree):
        times = max(1, len(node.operands) - 1)  # min and max take their values two at a time
        yield from [Operation(node.action, node.word)] * times
