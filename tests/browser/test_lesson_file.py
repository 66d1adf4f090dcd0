"""The lesson file in a browser, with no server."""

import html

import numpy as np
import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.simulation.settings import Settings
from beamlib.teaching.game.review import review
from beamlib.teaching.game.rules import SLOTS, deal, game_settings, play
from browser.driver import Visitor
from browser.key_terms import saying
from browser.legibility import faults_in
from example import assert_reads

MOMENTS = [
    "#page=game",
    *(f"#step={number}" for number in range(1, 9)),
    "#step=3&tax=-3500",
    "#step=5&length=1",
    "#step=6&queue=0",
]
HAS_PICTURE = "Boolean(find('.js-plotly-plot .xtick') || find('.card') || find('.run-cost'))"


@pytest.mark.slow
def test_the_lesson_in_each_engine(engine, lesson_file):
    for moment in MOMENTS:
        engine.value("document.querySelector('main')?.replaceChildren()")
        engine.open(lesson_file.as_uri() + moment)
        engine.wait_for(HAS_PICTURE)
        assert engine.value("document.getElementById('problem').textContent") == ""
    engine.open(lesson_file.as_uri() + "#present=short&screen=4&press=1")
    engine.wait_for("Boolean(find('dialog .overlay svg'))")
    engine.sees("No state ever turns back")
    engine.open(lesson_file.as_uri() + "#step=4&tax=0")
    engine.sees("Passive states: A, B and C")
    engine.click(".scrubber input")
    engine.press("Home", *["ArrowRight"] * 130)  # more changes than Safari allows writes
    engine.sees("Passive states: C")
    engine.wait_for("Boolean(find('.overlay svg')) && location.hash.includes('tax=65')")
    # A fraction is typeset if its numerator stands above its denominator.
    engine.open(lesson_file.as_uri() + "#step=5&nudge=0.3")
    engine.sees("within 1%")
    parts = "[...find('main mfrac').children].map((part) => part.getBoundingClientRect().top)"
    assert np.diff(engine.value(parts)) > 8
    engine.value("history.back()")
    engine.sees("Passive states: C")
    engine.click("a", "Play the game")
    engine.sees("Slot 1 of 30")
    engine.click(".send")
    engine.sees("Slot 2 of 30")
    engine.value("history.back()")
    engine.sees("Passive states: C")


