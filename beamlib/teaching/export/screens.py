"""The file's screens. Each is HTML with its own navigation, made for one moment of the address."""

import base64
import re
from collections.abc import Mapping
from html import escape

import numpy as np

from beamlib.files.scenario_files_and_links import scenario_json
from beamlib.files.user_tables.cell_checks import rows_of
from beamlib.model.user import FIELDS
from beamlib.schedulers.catalogue import label_of, name_of
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.result import Result
from beamlib.studies.optimum.gaps import Distance
from beamlib.teaching.arm import policy_view as arm_policy
from beamlib.teaching.arm import starts as arm
from beamlib.teaching.arm.editor.typed_arm import ACTIONS
from beamlib.teaching.arm.examples import ShownArm
from beamlib.teaching.context import Context
from beamlib.teaching.convention import COSTS
from beamlib.teaching.game import round as game
from beamlib.teaching.presentation.routes import ROUTES
from beamlib.teaching.replay import view as replay
from beamlib.teaching.steps.outline import (
    CASES,
    follows_one_user,
    has_own_view,
    lesson_steps,
    step_content,
)
from beamlib.text.markdown import plain
from beamlib.views.comparison import sections as comparison
from beamlib.views.glossary import scheduler_glossary
from beamlib.views.html_layout import Layout, boxed_table, link_html, side_by_side
from beamlib.views.parts import Part, Text, caption
from beamlib.views.policy_keys import policies_by_key
from beamlib.views.scenario_sentences import load_meaning, run_line, scenario_line

ROUNDS = 5
COMPARE_TABS = {
    "cost-delay-and-beams": "Cost, delay and beams",
    "drops": "Drops",
    "distance-to-optimal": "Distance to optimal",
}
# lesson.js fills this in, since only the finished file knows how many users it holds.
_USER_PICKER = '<label class="picker">User <select data-parameter="user"></select></label>'


def _tabs(
    page: str, parameter: str, labels: Mapping[str, str], current: object, more: str = ""
) -> str:
    links = [
        link_html(label, {"page": page, parameter: value}, is_current=value == str(current))
        for value, label in labels.items()
    ]
    # A phone shows only the number of a numbered tab.
    links = [re.sub(r">(\d+)( [^<]*)<", r">\1<span>\2</span><", link) for link in links]
    return f'<nav class="tabs" aria-label="{parameter}">{"".join(links)}{more}</nav>'


def step_screen(layout: Layout, context: Context, number: int, is_own: bool) -> str:
    steps = lesson_steps()
    labels = {str(at): label for at, label in enumerate(steps, 1)}
    step = steps[labels[str(number)]]
    onward = []
    if number > 1:
        onward.append(link_html("Back", {"page": "learn", "step": number - 1}, kind="button back"))
    if number < len(steps):
        onward.append(
            link_html("Next", {"page": "learn", "step": number + 1}, kind="button primary")
        )
    else:
        onward.append(link_html("Watch it run", {"page": "watch"}, kind="button primary"))
    tabs = _tabs("learn", "step", labels, number, "".join(onward))
    here = {"page": "learn", "step": number}
    choices = [
        link_html(label, here | {"case": case}, is_current=(case == "own") == is_own)
        for case, label in CASES.items()
        if has_own_view(step)
    ]
    choices += [
        link_html(label, here | {"present": route}, kind="button")
        for route, label in ROUTES.items()
    ]
    if follows_one_user(step, is_own=is_own):
        choices.append(_USER_PICKER)
    content = layout.html(*step_content(step, context, is_own=is_own))
    heading = f'<nav class="tabs heading"><h2>{escape(step.TITLE)}</h2>{"".join(choices)}</nav>'
    return tabs + heading + content


def arm_screen(layout: Layout, context: Context, start: str) -> str:
    picker = _USER_PICKER if start == "queue" else ""
    editing = caption(
        "In beamlib's dashboard, you can also edit an arm, show it with rewards, and "
        "run many copies of it."
    )
    return _tabs("indexability", "arm", arm.STARTS, start, picker) + arm_section(
        layout, context, start, editing
    )


def arm_section(layout: Layout, context: Context, start: str, *under_the_tables: Part) -> str:
    chosen = arm.starting_arm(start, context)
    about = layout.html(Text(arm.lead(COSTS)), *arm.about_the_start(start, chosen, context))
    top = f"<h2>{arm.TITLE}</h2>{about}"
    footnotes = [caption(arm.criterion(chosen, COSTS)), *under_the_tables]
    formula = arm_policy.Formula.of(start, {}, chosen)
    if not chosen.fits_the_editor:
        table, curve, proof = arm_policy.table_and_curve(chosen, start, formula, COSTS, context.run)
        columns = [layout.html(*table, *footnotes), layout.html(*curve)]
        return top + side_by_side(columns, arm.LARGE_COLUMN_WIDTHS) + layout.html(*proof)
    diagrams, policy, proof = arm_policy.diagrams_and_policy(chosen, formula, COSTS, context.run)
    columns = [
        _arm_tables(chosen) + layout.html(*footnotes),
        f'<div class="diagrams">{layout.html(*diagrams)}</div>',
        layout.html(*policy),
    ]
    return top + side_by_side(columns, arm.COLUMN_WIDTHS) + layout.html(*proof)


