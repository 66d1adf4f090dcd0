"""What matters most?"""

from dataclasses import replace
from functools import cache, partial

import streamlit as st

from beamlib.simulation.caveats import marks_explained
from beamlib.simulation.many import Case
from beamlib.simulation.tuning.tune import fell_back
from beamlib.studies.what_if.ranking import Ranking, ranking_of
from beamlib.studies.what_if.sensitivity import (
    cases_of,
    effects_table,
    measure_changes,
    plan_changes,
)
from beamlib.text.markdown import plain
from beamlib.ui.controls.choices import choice
from beamlib.ui.frame.page import before_long_work
from beamlib.ui.results.tables import csv_download
from beamlib.ui.results.warnings import long_run_notice
from beamlib.ui.running import jobs
from beamlib.ui.session.clicked_change import change_edit
from beamlib.ui.session.workspace import Workspace
from beamlib.what_if.controls import (
    long_study,
    metric_choices,
    pick,
    policy_picker,
    require_intervals,
)
from beamlib.what_if.picture.picture import picture, undo_row
from beamlib.what_if.what_matters.bars import ranking_html
from beamlib.what_if.what_matters.sentences import left_out_sentences, ranking_sentences

_SHARES = (0.1, -0.1)
_USUAL_ROWS = 10


def what_matters_view(work: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        policy = policy_picker(work)
        metric = pick(
            "Measure", metric_choices(work), "cost", "measure", "ranking-metric", width=210
        )
        wants_all = choice(st.toggle, "Every value", False, key="ranking-all", link="all")
        with st.container(key="wide-undo"):
            undo_row(
                work, "Each value is raised and lowered by 10%. Click a bar to make that change."
            )
    before_long_work(work)
    require_intervals(work)
    start = Case(work.scenario, replace(work.settings, policies=[policy]))
    changes = cache(partial(plan_changes, start, _SHARES))
    effects = long_study(
        "The ranking",
        "Trying each change",
        ("sensitivity", start),
        lambda: cases_of(start, changes()),
        lambda progress: measure_changes(start, changes(), progress),
        st.empty(),
    )
    ranking = ranking_of(effects, metric)
    first, *others = map(plain, ranking_sentences(ranking))
    with st.container(gap="xsmall"):
        st.markdown("  \n".join([f"**{first}**", *others]))
        long_run_notice(work, [jobs.comparison(*start)])
        if work.scenario.overloaded and metric in ("delay", "delay_p95"):
            st.warning(
                "The base station is overloaded. The delay counts only delivered packets, so a "
                "scheduler that never serves some user can still have a short delay."
            )
        if any(each.has_fallen_back for each in effects.after):
            st.caption(fell_back("for some changes"))
    with st.container(gap="xsmall"):
        rows = len(ranking.ranked) if wants_all else _USUAL_ROWS
        if ranking.ranked:
            _bars(ranking, rows)
        st.caption(plain(" ".join([*_reading_aid(ranking, rows), *left_out_sentences(ranking)])))
        csv_download(
            lambda: effects_table(effects),
            "sensitivity",
            "Every change and measure as CSV",
            type="tertiary",
        )


def _bars(ranking: Ranking, rows: int) -> None:
    html, effects = ranking_html(ranking, rows)
    edits = [
        change_edit(
            {each.change.field: each.change.new_value},
            each.change.row,
            f"{each.name} from {each.step}",
        )
        for each in effects
    ]
    picture(html, edits, "ranking")


def _reading_aid(ranking: Ranking, rows: int) -> list[str]:
    sentences = [
        "All the changes are simulated with the same random numbers.",
        "The thin lines and the numbers after ± show 95% confidence intervals.",
    ]
    if len(ranking.ranked) > rows:
        sentences.append(
            f"The chart shows the {rows} values with the largest effects, out of "
            f"{len(ranking.ranked)}."
        )
    bars = [each for pair in ranking.ranked[:rows] for each in pair if each.is_clear]
    return sentences + marks_explained({each.doubt for each in bars}, "changes")
