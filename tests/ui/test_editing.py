"""What is typed in the table or a box reaches the results, and stays from page to page."""

from dataclasses import replace

import pytest

import beamlib as bl
from beamlib.files.user_tables.cell_checks import COLUMNS
from beamlib.ui.frame.menu import PAGES
from beamlib.views.comparison.winner_sentence import winner_sentence
from facts import says, sentence_with
from ui.apps import (
    box,
    button,
    control,
    enter,
    go_to,
    in_cell,
    open_page,
    post,
    rerun,
    sent,
    words,
)

CLASSROOM = bl.preset()


def verdict(scenario):
    return winner_sentence(bl.compare(scenario, control_variates=True))


def typed(app, row, column):
    return sent(app, "users-table")["rows"][row][COLUMNS.index(column)]


@pytest.mark.parametrize("name", PAGES)
def test_each_page_opens_first_with_its_settings_and_no_error(name):
    app = open_page(name)
    assert not app.error
    assert "Run settings" in [fold.label for fold in app.sidebar.expander]


def test_five_edits_in_one_message_all_stay():
    app = post(open_page("Scenario"), *(in_cell(row, "holding", f"2{row}") for row in range(5)))
    users = [replace(user, holding=20 + row) for row, user in enumerate(CLASSROOM.users[:5])]
    assert verdict(replace(CLASSROOM, users=[*users, CLASSROOM.users[5]])) in words(app)
    assert [typed(app, row, "holding") for row in range(5)] == ["20", "21", "22", "23", "24"]


def test_a_wrong_cell_is_named_and_kept():
    app = post(open_page("Scenario"), in_cell(1, "success", "1.2"))
    assert says(app.error[0].value, "Row 2", "VR headset", "Success", "above 0", "below 1")
    assert verdict(CLASSROOM) in words(app)
    assert "last valid scenario" in words(go_to(app, "Index curves"))
    assert typed(go_to(app, "Scenario"), 1, "success") == "1.2"


def test_undo_straight_after_typing_takes_back_only_that():
    app = enter(open_page("Scenario"), "Beams", "3")
    assert "3 beams" in words(app)
    post(app, in_cell(0, "holding", "33"), {"to": "press", "key": "undo-workspace-repeatable"})
    assert (typed(app, 0, "holding"), box(app, "Beams")["text"]) == ("1", "3")
    assert box(rerun(button(app, "Undo").click()), "Beams")["text"] == "2"


def test_number_boxes_read_as_the_table_does():
    app = enter(open_page("Scenario"), "Buffer (packets)", "1e2")
    enter(app, "Beams", "2,5")
    assert says(words(app), "Beams", "'2,5'", "not a whole")
    assert verdict(replace(CLASSROOM, buffer=100)) in words(app)
    enter(go_to(app, "Watch"), "Skip ahead (slots)", "1e2")
    skipped = sent(app, "replay")
    assert skipped["start"] == 100
    enter(app, "Skip ahead (slots)", "0,1")
    assert sentence_with(words(app), "100 is used")
    assert sent(app, "replay") == skipped
    assert box(go_to(app, "Scenario"), "Beams")["text"] == "2,5"


def test_rows_that_are_pasted_and_deleted_are_counted():
    rows = "A\t0,1\t0,5\t1\t2\nB\t0,05\t0,5\t1\t3\nC\t0,02\t0,5\t1\t4"
    app = post(
        open_page("Scenario"), {"to": "users", "pasted": rows, "at": [5, 0], "inEditor": False}
    )
    assert "8 users" in words(app)
    assert "7 users" in words(post(app, {"to": "users", "deleted": [0]}))
    assert "8 users" in words(rerun(button(app, "Undo").click()))


def test_the_extra_columns_appear_when_asked_for_and_reach_the_results():
    def headings():
        return [heading["label"] for heading in sent(app, "users-table")["headings"]]

    app = open_page("Scenario")
    usual = headings()
    rerun(control(app.toggle, "Bursts and blocked links").set_value(True))
    assert "Arrival batch" in set(headings()) - set(usual)
    post(app, in_cell(0, "arrival_batch", "2"), in_cell(1, "blocked_share", "40%"))
    first, second, *others = CLASSROOM.users
    users = [replace(first, arrival_batch=2), replace(second, blocked_share=0.4), *others]
    assert verdict(replace(CLASSROOM, users=users)) in words(app)
