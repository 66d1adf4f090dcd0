import json
import re
from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
from beamlib.cli import main
from beamlib.files.python_export import python_script
from beamlib.files.scenario_files_and_links import parse_link, scenario_json
from beamlib.plots import html_report
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.teaching.export.build import lesson_html
from beamlib.ui.session.address import scenario_link
from beamlib.ui.session.clicked_change import change_edit
from beamlib.ui.session.snapshot import restore, snapshot
from beamlib.ui.session.typed_rules import TypedRule, cautions_about
from beamlib.ui.session.workspace import Workspace
from facts import line_with, sentence_with
from oracles import DATA
from ui.apps import (
    COMPARE_TABS,
    bars,
    bars_markup,
    box,
    button,
    charts,
    enter,
    open_page,
    post,
    rerun,
    sent,
    upload,
    words,
)
from ui.sliders import drawn

SMALL = replace(bl.preset("small"), buffer=5)
RUN = {"slots": 400, "replications": 4}
MINE = bl.Scheduler("Mine", "holding * success * x")
ODD = bl.Scheduler("=<i>*1*", "-x")
# The dashboard sets this filter itself, but pytest resets the filters for each test.
pytestmark = pytest.mark.filterwarnings("ignore::beamlib.schedulers.formula.tokens.FormulaWarning")


def with_a_rule():
    app = open_page("Compare", SMALL, policies=["lqf"], **RUN)
    return rerun(button(app, "Your own rule").click())


def test_a_typed_rule_joins_the_charts_the_gaps_and_the_link():
    app = with_a_rule()
    enter(app, "Name of rule 1", " Longest ")
    enter(app, "Formula of rule 1", "2 × x")
    linked = open_page(
        "Compare", query=scenario_link(app.session_state.workspace) | {"tab": "distance-to-optimal"}
    )
    assert all(
        "Longest" in json.dumps(chart) for page in (app, linked) for chart in charts(page)[:1]
    )
    assert box(linked, "Formula of rule 1")["text"] == "2 × x"
    gaps = linked.dataframe[0].value.set_index("Scheduler")
    assert gaps.loc["Longest"].equals(gaps.loc["LQF"])


def test_up_to_three_rules_and_each_example_runs():
    app = with_a_rule()
    for examples in (
        ["Weighted", "Whittle by hand"],
        ["Best link", "Shortest first"],
        ["Fullest costly"] * 2,
    ):
        for name in examples:
            rerun(next(each for each in app.button if each.label.startswith(f"{name}:")).click())
        assert len(app.session_state.workspace.settings.policies) == 4
        assert not app.error
        assert not any(each.label.startswith("Weighted:") for each in app.button)
        for _ in examples:
            rerun(button(app, "Remove").click())


def test_a_mistake_is_underlined_and_loses_nothing():
    app = with_a_rule()
    enter(app, "Formula of rule 1", "x * sucess")
    assert sentence_with(words(app), "mean", "success")
    assert app.code[0].value == "> x * sucess\n      ^^^^^^"
    assert bars(app).size  # the others still run
    rerun(button(app, "Reset to defaults").click())
    restored = Workspace()
    restore(restored, snapshot(app.session_state.workspace))
    assert restored.draft.rules == (("Weighted", "x * sucess"),)
    assert "sucess" in restored.problems[0]


def test_a_mistyped_rule_outlives_a_click_on_the_map_and_a_return_to_the_baseline():
    app = open_page("Compare", SMALL, {"compare-tab": "Before and after"}, **RUN)
    work = app.session_state.workspace
    work.set_rules([TypedRule("Mine", "x * sucess")])
    rerun(button(app, "Hold as baseline").click())
    post(app, change_edit({"discount": 0.5, "beams": 2}, None, "a cell"))
    assert (work.settings.discount, work.scenario.beams) == (0.5, 2)
    assert work.draft.rules == (("Mine", "x * sucess"),)
    rerun(button(app, "Go back to the baseline").click())
    assert (work.settings.discount, work.scenario) == (0.99, SMALL)
    assert work.draft.rules == (("Mine", "x * sucess"),)
    for discount in (0.5, 0.99):
        work.undo()
        assert (work.settings.discount, len(work.draft.rules)) == (discount, 1)


