"""Sentences that pick out points, users or schedulers pick the right ones."""

import beamlib as bl
from beamlib.simulation.settings import Settings
from beamlib.text.caveat_sentences import unsettled_sentence
from beamlib.views.scenario_sentences import load_meaning
from beamlib.views.who_is_served import allocate

LIGHT, HEAVY = bl.User(0.1, 0.9, name="Light"), bl.User(0.6, 0.5, name="Heavy")


def test_only_the_points_that_are_still_filling():
    # Heavy gains a packet in ten slots: it fills 3 places at once, and 1,000 not within the run.
    scenarios = [bl.Scenario([HEAVY], 1, buffer) for buffer in (3, 1000)]
    results = [bl.compare(scenario, ["lqf"], 2000) for scenario in scenarios]
    sentence = unsettled_sentence(results, [3, 1000], "packets")
    assert sentence.startswith("Not settled at 1,000 packets: under LQF")


def test_only_the_user_whom_a_whole_beam_cannot_serve():
    assert load_meaning(bl.Scenario([LIGHT, HEAVY], 2, 5)).endswith("enough for Heavy.")
    assert load_meaning(bl.Scenario([LIGHT], 1, 5)).endswith("can stay short.")
    assert load_meaning(bl.Scenario([LIGHT, HEAVY], 1, 5)).endswith("queues fill up.")


def test_a_tie_counts_the_beams_that_are_left():
    table = allocate(bl.Scenario([bl.User(0.2, 0.6)] * 5, 3, 30), Settings(), [1, 1, 5, 1, 0])
    assert list(table.why) == [
        "Index ranks 1 of 4",
        *["3 users tie for 2 beams"] * 3,
        "Nothing to send",
    ]
