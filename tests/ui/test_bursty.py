import pytest

import beamlib as bl
from beamlib.teaching.steps.outline import lesson_steps
from beamlib.ui.frame.menu import PAGES
from facts import sentence_with
from ui.apps import COMPARE_TABS, button, charts, control, open_page, rerun, words

PRESETS = ["street", "not_indexable"]
VIEWS = [(name, {}) for name in PAGES if name != "Paper"]
VIEWS += [("Compare", {"compare-tab": tab}) for tab in COMPARE_TABS[1:]]
VIEWS += [("Learn", {"lesson-step": step}) for step in list(lesson_steps())[1:]]
VIEWS += [("Index curves", {"curves-view": "Compare methods"}), ("Watch", {"watch-Left": "pf"})]


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("name", "state"), VIEWS, ids=str)
def test_every_view_works(name, state, preset):
    app = open_page(name, bl.preset(preset), state, policies=["whittle", "rr"], slots=600)
    assert not app.error


@pytest.mark.parametrize("name", ["Index curves", "Threshold policy"])
def test_the_queue_that_turns_back_is_named_and_marked(name):
    app = open_page(name, bl.preset("not_indexable"))
    assert sentence_with(words(app), "Frames", 3, "active", "−86.00", "passive", "−70.76")
    assert sentence_with(words(app), "Whittle", "lowest", "index")
    [mark] = [t for chart in charts(app) for t in chart["data"] if t.get("name") == "Turns back"]
    assert mark["x"] == [3, 3]


def test_the_extra_columns_unfold_on_request_or_on_use():
    app = open_page("Scenario")
    work = app.session_state.workspace
    assert len(work.columns) == 7
    rerun(control(app.selectbox, "Preset").select("street"))
    assert len(work.columns) == 11
    rerun(control(app.selectbox, "Preset").select("small"))
    assert len(work.columns) == 7
    rerun(control(app.toggle, "Bursts and blocked links").set_value(True))
    assert len(work.columns) == 11


def test_schedulers_with_memory_are_simulated_beside_the_exact_gaps():
    app = open_page(
        "Compare",
        bl.preset("not_indexable"),
        {"compare-tab": "Distance to optimal"},
        policies=["rr", "whittle"],
    )
    simulated, exact = app.dataframe[-1].value["Above the optimum"]
    assert " to " in simulated
    assert " to " not in exact


def test_a_baseline_and_a_sweep_see_the_new_fields():
    app = open_page("Compare", bl.preset("not_indexable"), {"compare-tab": "Before and after"})
    rerun(button(app, "Hold as baseline").click())
    work = app.session_state.workspace
    work.edit(rows=[work.draft.rows[0] | {"arrival_batch": "2"}, work.draft.rows[1]])
    assert ["Frames: arrival batch", "4", "2"] in rerun(app).dataframe[0].value.to_numpy().tolist()
    table = bl.sweep(
        bl.Scenario([bl.User(0.1, 0.9)], 1, 90), "arrival_batch", [1, 3], policies=["lqf"]
    )
    assert list(table.throughput) == pytest.approx([0.1, 0.3], rel=0.02)
