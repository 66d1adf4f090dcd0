import io
from dataclasses import asdict

import pandas as pd
import pytest
from hypothesis import given

import beamlib as bl
from beamlib.files.user_tables.read_and_write import users_csv
from files import strategies
from files.samples import CLEAN, FRAME, USERS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    "source",
    [
        CLEAN,
        bytearray(CLEAN.encode()),
        memoryview(CLEAN.encode()),
        io.StringIO(CLEAN),
        FRAME,
        FRAME.astype(str),
        FRAME.convert_dtypes().assign(exponent=pd.NA),
        FRAME.set_index("name"),
        FRAME.set_axis([7, 3, 3, 1]),
        FRAME.set_axis(["User", "a", "d", "P", "q"], axis=1),
        pd.concat({"who": FRAME[["name"]], "what": FRAME.drop(columns="name")}, axis=1),
    ],
    ids=lambda source: type(source).__name__,
)
def test_what_a_notebook_holds_is_read(source):
    assert bl.read_users(source) == USERS


@given(strategies.users)
def test_a_frame_keeps_every_digit(users):
    frame = pd.DataFrame(map(asdict, users)).assign(name="")
    assert bl.read_users(frame) == [bl.User(**asdict(user) | {"name": ""}) for user in users]


def test_a_frames_notices_are_warnings():
    with pytest.warns(UserWarning, match=r"not read.*'colour'"):
        assert bl.read_users(FRAME.assign(colour="red")) == USERS
    with pytest.warns(UserWarning, match=r"index.*read as.*names"):
        assert bl.read_users(FRAME.set_index("name").rename_axis(None)) == USERS


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (FRAME.assign(success=[0.5, None, 0.5, 0.5]), "Row 2 .*cell.*empty"),
        (FRAME.assign(holding=True), "'True'.*not a number"),
        (FRAME.assign(holding=[[1, 2]] * 4), "not a number"),
        (pd.concat([FRAME] * 500), "limit is 1,000 users"),
        (pd.DataFrame(), "No header"),
        (FRAME.to_dict("records"), "DataFrame.*not.* list"),
        (None, "takes a path"),
        ('{"format": "beamlib-scenario"}', "load_scenario"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_cannot_be_read_is_explained(source, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.read_users(source)


@pytest.mark.parametrize("users", [USERS, iter(USERS), FRAME, bl.Scenario(USERS, 1, 5)])
def test_what_a_notebook_holds_is_written(users):
    bl.write_users(users, file := io.BytesIO())
    assert file.getvalue() == users_csv(USERS)


def test_open_text_files(tmp_path):
    with open(tmp_path / "users.csv", "w", encoding="utf-8") as file:
        bl.write_users(USERS, file)
    assert bl.read_users(tmp_path / "users.csv") == USERS
    with pytest.raises(bl.InputError, match=r"open.*reading"):
        bl.read_users(file)
    with pytest.raises(bl.InputError, match="closed file"):
        bl.write_users(USERS, file)


def test_a_file_opened_in_a_code_page_is_read_in_it():
    file = io.TextIOWrapper(io.BytesIO(CLEAN.replace("Café", "Čidlo").encode("cp1250")), "cp1250")
    assert bl.read_users(file)[0].name == "Čidlo camera"


def test_what_cannot_be_written_is_explained(tmp_path):
    for arguments, cause in [
        ((USERS, tmp_path / "absent" / "users.csv"), "folder.*not exist"),
        ((USERS, tmp_path), "Cannot write"),
        ((USERS, 3), "path.*open file.*not 3"),
        (("users.csv", USERS), "then.*path.*'users.csv'"),
        (([0.3], tmp_path / "users.csv"), "must be.*beamlib.User"),
    ]:
        with pytest.raises(bl.InputError, match=cause):
            bl.write_users(*arguments)
    assert not list(tmp_path.iterdir())
