"""A class of thirty goes through every page, on a server with a small host's memory budget.

The server starts with nothing compiled. Linux only, since its kernel keeps the true peak.
"""

import asyncio
import re
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import beamlib as bl
from beamlib.base.memory import SETTING, default_budget
from beamlib.files.scenario_files_and_links import link_token
from beamlib.files.user_tables.cell_checks import COLUMNS
from beamlib.simulation.settings import Settings
from benchmarks.classroom import SESSIONS, Session
from benchmarks.report import Row
from tests.browser.driver import dashboard

HOST_MEGABYTES = 690  # the least that Streamlit Community Cloud gives
_PATIENCE_SECONDS = 600
_TOUR = (
    "index_curves",
    "threshold_policy",
    "compare",
    "compare?tab=per-user",
    "compare?tab=distance-to-optimal",
    "what_if",
    "what_if?tab=how-far-can-i-go",
    "what_if?tab=who-wins-where",
    "paper",
    *(f"learn?step={step}" for step in range(1, 9)),
    "indexability",
    "watch",
    "watch?tab=you-against-whittle",
)


async def _visit(session: Session, address: str, press: str = "") -> None:
    """Go to a page as Back does, and wait for its end. It must show no error.

    If the page asks before long work, the visitor presses Start, so that no work is left out.
    """
    page, _, query = address.partition("?")
    request = BackMsg()
    request.rerun_script.page_name = page
    request.rerun_script.query_string = f"{query}&moved={time.monotonic_ns()}"
    if press:
        button = request.rerun_script.widget_states.widgets.add()
        button.id = session.widgets[press]
        button.trigger_value = True
    await session.socket.send(request.SerializeToString())
    session.widgets.pop("Start", None)
    while True:
        received = await asyncio.wait_for(session.socket.recv(False), _PATIENCE_SECONDS)
        message = ForwardMsg.FromString(received)
        element = message.delta.new_element
        assert not message.HasField("page_not_found"), address
        assert element.WhichOneof("type") not in ("exception", "toast"), (address, element)
        assert element.alert.format != Alert.ERROR, (address, element)
        if element.HasField("button"):
            session.widgets[element.button.label] = element.button.id
        has_ended = message.HasField("script_finished")
        if has_ended and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
            break
    if "Start" in session.widgets:
        await _visit(session, address, "Start")


def _peak_megabytes(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+) kB", status)[0]) * 1024 / 1e6


def _bursty_classroom() -> str:
    first, *others = bl.preset().users
    users = [replace(first, arrival_batch=2, blocked_share=0.1), *others]
    return f"s={link_token(replace(bl.preset(), users=users), Settings())}"


def _crowd() -> str:
    scenario = bl.Scenario([bl.User(0.9, 0.5)] * 150, 30, 3000)
    return f"s={link_token(scenario, Settings.of(slots=4000))}"


async def _a_lesson(url: str, pid: int) -> list[Row]:
    rows: list[Row] = []

    def note(what: str) -> None:
        rows.append(Row(what, f"{_peak_megabytes(pid):.0f} MB"))

    sessions = await asyncio.gather(*(Session.join(url) for _ in range(SESSIONS)))
    note(f"{SESSIONS} visitors arrive together, with nothing compiled")

    for address in _TOUR:
        await asyncio.gather(*(_visit(session, address) for session in sessions))
    note(f"All open each of {len(_TOUR)} pages, tabs and steps together")

    async def edit_and_compare(session: Session, holding: float) -> None:
        await session.send()
        await session.finished()
        await session.edit(holding)
        await session.post(to="slider", cell=[5, COLUMNS.index("success")])
        await session.finished()
        await _visit(session, "compare")

    async def compile_the_rest() -> None:
        await _visit(await Session.join(url, _bursty_classroom()), "compare")

    own_work = (edit_and_compare(session, 2 + n / 100) for n, session in enumerate(sessions))
    await asyncio.gather(*own_work, compile_the_rest())
    note(
        "Each edits a cell, opens a slider and computes the bounds on the optimal cost, "
        "while a visitor's bursts are compiled"
    )

    await asyncio.gather(*(_visit(session, "compare", "Tighten") for session in sessions[:3]))
    note("Three press Tighten")

    await _visit(await Session.join(url, _crowd()), "compare")
    note("A visitor runs 150 users with a buffer of 3,000")
    return rows


def small_host() -> Iterator[Row]:
    budget = default_budget(HOST_MEGABYTES * 10**6) // 10**6
    with (
        tempfile.TemporaryDirectory() as nothing_compiled,
        dashboard(NUMBA_CACHE_DIR=nothing_compiled, **{SETTING: str(budget)}) as server,
    ):
        yield from asyncio.run(_a_lesson(server.url, server.pid))
        peak = _peak_megabytes(server.pid)
    assert peak <= HOST_MEGABYTES, f"{peak:.0f} MB do not fit a host of {HOST_MEGABYTES} MB"
