"""The boxes in which a visitor writes rules of their own."""

from functools import partial
from typing import Any

import streamlit as st

from beamlib.base.checks import InputError
from beamlib.model.user import fields_of
from beamlib.schedulers.formula.names import FUNCTIONS
from beamlib.schedulers.formula.parser import read
from beamlib.schedulers.formula.tokens import FormulaError
from beamlib.schedulers.own import LONGEST_NAME
from beamlib.text.markdown import plain
from beamlib.ui.channel.buttons import button
from beamlib.ui.controls.text_box.text_box import text_box
from beamlib.ui.session.typed_rules import EXAMPLES, MOST_RULES, cautions_about, with_example
from beamlib.ui.session.workspace import Workspace

_CONTEXT = 40  # characters shown on each side of a mistake


def first_rule_button(work: Workspace) -> None:
    if not work.draft.rules:
        button(
            "Your own rule",
            partial(_add, work, next(iter(EXAMPLES))),
            icon=":material/function:",
            help="Write your own scheduler as a formula, such as holding × success × x, where x is "
            "the queue length. The users for whom the formula gives the largest values are served.",
        )


def rule_editor(work: Workspace) -> None:
    """Always one element, and empty until there is a rule."""
    with st.container(border=bool(work.draft.rules), gap="xxsmall", key="rules"):
        if not work.draft.rules:
            return
        for row, mistake in enumerate(work.rule_mistakes):
            _rule_row(work, row, mistake)
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            st.container(key="wide-vocabulary").caption(_vocabulary(work))
            if len(work.draft.rules) < MOST_RULES:
                with st.popover("Add a rule", icon=":material/add:"):
                    for name, formula in EXAMPLES.items():
                        label = f"{name}: `{formula}`"
                        button(label, partial(_add, work, name), f"add {name}", type="tertiary")


def _add(work: Workspace, example: str) -> None:
    work.set_rules(with_example(work.draft.rules, example))


def _remove(work: Workspace, row: int) -> None:
    work.set_rules([rule for at, rule in enumerate(work.draft.rules) if at != row])


def _rule_row(work: Workspace, row: int, mistake: InputError | None) -> None:
    rule = work.draft.rules[row]
    is_in_formula = isinstance(mistake, FormulaError)

    def box(part: str, label: str, **options: Any) -> None:
        edit = {"to": "rule", "name": f"{part} {row}", "row": row, "part": part}
        text = getattr(rule, part)
        text_box(label, text, edit, f"rule-{part}-{row}", has_heading=False, **options)

    with st.container(gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            is_in_name = bool(mistake) and not is_in_formula
            box(
                "name",
                f"Name of rule {row + 1}",
                width=150,
                longest=LONGEST_NAME,
                is_wrong=is_in_name,
            )
            st.markdown("serves the largest", width="content")
            box("formula", f"Formula of rule {row + 1}", is_wrong=is_in_formula)
            button("Remove", partial(_remove, work, row), f"remove rule {row}", type="tertiary")
        if mistake:
            st.error(
                f"{plain(str(mistake))} This rule is not simulated until you correct the mistake.",
                icon=":material/edit:",
            )
        if isinstance(mistake, FormulaError):
            st.code(_underlined(rule.formula, mistake), language=None)
        if not mistake:
            _reading(work, rule.formula)


def _reading(work: Workspace, formula: str) -> None:
    # The reading is written by the parser, so it holds none of the visitor's own characters.
    st.caption(f"The formula was read as `{read(formula).text}`.")
    if cautions := cautions_about(formula, work.scenario, work.chosen_settings):
        st.warning(plain("\n".join(cautions)), icon=":material/help:")


def _underlined(formula: str, mistake: FormulaError) -> str:
    first = max(0, mistake.start - _CONTEXT)
    shown = "".join(
        each if each.isprintable() else " " for each in formula[first : mistake.end + _CONTEXT]
    )
    # The prompt keeps leading spaces, which a code block would strip.
    return f"> {shown}\n  {' ' * (mistake.start - first)}{'^' * (mistake.end - mistake.start)}"


def _vocabulary(work: Workspace) -> str:
    fields = ", ".join(f"`{field}`" for field in fields_of(work.scenario.users))
    functions = ", ".join(f"`{name}`" for name in FUNCTIONS)
    return (
        f"A formula can use the queue length `x`, {fields}, `buffer` and Whittle's `index`. You "
        f"can combine these values with `+ - * / ^` and with the functions {functions}. A "
        "comparison such as `x > 5` gives 1 if it is true, and 0 if it is false. The formula "
        "`-index` gives the Whittle scheduler."
    )
