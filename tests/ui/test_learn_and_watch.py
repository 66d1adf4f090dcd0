import re

import pytest

import beamlib as bl
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.teaching.steps.outline import lesson_steps
from ui.apps import ODD_SCENARIOS, charts, frame, open_page, words


@pytest.mark.parametrize("step", lesson_steps())
@pytest.mark.parametrize("scenario", ODD_SCENARIOS)
def test_every_step_works_at_both_ends_of_its_control(step, scenario):
    choices = {"lesson-step": step, "lesson-case": "own"}
    app = open_page("Learn", ODD_SCENARIOS[scenario], choices, discount=1, slots=300)
    # A scrubber's frames, both ends included, were all made in that one run.
    scrubbers = [part for part in app.get("bidi_component") if part.key.startswith("scrubber-")]
    assert scrubbers or step == "7 Scale"
    assert not app.error
    assert charts(app)
    sent = "".join(part.proto.json for part in app.get("bidi_component"))
    assert not re.search(r"n/a|NaN|∞", sent + words(app))


def test_answers_follow_the_scenario():
    assert "2,197" in frame(open_page("Learn", bl.preset("small")), "states")


@pytest.mark.parametrize("policy", SCHEDULERS)
def test_every_scheduler_can_be_watched(policy):
    app = open_page("Watch", bl.preset("small"), {"watch-Left": policy})
    assert app.selectbox("watch-Right").value != policy
    assert [part.key for part in app.get("bidi_component")].count("replay") == 1
