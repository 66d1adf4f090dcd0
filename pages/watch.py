"""Two schedulers, slot by slot on the same arrivals and channels."""

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.schedulers.catalogue import SCHEDULERS, label_of, name_of
from beamlib.simulation.preparation import why_it_cannot_run
from beamlib.teaching.replay.recording import REPLAY
from beamlib.teaching.replay.view import ABOUT, TITLE, fallback_note, replay_data, rows_note
from beamlib.ui.channel.mount import mount
from beamlib.ui.controls.choices import choice
from beamlib.ui.controls.text_box.text_box import page_number_box
from beamlib.ui.frame.page import page
from beamlib.ui.results.parts_layout import show
from beamlib.ui.running import jobs
from beamlib.ui.session.address import arriving, scenario_link
from beamlib.ui.session.number_box_limits import NumberField
from beamlib.ui.session.workspace import Workspace
from beamlib.views.glossary import scheduler_glossary
from beamlib.views.policy_keys import policies_by_key

GAME_TAB = "you-against-whittle"  # released links name the game as a tab of this page
SKIP = NumberField("Skip ahead (slots)", 0, 100_000, step=1000)


def show_replay(work: Workspace) -> None:
    scenario = work.scenario
    names = [name for name in SCHEDULERS if not why_it_cannot_run(name, scenario)]
    own = [policy for policy in work.settings.policies if not isinstance(policy, str)]
    policies = policies_by_key([*names, *own])
    controls, explanation = st.columns(2, vertical_alignment="bottom")
    with controls.container(horizontal=True):
        pair: list[str] = []
        for side in ("Left", "Right"):
            options = [key for key in policies if key not in pair]
            pair.append(
                choice(
                    st.selectbox,
                    side,
                    options[0],
                    key=f"watch-{side}",
                    link=side.lower(),
                    options=options,
                    format_func=lambda key: label_of(name_of(policies[key])),
                    width=140,
                    help=scheduler_glossary(list(policies.values())),
                )
            )
        start = page_number_box(
            work,
            SKIP,
            0,
            key="watch-start",
            link="skip",
            width=180,
            help="The queues start empty. Skip some slots to see the queues at a later time, when "
            "they are full or have reached steady state.",
        )
    explanation.markdown(ABOUT)
    context = jobs.lesson_context(work)
    chosen = [policies[key] for key in pair]
    mount(REPLAY, replay_data(context, chosen, start), "replay", isolated=True)
    show(*fallback_note(context, chosen), *rows_note(scenario))


with page("Watch", TITLE) as work:
    if arriving("tab") == GAME_TAB:
        round_asked = {"round": number} if (number := arriving("round")) else {}
        st.switch_page("pages/game.py", query_params=scenario_link(work) | round_asked)
    show_replay(work)
