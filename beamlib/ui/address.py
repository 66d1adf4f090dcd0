"""The browser's address, which holds the scenario (`s`) and the page's own state.

A visit reads the page's state from it on reaching a page, and after Back or Forward. The scenario
is read at the start only, so that going back a page loses no edit. In between, the address only
follows: it can lag behind quick edits, and would undo them.
"""

import re
from collections.abc import Sequence
from typing import Any

import streamlit as st

from beamlib.base.checks import InputError
from beamlib.files.scenarios import LINK_PARAMETER, link_token, parse_link
from beamlib.model.presets import preset
from beamlib.ui.components import component
from beamlib.ui.state import Workspace

_MOVED = "moved"  # the browser marks an address that Back or Forward led to
_NOT_OF_A_PAGE = (LINK_PARAMETER, "preset", _MOVED)


def read_address(work: Workspace, page: str) -> None:
    query, is_new = st.query_params.to_dict(), not work.page
    if is_new and query.keys() & {LINK_PARAMETER, "preset"}:
        try:
            if LINK_PARAMETER in query:
                work.open(*parse_link(query[LINK_PARAMETER]))
            else:
                work.open(preset(query["preset"]))
        except InputError as error:
            work.link_problem = str(error)
        work.history.clear()
    if is_new or work.page != page or query.get(_MOVED, work.last_move) != work.last_move:
        work.arriving, work.last_move = query, query.get(_MOVED, "")
        work.last_moment = {name: query[name] for name in query if name not in _NOT_OF_A_PAGE}
    work.moment = {}


def scenario_link(work: Workspace) -> dict[str, str]:
    """The parameters that restore the scenario; empty if it is too large for a link."""
    token = link_token(work.scenario, work.chosen_settings)
    return {} if token is None else {LINK_PARAMETER: token}


def write_address(work: Workspace, place: Any) -> None:
    """Call once the page has run."""
    with place:
        component("address")(data={"query": update_address(work), "page": work.page}, key="address")
    work.has_run, work.arriving = True, {}


def update_address(work: Workspace) -> dict[str, str] | None:
    """Call before long work too: ahead of the page's controls, or after all of them."""
    if work.link_problem:  # a damaged link stays as it came, for the visitor to check
        return None
    work.last_moment = work.moment or work.last_moment
    query = work.last_moment | scenario_link(work)
    # Streamlit's own copy is what a restarted server gets. Writing it adds a history entry until
    # the component has loaded, so not in the first run.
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
    text = re.sub(r"[^a-z0-9._]+", "-", str(option).lower())
    return text.partition("-")[0] if text[:1].isdigit() else text


def linked(name: str, key: str, options: Sequence[Any] | None, default: Any) -> str:
    """Tie the widget `key` to the address's `name`; call it before drawing. Returns the key.

    `options` are those of a choice or a switch, and None for a text.
    """
    if (text := arriving(name)) is not None:
        known = {text: text} if options is None else {slug(option): option for option in options}
        if text in known:
            st.session_state[key] = known[text]
        else:
            st.toast(f"The link's “{name}” is not one that this page offers, and was left out.")
    value = st.session_state.get(key, default)
    publish(name, value if options is None else slug(value if value in options else default))
    return key
