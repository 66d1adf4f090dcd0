"""The Compare page's tab on the distance to the optimum."""

import streamlit as st

from beamlib.checks import InputError
from beamlib.joint import require_solvable
from beamlib.model import Scenario
from beamlib.plots.optimum import gap_chart, service_chart
from beamlib.presets import preset
from beamlib.settings import Settings
from beamlib.simulation.result import Result
from beamlib.simulation.standing import gaps_to_bound
from beamlib.text.formats import number
from beamlib.text.sentences import bracket_sentence
from beamlib.ui import jobs
from beamlib.ui.effort import exact_seconds
from beamlib.ui.state import Workspace
from beamlib.ui.tables import result_table
from beamlib.ui.widgets import chart, plain
from beamlib.yardsticks import gaps_to_optimum, optimal_cost, service_map

_BOUND_HELP = (
    "The least cost if the beam limit had to hold only on average. It is tight under heavy "
    "overload and loose for small, stable systems. It bounds the long run: a short run from "
    "empty queues, or a lucky one, can fall below it."
)


def distance_to_optimum(work: Workspace, result: Result, bound: float) -> None:
    scenario, settings = result.scenario, result.settings
    try:
        require_solvable(scenario)
    except InputError as error:
        st.markdown(plain(bracket_sentence(result, bound)), help=_BOUND_HELP)
        st.info(plain(str(error)))
        st.button("Open the small preset", on_click=work.open, args=[preset("small")])
        chart(gap_chart(gaps_to_bound(result, bound), "lower bound", height=250), "gaps")
        return

    gaps, least = jobs.run(
        "Solving exactly",
        lambda progress: (gaps_to_optimum(scenario, settings, progress), optimal_cost(scenario)),
        exact_seconds(scenario) * (len(settings.policies) + 1),
        key=("gaps", scenario, settings),
    )
    st.markdown(
        f"The best possible long-run cost is **{number(least, 4)}** per slot; the lower bound is "
        f"{number(bound, 4)}. These figures are solved exactly, with no sampling error.",
        help=_BOUND_HELP,
    )
    if len(scenario.users) == 1:
        chart(gap_chart(gaps), "gaps")
    else:
        overall, *maps = st.columns(3)
        with overall:
            st.markdown("**Gap to the optimum**")
            chart(gap_chart(gaps), "gaps")
        pair, others = _slice_controls(scenario)
        for column, policy in zip(maps, ("whittle", "optimal"), strict=True):
            with column:
                _service_map(scenario, settings, policy, pair, others)
    result_table(gaps, "gaps")


def _slice_controls(scenario: Scenario) -> tuple[tuple[int, int], list[int]]:
    labels = list(scenario.labels)
    if len(labels) == 2:
        return (0, 1), [0, 0]
    across, up, rest = st.columns(3)
    first = across.selectbox(
        "User along the bottom", labels, help="The maps show two users' queues."
    )
    second = up.selectbox(
        "User up the side", [x for x in labels if x != first], help="The other of the two."
    )
    length = rest.slider(
        "Every other queue (packets)",
        0,
        scenario.buffer,
        0,
        help="Pale cells serve neither of the two.",
    )
    return (labels.index(first), labels.index(second)), [length] * len(labels)


def _service_map(
    scenario: Scenario, settings: Settings, policy: str, pair: tuple[int, int], others: list[int]
) -> None:
    st.markdown(f"**Whom {'Whittle' if policy == 'whittle' else 'the optimum'} serves**")
    served = service_map(scenario, settings, policy, pair, others)
    chart(service_chart(served, *(scenario.labels[row] for row in pair)), f"served-{policy}")