def test_a_rule_that_a_file_puts_first_stays_the_reference():
    app = open_page("Scenario", SMALL, **RUN)
    work, saved = app.session_state.workspace, Settings.of(policies=[MINE, "lqf", ODD], **RUN)
    upload(app, "s.json", scenario_json(SMALL, saved).encode())
    enter(app, "Beams", "2")
    assert parse_link(scenario_link(work)["s"])[1] == saved
    restored = Workspace()
    restore(restored, snapshot(work))
    restored.configure(policies=("lqf", "mws"))
    assert restored.settings.policies == (MINE, "lqf", ODD, "mws")


def test_a_rule_that_fails_for_one_user_says_where_and_keeps_its_box():
    app = with_a_rule()
    enter(app, "Formula of rule 1", "1 / (buffer - x)")
    assert line_with(words(app), "'Near'", 5, "by zero")
    assert box(app, "Formula of rule 1")["text"] == "1 / (buffer - x)"
    assert app.code[0].value.endswith("\n    ^")
    assert bars(app).size  # the others still run


def test_the_editor_names_the_end_that_the_simulator_serves():
    app = enter(with_a_rule(), "Formula of rule 1", "x")
    [stated] = re.findall(r"serves the (\w+)", " ".join(each.value for each in app.markdown))
    rule = app.session_state.workspace.settings.policies[-1]
    busy = bl.Scenario([bl.User(0.4, 0.5)] * 3, beams=1, buffer=5)
    run = trace(busy, Settings.of(policies=[rule], slots=300, warmup=0))
    queues, chosen = run.queues[0, :-1], run.chosen[0]
    contested = (queues > 0).all(axis=1) & (np.ptp(queues, axis=1) > 0)
    assert contested.sum() > 50
    end = {"largest": np.max, "smallest": np.min}[stated]
    assert np.array_equal(queues[contested][chosen[contested]], end(queues[contested], axis=1))


def cautions(app):
    return " ".join(each.value for each in app.warning).replace("\\", "").replace("\u2060", "")


def test_the_editor_shows_the_reading_and_warns_only_of_a_guess():
    app = enter(with_a_rule(), "Formula of rule 1", "1/2·X²³")
    assert "`(1 / 2) * (x^23)`" in words(app)
    assert "was read as" not in cautions(app)
    enter(app, "Formula of rule 1", "min(x,1,000)")
    assert "`min(x, 1000)`" in words(app)
    assert sentence_with(cautions(app), "'1,000'", "was read as")
    assert box(app, "Formula of rule 1")["text"] == "min(x,1,000)"
    assert len(app.session_state.workspace.settings.policies) == 2  # a warning leaves the rule in


@pytest.mark.parametrize(
    ("formula", "is_alike"), [("x > 5", True), ("x > 4", False), ("exponent", True)]
)
def test_the_editor_warns_of_a_rule_that_ranks_all_queues_alike(formula, is_alike):
    app = enter(with_a_rule(), "Formula of rule 1", formula)
    assert ("same priority" in cautions(app)) == is_alike


def test_a_constant_rule_is_noticed_where_trying_it_would_take_too_long():
    large = bl.Scenario([bl.User(0.001, 0.5), bl.User(0.001, 0.6)] * 100, 1, 5000)
    assert cautions_about("holding * buffer", large, Settings())
    assert not cautions_about("success * buffer", large, Settings())


def test_a_name_that_is_taken():
    app = with_a_rule()
    enter(app, "Name of rule 1", "Lqf")
    assert sentence_with(words(app), "Another scheduler", "'Lqf'")


def test_opening_a_file_brings_its_rules_and_undo_takes_them_back():
    app = open_page("Scenario", SMALL, policies=["lqf", ODD], **RUN)
    upload(app, "s.json", scenario_json(SMALL, Settings.of(policies=[MINE], **RUN)).encode())
    assert app.session_state.workspace.settings.policies == (MINE,)
    rerun(button(app, "Undo").click())
    assert app.session_state.workspace.settings.policies == ("lqf", ODD)


@pytest.mark.parametrize("tab", COMPARE_TABS)
def test_an_odd_name_stays_text_on_every_tab(tab):
    app = open_page("Compare", SMALL, {"compare-tab": tab}, policies=[ODD, "tuned", "rr"], **RUN)
    assert not app.error
    shown = [each.value for each in (*app.markdown, *app.subheader, *app.caption, *app.warning)]
    assert "<i>" not in " ".join([*shown, *(each.label for each in app.toggle), str(charts(app))])


