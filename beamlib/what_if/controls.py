"""The controls that several of the questions share."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeVar

import streamlit as st

from beamlib.base.checks import InputError, Progress
from beamlib.model.user import PARAMETERS
from beamlib.schedulers.catalogue import label_of, name_of
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.many import Case
from beamlib.simulation.memory_needed import run_bytes
from beamlib.simulation.metrics import METRICS, metrics_for
from beamlib.studies.time_estimates import comparison_seconds
from beamlib.text.number_parsing import parse_number
from beamlib.ui.controls.choices import choice
from beamlib.ui.running import jobs
from beamlib.ui.running.consent import FOR_STUDIES, Request
from beamlib.ui.session.workspace import Workspace
from beamlib.views.policy_keys import policies_by_key

T = TypeVar("T")

AXIS_CHOICES = {
    "beams": "Beams",
    "users": "Number of users",
    "copies": "Copies of everything",
    "load": "Load",
    "buffer": "Buffer",
    "discount": "Discount",
    "drop_cost": "Drop cost of everyone",
    "beam_cost": "Beam cost of everyone",
    "one": "One user's parameter",
}
_TAKES_PERCENT = ("arrival", "success", "blocked_share", "load", "discount")
_LARGEST_END = 1e100


def pick(
    label: str, labels: Mapping[str, str], default: str, link: str, key: str, **options: Any
) -> str:
    """A list of `labels`, which returns the chosen one's key."""
    return choice(
        st.selectbox,
        label,
        default,
        key=key,
        link=link,
        options=list(labels),
        format_func=labels.__getitem__,
        **options,
    )


def metric_choices(work: Workspace) -> dict[str, str]:
    return {name: METRICS[name].label for name in metrics_for(work.scenario)}


def field_picker(link: str, key: str, default: str = "arrival") -> str:
    labels = {field: parameter.label for field, parameter in PARAMETERS.items()}
    about = "Choose which of this user's values to vary."
    return pick("Parameter", labels, default, link, key, width=130, help=about)


def policy_picker(work: Workspace) -> str | Scheduler:
    policies = policies_by_key(work.settings.policies)
    labels = {key: label_of(name_of(policy)) for key, policy in policies.items()}
    about = "This list contains the schedulers that you chose under Run settings."
    key = pick(
        "Scheduler",
        labels,
        next(iter(labels)),
        "scheduler",
        "what-if-scheduler",
        width=150,
        help=about,
    )
    return policies[key]


def require_intervals(work: Workspace) -> None:
    if work.settings.replications < 2:
        raise InputError(
            "With one replication, any difference may be due to chance. Choose 2 or more "
            "replications under Run settings."
        )


def read_ends(over: str, first: str, last: str) -> tuple[float, float]:
    low, high = (parse_number(text, percent=over in _TAKES_PERCENT) for text in (first, last))
    if not max(abs(low), abs(high)) < _LARGEST_END:
        raise InputError("Both ends of the range must be between -1e100 and 1e100.")
    return low, high


def long_study(
    what: str,
    doing: str,
    key: Hashable,
    cases: Callable[[], Iterable[Case]],
    compute: Callable[[Progress], T],
    place: Any,
) -> T:
    """Once for each `key`, with progress in `place`. It asks first if the `cases` take long."""

    def needs() -> tuple[float, int]:
        # Planning shows nothing, so it does not get a study's longer allowance.
        with jobs.working_on(Request(what, key, place), doing):
            planned = list(cases())
            seconds = sum(comparison_seconds(*case) for case in planned)
            return seconds, max((run_bytes(*case) for case in planned), default=0)

    return jobs.once(Request(what, key, place, FOR_STUDIES), doing, key, compute, needs)
