"""Files and links, into and out of the dashboard."""

import streamlit as st

from beamlib.base.checks import InputError
from beamlib.files.scenarios import LINK_PARAMETER, link_token, parse_link, scenario_json
from beamlib.ui.state import Workspace
from beamlib.ui.widgets import download


def open_link(work: Workspace) -> None:
    """Once per session. Later the address can lag behind quick edits, and would undo them."""
    if LINK_PARAMETER not in st.query_params:
        return
    try:
        work.open(*parse_link(st.query_params[LINK_PARAMETER]))
    except InputError as error:
        work.link_problem = str(error)
    work.history.clear()


def write_link(work: Workspace) -> dict[str, str]:
    """Keep the address restoring this session; return its parameters, empty if none can."""
    token = link_token(work.scenario, work.chosen_settings)
    if work.link_problem:
        pass  # leave the address as it came, for the visitor to check
    elif token is None:
        st.query_params.pop(LINK_PARAMETER, None)
    elif st.query_params.get(LINK_PARAMETER) != token:
        st.query_params[LINK_PARAMETER] = token
    return {} if token is None else {LINK_PARAMETER: token}


def scenario_download(work: Workspace, key: str) -> None:
    scenario, settings = work.scenario, work.chosen_settings
    download(
        "Save scenario",
        lambda: scenario_json(scenario, settings),
        "scenario.json",
        key=key,
        help="The users, beams, buffer and run settings. Opening it again gives the same numbers.",
    )
