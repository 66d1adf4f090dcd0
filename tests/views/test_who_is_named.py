"""Sentences that pick out points, users or schedulers pick the right ones."""

import beamlib as bl
from beamlib.simulation.settings import Settings
from beamlib.text.caveat_sentences import unsettled_sentence
from beamlib.views.scenario_sentences import load_meaning
from beamlib.views.who_is_served import allocate
from facts import says, says_just

LIGHT, HEAVY = bl.User(0.1, 0.9, name="Light"), bl.User(0.6, 0.5, name="Heavy")


def test_only_the_points_that_are_still_filling():
    # Heavy gains a packet in ten slots: it fills 3 places at once, and 1,000 not within the run.
    scenarios = [bl.Scenario([HEAVY], 1, buffer) for buffer in (3, 1000)]
    results = [bl.compare(scenario, ["lqf"], 2000) for scenario in scenarios]
    sentence = unsettled_sentence(results, [3, 1000], "packets")
    assert says_just(sentence, "Not settled", "1,000 packets", "LQF")


def test_only_the_user_whom_a_whole_beam_cannot_serve():
    swamped = load_meaning(bl.Scenario([LIGHT, HEAVY], 2, 5))
    assert says(swamped, "Overloaded", "not enough", "Heavy")
    assert "Light" not in swamped
    assert says(load_meaning(bl.Scenario([LIGHT], 1, 5)), "enough on average")
    assert says(load_meaning(bl.Scenario([LIGHT, HEAVY], 1, 5)), "Overloaded", "fill up")


def test_a_tie_counts_the_beams_that_are_left():
    table = allocate(bl.Scenario([bl.User(0.2, 0.6)] * 5, 3, 30), Settings(), [1, 1, 5, 1, 0])
    reasons = [("ranks", 1, 4), *[("3 users", "tie", "2 beams")] * 3, ("Nothing",)]
    for why, facts in zip(table.why, reasons, strict=True):
        assert says_just(why, *facts)
