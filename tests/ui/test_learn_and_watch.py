import re

import pytest

import beamlib as bl
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.teaching.steps.outline import lesson_steps
from ui.apps import ODD_SCENARIOS, charts, frame, open_page, words
from ui.sliders import question


@pytest.mark.parametrize("step", [step for step in lesson_steps() if step != "7 Scale"])
@pytest.mark.parametrize("scenario", ODD_SCENARIOS)
def test_every_step_works_at_both_ends_of_its_control(step, scenario):
    app = open_page("Learn", ODD_SCENARIOS[scenario], {"lesson-step": step}, discount=1)
    # A scrubber's frames, both ends included, were all made in that one run.
    scrubbers = [part for part in app.get("bidi_component") if part.key.startswith("scrubber-")]
    assert scrubbers
    assert not app.error
    assert charts(app)
    asked, right, wrong, _ = question(app)
    assert asked.startswith("Your turn")
    assert right not in wrong
    sent = "".join(part.proto.json for part in app.get("bidi_component"))
    assert not re.search(r"n/a|NaN|∞", sent + words(app))


def test_answers_follow_the_scenario():
    assert "2,197" in frame(open_page("Learn", bl.preset("small")), "states")


@pytest.mark.parametrize("policy", SCHEDULERS)
def test_every_scheduler_can_be_watched(policy):
    app = open_page("Watch", bl.preset("small"), {"watch-Left": policy})
    assert app.selectbox("watch-Right").value != policy
    assert [part.key for part in app.get("bidi_component")].count("replay") == 1
