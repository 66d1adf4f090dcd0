import pytest

import beamlib as bl
from beamlib.files.user_tables.pasting import paste
from beamlib.model.presets import PRESETS
from beamlib.simulation.settings import DASHBOARD_SETTINGS
from beamlib.ui.frame.menu import PAGES
from beamlib.ui.session.number_box_limits import FIELDS
from facts import line_with, says, says_just, sentence_with
from literal import peer_index
from ui.apps import (
    COMPARE_TABS,
    ODD_SCENARIOS,
    bars,
    bars_markup,
    box,
    button,
    charts,
    enter,
    frame,
    open_page,
    rerun,
    words,
)


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize("scenario", ODD_SCENARIOS)
def test_every_page_copes_with_odd_scenarios(name, scenario):
    sweep = {"what-if-tab": "Sweep one value"}  # the other questions have tests of their own
    app = open_page(name, ODD_SCENARIOS[scenario], sweep, slots=300, replications=2)
    assert not app.error
    assert bars(app).size or charts(app) or name in ("Watch", "Play the game")


@pytest.mark.parametrize("tab", COMPARE_TABS)
@pytest.mark.parametrize("slots", [1, 500])
def test_compare_tabs_cope_with_undefined_metrics(tab, slots):
    app = open_page(
        "Compare", bl.preset("small"), {"compare-tab": tab}, slots=slots, replications=1
    )
    assert "one run" in words(app)
    assert bars(app).size or charts(app) or app.code or "n/a" in app.dataframe[-1].value.to_csv()


@pytest.mark.parametrize("name", PRESETS)
def test_the_preset_picker_opens_each_preset(name):
    app = rerun(open_page("Scenario").selectbox("preset").select(name))
    assert app.session_state.workspace.scenario == bl.preset(name)
    assert says_just(sentence_with(words(app), "load"), f"{bl.preset(name).load:.2f}")


def test_the_headline_follows_the_beams():
    app = enter(open_page("Scenario"), "Beams", "1")
    expected = bl.compare(bl.Scenario(bl.preset().users, 1, 50), control_variates=True).summary
    assert bars(app) == pytest.approx(expected[["cost", "delay", "active_beams"]].to_numpy())
    assert "Overloaded" in words(app)


def test_a_half_filled_row_keeps_the_last_valid_scenario():
    app = open_page("Scenario")
    work = app.session_state.workspace
    work.edit(rows=[*work.draft.rows, {"name": "New", "arrival": "0.1"}])
    text = words(rerun(app))
    assert line_with(text, "Row 7", "'New'", "Success", "empty", "above 0", "below 1")
    assert "last valid scenario" in text
    assert work.scenario == bl.preset()


def test_wrong_settings_are_kept_but_not_used():
    app = enter(open_page("Scenario"), "Slots", "500")
    assert "last valid settings" in words(app)
    assert app.session_state.workspace.settings.slots == 20_000
    enter(app, "Warm-up (slots)", "100")
    assert app.session_state.workspace.settings.slots == 500


def test_long_work_asks_first_and_oversized_work_is_refused():
    app = open_page("Compare", bl.preset(), slots=10_000_000)
    assert button(app, "Start")
    assert not charts(app)
    app = open_page("Compare", bl.preset(), slots=10_000_000, replications=1000)
    assert "Use fewer slots" in app.error[0].value


def test_typed_queues_show_who_is_served():
    twins = bl.Scenario([bl.User(0.2, 0.6)] * 4, 2, 30)
    app = open_page("Index curves", twins)
    enter(app, "Queue lengths, one per user", "1 0 5, 1")
    table = app.dataframe[0].value
    assert list(table["User"]) == ["User 3", "User 1", "User 4", "User 2"]
    assert list(table["Beam"]) == ["✔ yes", "50%", "50%", "–"]
    assert says(app.success[0].value, "Every user", "indexable")
    assert line_with(words(enter(app, "Queue lengths, one per user", "1 0 5 31")), "0 to 30", 31)


def test_methods_can_be_switched_and_overlaid():
    app = open_page("Index curves", bl.Scenario(bl.preset().users, 2, 2000))
    rerun(app.selectbox("curves-method").select("paper"))
    assert sentence_with(words(app), "paper's", "assumes", "indexable")
    app.session_state.workspace.choices["curves-view"] = "Compare methods"
    names = [trace["name"] for trace in charts(rerun(app))[0]["data"]]
    assert names == ["Exact", "Unbounded", "Paper, converged"]


