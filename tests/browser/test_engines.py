"""The main interactions in the engines that the other tests do not use."""

from dataclasses import replace

import pytest

import beamlib as bl
from beamlib.views.comparison.winner_sentence import winner_sentence

CLASSROOM = bl.preset()
SIDEBAR_LINK = '[data-testid="stSidebar"] a'


def cell(row, column):
    return f".users-grid tbody tr:nth-child({row + 1}) td:nth-child({column + 2})"


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["firefox", "webkit"], indirect=True)
def test_a_visit_with_a_lost_session_in_the_middle(engine, line):
    engine.open(line.url)
    engine.settle()
    engine.click(cell(0, 3))
    engine.press("7", "Tab", "3", "3", "Enter")
    engine.sees("2", f"{cell(1, 3)}:focus")
    engine.click('[aria-label="Increase Beams"]')
    first, *others = CLASSROOM.users
    edited = bl.Scenario([replace(first, beam_cost=7, holding=33), *others], 3, 50)
    engine.sees(winner_sentence(bl.compare(edited, control_variates=True)))
    engine.click(cell(1, 4))
    engine.press("Control+c", "ArrowDown", "Control+v")
    engine.sees("10", cell(2, 4))
    engine.press("Control+z")
    engine.sees("2", cell(2, 4))

    engine.click(SIDEBAR_LINK, "Indexability")
    engine.sees("Not indexable.")
    engine.settle()
    line.mend(new_session=True)
    cost = '[aria-label="Passive cost of C"]'
    engine.click(cost)
    engine.press("5", "Enter")
    assert engine.value("find(args[0]).textContent", cost) == "5"
    engine.sees("Undo", "button:enabled")
    engine.settle()
    assert engine.value("find(args[0]).textContent", cost) == "5"

    # A held arrow key makes more changes than Safari allows writes to the address.
    engine.click(".scrubber input")
    engine.press("Home", *["ArrowRight"] * 130)
    tax = engine.value("find('.scrubber output').textContent")
    engine.wait_for("location.search.includes(args[0])", f"tax={tax.replace('−', '-')}")
    engine.press("Home", *["ArrowRight"] * 30)
    engine.click(SIDEBAR_LINK, "Watch")
    engine.sees("Slot", ".slot")
    engine.settle()
    assert engine.value("location.pathname") == "/watch"
    engine.click(SIDEBAR_LINK, "Play the game")
    engine.sees("Slot 1 of 30")
    engine.click(".send")
    engine.sees("Slot 2 of 30")

    engine.click(SIDEBAR_LINK, "Scenario")
    engine.sees(winner_sentence(bl.compare(edited, control_variates=True)))
    engine.settle()
    engine.value("history.back()")
    engine.sees("Slot 2 of 30")
    assert engine.value("location.pathname") == "/game"
