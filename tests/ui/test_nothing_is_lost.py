"""What a visitor has typed or played outlasts the actions that are about something else."""

from dataclasses import replace

import pytest

import beamlib as bl
from beamlib.files.scenario_files_and_links import scenario_json
from beamlib.simulation.settings import Settings
from beamlib.ui.session.snapshot import restore, snapshot
from beamlib.ui.session.typed_rules import TypedRule
from beamlib.ui.session.workspace import Workspace
from facts import says
from ui.apps import box, button, enter, open_page, post, rerun, sent, upload

SMALL = bl.preset("small")
MINE, THEIRS = TypedRule("Mine", "x * success"), TypedRule("Theirs", "x^2")


def with_rules(*rules):
    return Settings.of(policies=["whittle", *(bl.Scheduler(*rule) for rule in rules)], slots=200)


def test_going_back_to_the_baseline_keeps_a_rule_typed_since():
    work = Workspace(SMALL, with_rules(THEIRS))
    work.switch_baseline()
    work.edit(beams=2)
    work.set_rules([THEIRS, MINE])
    work.return_to_baseline()
    assert (work.scenario, work.settings.names) == (SMALL, ["whittle", "Theirs", "Mine"])
    assert not work.rules_notice


def test_a_formula_that_the_baseline_replaces_is_named_and_can_be_had_back():
    work = Workspace(SMALL, with_rules(THEIRS))
    work.switch_baseline()
    work.type_rule(0, "formula", "x^3")
    work.return_to_baseline()
    assert work.draft.rules == (THEIRS,)
    assert says(work.rules_notice, "'x^3'", "Undo")
    work.undo()
    assert work.draft.rules == (TypedRule("Theirs", "x^3"),)


@pytest.mark.parametrize("is_reloaded", [False, True])
def test_undoing_a_file_takes_back_its_rules_and_not_those_typed_since(is_reloaded):
    work = Workspace()
    work.open(SMALL, with_rules(THEIRS))
    work.set_rules([THEIRS, MINE])
    if is_reloaded:
        restore(work, snapshot(work))
    work.undo()
    assert (work.scenario, work.draft.rules) == (bl.preset(), (MINE,))
    later = TypedRule("Later", "-x")
    work.set_rules([MINE, later])
    work.redo()
    assert (work.scenario, work.draft.rules) == (SMALL, (THEIRS, MINE, later))


def test_typed_queues_outlast_a_change_of_the_buffer():
    app = enter(open_page("Index curves", SMALL), "Queue lengths, one per user", "1 2 3")
    post(app, {"to": "number", "name": "buffer", "text": "20"})
    assert box(app, "Queue lengths, one per user")["text"] == "1 2 3"


@pytest.mark.parametrize(
    ("query", "label"),
    [({"vary": "buffer"}, "To"), ({"tab": "who-wins-where", "y": "buffer"}, "Top")],
)
def test_a_typed_range_outlasts_an_edit_but_not_another_scenario(query, label):
    app = enter(open_page("What if", SMALL, query=query, slots=100), label, "7")
    post(app, {"to": "number", "name": "buffer", "text": "20"})
    assert box(app, label)["text"] == "7"
    upload(app, "scenario.json", scenario_json(replace(SMALL, buffer=9), with_rules()).encode())
    assert box(app, label)["text"] == "18"


def test_playing_one_round_again_leaves_the_other_rounds_alone():
    app = open_page("Play the game", SMALL)
    first = sent(app, "game")["id"]
    second = sent(rerun(button(app, "New round").click()), "game")["id"]
    again = sent(rerun(button(app, "Play again").click()), "game")["id"]
    assert len({first, second, again}) == 3
    app.session_state.workspace.choices["game-round"] = 1
    assert sent(rerun(app), "game")["id"] == first
