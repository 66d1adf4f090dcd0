"""The pages, and the sidebar that leads to them."""

from typing import NamedTuple

import streamlit as st

from beamlib.files.scenario_files_and_links import LINK_PARAMETER
from beamlib.index.methods import METHODS
from beamlib.model.presets import PRESETS, preset_name
from beamlib.simulation.settings import Settings
from beamlib.ui.controls.run_settings import run_settings
from beamlib.ui.controls.scenario_editor import scenario_download
from beamlib.ui.frame.qr_code import qr_button, qr_dialog
from beamlib.ui.session.address import scenario_link
from beamlib.ui.session.workspace import Workspace
from beamlib.views.scenario_sentences import scenario_line


class Entry(NamedTuple):
    script: str
    icon: str


MENU = {
    "Start here": {
        "Scenario": Entry("app.py", "group"),
        "Play the game": Entry("pages/game.py", "sports_esports"),
    },
    "For learning": {
        "Learn": Entry("pages/learn.py", "school"),
        "Threshold policy": Entry("pages/threshold_policy.py", "tune"),
        "Indexability": Entry("pages/indexability.py", "hub"),
        "Watch": Entry("pages/watch.py", "play_circle"),
    },
    "For exploring": {
        "Compare": Entry("pages/compare.py", "leaderboard"),
        "What if": Entry("pages/what_if.py", "experiment"),
        "Index curves": Entry("pages/index_curves.py", "show_chart"),
        "Paper": Entry("pages/paper.py", "article"),
    },
}
PAGES = {name: entry for group in MENU.values() for name, entry in group.items()}


def sidebar(work: Workspace) -> None:
    link = scenario_link(work)
    st.header("beamlib", anchor=False)
    for heading, pages in MENU.items():
        with st.container(gap="xxsmall"):
            st.html(f'<div class="menu-heading">{heading}</div>')
            for name, (script, icon) in pages.items():
                st.page_link(
                    script,
                    label=name,
                    icon=f":material/{icon}:",
                    width="stretch",
                    query_params=link,
                )
    st.caption(_scenario_summary(work))
    if LINK_PARAMETER not in link:
        st.warning(
            "This scenario is too large for a link. To keep or share the scenario, save it as a "
            "file."
        )
        scenario_download(work, "save-instead")
    with st.expander("Run settings"):
        run_settings(work)
    if qr_button():
        qr_dialog(work)


def _scenario_summary(work: Workspace) -> str:
    known = preset_name(work.scenario)
    title = PRESETS[known].title if known else "Your own scenario"
    sizes = scenario_line(work.scenario).replace(", buffer", ",  \nbuffer")
    lines = [f"**{title}**", sizes]
    if work.chosen_settings.method != Settings.method:
        lines.append(f"**Index method: {METHODS[work.chosen_settings.method]}**")
    return "  \n".join(lines)
