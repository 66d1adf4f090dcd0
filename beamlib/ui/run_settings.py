"""The controls for how indices are computed and how long the simulation runs."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from beamlib.index import METHODS
from beamlib.policies import SCHEDULERS
from beamlib.settings import Settings
from beamlib.ui.binding import bound
from beamlib.ui.number_box import workspace_box
from beamlib.ui.state import Workspace
from beamlib.ui.widgets import scheduler_glossary

_DISCOUNTS = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999, 1.0)
METHOD_HELP = (
    "- **Exact**: the true index of this finite buffer.\n"
    "- **Unbounded**: the index with no buffer limit, the setting of the paper's theorem.\n"
    "- **Paper**: the paper's iteration. It assumes a threshold, and uses no discount."
)


def _setting(
    work: Workspace,
    widget: Callable[..., Any],
    name: str,
    label: str,
    place: str = "sidebar",
    **options: Any,
) -> None:
    value = work.draft.options[name]
    bound(
        widget,
        label,
        list(value) if isinstance(value, tuple) else value,
        lambda new: work.configure(**{name: new}),
        f"{place}-{name}",
        **options,
    )


def _number(work: Workspace, name: str, **options: Any) -> None:
    workspace_box(work, name, f"sidebar-{name}", **options)


def method_picker(work: Workspace, place: str) -> None:
    _setting(
        work,
        st.selectbox,
        "method",
        "Index method",
        place,
        options=list(METHODS),
        format_func=METHODS.get,
        help=METHOD_HELP,
    )


def discount_slider(work: Workspace, place: str, disabled: bool = False) -> None:
    _setting(
        work,
        st.select_slider,
        "discount",
        "Discount",
        place,
        options=sorted({*_DISCOUNTS, work.draft.options["discount"]}),
        format_func=lambda discount: f"{discount:.15g}",
        disabled=disabled,
        help="γ: how much the next slot counts against this one. At 0.99 the index looks about "
        "100 slots ahead; 1 means long-run average cost.",
    )


def _iteration_controls(work: Workspace) -> None:
    _number(
        work,
        "iterations",
        placeholder="To the limit",
        help="τ: stop the paper's iteration after this many steps from zero. Empty: the limit.",
    )
    _number(
        work,
        "step",
        help="β: how far each iteration moves. It matters only with a number of iterations.",
    )
    _number(
        work,
        "stride",
        help="The paper computes some queue lengths and interpolates the rest. 1 computes all.",
    )


def run_settings(work: Workspace) -> None:
    _setting(
        work,
        st.pills,
        "policies",
        "Schedulers",
        options=list(SCHEDULERS),
        selection_mode="multi",
        format_func=lambda name: SCHEDULERS[name].label,
        help=scheduler_glossary(list(SCHEDULERS)),
    )
    method_picker(work, "sidebar")
    if work.draft.options["method"] == "paper":
        _iteration_controls(work)
    else:
        discount_slider(work, "sidebar")
    _number(
        work,
        "slots",
        help="The length of one run, from empty queues.",
    )
    _number(
        work,
        "warmup",
        help="The first slots of a run, which are not measured.",
    )
    _number(
        work,
        "replications",
        help="Independent runs. Four times as many halve the intervals.",
    )
    _number(
        work,
        "seed",
        help="The same seed gives the same arrivals and channels, and so the same numbers.",
    )
    _setting(
        work,
        st.toggle,
        "allow_idle",
        "Whittle may idle",
        help="Leave a beam off where the index is positive: serving costs more than it saves.",
    )
    _setting(
        work,
        st.toggle,
        "skip_empty",
        "Lotteries skip empty queues",
        help="In the paper WFQ and Random draw among all users, and so can waste a beam.",
    )
    defaults = vars(Settings())
    st.button(
        "Reset to defaults",
        on_click=work.configure,
        kwargs=defaults,
        disabled=work.draft.options == defaults and not work.settings_problem,
    )
