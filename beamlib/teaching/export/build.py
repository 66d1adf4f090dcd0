"""Works out every screen of the lesson for one scenario, and packs them into one file."""

import base64
import json
import zlib
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache, partial
from html import escape
from pathlib import Path
from string import Template
from typing import Any, NamedTuple, TypeVar

from plotly.offline import get_plotlyjs

from beamlib.base.checks import InputError, Progress, no_progress
from beamlib.base.memo import Memo
from beamlib.base.version import VERSION
from beamlib.model.presets import PRESETS, preset_name
from beamlib.model.scenario import Scenario
from beamlib.plots.style import CONFIG
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.studies.optimum.gaps import distance, usual_level
from beamlib.studies.time_estimates import comparison_seconds
from beamlib.teaching.arm.starts import STARTS
from beamlib.teaching.context import Context
from beamlib.teaching.export import screens
from beamlib.teaching.export.handout import handout_html
from beamlib.teaching.game.board import GAME
from beamlib.teaching.presentation.layout import PRESENTATION, presentation_data
from beamlib.teaching.presentation.routes import ROUTES
from beamlib.teaching.replay.recording import REPLAY
from beamlib.teaching.steps.outline import follows_one_user, has_own_view, lesson_steps
from beamlib.text.ascii import ascii_css, ascii_html, ascii_js
from beamlib.text.formatting import counted
from beamlib.views.browser.sources import sources
from beamlib.views.html_layout import Layout, PaperLayout
from beamlib.views.slider_data import SLIDER

T = TypeVar("T")

MOST_BYTES = 8_000_000  # what e-mail and a phone take without fuss
_MOST_USERS = 8
# Past either of these, each user's screens take several seconds, so fewer are offered.
_MANY_USERS = 100
_LONG_BUFFER = 500
_MOST_USERS_IF_LARGE = 2
_LONGEST_JOB_SECONDS = 120
_PAGE = sources(Path(__file__).with_name("lesson.js"))
_START = sources(Path(__file__).with_name("start.js"))
_RESULTS = Memo(128)


class LessonFile(NamedTuple):
    html: str
    notice: str  # what was left out, if anything; the file says it too


def lesson_html(
    scenario: Scenario,
    settings: Settings,
    progress: Progress = no_progress,
    results: Memo = _RESULTS,
) -> LessonFile:
    """`results` remembers the long work, and may have some of it already."""
    settings.check_size(scenario)
    builder = _Builder(scenario, settings, progress, results)
    builder.add_common_screens()
    builder.add_user(0)
    if builder.size() > MOST_BYTES:
        raise InputError(
            f"The size of the lesson file would be {builder.size() / 1e6:.1f} MB, and the limit is "
            f"{MOST_BYTES // 10**6} MB. Use fewer users or schedulers, or a smaller buffer."
        )
    builder.add_users_that_fit()
    progress(1.0)
    return LessonFile(builder.html(), builder.notice())


def _packed(text: str) -> str:
    """Compressed. As Base64 it can also hold no text that would end its script element."""
    return base64.b64encode(zlib.compress(text.encode())).decode()


@cache
def _packed_plotly() -> str:
    return _packed(get_plotlyjs())


def _module_script(name: str, script: Path) -> str:
    js, css, html = sources(script)
    looks = json.dumps({"css": css, "html": html}).replace("<", "\\u003c")
    entry = f"{name}: {{ mount, ...{looks} }}"
    handing_over = f"globalThis.lessonModules = {{ ...globalThis.lessonModules, {entry} }};"
    return f'<script type="module">{ascii_js(js)}\n{handing_over}</script>'