def _arm_tables(chosen: ShownArm) -> str:
    names = [escape(name) for name in chosen.names]
    numbers = [
        np.column_stack([chosen.passive_moves, chosen.passive_costs]),
        np.column_stack([chosen.active_moves, chosen.active_costs]),
    ]
    html = ""
    for action, table in zip(ACTIONS, numbers, strict=True):
        rows = [
            [name, *(f"{cell + 0.0:.6g}" for cell in row)]
            for name, row in zip(names, table, strict=True)
        ]
        html += f"<b>{action}: chance of moving</b>{boxed_table(['from', *names, 'Cost'], rows)}"
    return html


def game_screen(layout: Layout, context: Context, number: int) -> str:
    title = f"<h2>{game.TITLE}</h2>"
    if reason := game.why_unplayable(context.scenario):
        return title + layout.html(Text(reason, "notice"))
    rounds = {str(each): f"Round {each}" for each in range(1, ROUNDS + 1)}
    again = '<button type="button" data-action="again">Play again</button>'
    top = _tabs("game", "round", rounds, number, again) + title
    dealt = game.dealt_round(context, number)
    if not dealt:
        return top + layout.html(Text(game.NO_CONTEST, "notice"))
    instructions = layout.html(Text(game.instructions(context.scenario, number)))
    return top + instructions + layout.module("game", dealt.board | {"isReviewed": False})


def rivals_of_whittle(context: Context) -> dict[str, str | Scheduler]:
    others = [policy for policy in context.settings.policies if policy != "whittle"]
    return policies_by_key(others or ["lqf"])


def replay_screen(layout: Layout, context: Context, rival: str) -> str:
    rivals = rivals_of_whittle(context)
    labels = {key: f"Against {label_of(name_of(policy))}" for key, policy in rivals.items()}
    pair = ["whittle", rivals[rival]]
    more = caption(
        "In the dashboard, you can watch any two schedulers, and you can start at a later slot."
    )
    return (
        _tabs("watch", "right", labels, rival)
        + f"<h2>{replay.TITLE}</h2>{layout.html(Text(replay.ABOUT))}"
        + layout.html(caption(scheduler_glossary(pair)))
        + layout.module("replay", replay.replay_data(context, pair))
        + layout.html(
            *replay.fallback_note(context, pair), *replay.rows_note(context.scenario), more
        )
    )


def compare_screen(layout: Layout, result: Result, found: Distance, tab: str) -> str:
    more = caption(
        "The dashboard can find a narrower range for the optimal cost, and can run other "
        "schedulers."
    )
    section = compare_section(layout, result, found, tab)
    schedulers = Text(scheduler_glossary(result.settings.policies))
    return _tabs("compare", "tab", COMPARE_TABS, tab) + section + layout.html(schedulers, more)


def compare_section(layout: Layout, result: Result, found: Distance, tab: str) -> str:
    parts = comparison.verdict_parts(result, found)
    if tab == "drops":
        parts += comparison.drop_parts(result, None)
    elif tab == "distance-to-optimal":
        parts += comparison.distance_parts(found, "gaps")
    else:
        parts += comparison.overview_parts(result, found)
    return f"<h2>{comparison.TITLE}</h2>{layout.html(*parts)}"


def scenario_screen(layout: Layout, context: Context) -> str:
    text = scenario_json(context.scenario, context.settings)
    saved = base64.b64encode(text.encode()).decode()
    save = f'<button class="primary" data-action="save" data-file="{saved}">Save scenario</button>'
    about = caption("To change the users, open the saved file in beamlib's dashboard.")
    # A sandboxed frame may block the download, and a script cannot find out whether it did.
    by_hand = (
        "<details><summary>If the button does not save a file</summary>"
        "<p>Some course sites block downloads. Copy the text below into a text editor, and save it "
        f'as <code>scenario.json</code>.</p><pre translate="no">{escape(text)}</pre></details>'
    )
    return scenario_section(layout, context) + f"<p>{save}</p>" + layout.html(about) + by_hand


def scenario_section(layout: Layout, context: Context) -> str:
    scenario = context.scenario
    settings = context.settings
    rows = rows_of(scenario.users)
    fields = [field for field in rows[0] if field != "name"]
    header = ["Name", *(FIELDS[field].label for field in fields)]
    cells = [
        [escape(label), *(row[field] for field in fields)]
        for label, row in zip(scenario.labels, rows, strict=True)
    ]
    meanings = " ".join(f"**{FIELDS[field].label}:** {FIELDS[field].meaning}." for field in fields)
    about = Text(f"{scenario_line(scenario)}. {plain(load_meaning(scenario))}")
    runs = caption(
        f"{run_line(settings)} The seed of the random numbers is {settings.seed}, and the discount "
        f"is {settings.discount:g}."
    )
    below = layout.html(caption(meanings), runs)
    return f"<h2>The scenario</h2>{layout.html(about)}{boxed_table(header, cells)}{below}"
