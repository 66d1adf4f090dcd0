"""What the screens of the two routes hold."""

import json
import re
from functools import cache

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.simulation.settings import DASHBOARD_SETTINGS
from beamlib.teaching.context import Context
from beamlib.teaching.presentation.layout import presentation_data
from beamlib.teaching.presentation.routes import screens_of
from beamlib.ui.running.jobs import RESULTS
from beamlib.views.html_layout import PaperLayout
from beamlib.views.parts import Idea, Question
from oracles import ROOT
from ui.apps import button, open_page, post, rerun, sent, words
from ui.sliders import text_of

GUIDE = (ROOT / "docs/teaching.md").read_text("utf-8")


def context_of(scenario):
    def run(what, compute, seconds, key):
        return RESULTS.get_once(key, lambda: compute(no_progress), no_progress)

    return Context(scenario, DASHBOARD_SETTINGS, 0, run)


@cache
def subjects(route, kind):
    screens = screens_of(route, context_of(bl.preset()))
    return [screen.subject for screen in screens if isinstance(screen.subject, kind)]


def test_a_screen_has_about_40_words_or_one_equation_and_its_symbols():
    for idea in subjects("full", Idea):
        html = PaperLayout().html(*idea.words)
        equations = html.count('class="equation"')
        prose = re.findall(r"[A-Za-z']+", text_of(re.sub("<math.*?</math>", "", html)))
        assert len(prose) <= {0: 42, 1: 20}[equations], idea.key


def test_the_full_route_has_every_step_with_a_question_and_fits_45_minutes():
    screens = screens_of("full", context_of(bl.preset()))
    assert {each.step for each in screens if isinstance(each.subject, Question)} == set(range(1, 9))
    # The guide plans a minute for each idea and two for each question.
    assert len(subjects("full", Idea)) + 2 * len(subjects("full", Question)) <= 45


def test_the_guide_has_words_for_each_screen_of_the_short_route():
    titles = re.findall(r"^\| \d \| (.*?) \|", GUIDE, re.MULTILINE)
    assert titles == [idea.title for idea in subjects("short", Idea)]


def test_neither_its_length_nor_its_place_gives_the_right_guess_away():
    places, longest = [], 0
    for question in subjects("full", Question):
        [right] = [guess for guess in question.guesses if not guess.why_wrong]
        places.append(question.guesses.index(right))
        longest += all(len(right.text) > len(g.text) for g in question.guesses if g != right)
    assert longest <= len(places) / 3
    assert max(map(places.count, range(3))) <= len(places) / 2


def test_the_last_title_claims_a_win_only_if_there_is_one():
    small = screens_of("short", context_of(bl.preset("small")))[-1].subject
    assert bl.exact_cost(bl.preset("small"), "whittle") < bl.exact_cost(bl.preset("small"), "mws")
    alone = screens_of("short", context_of(bl.Scenario([bl.User(0.2, 0.5)], 1, 9)))[-1].subject
    assert "lowest cost" in small.title
    assert "lowest cost" not in alone.title


def test_the_dashboard_presents_from_a_button_or_a_link_and_returns_to_the_screens_step():
    app = rerun(button(open_page("Learn", query={"step": "3"}), "Present").click())
    data = sent(app, "presentation")
    expected = json.loads(json.dumps(presentation_data("full", context_of(bl.preset()))))
    assert (data["screens"], data["step"]) == (expected["screens"], 3)
    assert app.session_state.workspace.moment["present"] == "full"
    post(app, {"to": "leave-presentation", "step": 5})
    assert "two lines cross" in words(app)
    assert "present" not in app.session_state.workspace.moment
    assert len(sent(open_page("Learn", query={"present": "short"}), "presentation")["screens"]) == 7