def test_it_asks_for_nothing_and_works_by_keyboard_in_a_sandboxed_frame(
    visitor, lesson_file, tmp_path
):
    page, asked, errors = visitor.page, [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    course = tmp_path / "course.html"
    inline = html.escape(lesson_file.read_text("utf-8"))
    frame = f'<iframe sandbox="allow-scripts" width="1300" height="740" srcdoc="{inline}"></iframe>'
    course.write_text(f'<meta charset="utf-8">{frame}', "utf-8")
    page.goto(course.as_uri())
    lesson = page.frame_locator("iframe")
    bars = lesson.locator('[data-chart="station"] .bars .point')
    expect(bars).to_have_count(6)
    lesson.get_by_role("slider").press("End")
    expect(bars).to_have_count(12)
    lesson.get_by_role("radio").first.press("Space")
    lesson.get_by_role("button", name="Check my answer").press("Enter")
    expect(lesson.get_by_text(saying("new packet", "replace"))).to_be_visible()
    lesson.get_by_role("link", name="Next").focus()
    for title in ("A tax splits the problem", "A threshold is best"):
        page.keyboard.press("Enter")
        expect(lesson.get_by_role("heading", name=title)).to_be_visible()
    lesson.get_by_role("link", name="Your users").click()
    lesson.get_by_role("combobox").select_option("Music")
    expect(lesson.get_by_text("one user, Music")).to_be_visible()
    assert [url for url in asked if not url.startswith("data:")] == [course.as_uri()]
    assert errors == []


def test_the_review_names_the_slots_that_python_does(visitor, lesson_file):
    game = deal(bl.preset(), game_settings(Settings(), 2))
    rng = np.random.default_rng(0)
    moves = [[] for _ in range(SLOTS)]
    for slot in range(SLOTS):
        waiting = np.flatnonzero(play(game, moves).queues[slot])
        moves[slot] = rng.permutation(waiting)[: 2 if slot % 7 else 1].tolist()
    found = review(game, play(game, moves))
    assert 5 < len(found.departures) < SLOTS

    visitor.page.goto(f"{lesson_file.as_uri()}#tab=you-against-whittle&round=2")
    visitor.play(moves)
    outcome = visitor.page.locator(".review h3").text_content()
    assert outcome.startswith("Whittle wins" if found.gap > 0 else "You win")
    assert_reads(outcome, abs(found.gap))
    slots = visitor.page.locator(".review td:first-child").all_text_contents()
    assert [int(slot) - 1 for slot in slots] == [each.slot for each in found.departures]
    visitor.press("Play again")
    visitor.sees(f"Slot 1 of {SLOTS}")


def test_it_prints_with_pictures_and_the_answers_last(visitor, lesson_file):
    page = visitor.page
    page.goto(f"{lesson_file.as_uri()}#step=99&preset=street")
    visitor.sees(saying("cannot show", "“step”", "“preset”"))
    expect(page.locator(".js-plotly-plot")).to_have_count(3)
    page.emulate_media(media="print")
    expect(page.locator("main")).to_be_hidden()
    expect(page.locator("#paper h2").last).to_have_text("Answers")
    expect(page.locator("#paper .js-plotly-plot")).to_have_count(
        page.locator("#paper .chart").count()
    )
    expect(page.locator("#paper").get_by_text("S = 1 and A = 0")).to_have_count(1)
    expect(page.locator(".answers")).to_contain_text("S = 1 and A = 0")


def test_it_fits_a_phone_and_follows_its_theme(browser, lesson_file, tmp_path):
    phone = Visitor(browser, width=390, height=844, color_scheme="dark", has_touch=True)
    page = phone.page
    for moment in [*MOMENTS, "#arm=queue", "#page=watch", "#step=5"]:
        page.evaluate("document.querySelector('main')?.replaceChildren()")
        page.goto(lesson_file.as_uri() + moment)
        page.locator(".js-plotly-plot .xtick text, .card, .run-cost").first.wait_for()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, moment
    expect(page.locator(".xtick text").first).to_have_css("fill", "rgb(237, 241, 247)")
    page.get_by_role("link", name="Scenario").tap()
    assert bl.load_scenario(phone.downloaded("Save scenario", tmp_path)) == bl.preset()
    phone.context.close()


@pytest.mark.slow
@pytest.mark.parametrize("is_file", [True, False])
def test_a_phone_shows_a_slider_with_its_picture(phone, url, lesson_file, is_file):
    page = phone.page
    for number in (1, 2, 3, 4, 6):  # the others open on no slider
        if is_file:
            page.evaluate("document.querySelector('main')?.replaceChildren()")
            page.goto(f"{lesson_file.as_uri()}#step={number}")
        elif number in (2, 4):
            phone.open(f"{url}/learn?step={number}")
        else:
            continue
        expect(page.locator(".nsewdrag").first).to_be_in_viewport(ratio=0.99)
        expect(page.get_by_role("slider").first).to_be_in_viewport(ratio=0.99)


def test_an_arrow_key_reveals_nothing_and_a_choice_outlasts_a_step_and_a_reload(
    visitor, lesson_file
):
    page = visitor.page
    page.goto(f"{lesson_file.as_uri()}#step=3")
    guesses = page.get_by_role("radiogroup", name="raise the tax").get_by_role("radio")
    guesses.first.press("ArrowDown")
    expect(guesses.nth(1)).to_be_checked()
    expect(page.locator(".answer")).to_be_hidden()
    page.get_by_role("link", name="Next").click()
    page.get_by_role("link", name="Back").click()
    expect(guesses.nth(1)).to_be_checked()
    visitor.press("Check my answer")
    page.reload()
    expect(page.locator(".reply:visible")).to_contain_text("Not quite")


def test_a_phone_shows_the_whole_menu_and_prints_charts_at_the_papers_width(browser, lesson_file):
    phone = Visitor(browser, width=390, height=844)
    page = phone.page
    page.goto(lesson_file.as_uri())
    page.locator(".xtick").first.wait_for()
    for control in page.locator("nav > *").filter(visible=True).all():
        expect(control).to_be_in_viewport(ratio=0.99)
    assert faults_in(page.locator("body")) == []
    page.wait_for_function(
        "() => { dispatchEvent(new Event('afterprint')); dispatchEvent(new Event('beforeprint'));"
        "return document.querySelector('#paper .main-svg') }"
    )
    widths = "charts => charts.map((chart) => chart.querySelector('.main-svg').clientWidth)"
    as_drawn = page.locator("#paper .chart").evaluate_all(widths)
    page.emulate_media(media="print")
    on_paper = page.locator("#paper .chart").evaluate_all("all => all.map((c) => c.clientWidth)")
    assert as_drawn == pytest.approx(on_paper, abs=1)
    phone.context.close()
