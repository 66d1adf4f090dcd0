"""How far can I go?"""

import math
import re
from functools import cache, partial

import streamlit as st

from beamlib.base.checks import InputError, quoted
from beamlib.files.scenario_files_and_links import fingerprint
from beamlib.model.user import has_budgets
from beamlib.simulation.many import Case
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result
from beamlib.studies.axes import AXIS_NOUNS
from beamlib.studies.what_if.limits import Limits, usual_limit
from beamlib.studies.what_if.seek import Search, answers_table, plan_search, search, typical_cases
from beamlib.studies.what_if.stretches import STRETCHES
from beamlib.text.formatting import trimmed
from beamlib.text.markdown import plain
from beamlib.text.number_parsing import number_text, parse_number
from beamlib.ui.channel.buttons import button
from beamlib.ui.controls.choices import choice
from beamlib.ui.controls.text_box.text_box import page_text_box
from beamlib.ui.frame.page import before_long_work
from beamlib.ui.results.charts import chart
from beamlib.ui.results.tables import csv_download
from beamlib.ui.running import jobs
from beamlib.ui.session.clicked_change import apply_change, change_edit
from beamlib.ui.session.workspace import Workspace
from beamlib.what_if.controls import long_study, metric_choices, pick
from beamlib.what_if.how_far.charts import answers_chart, limit_chart
from beamlib.what_if.how_far.sentences import (
    against_today,
    answers_sentence,
    limits_text,
    only_the_best,
    search_caveats,
)
from beamlib.what_if.picture.picture import undo_row

_USUAL_METRICS = ("delay_p95", "drop_rate")
_NO_LIMIT = "none"
_WITH_BUDGETS = ("on_time", _NO_LIMIT)
_TARGET = re.compile(  # as in “< 10 slots”
    r"\s*(?:(?P<less>=?[<≤＜]=?)|(?P<more>=?[>≥＞]=?))?(?P<number>.*?)(?:(?P<unit>slot|packet)s?)?\s*",
    re.DOTALL,
)


def how_far_view(work: Workspace) -> None:
    row = st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")
    with row:
        about = (
            "To change the load, the search multiplies every arrival chance by the same factor. To "
            "add users, the search repeats the rows of the table of users."
        )
        over = pick("Find", STRETCHES, "load", "stretch", "seek-over", width=185, help=about)
    today = jobs.comparison(work.scenario, work.settings)
    with row:
        typed = [_limit_controls(work, number, today) for number in (1, 2)]
        every_user = choice(
            st.toggle,
            "For every user",
            has_budgets(work.scenario.users),
            key="seek-every-user",
            link="every",
            help="When this switch is on, each user must meet the targets. When the switch is off, "
            "only the result for all users together must meet the targets. The delay counts only "
            "delivered packets, so a scheduler that never serves some user can still have a short "
            "mean delay.",
        )
    before_long_work(work)
    limits = Limits.of(_read_limits(typed), every_user)
    start = Case(work.scenario, work.settings)
    ladder = cache(partial(plan_search, start, over))
    found = long_study(
        "The search",
        "Searching",
        ("seek", start, over, limits),
        lambda: typical_cases(start, over, ladder()),
        lambda progress: search(start, over, limits, ladder(), progress),
        st.empty(),
    )
    _show(work, found)


def _limit_controls(work: Workspace, number: int, today: Result) -> tuple[str, str]:
    """The metric, and the text of its limit."""
    labels = ({} if number == 1 else {_NO_LIMIT: "Nothing else"}) | metric_choices(work)
    default = (_WITH_BUDGETS if has_budgets(work.scenario.users) else _USUAL_METRICS)[number - 1]
    label = "That keeps" if number == 1 else "And"
    name = pick(label, labels, default, f"measure{number}", f"seek-metric-{number}", width=200)
    if name == _NO_LIMIT:
        return name, ""
    metric = METRICS[name]
    # It stays through edits of these users, so that before and after can be compared.
    kept_as = f"usual limit {name} {fingerprint(work.scenario.labels)}"
    usual = work.choices.setdefault(kept_as, usual_limit(today, name))
    side = "At least" if metric.more_is_better else "At most"
    suggestion = (
        "A packet is on time if it is delivered within its user's delay budget."
        if name == "on_time"
        else "The suggested target is a little worse than the current result of the best scheduler."
    )
    text = page_text_box(
        work,
        side if number == 1 else side.lower(),
        f"{100 * usual:g}%" if metric.is_share else number_text(usual),
        key=f"seek-limit-{number}-{name}",
        link=f"limit{number}",
        width=90,
        help=f"Type the target for “{metric.title}”. {suggestion}",
    )
    return name, text


