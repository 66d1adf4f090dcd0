"""Arranges a formula's words into a tree.

From the loosest binding to the tightest: comparisons, + and −, * and /, a leading sign, and ^.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from beamlib.base.checks import HUGE, quoted
from beamlib.schedulers.formula.names import (
    FUNCTIONS,
    INSTEAD_OF_LOGIC,
    LOGIC,
    VARIABLES,
    name_of,
    unknown_name,
)
from beamlib.schedulers.formula.tokens import FormulaError, Word
from beamlib.schedulers.formula.tree import COMPARISONS, PRODUCTS, SIGNS, SUMS, Node

MAX_DEPTH = 20
_SEPARATORS = (",", ";")


def tree_of(words: Sequence[Word]) -> Node:
    """Any comma among the words must separate values. The last word is the end."""
    return _Parser(words).whole()


class _Parser:
    def __init__(self, words: Sequence[Word]) -> None:
        self.words = words
        self.at = 0
        self.depth = 0

    @property
    def next(self) -> Word:
        return self.words[self.at]

    def take(self) -> Word:
        self.at += 1
        return self.words[self.at - 1]

    def whole(self) -> Node:
        if self.next.kind == "end":
            raise self.next.mistake("the formula is empty. Try holding * success * x.")
        node = self.comparison()
        if self.next.kind != "end":
            raise self.out_of_place()
        return node

    def comparison(self) -> Node:
        node = self.sum()
        if self.next.text in COMPARISONS:
            word = self.take()
            node = Node(COMPARISONS[word.text], word, (node, self.sum()))
        if self.next.text in COMPARISONS:
            raise self.next.mistake("to combine two comparisons, multiply them: (1 < x) * (x < 5).")
        return node

    def sum(self) -> Node:
        return self.series(SUMS, self.product)

    def product(self) -> Node:
        return self.series(PRODUCTS, self.signed)

    def series(self, signs: Mapping[str, np.ufunc], part: Callable[[], Node]) -> Node:
        node = part()
        while self.next.text in signs:
            word = self.take()
            node = Node(signs[word.text], word, (node, part()))
        return node

    def signed(self) -> Node:
        """All nesting passes through here."""
        self.depth += 1
        if self.depth > MAX_DEPTH + 1:
            raise self.next.mistake(
                f"a formula can have at most {MAX_DEPTH} levels of brackets, signs and powers "
                "inside each other."
            )
        if self.next.text in SIGNS:
            word = self.take()
            node = Node(SIGNS[word.text], word, (self.signed(),))
        else:
            node = self.operand()
            if self.next.text == "^":
                word = self.take()
                node = Node(np.power, word, (node, self.signed()))
        self.depth -= 1
        return node

    def operand(self) -> Node:
        word = self.take()
        if word.kind == "number":
            if float(word.text) >= HUGE:
                raise word.mistake("this number is too large.")
            return Node(float(word.text), word)
        if word.kind == "name":
            return self.name(word)
        if word.text == "(":
            [node] = self.inside(word, is_list=False)
            return node._replace(is_bracketed=True)
        if word.kind == "end":
            raise word.mistake("the formula ends where a number or a name should follow.")
        raise word.mistake(f"a number or a name should come before this {word.text}.")

    def name(self, word: Word) -> Node:
        name = name_of(word)
        is_called = self.next.text == "("
        if name in VARIABLES:
            return Node(name, word)
        if name not in FUNCTIONS:
            raise unknown_name(word, is_called=is_called)
        if not is_called:
            raise word.mistake(f"{name} needs brackets, as in {name}(…).")
        function = FUNCTIONS[name]
        values = self.inside(self.take(), is_list=function.nin > 1 or function is np.log)
        if len(values) < function.nin:
            raise word.mistake(f"{name} needs two values or more, as in {name}(x, 5).")
        if function is np.log and len(values) > 1:
            return _logarithm_with_base(word, values)
        return Node(function, word, values)

    def inside(self, opening: Word, *, is_list: bool) -> tuple[Node, ...]:
        """The values up to the closing bracket."""
        values = [self.comparison()]
        while is_list and self.next.text in _SEPARATORS:
            self.take()
            values.append(self.comparison())
        if self.next.kind == "end":
            raise opening.mistake("this bracket is never closed.")
        if self.next.text != ")":
            raise self.out_of_place()
        self.take()
        return tuple(values)

    def out_of_place(self) -> FormulaError:
        word = self.next
        if word.text == ")":
            return word.mistake("this bracket was never opened.")
        if word.text in _SEPARATORS:
            return word.mistake("only min, max and log take several values.")
        if name_of(word) in LOGIC:
            return word.mistake(INSTEAD_OF_LOGIC)
        problem = f"a sign such as * should come before {quoted(word.text)}."
        if word.kind == self.words[self.at - 1].kind == "number":
            problem += " If this is one number, write it without spaces or thousands separators."
        return word.mistake(problem)


def _logarithm_with_base(word: Word, values: Sequence[Node]) -> Node:
    value, base, *others = values
    if others:
        raise word.mistake("log takes a value and at most one base, as in log(x, 2).")
    logarithms = (Node(np.log, word, (value,)), Node(np.log, word, (base,)))
    return Node(np.divide, word, logarithms, is_bracketed=True)
