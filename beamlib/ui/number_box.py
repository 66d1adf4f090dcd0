"""Number boxes. They are text boxes with steppers, because `st.number_input` reads 2,5 as 25."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from beamlib.base.checks import InputError
from beamlib.text.numbers import number_text
from beamlib.ui.address import arriving, publish
from beamlib.ui.binding import bound
from beamlib.ui.components import component
from beamlib.ui.number_fields import FIELDS, NumberField
from beamlib.ui.state import Workspace
from beamlib.ui.widgets import plain


@dataclass
class _Entry:
    text: str
    value: Any
    problem: str = ""


def workspace_box(work: Workspace, name: str, key: str, **options: Any) -> None:
    """The box for the beams, the buffer or a run setting."""
    value = work.number(name)
    text = work.draft.typed.get(name, "" if value is None else number_text(value))
    entry = _Entry(text, value, work.box_problem(name))
    _draw(FIELDS[name], entry, lambda typed: work.type_number(name, typed), key, **options)


def number_box(
    label: str,
    low: int,
    high: int,
    value: int,
    *,
    key: str,
    step: int = 1,
    link: str = "",
    **options: Any,
) -> int:
    """A page's own box for a whole number. Returns the last valid one, at first `value`.

    `link` is its name in the address.
    """
    field = NumberField(label, low, high, step)
    entry = st.session_state.setdefault(f"{key} entry", _Entry(str(value), value))

    def store(text: str) -> None:
        entry.text = text
        try:
            entry.value, entry.problem = field.read(text), ""
        except InputError as error:
            entry.problem = str(error)

    if link:
        if (text := arriving(link)) is not None:
            store(text)
        publish(link, entry.value)
    _draw(field, entry, store, key, **options)
    if entry.problem:
        st.session_state.workspace.page_problems.append(entry.problem)
        st.error(f"{plain(entry.problem)} Meanwhile {entry.value:,} is used.")
    return entry.value


def _draw(
    field: NumberField,
    entry: _Entry,
    store: Callable[[str], None],
    key: str,
    width: Any = "stretch",
    **options: Any,
) -> None:
    with st.container(key=f"box-{key}", gap=None, width=width):
        bound(st.text_input, field.label, entry.text, store, key, autocomplete="off", **options)
        data = vars(field) | {"value": entry.value, "wrong": bool(entry.problem)}
        component("number_box")(data=data, key=f"steps-{key}")
