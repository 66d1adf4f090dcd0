"""The lesson file says what the dashboard says, and holds nothing else."""

import base64
import json
import re
import sys
import types
import zlib
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from markdown_it import MarkdownIt

import beamlib as bl
from beamlib.cli import main
from beamlib.simulation.settings import Settings
from beamlib.teaching.arm.starts import STARTS
from beamlib.teaching.export import build
from beamlib.teaching.steps import outline
from beamlib.ui.running.jobs import RESULTS
from beamlib.views.glossary import term_glossary
from beamlib.views.parts import Guess, Question, Text
from facts import says, says_just
from ui.apps import charts, open_page, sent, words
from ui.sliders import drawn, text_of

NAME = '</script><!--<img src=x onerror="alert(1)"> *b* $x </div> é−😀'
SCENARIO = bl.Scenario([bl.User(0.2, 0.7, 1, 1, name=NAME), bl.User(0.3, 0.6, 7, 3)], 1, 6)
RUN = {"policies": ["whittle", "lqf"], "slots": 600, "discount": 0.9}


def written(scenario=SCENARIO):
    return build.lesson_html(scenario, Settings.of(**RUN), results=RESULTS)


lesson = cache(written)


class WithSeveralStages:
    """Remembered results, each of which reports as a job does that starts a second stage."""

    def get_once(self, key, compute, progress):
        for done in (0.0, 0.9, 0.1):
            progress(done)
        return RESULTS.get_once(key, compute, progress)


def chunk(name, file=None):
    packed = re.search(f'<script type="text/plain" id="{name}">(.*?)<', (file or lesson()).html)[1]
    return json.loads(zlib.decompress(base64.b64decode(packed)))


def assert_same(app, screen):
    """Every sentence, every slider's frames, and every figure's numbers."""
    shown = text_of(screen["html"])
    said = [
        each.value for kind in ("markdown", "caption", "info") for each in getattr(app.main, kind)
    ]
    left_out = [line for line in said if text_of(MarkdownIt().render(line)) not in shown]
    assert [line for line in left_out if not line.startswith(("The file ", "Discount"))] == []
    sliders = [part for part in app.get("bidi_component") if "slider" in part.proto.component_name]
    assert sliders or not screen["mounts"]
    in_the_file = [json.dumps(mount["data"], sort_keys=True) for mount in screen["mounts"]]
    on_the_page = [json.dumps(json.loads(part.proto.json), sort_keys=True) for part in sliders]
    assert sorted(on_the_page) == sorted(in_the_file)
    for figure, twin in zip(charts(app), screen["figures"].values(), strict=True):
        for trace, other in zip(figure["data"], twin["data"], strict=True):
            assert np.array_equal(drawn(trace["y"]), drawn(other["y"]), equal_nan=True)


def chunk_names(number):
    """By the query that shows the same in the dashboard."""
    step = list(outline.lesson_steps().values())[number - 1]
    names = {}
    if not outline.follows_one_user(step, is_own=False):
        names["example", 1] = f"learn-{number}"
    if step.FOLLOWS_ONE_USER:
        names |= {("own", user): f"learn-{number}-user-{user}" for user in (1, 2)}
    elif outline.has_own_view(step):
        names["own", 1] = f"learn-{number}-own"
    return names


@pytest.mark.parametrize("number", range(1, len(outline.lesson_steps()) + 1))
def test_a_step_is_the_same_in_both_hosts(number):
    for (case, user), name in chunk_names(number).items():
        query = {"step": str(number), "user": str(user), "case": case}
        assert_same(open_page("Learn", SCENARIO, query=query, **RUN), chunk(name))


def test_the_presentation_is_the_same_in_both_hosts():
    app = open_page("Learn", SCENARIO, query={"present": "short"}, **RUN)
    assert sent(app, "presentation")["screens"] == chunk("present-short")["screens"]


def test_it_names_no_page_that_it_lacks():
    street = written(replace(bl.preset("street"), users=bl.preset("street").users[:2], buffer=9))
    names = re.findall(
        '<script type="text/plain" id="((?!plotly|contents|handout|present).*?)"', street.html
    )
    text = " ".join(text_of(chunk(name, street)["html"]) for name in names)
    assert "Whittle" in text
    assert re.findall(r".{30}(?:Threshold policy|Index curves|What if|Paper) page", text) == []


@pytest.mark.parametrize("start", STARTS)
def test_an_arm_is_the_same_in_both_hosts(start):
    app = open_page("Indexability", SCENARIO, query={"arm": start}, **RUN)
    screen = chunk(f"indexability-{start}" + "-user-1" * (start == "queue"))
    mounted = [mount["data"] for mount in screen["mounts"]]
    if app.dataframe:
        assert sent(app, "moves-arm") in mounted
        last_row = "".join(f"<td>{cell}</td>" for cell in app.dataframe[0].value.iloc[-1])
        assert last_row in screen["html"]
        return
    assert sent(app, "words-indices") in mounted
    assert re.search(r"At 0%.*", words(app))[0].replace("*", "")[:-1] in text_of(screen["html"])