def _read_target(text: str, name: str) -> float:
    """A sign or a unit may come with the number, if it is the measure's own."""
    metric = METRICS[name]
    target = _TARGET.fullmatch(text)
    assert target  # any text matches
    if target["less" if metric.more_is_better else "more"]:
        side = "smallest" if metric.more_is_better else "largest"
        raise InputError(
            f"the sign in {quoted(text.strip())} points the wrong way. Type the {side} value that "
            "you accept."
        )
    if target["unit"] and f"({target['unit']}" not in metric.title:
        raise InputError(f"this measure is not counted in {target['unit']}s.")
    return parse_number(target["number"], percent=metric.is_share or name == "fairness")


def _read_limits(typed: list[tuple[str, str]]) -> dict[str, float]:
    """An empty box sets no limit."""
    limits = {}
    for name, text in typed:
        if not text.strip():
            continue
        metric = METRICS[name]
        if name in limits:
            raise InputError(
                f"Both targets are for {metric.label.lower()}. Choose another measure for one of "
                "the targets."
            )
        try:
            limits[name] = _read_target(text, name)
        except InputError as error:
            raise InputError(f"The target for {metric.label.lower()}: {error}") from None
        if metric.is_share and limits[name] >= 1 and "%" not in text:
            raise InputError(
                f"The target for {metric.label.lower()} must be a fraction below 1, or a "
                f"percentage. If you mean a percentage, write {limits[name]:g}%."
            )
    if not limits:
        raise InputError("Type a target in one of the boxes.")
    return limits


def _use_button(work: Workspace, best: Search) -> None:
    value = next(iter(best.answers.values())).value
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if not math.isnan(value):
            what = f"{AXIS_NOUNS[best.over]} {trimmed(value)}"
            button(
                f"Use this {AXIS_NOUNS[best.over]}",
                partial(apply_change, work, change_edit({best.over: value}, None, what)),
                "use-answer",
                help="Give your scenario the value that was found. Undo takes this back.",
            )
        if work.change_notice:
            undo_row(work, "")


def _show(work: Workspace, found: Search) -> None:
    best = only_the_best(found)
    with st.container(gap="xsmall"):
        st.markdown(f"**{plain(answers_sentence(best))}** {plain(against_today(best))}")
        if caveats := search_caveats(best):
            st.warning(plain("\n".join(caveats)))
        _use_button(work, best)
    metrics = [metric for metric, _ in found.limits.bounds]
    first, *others = st.columns(1 + len(metrics), gap="small")
    with first:
        chart(answers_chart(found, height=350), "answers", ("answers", found.limits))
    for number, (place, metric) in enumerate(zip(others, metrics, strict=True)):
        with place:
            chart(limit_chart(found, metric, height=350), f"limit-{number}", found.limits)
    with st.container(gap="xxsmall"):
        if len(best.answers) < len(found.answers):
            with st.expander("The answer for every scheduler"):
                st.markdown(plain("\n".join([answers_sentence(found), *search_caveats(found)])))
        st.caption(
            f"Targets: {limits_text(found)}. The ranges in brackets and the error bars show where "
            "the true answer may lie, with 95% confidence. Each dot on a curve is a value that the "
            "search tried."
        )
        csv_download(
            answers_table(found).assign(limits=limits_text(found)),
            f"seek_{found.over}",
            "These answers as CSV",
            type="tertiary",
        )
