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
from beamlib.views.glossary import TERMS, scheduler_glossary

_DISCOUNTS = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999, 1.0)
METHOD_HELP = (
    "- **Exact**: the true Whittle index for this buffer size.\n- **Unbounded**: the index for an "
    "unlimited buffer, which the paper's theorem assumes.\n- **Paper**: the index from the paper's "
    "iteration. This method assumes a threshold policy and uses no discount."
)
_BOXES = {
    "iterations": (
        "The paper's iteration stops after this many updates (τ). Leave the box empty to get the "
        "value to which the iteration converges."
    ),
    "step": (
        "The step size β sets how much each update of the paper's iteration changes the index. The "
        "step size matters only if you set a number of iterations."
    ),
    "stride": (
        "The paper computes the index only at every n-th queue length, and estimates the other "
        "indices with straight lines between those points. Enter 1 to compute the index at every "
        "queue length."
    ),
    "slots": "This is the number of slots in one run. Every run starts with empty queues.",
    "warmup": TERMS["Warm-up"],
    "replications": (
        "A replication is one simulated run, with its own random numbers. With four times as many "
        "runs, the confidence intervals are about half as wide."
    ),
    "seed": (
        "The seed is a number that decides which random numbers the simulation uses. The same seed "
        "always gives the same results."
    ),
}
_SWITCHES = {
    "control_variates": ("Control variates", TERMS["Control variates"]),
    "allow_idle": (
        "Whittle may idle",
        "When this switch is on, Whittle does not serve a user whose index is positive, even if a "
        "beam is free. A positive index means that using a beam costs more than the beam saves.",
    ),
    "skip_empty": (
        "WFQ and Random skip empty queues",
        "In the paper, WFQ and Random choose at random among all users, so they can waste a beam "
        "on an empty queue. When this switch is on, WFQ and Random choose only among users who "
        "have packets.",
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
        help=f"{TERMS['Discount']} With a discount of 0.99, the index depends mostly on the next "
        "100 slots or so.",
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
        st.caption(
            "Your own rules are also simulated. You can edit your rules on the Compare page."
        )
    method_picker(work, "sidebar")
    is_paper = work.draft.options["method"] == "paper"
    if not is_paper:
        discount_slider(work, "sidebar")
    for name, about in _BOXES.items():
        if is_paper or name not in PAPER_ONLY:
            hint = "Until it converges" if name == "iterations" else ""
            workspace_box(work, name, f"sidebar-{name}", help=about, placeholder=hint)
    for name in _SWITCHES:
        switch_for(work, name)
    defaults = vars(DASHBOARD_SETTINGS)
    button(
        "Reset to defaults",
        lambda: work.configure(**defaults),
        disabled=work.draft.options == defaults and not work.settings_problem,
    )
