"""Files and links, into and out of the dashboard."""

import streamlit as st

from beamlib.checks import InputError
from beamlib.files.scenarios import LINK_PARAMETER, link_token, parse_link, scenario_json
from beamlib.files.script import python_script
from beamlib.plots.report import html_report
from beamlib.simulation.result import Result
from beamlib.ui.editor import undo_button
from beamlib.ui.state import Workspace
from beamlib.ui.table_edits import draft_csv
from beamlib.ui.tables import csv_download
from beamlib.ui.uploads import uploader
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


def file_controls(work: Workspace) -> None:
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        scenario_download(work, "save")
        download(
            "Table as CSV",
            lambda: draft_csv(work.draft.rows),
            "users.csv",
            despite_mistakes=True,
            help="The current table. As a template: edit it in a spreadsheet, and upload it.",
        )
        undo_button(work)
        st.caption("To share, copy the address from the browser.", width="stretch")
    uploader(work)


def export_view(result: Result) -> None:
    with st.container(horizontal=True):
        download(
            "HTML report",
            lambda: html_report(result),
            "report.html",
            type="primary",
            help="The scenario, settings and charts in one file that opens offline.",
        )
        for name in ("summary", "differences", "per_user", "series", "delay_distribution"):
            csv_download(
                getattr(result, name), name, f"{name.replace('_', ' ').capitalize()} (CSV)"
            )
    st.markdown("This Python gives the same numbers:")
    st.code(python_script(result.scenario, result.settings), wrap_lines=True)
