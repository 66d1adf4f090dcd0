"""The controls for how indices are computed and how long the simulation runs."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from beamlib.index.methods import METHODS
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.simulation.settings import DASHBOARD_SETTINGS
from beamlib.ui.channel.buttons import button
from beamlib.ui.controls.binding import bound
from beamlib.ui.controls.text_box.text_box import workspace_box
from beamlib.ui.session.workspace import PAPER_ONLY, Workspace
from beamlib.views.glossary import scheduler_glossary

_DISCOUNTS = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999, 1.0)
METHOD_HELP = (
    "- **Exact**: the true index of this finite buffer.\n"
    "- **Unbounded**: the index with no buffer limit, the setting of the paper's theorem.\n"
    "- **Paper**: the paper's iteration. It assumes a threshold, and uses no discount."
)
_BOXES = {
    "iterations": "τ: stop the paper's iteration after this many steps. Empty: the limit.",
    "step": "β: how far each iteration moves. It matters only with a number of iterations.",
    "stride": "The paper computes some queue lengths and interpolates the rest. 1 computes all.",
    "slots": "The length of one run, from empty queues.",
    "warmup": "The first slots of a run, which are not measured.",
    "replications": "Independent runs. Four times as many halve the intervals.",
    "seed": "The same seed gives the same arrivals and channels, and so the same numbers.",
}
_SWITCHES = {
    "control_variates": (
        "Control variates",
        "These correct each run for its good or bad chance, such as fewer arrivals than usual, so "
        "the same runs give much narrower confidence intervals.",
    ),
    "allow_idle": (
        "Whittle may idle",
        "Leave a beam off where the index is positive: serving costs more than it saves.",
    ),
    "skip_empty": (
        "Lotteries skip empty queues",
        "In the paper WFQ and Random draw among all users, and so can waste a beam.",
    ),
}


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


def switch_for(work: Workspace, name: str, place: str = "sidebar") -> None:
    label, about = _SWITCHES[name]
    _setting(work, st.toggle, name, label, place, help=about)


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


def scheduler_picker(work: Workspace, place: str, **options: Any) -> None:
    _setting(
        work,
        st.pills,
        "policies",
        "Schedulers",
        place,
        options=list(SCHEDULERS),
        selection_mode="multi",
        format_func=lambda name: SCHEDULERS[name].label,
        help=scheduler_glossary(list(SCHEDULERS)),
        **options,
    )


def run_settings(work: Workspace) -> None:
    scheduler_picker(work, "sidebar")
    if work.draft.rules:
        st.caption("Your own rules run too. They are edited on Compare.")
    method_picker(work, "sidebar")
    is_paper = work.draft.options["method"] == "paper"
    if not is_paper:
        discount_slider(work, "sidebar")
    for name, about in _BOXES.items():
        if is_paper or name not in PAPER_ONLY:
            hint = "To the limit" if name == "iterations" else ""
            workspace_box(work, name, f"sidebar-{name}", help=about, placeholder=hint)
    for name in _SWITCHES:
        switch_for(work, name)
    defaults = vars(DASHBOARD_SETTINGS)
    button(
        "Reset to defaults",
        lambda: work.configure(**defaults),
        disabled=work.draft.options == defaults and not work.settings_problem,
    )
