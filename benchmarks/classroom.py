"""Thirty sessions on one server on loopback. Each speaks the protocol that a browser does."""

import asyncio
import json
import random
import re
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

import beamlib as bl
from beamlib.base.memory import BUDGET
from beamlib.files.scenario_files_and_links import link_token
from beamlib.files.user_tables.cell_checks import COLUMNS
from beamlib.simulation.settings import Settings
from beamlib.ui.channel.channel import OUTBOX
from beamlib.views.comparison.sections import HEADLINE_METRICS
from benchmarks.report import Row, duration
from tests.browser.driver import dashboard

SESSIONS = 30
_ROUNDS, _EDITS_PER_ROUND = 7, 10


class Session:
    def __init__(self, socket: ClientConnection) -> None:
        self.socket = socket
        self.widgets: dict[str, str] = {}
        self.states: dict[str, WidgetState] = {}
        self.costs: list[float] = []
        self.last_edit = 0
        self.saved: dict[str, object] = {}  # from the last receipt
        self.query, self.waited = "", False

    @classmethod
    async def join(cls, url: str, query: str = "") -> "Session":
        address = url.replace("http", "ws") + "/_stcore/stream"
        # A server that is busy with a whole class can be slow to greet a newcomer.
        socket = await connect(
            address, proxy=None, max_size=None, ping_interval=None, open_timeout=120
        )
        session = cls(socket)
        session.query = query
        await session.send()
        await session.finished()
        return session

    async def send(self, widget: str = "", **value: object) -> None:
        if widget:
            identity = next(known for key, known in self.widgets.items() if key.startswith(widget))
            self.states[widget] = WidgetState(id=identity, **value)
        message = BackMsg()
        message.rerun_script.query_string = self.query
        message.rerun_script.widget_states.widgets.extend(self.states.values())
        await self.socket.send(message.SerializeToString())

    async def finished(self) -> None:
        self.costs = []
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(False), 120))
            if (
                message.HasField("script_finished")
                and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
            ):
                return
            element = message.delta.new_element
            kind = element.WhichOneof("type")
            assert kind != "exception", element
            self.waited |= "Waiting for memory" in element.alert.body
            if means := re.findall(r'data-mean=\\"([^\\]*)', element.bidi_component.json):
                self.costs = list(map(float, means[:: len(HEADLINE_METRICS)]))
            elif kind and (identity := getattr(getattr(element, kind), "id", "")):
                self.widgets[key := identity.split("-", 2)[2]] = identity
                if key == "channel-last-receipt":
                    self.saved = json.loads(element.bidi_component.json)["content"]["saved"]

    async def post(self, **edit: object) -> None:
        self.last_edit += 1
        edits = [edit | {"number": self.last_edit}]
        message = {"visit": self.saved["visit"], "edits": edits}
        await self.send(OUTBOX, json_value=json.dumps({"message": message}))

    async def start(self) -> None:
        await self.post(to="press", key="start-Simulating")

    async def edit(self, holding: float) -> float:
        """Type the first user's holding cost, and return the seconds until the page is complete."""
        start = time.perf_counter()
        await self.post(to="users", cells=[[0, COLUMNS.index("holding"), str(holding)]])
        await self.finished()
        return time.perf_counter() - start


def _expected_costs(holding: float) -> list[float]:
    first, *others = bl.preset().users
    return list(
        bl.compare(
            replace(bl.preset(), users=[replace(first, holding=holding), *others]),
            control_variates=True,
        ).summary["cost"]
    )


def _waits(seconds: list[float]) -> str:
    return "median {}, 95th percentile {}".format(*map(duration, np.percentile(seconds, [50, 95])))


