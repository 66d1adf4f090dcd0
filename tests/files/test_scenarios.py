import base64
import json
import zlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import beamlib as bl
from beamlib import plots
from beamlib.files.python_export import python_script
from beamlib.files.scenario_files_and_links import link_token, parse_file, parse_link, scenario_json
from beamlib.files.user_tables.read_and_write import users_csv
from beamlib.simulation.settings import Settings
from files import strategies
from oracles import DATA, random_user

RELEASED = DATA / "released"
VERSION_1 = (
    bl.Scenario(
        [
            bl.User(0.25, 0.9, 2, 1.5, name="Café camera"),
            bl.User(0.1, 0.4, 0, 1.125, exponent=1, drop_cost=30, name='=A "1"'),
            bl.User(0.07, 0.6, 3, 12, exponent=2.5),
        ],
        beams=2,
        buffer=17,
    ),
    Settings(["lqf", "whittle", "cmu"], 3000, 500, 5, 42, "paper", 0.95, 0.25, 400, 3, True, True),
)
FILE = (RELEASED / "scenario-v1.json").read_bytes()
TOKEN = (RELEASED / "link-v1.txt").read_text().strip().split("?s=")[1]


def test_released_files_and_links_open_whole():
    assert parse_file(FILE) == parse_link(TOKEN) == VERSION_1
    assert bl.read_users(RELEASED / "users-v1.csv") == list(VERSION_1[0].users)


def test_reopening_gives_the_same_numbers(tmp_path):
    path, options = tmp_path / "s.json", {"slots": 900, "seed": 7, "discount": 0.9}
    bl.save_scenario(bl.preset(), path, **options)
    again = bl.compare(bl.load_scenario(path), **bl.load_settings(path))
    assert_frame_equal(again.summary, bl.compare(bl.preset(), **options).summary, check_exact=True)
    bl.save_scenario(bl.preset(), path)
    assert (bl.load_scenario(path), bl.load_settings(path)) == (bl.preset(), {})


@given(strategies.users, st.integers(0, 2**53 - 1))
def test_round_trips(users, seed):
    saved = bl.Scenario(users, 2, 9), Settings(seed=seed)
    assert parse_file(scenario_json(*saved).encode()) == parse_link(link_token(*saved)) == saved


def changed(**fields):
    return json.dumps(json.loads(FILE) | fields).encode()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (FILE[:200], r"not.*JSON.*line \d"),
        (b"[" * 100_000, "too many levels"),
        (b"[]", "not a.*scenario"),
        (changed(version=6, novelty=1), "newer beamlib"),
        (changed(version="1"), "its version"),
        (changed(colour=1), "unknown field 'colour'"),
        (changed(beams=True), "beams must be"),
        (changed(users=[{"arrival": 0.1}]), "User 1 .*lacks.*'success'"),
        (changed(settings={"slots": 1e15}), "slots must be"),
        (FILE.replace(b"0.07", b"NaN"), "Row 3.*arrival"),
        (FILE.replace(b'"beams": 2', b'"beams": 2, "beams": 3'), "'beams' twice"),
        (FILE + b" " * 5_000_000, "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_files_are_refused_with_the_cause(data, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.load_scenario(data)


def packed(data):
    return base64.urlsafe_b64encode(zlib.compress(data, 9)).decode()


@pytest.mark.parametrize(
    ("token", "cause"),
    [
        (TOKEN[:-9], "incomplete"),
        ("é!", "damaged"),
        ("A" * 50_000, "too long"),
        (packed(b" " * 6_000_000), "too large"),
        (packed(changed(version=9)), "newer beamlib"),
    ],
    ids=lambda value: value[:12],
)
def test_wrong_links_are_refused_with_the_cause(token, cause):
    with pytest.raises(bl.InputError, match=cause):
        parse_link(token)


@given(strategies.damaged(TOKEN.encode()))
def test_a_damaged_link_never_opens_as_another_scenario(data):
    try:
        opened = parse_link(data.decode("latin-1"))
    except bl.InputError:
        return
    assert opened == VERSION_1


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=5), inner, max_size=2)
    ),
    max_leaves=3,
)
wrong_settings = st.dictionaries(st.sampled_from(list(vars(Settings()))), json_values, max_size=1)


