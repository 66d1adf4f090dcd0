import re
from dataclasses import replace
from fractions import Fraction
from urllib.parse import parse_qsl

import numpy as np
import pytest

import beamlib as bl
from beamlib.files.scenario_files_and_links import parse_link
from beamlib.simulation.crowd.policies import POLICIES
from beamlib.teaching.arm.examples import search
from beamlib.text.formatting import percent
from beamlib.ui.frame.menu import PAGES
from literal import peer_index
from oracles import ROOT, policy_averages, queue_matrices, value_iteration
from ui.apps import open_page

GUIDE = (ROOT / "docs" / "teaching.md").read_text("utf-8")
ANSWERS = [
    re.findall(r"\*\*(.*?)\*\*", text)
    for text in re.split(r"\n\d+\. ", GUIDE.split("## Answers")[1])
]
CLASSROOM = bl.preset()


def test_load():
    needed = sum(user.arrival / user.success for user in CLASSROOM.users)
    assert ANSWERS[1] == [f"{needed:.2f} beams", f"{replace(CLASSROOM, beams=1).load:.2f}"]


def test_thresholds():
    download = CLASSROOM.users[0]
    threshold = bl.solve_queue(download, 50, -3500, unbounded=True).threshold
    served = np.flatnonzero(bl.solve_queue(download, 50, -3500).active)
    assert ANSWERS[2] == [f"{threshold + 1} and above", f"{served[0]}–{served[-1]}"]


def test_who_is_served():
    queues = np.array([10, 1, 0, 2, 12, 1])
    indices = [
        bl.whittle_index(u, 50).values[x] for u, x in zip(CLASSROOM.users, queues, strict=True)
    ]
    chosen = (sorted(np.argsort(order)[:2]) for order in (indices, -queues))
    assert ANSWERS[3] == [" and ".join(CLASSROOM.labels[k] for k in pair) for pair in chosen]


def test_gaps():
    small = bl.preset("small")
    costs = [bl.exact_cost(small, "whittle", discount=discount) for discount in (0.9, 0.99, 1)]
    assert ANSWERS[4] == [
        "{}, {} and {}".format(*(percent(c / bl.optimal_cost(small) - 1) for c in costs))
    ]


def test_starvation():
    result = bl.compare(bl.preset("overloaded"))
    drops, fairness = result.per_user.loc["whittle", "drop_rate"], result.summary["fairness"]
    assert ANSWERS[5] == [
        drops.idxmax(),
        f"over {int(100 * drops.max())}%",
        f"{fairness['whittle']:.2f}",
        f"{fairness['lqf']:.2f}",
    ]


def test_age():
    at_3 = (-bl.solve_arm(*bl.example_arm("age", success=p), 1).values[2] for p in (0.6, 1))
    assert ANSWERS[6] == ["{:.3g} and {:.3g}".format(*at_3)]


@pytest.mark.filterwarnings("ignore:Whittle is left out")
def test_crowds():
    cases = [
        (bl.example_arm("circulant"), 200, 1),
        (bl.example_arm("cycle"), 400, 1),
        (search()[:4], 400, 0.9),
    ]
    nearest = [
        bl.compare_arms(
            arm, 1000, active, slots=1000, replications=4, discount=discount
        ).summary.cost.idxmin()
        for arm, active, discount in cases
    ]
    assert ANSWERS[7] == [POLICIES[policy].label for policy in nearest]


@pytest.mark.slow
@pytest.mark.full_effort
def test_beating_whittle():
    scenario, _ = parse_link(re.search(r"compare\?s=([^)]*)", GUIDE)[1])
    assert [user.arrival for user in scenario.users] == pytest.approx(
        [1.25 * user.arrival for user in CLASSROOM.users]
    )
    result = bl.compare(scenario, ["whittle", bl.Scheduler("mine", ANSWERS[8][0]), "tuned"])
    savings, drops = -result.relative().cost, result.per_user.drop_rate
    assert ANSWERS[8][1] == percent(savings["mine"])
    assert savings["tuned"] == pytest.approx(float(ANSWERS[8][2][:-1]) / 100, abs=0.025)
    assert ANSWERS[8][3:] == [drops["tuned"].idxmax(), drops["whittle"].idxmax()]


def fractions(texts):
    return [float(Fraction(text.replace("−", "-"))) for text in texts]


def test_one_packet_by_pencil():
    user = bl.User(1 / 3, 3 / 4, 2, 15)
    served = policy_averages(*queue_matrices(user, 1), [1, 0], None, 1)
    index = peer_index(user, 1, 1 - 1e-7)[1]
    assert fractions(ANSWERS[9]) == pytest.approx([*served, index], rel=1e-5)


def test_a_discounted_index_by_pencil():
    user = bl.User(1 / 2, 1 / 2, 0, 6)
    moves, costs = queue_matrices(user, 1)
    values = value_iteration(moves, costs, -5, 0.5)[0]
    saving = 0.5 * (moves[0, 1] - moves[1, 1]) @ values
    index = peer_index(user, 1, 0.5)[1]
    assert fractions(ANSWERS[10]) == pytest.approx([values[1] - values[0], saving, index])


def test_the_lesson_fits_45_minutes():
    starts, ends = np.array(re.findall(r"^\| (\d+)–(\d+) \|", GUIDE, re.M), int).T
    assert [*starts, 45] == [0, *ends]


@pytest.mark.parametrize("link", re.findall(r"\(http://localhost:8501/(.*?)\)", GUIDE))
def test_each_link_opens_its_moment(link):
    path, _, query = link.partition("?")
    name = next(name for name, (script, _) in PAGES.items() if script == f"pages/{path}.py")
    app = open_page(name, query=dict(parse_qsl(query)))
    assert not app.error
    assert not app.toast
    kept = app.session_state.workspace.moment
    assert all(
        kept[key] == value
        for key, value in parse_qsl(query)
        if key not in ("preset", "s", "tax", "blend", "queue", "length", "nudge")
    )


def test_the_small_examples_exercise():
    first, second = (
        peer_index(user, 70, 0.8) for user in (bl.User(0.3, 0.6, 0, 5), bl.User(0.4, 0.7, 0, 2.5))
    )
    assert ANSWERS[11] == [f"{first[3]:.0f}".replace("-", "−"), str(np.argmax(second < first[3]))]
    lengths = np.arange(71)
    queue = queue_matrices(bl.User(0.3, 0.6, 0, 5), 70)
    for threshold in (2, 3):
        cost, time = policy_averages(*queue, lengths <= threshold, (lengths < 5) / 5, 0.8)
        assert f"{cost:.2f}" in GUIDE
        assert f"{time:.4f}" in GUIDE
