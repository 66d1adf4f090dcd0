"""A formula as a tree of operations, and that tree written out so that it has one meaning."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from beamlib.schedulers.formula.tokens import Word

COMPARISONS = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
SUMS = {"+": np.add, "-": np.subtract}
PRODUCTS = {"*": np.multiply, "/": np.divide}
SIGNS = {"+": np.positive, "-": np.negative}
POWERS = {"^": np.power}

# How tightly each kind of operation binds. A value is a number, a variable or a function's result.
COMPARISON, SUM, PRODUCT, SIGN, POWER, VALUE = range(6)
_KINDS: dict[int, Mapping[str, np.ufunc]] = {
    COMPARISON: COMPARISONS,
    SUM: SUMS,
    PRODUCT: PRODUCTS,
    SIGN: SIGNS,
    POWER: POWERS,
}
_LEVELS = {action: level for level, kind in _KINDS.items() for action in kind.values()}
_SYMBOLS = {action: symbol for kind in _KINDS.values() for symbol, action in kind.items()}
# A reader may take log for base 10, but ln has one meaning.
_CALLS = {np.log: "ln", np.abs: "abs", np.minimum: "min", np.maximum: "max"}


class Node(NamedTuple):
    action: float | str | np.ufunc  # a number, a variable, or what is done to the operands
    word: Word
    operands: tuple["Node", ...] = ()
    is_bracketed: bool = False

    @property
    def level(self) -> int:
        return _LEVELS.get(self.action, VALUE) if isinstance(self.action, np.ufunc) else VALUE


def nodes_of(node: Node) -> Iterator[Node]:
    """Each operation comes after its operands."""
    for operand in node.operands:
        yield from nodes_of(operand)
    yield node


def written(node: Node) -> str:
    """As a formula, with brackets wherever a reader could doubt the order."""
    if isinstance(node.action, float):
        return repr(node.action).removesuffix(".0")
    if isinstance(node.action, str):
        return node.action
    if node.level == VALUE:
        name = _CALLS.get(node.action, node.action.__name__)
        return f"{name}({', '.join(map(written, node.operands))})"
    parts = [
        f"({written(operand)})" if _needs_brackets(node, place) else written(operand)
        for place, operand in enumerate(node.operands)
    ]
    symbol = _SYMBOLS[node.action]
    if node.level == SIGN:
        return symbol + parts[0]
    return (symbol if node.level == POWER else f" {symbol} ").join(parts)


def _needs_brackets(node: Node, place: int) -> bool:
    operand = node.operands[place]
    if operand.level == VALUE:
        return False
    if place > 0 or node.level in (SIGN, POWER):
        return True
    if operand.level == node.level:  # a sum or a product is read from the left
        return node.level == COMPARISON or operand.action is np.divide
    return operand.level != SIGN