def test_threshold_page_opens_unbounded_and_shows_the_buffer():
    app = open_page("Threshold policy")
    waits = (peer_index(bl.preset().users[0], 400)[:51] >= -3500).sum() - 1
    assert frame(app, "policy", tax=-3500).startswith(f"Threshold {waits}:")
    assert frame(app, "strip", tax=-3500) == f"Passive 0–{waits} Active {waits + 1}–50"
    assert "No single threshold" in frame(
        rerun(app.toggle("threshold-finite").set_value(True)), "policy"
    )
    assert "Active everywhere" in frame(app, "policy", tax=1e9)


def test_compare_turns_relative_and_warns_under_overload():
    app = open_page("Compare", bl.preset("fig3a"))
    assert "% above Whittle" in bars_markup(app)
    assert "are dropped" in app.warning[0].value
    assert "off the scale" in bars_markup(open_page("Compare"))


@pytest.mark.parametrize("text", ["20000", "20,000", "20 000", "2e4", " 20000,0 "])
def test_a_count_may_be_spelled_in_many_ways(text):
    assert FIELDS["slots"].read(text) == 20_000


@pytest.mark.parametrize(
    ("label", "text", "cause"),
    [
        ("Beams", "0,1", ("'0,1'", "too small")),
        ("Buffer (packets)", "", ("empty",)),
        ("Slots", "20.000", ("'20.000'", "ambiguous")),
        ("Replications", "1e999", ("'1e999'", "too large")),
        ("Seed", str(2**53 + 1), ("'9007199254740993'", "too large")),
    ],
)
def test_a_wrong_box_is_named_and_kept(label, text, cause):
    app = enter(open_page("Scenario"), label, text)
    assert sentence_with(words(app), label, *cause)
    assert box(app, label)["text"] == text
    work = app.session_state.workspace
    assert (work.scenario, work.settings) == (bl.preset(), DASHBOARD_SETTINGS)


def test_a_reset_clears_a_wrong_box():
    app = rerun(button(enter(open_page("Scenario"), "Seed", "x"), "Reset to defaults").click())
    assert box(app, "Seed")["text"] == "0"
    assert not app.warning


ANN = {"name": "Ann", "arrival": "0.1", "success": "0.5", "beam_cost": "1", "holding": "2"}
NAMELESS = {field: text for field, text in ANN.items() if field != "name"}


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ('"Lee, Ann", 0.1, 0.5, 1, 2', 3, [ANN | {"name": "Lee, Ann"}]),
        ('"Ann\t0.1\t0.5\t1\t2', 0, [ANN | {"name": '"Ann'}]),
        ("0.1\t0.5\t1\t2", 0, [NAMELESS]),
        ("7\t0.1\t0.5\t1\t2", 5, [ANN | {"name": "7"}]),
        ("Here:\n```\n| **Ann** | 0.1 | 0.5 | 1 | 2 |\n```", 0, [ANN]),
        ("Users\nq,P,d,a,colour\n2,1,0.5,0.1,red", 0, [NAMELESS]),
        ("Arrival (%)\r\n10\r\n2,5", 4, [{"arrival": "10%"}, {"arrival": "2,5%"}]),
        ("0,1\n0,2", 1, [{"arrival": "0,1"}, {"arrival": "0,2"}]),
        ("3\n\n4", 5, [{"exponent": "3"}, {"exponent": ""}, {"exponent": "4"}]),
        ('"Lab\r\n2"\r\nBob\r\n', 0, [{"name": "Lab 2"}, {"name": "Bob"}]),
        ('Bob\n"A\n\nB"\n\nC', 0, [{"name": name} for name in ("Bob", "A B", "", "C")]),
        ('"Ann\nB"\t0.1\t0.5\t1\t2', 0, [ANN | {"name": "Ann B"}]),
        ('"Ann\nB",0.1,0.5,1,2', 0, [ANN | {"name": "Ann B"}]),
        (
            '"Lab\t0.1\t0.5\t1\t2\n27"\t0.1\t0.5\t1\t2',
            0,
            [ANN | {"name": '"Lab'}, ANN | {"name": '27"'}],
        ),
        ("A\u2028B\nC", 0, [{"name": "A\u2028B"}, {"name": "C"}]),
        ("A\nLee, Ann", 0, [{"name": "A"}, {"name": "Lee, Ann"}]),
    ],
)
def test_pasted_cells_find_their_columns(text, column, expected):
    assert paste([ANN], text, 1, column, in_editor=True)[0] == [ANN, *expected]


def test_a_paste_says_what_it_leaves_out():
    assert says(paste([ANN], "1\t9", 0, 6, in_editor=False)[1].lower(), "no column", "'9'")
    with pytest.raises(bl.InputError, match="at most 1,000 users"):
        paste([ANN], "0.1\n" * 1000, 1, 1, in_editor=False)