@pytest.mark.slow
def test_the_replay_the_report_and_the_lesson_file_take_a_rule():
    app = open_page(
        "Watch", SMALL, query={"left": "tuned", "right": "rule2"}, policies=[MINE, ODD], **RUN
    )
    side = sent(app, "replay")["sides"][1]
    assert side["name"] == ODD.name
    on_compare = bars_markup(open_page("Compare", SMALL, policies=[MINE, ODD], **RUN))
    alone = open_page("Watch", SMALL, query={"left": "rule2"}, policies=[MINE, ODD], **RUN)
    assert sent(alone, "replay")["sides"][0]["colour"] in on_compare.split("<tr>")[3]
    assert side["priorities"] == [[f"−{x}" if x else "" for x in row] for row in side["queues"]]
    settings = Settings.of(policies=[ODD], **RUN)
    assert "=&lt;i&gt;*1*: -x" in html_report(bl.compare(SMALL, **vars(settings)))
    assert 'id="watch-rule1"' in lesson_html(SMALL, settings).html


def test_only_a_formula_makes_a_version_3(tmp_path):
    path = tmp_path / "s.json"
    bl.save_scenario(SMALL, path, policies=["whittle", "tuned"])
    assert json.loads(path.read_text())["version"] == 1
    bl.save_scenario(SMALL, path, policies=[MINE, "whittle"])
    assert json.loads(path.read_text())["version"] == 3
    assert bl.load_settings(path)["policies"] == (MINE, "whittle")


def test_released_version_3_opens_whole():
    saved, link = DATA / "released" / "scenario-v3.json", DATA / "released" / "link-v3.txt"
    policies = ("whittle", MINE, "tuned", bl.Scheduler("Größte", "max(-index; 0,5) × (x ≤ 9)"))
    expected = bl.preset("street"), Settings(policies, seed=3)
    assert (bl.load_scenario(saved), Settings(**bl.load_settings(saved))) == expected
    assert parse_link(link.read_text().strip()) == expected


@pytest.mark.parametrize(
    "entry",
    [
        {"name": "a"},
        {"name": "a", "formula": 3},
        {"name": [], "formula": "x"},
        {"name": "a", "formula": "x.y"},
    ],
)
def test_a_damaged_rule_in_a_file_is_refused(entry):
    document = json.loads(scenario_json(SMALL, Settings([MINE])))
    document["settings"]["policies"] = [entry]
    with pytest.raises(bl.InputError, match=r"formula|name"):
        bl.load_settings(json.dumps(document).encode())


def test_the_exported_python_and_the_command_take_the_same_text(capsys):
    names = {}
    exec(python_script(SMALL, Settings.of(policies=["lqf", MINE], **RUN)), names)
    capsys.readouterr()
    flags = ["--buffer", "5", "--slots", "400", "--replications", "4", "--policies", "lqf", "--csv"]
    assert main(["compare", "small", *flags, "--rule", f"Mine: {MINE.priority}", "--rule=-x"]) == 0
    rows = capsys.readouterr().out.splitlines()
    assert rows[2].startswith(f'"Mine",{names["result"].summary.cost["Mine"]}')
    assert rows[3].startswith('"\'-x"')
    assert main(["compare", "--rule", "a: sucess"]) == 2
    assert sentence_with(capsys.readouterr().err, "mean", "success")


def test_index_curves_shows_the_curves_that_tuned_serves_by():
    scenario = bl.preset("small")
    app = open_page("Index curves", scenario, query={"show": "whittle-and-tuned"})
    lines = [np.sinh(drawn(trace["y"])) for trace in charts(app)[0]["data"]]
    for user, dotted in zip(scenario.users, lines[::2], strict=True):
        assert dotted == pytest.approx(bl.whittle_index(user, scenario.buffer).values[1:])
    solid = dict(zip(scenario.users, lines[1::2], strict=True))
    as_drawn = bl.Scheduler("drawn", lambda user, x: -solid[user][x - 1])
    assert bl.exact_cost(scenario, as_drawn) == pytest.approx(bl.exact_cost(scenario, "tuned"))
    assert line_with(words(app), "Tuned", "less", "Whittle", "rarely serving")


def test_tuned_is_left_out_of_a_scenario_that_is_too_large():
    app = open_page(
        "Scenario", bl.Scenario(SMALL.users * 30, 30, 5), policies=["lqf", "tuned"], **RUN
    )
    assert sentence_with(words(app), "Tuned", "left out")
    assert bars(app).size