@given(strategies.damaged(FILE) | wrong_settings.map(lambda settings: changed(settings=settings)))
def test_any_file_gives_a_scenario_or_a_clear_error(data):
    try:
        outcome = bl.load_scenario(data)
    except bl.InputError as error:
        outcome = str(error)
    assert isinstance(outcome, bl.Scenario) or outcome.endswith(".")


def test_functions_cannot_be_saved(tmp_path):
    with pytest.raises(bl.InputError, match="Python function"):
        bl.save_scenario(bl.Scenario([bl.User(0.1, 0.5, holding=abs)], 1, 3), tmp_path / "s.json")


def test_a_large_scenario_has_no_link():
    rng = np.random.default_rng(0)
    assert link_token(bl.Scenario([random_user(rng) for _ in range(200)], 9, 9), Settings()) is None


@pytest.mark.parametrize(
    ("scenario", "settings"),
    [
        VERSION_1,
        (bl.preset(), Settings()),
        (bl.preset("fig4a", users=7), Settings(slots=12_000)),
        (
            bl.Scenario(
                [bl.User(0.1, 0.5, name=n) for n in [*strategies.AWKWARD_NAMES, "')\\"]], 3, 4
            ),
            Settings.of(slots=99),
        ),
    ],
)
def test_the_shown_python_repeats_the_comparison(scenario, settings):
    names = {}
    exec(python_script(scenario, settings), names)
    assert names["scenario"] == scenario
    assert_frame_equal(
        names["result"].summary, bl.compare(scenario, **vars(settings)).summary, check_exact=True
    )


def test_a_missing_folder_is_named_and_is_still_the_systems_error(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"folder.*not exist") as raised:
        bl.save_scenario(bl.preset(), tmp_path / "absent" / "s.json")
    assert isinstance(raised.value, bl.InputError)


VERSION_2 = (
    bl.Scenario(
        [
            bl.User(
                0.15,
                0.8,
                1,
                2,
                name="Café camera",
                arrival_batch=4,
                service_batch=2,
                blocked_share=0.1,
                blockage_slots=60.5,
            ),
            bl.User(0.07, 0.6, 3, 12, exponent=2.5, blockage_slots=3),
        ],
        beams=1,
        buffer=17,
    ),
    Settings(["rr", "whittle", "pf"], 3000, 500, 5, 42, discount=0.95, skip_empty=True),
)


def test_released_version_2_opens_whole():
    token = (RELEASED / "link-v2.txt").read_text().strip().split("?s=")[1]
    assert (
        parse_file((RELEASED / "scenario-v2.json").read_bytes()) == parse_link(token) == VERSION_2
    )
    assert bl.read_users(RELEASED / "users-v2.csv") == list(VERSION_2[0].users)


def test_only_the_new_fields_make_a_version_2():
    assert scenario_json(*VERSION_1).encode() == FILE
    assert users_csv(VERSION_1[0].users) == (RELEASED / "users-v1.csv").read_bytes()
    only_a_length = replace(VERSION_2[0], users=VERSION_2[0].users[1:])
    saved = json.loads(scenario_json(only_a_length, None))
    assert (saved["version"], saved["users"][0]["blockage_slots"]) == (2, 3)


def test_the_python_and_the_report_hold_the_new_fields():
    names = {}
    exec(python_script(*VERSION_2), names)
    assert names["scenario"] == VERSION_2[0]
    assert "<td>60.5</td>" in plots.html_report(names["result"])


def test_the_new_columns_in_tables():
    table = (
        "name,a,d,P,q,Arrival batch,service-batch,Blocked share,Blockage "
        "(slots)\nA,.1,.5,1,1,4.0,2,10%,60\n"
    )
    assert bl.read_users(table) == [
        bl.User(
            0.1,
            0.5,
            1,
            1,
            name="A",
            arrival_batch=4,
            service_batch=2,
            blocked_share=0.1,
            blockage_slots=60,
        )
    ]
    with pytest.raises(bl.InputError, match=r"Row 2, User 'A'.*at least 9, not 2"):
        bl.read_users(table.replace("10%,60", "90%,2"))


def test_a_column_called_blockage_alone_is_not_taken_for_a_length():
    with pytest.warns(UserWarning, match="Blockage"):
        users = bl.read_users("a,d,P,q,Blockage (%)\n.1,.5,1,1,10\n")
    assert users[0].blockage_slots == 1
