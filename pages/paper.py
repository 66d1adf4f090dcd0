"""The paper's figures and tables, run again."""

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.paper.charts import experiment_charts
from beamlib.paper.experiments import EXPERIMENTS, PAPER_METHODS, Reproduction, reproduce, title_of
from beamlib.text.markdown import plain
from beamlib.text.result_tables import printed_beside_computed
from beamlib.ui.channel.buttons import pressed
from beamlib.ui.controls.choices import choice
from beamlib.ui.frame.page import page
from beamlib.ui.results.charts import chart
from beamlib.ui.results.tables import result_table
from beamlib.ui.running import jobs
from beamlib.ui.session.workspace import Workspace
from beamlib.views.comparison.drops_and_waste import drops_phrase
from beamlib.views.scenario_sentences import run_line

LEAD = (
    "Our simulator repeats the experiments of Nalavade, Tomar and Kasbekar, *Beam Scheduling in "
    "Millimeter Wave Networks Using the Whittle Index* (arXiv 2503.18133)."
)
BADGES = {
    "reproduced": ":green-badge[✔ Reproduced]",
    "tied": ":blue-badge[= Tied]",
    "differs": ":orange-badge[≠ Differs]",
}


def experiment_controls() -> tuple[str, str]:
    """The experiment's name, and the method of Whittle's index."""
    with st.container(horizontal=True, gap="medium"):
        name = choice(
            st.segmented_control,
            "Experiment",
            "fig3a",
            key="experiment",
            link="experiment",
            options=list(EXPERIMENTS),
            required=True,
            format_func=title_of,
            wrap=True,
            help="Each experiment uses the paper's parameters and measures the same slots as the "
            "paper. The values under Run settings are not used on this page.",
        )
        method = choice(
            st.segmented_control,
            "Whittle uses",
            "paper",
            key="experiment-method",
            link="index",
            options=list(PAPER_METHODS),
            required=True,
            format_func=PAPER_METHODS.__getitem__,
            help="The paper's index is the value to which the paper's iteration converges. The "
            "exact index is the true Whittle index, with a discount of 0.99.",
        )
    return name, method


def point_picker(name: str, run: Reproduction) -> int:
    """Which of the experiment's points to open in the editor."""
    if not run.experiment.over:
        return 0
    labels = [f"with {point.value} {run.experiment.over}" for point in run.points]
    point = choice(
        st.selectbox,
        "Point to open",
        labels[0],
        key=f"point-of-{name}",
        options=labels,
        label_visibility="collapsed",
        width=160,
    )
    return labels.index(point)


def claims_view(work: Workspace, name: str, run: Reproduction) -> None:
    settings = run.points[0].settings
    with st.container(border=True, gap="xsmall"):
        for claim in run.claims:
            st.markdown(
                f"{BADGES[claim.verdict]} **Claim:** {claim.statement} **Our runs:** "
                f"{plain(claim.evidence)}"
            )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"**Load {run.load_range}; {drops_phrase(*run.drop_range)}.** {run_line(settings)}",
                width="stretch",
            )
            opening = pressed("Open in the editor", type="primary", icon=":material/edit:")
            chosen = point_picker(name, run)
    if opening:
        work.open(run.points[chosen].scenario, settings)
        st.switch_page("app.py")


def results_view(name: str, run: Reproduction) -> None:
    if run.experiment.printed:
        st.markdown(
            "Each cell gives the active beams per slot, **as printed in the paper → as computed "
            "here**."
        )
        result_table(run.table, name, shown=printed_beside_computed(run.table))
    figures = experiment_charts(run, height=340)
    for side, column in enumerate(st.columns(2)):
        with column:
            chart(figures[side], f"experiment-{side}", (name, side))
    if run.caveat:
        st.caption(plain(run.caveat))
    if not run.experiment.printed:
        st.caption(
            "We do not have the numbers that the paper plotted in this figure, so we check only "
            "what the paper says about the figure."
        )
        result_table(run.table, name)


with page("Paper", "The paper, run again", LEAD) as work:
    name, method = experiment_controls()
    run = jobs.run(
        "Simulating",
        lambda progress: reproduce(name, method, progress),
        seconds=0,  # so it never asks first
        key=("paper", name, method),
    )
    claims_view(work, name, run)
    results_view(name, run)
