"""Boxes to type in. Streamlit's own read 2,5 as 25, and lose their text with the connection."""

from pathlib import Path
from typing import Any

import streamlit as st

from beamlib.base.checks import InputError
from beamlib.text.markdown import plain
from beamlib.text.number_parsing import number_text
from beamlib.ui.channel import channel
from beamlib.ui.channel.mount import mount
from beamlib.ui.session.address import arriving, publish
from beamlib.ui.session.number_box_limits import FIELDS, NumberField
from beamlib.ui.session.workspace import Workspace

SCRIPT = Path(__file__).with_name("text_box.js")
_LONGEST_TEXT = 10_000  # room for a queue length for each of the most users


def text_box(
    label: str,
    text: str,
    edit: channel.Edit,
    key: str,
    *,
    help: str | None = None,
    width: Any = "stretch",
    placeholder: str = "",
    longest: int = _LONGEST_TEXT,
    is_wrong: bool = False,
    steps: dict[str, Any] | None = None,
    has_heading: bool = True,
) -> None:
    """Show `text`. A change comes back as `edit`, with the new `text` added."""
    data = {
        "edit": edit,
        "applied": channel.current().applied,
        "label": label,
        "text": text,
        "placeholder": placeholder,
        "longest": longest,
        "isWrong": is_wrong,
        "steps": steps,
    }
    with st.container(key=f"box-{key}", gap=None, width=width):
        if has_heading:
            st.markdown(label, help=help)
        mount(SCRIPT, data, key)


def workspace_box(work: Workspace, name: str, key: str, **options: Any) -> None:
    """The box for the beams, the buffer or a run setting."""
    field = FIELDS[name]
    value = work.number(name)
    text_box(
        field.label,
        work.draft.typed.get(name, "" if value is None else number_text(value)),
        {"to": "number", "name": name},
        key,
        is_wrong=bool(work.box_problem(name)),
        steps=vars(field) | {"value": value},
        **options,
    )


def page_text_box(
    work: Workspace, label: str, default: str, *, key: str, link: str, **options: Any
) -> str:
    """A page's own box, which the address calls `link`. Returns its text."""
    text = _typed(work, key, link, default)
    publish(link, text)
    text_box(label, text, {"to": "choice", "name": key}, link, **options)
    return text


def page_number_box(
    work: Workspace, field: NumberField, default: int, *, key: str, link: str, **options: Any
) -> int:
    """The same for a whole number. Returns the last valid one."""
    text = _typed(work, key, link, str(default))
    last_valid = f"{key} when valid"
    problem = ""
    try:
        work.choices[last_valid] = field.read(text)
    except InputError as error:
        problem = str(error)
    value = work.choices.get(last_valid, default)
    publish(link, value)
    steps = vars(field) | {"value": value}
    edit = {"to": "choice", "name": key}
    text_box(field.label, text, edit, link, is_wrong=bool(problem), steps=steps, **options)
    if problem:
        work.page_problems.append(problem)
        st.error(f"{plain(problem)} Until you correct this box, the value {value:,} is used.")
    return value


def _typed(work: Workspace, key: str, link: str, default: str) -> str:
    if (linked_text := arriving(link)) is not None:
        work.choices[key] = linked_text
    return work.choices.get(key, default)
