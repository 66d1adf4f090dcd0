"""The browser's address, which holds the scenario (`s`) and the page's own state.

A visit reads the page's state from it on reaching a page, and after Back or Forward. The scenario
is read at the start only, so that going back a page loses no edit. In between, the address only
follows: it can lag behind quick edits, and would undo them.
"""

import re

import streamlit as st

from beamlib.base.checks import InputError
from beamlib.files.scenario_files_and_links import LINK_PARAMETER, Saved, link_token, parse_link
from beamlib.model.presets import preset
from beamlib.simulation.settings import Settings
from beamlib.ui.channel import channel
from beamlib.ui.session.undo import History
from beamlib.ui.session.workspace import Workspace

_MOVED = "moved"  # the browser marks an address that Back or Forward led to
_UNLINKED = "unlinked"  # stands in for a scenario that is too large for the address
_OF_THE_SCENARIO = {LINK_PARAMETER, "preset", _UNLINKED}
_NOT_OF_A_PAGE = _OF_THE_SCENARIO | {_MOVED}


def read_address(work: Workspace, page: str) -> None:
    query = st.query_params.to_dict()
    is_new = not work.page
    if is_new and query.keys() & _OF_THE_SCENARIO:
        try:
            work.open(*_linked_scenario(query))
        except InputError as error:
            work.link_problem = str(error)
        work.history = History()
    if is_new or work.page != page or query.get(_MOVED, work.last_move) != work.last_move:
        work.arriving, work.last_move = query, query.get(_MOVED, "")
        work.last_moment = {name: query[name] for name in query if name not in _NOT_OF_A_PAGE}
    work.moment = {}


def _linked_scenario(query: dict[str, str]) -> Saved:
    if LINK_PARAMETER in query:
        scenario, settings = parse_link(query[LINK_PARAMETER])
        return scenario, settings or Settings()  # with plain means, as when the link was made
    if "preset" in query:
        return preset(query["preset"]), None
    raise InputError(
        "This scenario was too large to fit in a link. Open the file in which the scenario was "
        "saved."
    )


def scenario_link(work: Workspace) -> dict[str, str]:
    """The parameters that restore the scenario, or else that say that they cannot."""
    token = link_token(work.scenario, work.chosen_settings)
    return {_UNLINKED: "true"} if token is None else {LINK_PARAMETER: token}


def write_address(work: Workspace) -> None:
    """Call once the page has run."""
    if query := update_address(work):
        channel.tell("address", {"page": work.page, "query": query}, key="address")
    work.has_run = True
    work.arriving = {}


def update_address(work: Workspace) -> dict[str, str] | None:
    """Call before long work too: ahead of the page's controls, or after all of them."""
    if work.link_problem:  # a damaged link stays as it came, for the visitor to check
        return None
    work.last_moment = work.moment or work.last_moment
    query = work.last_moment | scenario_link(work)
    # Streamlit keeps a copy, and writes that to the address at times. Changing it adds a history
    # entry until the channel has loaded, so not in the first run.
    if work.has_run and st.query_params.to_dict() != query:
        st.query_params.from_dict(query)
    return query


def arriving(name: str) -> str | None:
    """What the address says for `name`, once, if this run comes from a link or from Back."""
    return st.session_state.workspace.arriving.pop(name, None)


def publish(name: str, value: object) -> None:
    st.session_state.workspace.moment[name] = str(value)


def slug(option: object) -> str:
    """An option in an address. Of a numbered one, the number is enough."""
    text = re.sub(r"[^a-z0-9._]+", "-", str(option).lower().removesuffix("?"))
    return text.partition("-")[0] if text[:1].isdigit() else text
