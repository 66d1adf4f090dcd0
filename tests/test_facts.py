import pytest

from facts import line_with, numbers, says, says_just, sentence_with

TEXT = "LQF costs 21% more than Whittle (2.5 against -3), and 1,000 queues are unstable."


def test_facts_are_found_in_order():
    assert says(TEXT, "LQF", "21% more", "Whittle", 2.5, -3, "1,000", "unstable")
    assert not says(TEXT, "Whittle", "LQF")


@pytest.mark.parametrize("part", ["1%", 21, 2, 5, 3, 1, "000", "stable", "Whit"])
def test_part_of_a_number_or_word_is_not_a_fact(part):
    assert not says(TEXT, part)


def test_a_further_number_is_noticed():
    assert numbers(TEXT) == ["21%", "2.5", "-3", "1,000"]
    assert says_just(TEXT, "21% more", 2.5, -3, "1,000")
    assert not says_just(TEXT, "21% more", 2.5, -3)


def test_facts_on_a_page_must_stand_together():
    page = "**LQF costs 2.5 per slot.** MWS costs 3.\nRandom costs 4."
    assert sentence_with(page, "LQF", 2.5) == "**LQF costs 2.5 per slot."
    assert not sentence_with(page, "LQF", 3)
    assert line_with(page, "LQF", 3)
    assert not line_with(page, "LQF", 4)