class _Builder:
    def __init__(
        self, scenario: Scenario, settings: Settings, progress: Progress, results: Memo
    ) -> None:
        self.progress = progress
        self.results = results
        self.context = Context(scenario, settings, 0, self.run)
        self.chunks: dict[str, str] = {}  # packed, by the name that lesson.js asks for
        self.handout = ""
        self.users = 0
        self.done = 0.0  # the share of the work that was last reported
        is_large = len(scenario.users) > _MANY_USERS or scenario.buffer > _LONG_BUFFER
        self.most_users = min(
            len(scenario.users), _MOST_USERS_IF_LARGE if is_large else _MOST_USERS
        )
        self.choices = {
            "learn": {"step": [str(number) for number in range(1, len(lesson_steps()) + 1)]},
            "game": {"round": [str(number) for number in range(1, screens.ROUNDS + 1)]},
            "indexability": {"arm": list(STARTS)},
            "watch": {"right": list(screens.rivals_of_whittle(self.context))},
            "compare": {"tab": list(screens.COMPARE_TABS)},
            "scenario": {},
        }

    def report(self, of_this_screen: float) -> None:
        """Roughly, as if every screen took as long."""
        common = sum(len(options) for page in self.choices.values() for options in page.values())
        for_each_user = sum(step.FOLLOWS_ONE_USER for step in lesson_steps().values()) + 1
        common += len(ROUTES)
        screen_count = common + for_each_user * self.most_users
        reached = min(1.0, (len(self.chunks) + of_this_screen) / screen_count)
        # A screen may run several jobs, and each of them counts from 0 again.
        self.done = max(self.done, reached)
        self.progress(self.done)

    def run(self, what: str, compute: Callable[[Progress], T], seconds: float, key: Hashable) -> T:
        if seconds > _LONGEST_JOB_SECONDS:
            raise InputError(
                f"This scenario is too large for a lesson: {what.lower()} alone would take about "
                f"{seconds / 60:.0f} minutes. Use fewer users or slots, or a smaller buffer."
            )
        return self.results.get_once(key, partial(compute, self.report), self.report)

    def add(self, name: str, screen: Callable[..., str], *arguments: Any) -> None:
        self.report(0)
        layout = Layout()
        html = screen(layout, *arguments)
        self.chunks[name] = _packed(json.dumps({"html": html, **vars(layout)}))

    def add_common_screens(self) -> None:
        context = self.context
        scenario = context.scenario
        settings = context.settings
        seconds = comparison_seconds(scenario, settings)
        result = self.run(
            "Simulating", partial(simulate, scenario, settings), seconds, (scenario, settings)
        )
        for number, step in enumerate(lesson_steps().values(), 1):
            if not follows_one_user(step, is_own=False):
                self.add(f"learn-{number}", screens.step_screen, context, number, False)
            if has_own_view(step) and not step.FOLLOWS_ONE_USER:
                self.add(f"learn-{number}-own", screens.step_screen, context, number, True)
        for route in ROUTES:
            self.chunks[f"present-{route}"] = _packed(json.dumps(presentation_data(route, context)))
        for start in STARTS.keys() - {"queue"}:
            self.add(f"indexability-{start}", screens.arm_screen, context, start)
        for number in range(1, screens.ROUNDS + 1):
            self.add(f"game-{number}", screens.game_screen, context, number)
        for rival in screens.rivals_of_whittle(context):
            self.add(f"watch-{rival}", screens.replay_screen, context, rival)
        found = distance(result, usual_level(result), self.report)
        for tab in screens.COMPARE_TABS:
            self.add(f"compare-{tab}", screens.compare_screen, result, found, tab)
        self.add("scenario", screens.scenario_screen, context)
        paper = PaperLayout()
        self.handout = handout_html(paper, context, result, found)
        self.chunks["handout"] = _packed(json.dumps(paper.figures))

    def add_user(self, row: int) -> None:
        context = replace(self.context, row=row)
        for number, step in enumerate(lesson_steps().values(), 1):
            if step.FOLLOWS_ONE_USER:
                self.add(
                    f"learn-{number}-user-{row + 1}", screens.step_screen, context, number, True
                )
        self.add(f"indexability-queue-user-{row + 1}", screens.arm_screen, context, "queue")
        self.users = row + 1

    def add_users_that_fit(self) -> None:
        for row in range(self.users, self.most_users):
            before = dict(self.chunks)
            self.add_user(row)
            if self.size() > MOST_BYTES:
                self.chunks = before
                self.users = row
                return

    def notice(self) -> str:
        count = len(self.context.scenario.users)
        if self.users == count:
            return ""
        return (
            f"To keep this file small, it includes only the first {counted(self.users, 'user')} of "
            f"{count:,}. The dashboard can show all of them."
        )

    def size(self) -> int:
        return len(self.html().encode())

    def html(self) -> str:
        scenario = self.context.scenario
        preset = preset_name(scenario)
        contents = {
            "choices": self.choices,
            "users": scenario.labels[: self.users],
            "preset": preset,
            "chartConfig": CONFIG,
        }
        chunks = {
            "contents": _packed(json.dumps(contents)),
            "plotly": _packed_plotly(),
            **self.chunks,
        }
        modules = {"slider": SLIDER, "game": GAME, "replay": REPLAY, "presentation": PRESENTATION}
        page = Template(_PAGE.html or "").substitute(
            title=f"The Whittle index in {len(lesson_steps())} steps",
            scenario=escape(
                PRESETS[preset].title if preset else counted(len(scenario.users), "user")
            ),
            notice=self.notice(),
            version=VERSION,
            handout=self.handout,
            # The template has it inside a comment, where a formatter leaves it alone.
            style=ascii_css(f"*/{_PAGE.css}{sources(SLIDER).css}/*"),
            start=f"<script>{ascii_js(_START.js)}</script>",
            chunks="\n".join(
                f'<script type="text/plain" id="{escape(name)}">{chunks[name]}</script>'
                for name in sorted(chunks)
            ),
            scripts="".join(_module_script(name, script) for name, script in modules.items())
            + f'<script type="module">{ascii_js(_PAGE.js)}</script>',
        )
        return ascii_html(page)
