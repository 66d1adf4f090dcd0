"""The places where a formula follows the grammar, but its author may have meant something else."""

import re
from collections.abc import Iterator

import numpy as np

from beamlib.base.checks import quoted
from beamlib.schedulers.formula.names import LAMBDAS, spelling_of
from beamlib.schedulers.formula.tree import (
    COMPARISON,
    POWER,
    PRODUCT,
    SIGN,
    SUM,
    Node,
    nodes_of,
    written,
)

# 2.718 is a decimal, but a zero at the end, as in 1.000 or 2.500, suggests thousands.
_POINT_FOR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d\d0")
_DOT_BETWEEN_DIGITS = re.compile(r"(?<![\d.^])\d+[·⋅∙]\d+")
_BETWEEN_TWO = (COMPARISON, SUM, PRODUCT, POWER)
_USE_BRACKETS = "Add brackets to show which part is calculated first."


def guesses_about(tree: Node, formula: str, *, is_from_spreadsheet: bool) -> Iterator[str]:
    yield from _about_the_whole(tree)
    for node in nodes_of(tree):
        yield from _about_a_word(node, formula)
        yield from _about_the_order(node, formula)
        if is_from_spreadsheet and node.action is np.negative and _is_bare(node.operands[0], POWER):
            yield (
                f"The power is calculated before the minus sign, as in {written(node)}. A "
                f"spreadsheet applies the minus sign first. {_USE_BRACKETS}"
            )
    for typed in _DOT_BETWEEN_DIGITS.findall(formula):
        yield (
            f"The dot in {quoted(typed)} was read as multiplication. Write * to multiply, or a "
            "point for decimals."
        )


def _about_the_whole(tree: Node) -> Iterator[str]:
    if tree.action == "index":
        yield (
            "This rule serves the users with the largest index, but Whittle's policy serves the "
            "users with the smallest index. For Whittle's policy, write -index."
        )
    elif tree.word.is_single_equals:
        yield (
            "The = was read as a comparison, so the priority is only 1 or 0. Write only the "
            "priority itself, or write == if you mean a comparison."
        )
    elif _is_bare(tree, COMPARISON) and any(_is_bare(side, SUM, PRODUCT) for side in tree.operands):
        yield (
            "The comparison is done last, so the priority is only 1 or 0. To use a comparison as "
            "one part of the formula, put it in brackets, as in x * (x < 40)."
        )


def _about_a_word(node: Node, formula: str) -> Iterator[str]:
    typed = formula[node.word.start : node.word.end]
    if spelling_of(node.word) in LAMBDAS:
        yield (
            f"{quoted(typed)} was read as Whittle's index. Write index if you mean that, or "
            "arrival if you mean the arrival rate."
        )
    if _POINT_FOR_THOUSANDS.fullmatch(typed):
        yield (
            f"{quoted(typed)} was read as {written(node)}. If the point is a thousands separator, "
            f"write {typed.replace('.', '')}."
        )


def _about_the_order(node: Node, formula: str) -> Iterator[str]:
    if node.level not in _BETWEEN_TWO:
        return
    first, second = node.operands
    if node.word.kind == "name":  # a logarithm, which is divided by that of its base
        if not isinstance(second.operands[0].action, float):
            yield (
                f"The second value of log is its base, so this part was read as {written(node)}. "
                "Put the base last, as in log(x, 2)."
            )
    elif node.level == POWER and _is_bare(_unsigned(second), POWER):
        yield f"A power of a power was read from the right, as {written(node)}. {_USE_BRACKETS}"
    elif node.action is np.divide and _is_first_power(_last_factor(first)):
        yield (
            f"The power is calculated before the division, as in {written(node)}. For a fraction "
            "as the exponent, add brackets, as in x^(1/2)."
        )
    elif _has_misleading_spaces(node, formula):
        yield (
            "Spaces do not change the order of the calculation, so this part was read as "
            f"{written(node)}. {_USE_BRACKETS}"
        )


def _is_bare(node: Node, *levels: int) -> bool:
    return node.level in levels and not node.is_bracketed


def _unsigned(node: Node) -> Node:
    return _unsigned(node.operands[0]) if _is_bare(node, SIGN) else node


def _last_factor(node: Node) -> Node:
    return _unsigned(node.operands[1] if _is_bare(node, PRODUCT) else node)


def _is_first_power(node: Node) -> bool:
    """Nobody needs x^1, so x^1/2 is probably meant as a square root."""
    return _is_bare(node, POWER) and _unsigned(node.operands[1]).action == 1


def _has_misleading_spaces(node: Node, formula: str) -> bool:
    """As in "x+1 / 2" and "x / 2*holding", where the sign with spaces looks like the last step."""
    if _spaces_around(node, formula):
        return False
    # The grouping changes nothing in "a * b/c" or in "a + b-c".
    return any(
        operand.level > node.level or operand.action in (np.divide, np.subtract)
        for operand in node.operands
        if _is_bare(operand, *_BETWEEN_TWO) and _spaces_around(operand, formula) == 2
    )


def _spaces_around(node: Node, formula: str) -> int:
    start, end = node.word.start, node.word.end
    return formula[start - 1 : start].isspace() + formula[end : end + 1].isspace()
