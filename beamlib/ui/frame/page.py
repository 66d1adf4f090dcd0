"""The frame of every page. A link to a page runs that page alone, so each one starts here."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from beamlib.base.checks import ConvergenceError, InputError
from beamlib.schedulers.catalogue import label_of
from beamlib.schedulers.own import formula_of
from beamlib.text.markdown import plain
from beamlib.ui.channel import channel
from beamlib.ui.channel.save_and_download import refuse_other_downloads
from beamlib.ui.controls.scenario_editor import stale_notice
from beamlib.ui.frame.incoming_edits import confirm_edits, take_edits
from beamlib.ui.frame.menu import sidebar
from beamlib.ui.results.warnings import index_notice
from beamlib.ui.results.zoom.zoom import keep_zooms
from beamlib.ui.running.allocator import return_freed_memory
from beamlib.ui.running.consent import AwaitingConsent, Request
from beamlib.ui.running.watch import Overrun, watched
from beamlib.ui.session.address import update_address, write_address
from beamlib.ui.session.typed_rules import cautions_about
from beamlib.ui.session.workspace import Workspace
from beamlib.ui.streamlit_internals.restyling import RESTYLING

_OWN_CSS = Path(__file__).with_suffix(".css").read_text("utf-8")
_STYLE = f"<style>{RESTYLING}{_OWN_CSS}</style>"
_SIDEBAR_PIXELS = 225
_PAGES_OF_RESULTS = ("Scenario", "Compare", "What if", "Watch", "Play the game")


@contextmanager
def page(
    name: str,
    title: str,
    lead: str = "",
    *,
    has_table: bool = False,
    is_quick: Callable[[Workspace], bool] | None = None,
) -> Iterator[Workspace]:
    """Draw the sidebar and the heading, and turn the library's refusals into messages.

    If the page `is_quick`, the sidebar and the address follow it, so that its results come sooner.
    """
    st.set_page_config(
        f"{name} · beamlib", "📡", layout="wide", initial_sidebar_state=_SIDEBAR_PIXELS
    )
    st.html(_STYLE)
    return_freed_memory()
    if "workspace" not in st.session_state:
        st.session_state.workspace = Workspace()
    work: Workspace = st.session_state.workspace
    with st.container(key="unseen"):
        take_edits(work, name)
        is_sidebar_last = bool(work.page == name and is_quick and is_quick(work))
        if work.page != name:
            work.consents.clear()
            work.slider = None
        work.page = name
        work.page_problems = []
        confirm_edits(work, is_last=False)
        keep_zooms()
        address = st.empty()
        last_receipt = st.empty()
    if not is_sidebar_last:
        with st.sidebar:
            sidebar(work)
        update_address(work)
    heading = st.container(gap="xsmall")
    heading.title(title, anchor=False)
    if lead:
        heading.markdown(lead)
    has_begun = False
    missing = "After your last edit, this download is not available. See the message on the page."
    try:
        with _watching_the_page(work, heading):
            with heading:
                _notices(work)
                if not has_table:
                    stale_notice(work)
            has_begun = True
            yield work
    except AwaitingConsent:
        missing = "The results are not computed yet. Press Start first."
    except (InputError, ConvergenceError) as error:
        missing = plain(str(error))
        st.error(missing, icon=":material/block:")
    if is_sidebar_last:
        with st.sidebar:
            sidebar(work)
    channel.end_rehearsal()
    refuse_other_downloads(missing)
    with address:
        write_address(work)
    with last_receipt:
        confirm_edits(work, is_last=True)
    if not has_begun:
        st.stop()  # a `with` cannot skip its body in any other way


@contextmanager
def _watching_the_page(work: Workspace, heading: DeltaGenerator) -> Iterator[None]:
    """Covers the work between the page's jobs, such as trying out rules or planning a map."""
    key = (work.page, work.scenario, work.chosen_settings)
    request = Request("This page", key, heading.empty())
    if channel.current().downloads:
        request.grant()
    try:
        with watched(request):
            yield
    except Overrun:
        request.ask_after_overrun()
    request.place.empty()


def before_long_work(work: Workspace) -> None:
    """Call once the page's controls are drawn, so that nothing about them waits for its end."""
    channel.end_rehearsal()
    update_address(work)


def _notices(work: Workspace) -> None:
    if work.is_restored_in_part:
        work.is_restored_in_part = False
        st.toast(
            "The server could not restore all of your work. The server restored only the part that "
            "is stored in the page's address.",
            icon=":material/history:",
            duration="infinite",
        )
    if work.rules_notice:
        st.toast(plain(work.rules_notice), icon=":material/history:", duration="infinite")
        work.rules_notice = ""
    if work.link_problem:
        st.error(
            f"{plain(work.link_problem)} The default scenario is shown instead.",
            icon=":material/link_off:",
        )
    if work.too_large_for and work.settings != work.chosen_settings:
        reasons = work.too_large_for.items()
        st.info(" ".join(f"{label_of(name)} is left out: {why}." for name, why in reasons))
    if work.page in _PAGES_OF_RESULTS:
        index_notice(work)
    if work.page != "Compare":  # its rule editor says more
        _rule_notices(work)
    if work.settings_problem:
        st.warning(
            f"{plain(work.settings_problem)} The results below use your **last valid settings**.",
            icon=":material/history:",
        )


def _rule_notices(work: Workspace) -> None:
    if any(work.rule_mistakes):
        st.info(
            "One of your rules has a mistake, so that rule is not simulated. You can correct the "
            "rule on the Compare page."
        )
    formulas = filter(None, map(formula_of, work.settings.policies))
    if any(cautions_about(each, work.scenario, work.chosen_settings) for each in formulas):
        st.info(
            "One of your rules may not do what you meant. The Compare page shows how the program "
            "understood the rule's formula."
        )