async def _a_class(url: str, server: psutil.Process) -> list[Row]:
    rng = random.Random(0)
    sessions = [await Session.join(url) for _ in range(SESSIONS)]
    shown: dict[float, list[float]] = {}

    async def work(session: Session, edits: int, pause: float) -> list[float]:
        waits = []
        for _ in range(edits):
            await asyncio.sleep(rng.uniform(0, 2 * pause))
            holding = 1 + rng.random()
            waits.append(await session.edit(holding))
            shown[holding] = session.costs
        return waits

    async def everyone(edits: int, pause: float) -> list[float]:
        return list(np.ravel(await asyncio.gather(*(work(s, edits, pause) for s in sessions))))

    paced = await everyone(5, pause=10)
    rushed, memory = [], []
    for _ in range(_ROUNDS):
        rushed += await everyone(_EDITS_PER_ROUND, pause=0)
        memory.append(server.memory_info().rss / 1e6)
    wrong = sum(costs != _expected_costs(holding) for holding, costs in shown.items())
    return [
        Row(f"{SESSIONS} sessions: each edits about every 10 s", _waits(paced)),
        Row("The same, all editing without a pause", _waits(rushed)),
        Row("Pages whose costs are not their own scenario's", f"{wrong} of {len(shown):,}"),
        Row(
            f"Server memory after each further {SESSIONS * _EDITS_PER_ROUND} edits",
            ", ".join(f"{size:.0f}" for size in memory) + " MB",
        ),
    ]


async def _a_huge_run(url: str, server: psutil.Process) -> list[Row]:
    greedy, modest = await Session.join(url), await Session.join(url)
    alone = [await modest.edit(2 + n / 100) for n in range(20)]
    await greedy.post(to="number", name="slots", text="10000000")
    await greedy.finished()
    await greedy.start()
    beside = [await modest.edit(3 + n / 100) for n in range(20)]
    busy = server.cpu_percent(1)
    start = time.perf_counter()
    await greedy.post(to="number", name="slots", text="20000")
    await greedy.finished()
    stopped = time.perf_counter() - start
    await asyncio.sleep(0.5)
    after = server.cpu_percent(1)
    return [
        Row("One session alone", _waits(alone)),
        Row("The same beside another's run of 10 million slots", _waits(beside)),
        Row(
            "That run, when its owner changes a control",
            f"new page in {duration(stopped)}; CPU use falls from {busy:.0f}% to {after:.0f}%",
        ),
    ]


async def _the_largest_runs(url: str, server: psutil.Process) -> list[Row]:
    largest = bl.Scenario([bl.User(0.9, 0.5)] * 500, 100, 5000)
    links = [f"s={link_token(largest, Settings(seed=seed))}" for seed in range(10)]
    sessions, modest = [await Session.join(url, link) for link in links], await Session.join(url)
    idle = peak = server.memory_info().rss
    for session in sessions:
        await session.start()
    everyone, waits = asyncio.gather(*(session.finished() for session in sessions)), []

    async def keep_editing() -> None:
        while not everyone.done():
            waits.append(await modest.edit(2 + len(waits) / 1000))
            await asyncio.sleep(3)

    editing = asyncio.create_task(keep_editing())
    while not everyone.done():
        peak = max(peak, server.memory_info().rss)
        await asyncio.sleep(0.02)
    await asyncio.gather(everyone, editing)
    return [
        Row(
            "Ten visitors start the largest run together (500 users, buffer 5,000)",
            f"{sum(len(s.costs) == 5 for s in sessions)} finish, {sum(s.waited for s in sessions)} "
            f"are told to wait; memory peaks {(peak - idle) / 1e6:,.0f} MB above the idle "
            f"{idle / 1e6:.0f} MB, against a budget of {BUDGET.total / 1e6:,.0f} MB",
        ),
        Row("An eleventh edits Classroom meanwhile", _waits(waits)),
    ]


def largest_runs() -> Iterator[Row]:
    with dashboard() as server:
        yield from asyncio.run(_the_largest_runs(server.url, psutil.Process(server.pid)))


def classroom() -> Iterator[Row]:
    with dashboard() as server:
        yield from asyncio.run(_a_class(server.url, psutil.Process(server.pid)))


def huge_run() -> Iterator[Row]:
    with dashboard() as server:
        yield from asyncio.run(_a_huge_run(server.url, psutil.Process(server.pid)))