def test_the_game_the_replay_and_the_comparison_are_the_dashboards():
    app = open_page("Play the game", SCENARIO, query={"round": "3"}, **RUN)
    assert chunk("game-3")["mounts"][0]["data"] | {"id": ""} == sent(app, "game") | {"id": ""}
    assert chunk("watch-lqf")["mounts"][0]["data"] == sent(
        open_page("Watch", SCENARIO, **RUN), "replay"
    )
    screen = chunk("compare-cost-delay-and-beams")
    summary = bl.compare(SCENARIO, **RUN).summary
    [bars] = screen["mounts"][0]["data"]["track"]["values"]
    means = summary[["cost", "delay", "active_beams"]].to_numpy().ravel().tolist()
    assert list(map(float, re.findall('data-mean="(.*?)"', bars))) == means
    gap = bl.exact_cost(SCENARIO, "whittle", discount=0.9) / bl.optimal_cost(SCENARIO) - 1
    assert says(text_of(screen["html"]), "Whittle", f"{100 * gap:.2g}% above", "optimal cost")


def test_the_scenario_comes_back_out():
    saved = base64.b64decode(re.search('data-file="(.*?)"', chunk("scenario")["html"])[1])
    assert bl.load_scenario(saved) == SCENARIO
    assert bl.load_settings(saved)["discount"] == 0.9


def test_a_name_is_nowhere_markup():
    assert "<img" not in lesson().html
    assert "$x </div>" not in lesson().html
    assert NAME in text_of(lesson().html)
    for name in re.findall('<script type="text/plain" id="((?:learn|scenario).*?)"', lesson().html):
        screen = chunk(name)
        frames = [mount["data"].get("track") for mount in screen["mounts"]]
        assert "<img" not in json.dumps([screen["html"], screen["figures"], frames])


def test_no_charset_of_a_server_can_change_the_text():
    assert lesson().html.isascii()
    assert "é−😀" in text_of(lesson().html)


def test_the_handout_has_the_equations_and_what_is_folded():
    assert lesson().html.count("<math") > 25
    assert "Lemma 7" in text_of(lesson().html)


def test_progress_never_runs_backwards():
    reports = []
    build.lesson_html(SCENARIO, Settings.of(**RUN), reports.append, WithSeveralStages())
    assert reports == sorted(reports)
    assert reports[0] < 0.1
    assert reports[-1] == 1
    assert len(set(reports)) > 20


@pytest.mark.slow
def test_a_new_step_appears_in_both_hosts(monkeypatch):
    added = types.ModuleType("beamlib.teaching.steps.step10_more.content")
    added.NAME, added.TITLE, added.FOLLOWS_ONE_USER = "More", "One more", False
    guesses = Guess("One", "It is odd."), Guess("Two"), Guess("Three", "It is large.")
    added.content = lambda context: [Text("Fresh words"), Question("Which?", guesses, "Because.")]
    files = [*outline.pkgutil.iter_modules(outline.steps.__path__)]
    files.insert(0, types.SimpleNamespace(name="step10_more", ispkg=True))
    monkeypatch.setattr(outline, "pkgutil", types.SimpleNamespace(iter_modules=lambda _: files))
    monkeypatch.setitem(sys.modules, added.__name__, added)
    last = str(sum(each.ispkg for each in files))
    file = written()
    assert_same(
        app := open_page("Learn", SCENARIO, query={"step": last}), chunk(f"learn-{last}", file)
    )
    assert "Fresh words" in words(app)
    questions, answers = file.html.split("<footer>")[0].split("<h2>Answers")
    assert "Which? (a) One (b) Two (c) Three" in text_of(questions)
    assert "Because." not in questions
    assert text_of(answers).endswith(
        "(b) is right. Because. Why not (a)? It is odd. Why not (c)? It is large."
    )


def test_every_step_ends_with_the_glossary_and_the_handout_has_it_once():
    glossary = text_of(MarkdownIt().render(term_glossary()))
    for name in (name for number in range(1, 9) for name in chunk_names(number).values()):
        last_fold = chunk(name)["html"].rpartition("<details")[2]
        assert "<summary>Glossary</summary>" in last_fold
        assert text_of(last_fold).strip().endswith(glossary.strip())
    assert lesson().html.count("<strong>Restless bandit.</strong>") == 1


@pytest.mark.slow
def test_a_large_lesson_is_thinned_or_refused(monkeypatch):
    assert lesson().notice == ""
    monkeypatch.setattr(build, "MOST_BYTES", len(lesson().html.encode()) - 1000)
    thinned = written()
    assert says_just(thinned.notice, "first", "1 user", 2)
    assert thinned.notice in thinned.html
    assert chunk("contents", thinned)["users"] == [NAME]
    assert "user-2" not in thinned.html
    with pytest.raises(bl.InputError, match=r"too large.*lesson.*fewer users.*slots"):
        build.lesson_html(replace(SCENARIO, users=SCENARIO.users * 200), Settings(slots=10**6))


def test_the_command_says_at_once_where_it_cannot_write(tmp_path, capsys):
    assert main(["lesson", "--output", str(tmp_path / "missing" / "lesson.html")]) == 2
    assert says(capsys.readouterr().err, "folder", "not exist")
    bl.save_scenario(SCENARIO, source := tmp_path / "scenario.json")
    assert main(["lesson", str(source), "--output", str(source)]) == 2
    assert bl.load_scenario(source) == SCENARIO
