from importlib.metadata import version
from itertools import combinations

import pytest

import beamlib as bl
from beamlib.files.open_any_file import guessed_code_page, open_file
from beamlib.files.user_tables.read_and_write import read_table
from files.samples import HEADER
from oracles import DATA

WESTERN = ["Café camera", "Hélène", "Œil", "Capteur à gaz", "Søren", "João", "Müller", "£5 plan"]
# Hosted notebooks have it. The manual says that it guesses less well.
IS_CHARDET_5 = version("chardet").startswith("5.")
TOO_FEW_FOR_CHARDET_5 = [["擦怠颈胆"], ["张伟", "王芳"], ["Łukasz", "Małgorzata"]]
OTHERS = [
    ("cp1251", ["Камера", "Датчик"]),
    ("cp1251", ["Иван", "Ольга", "Гарнитура VR", "Дрон 2"]),
    ("cp1251", ["Пётр", "Sensor hub"]),
    ("gbk", ["擦怠颈胆"]),
    ("gbk", ["张伟", "王芳"]),
    ("gbk", ["摄像头", "传感器", "视频通话", "VR头显", "用户1", "耳机"]),
    ("shift_jis", ["カメラ", "センサー"]),
    ("shift_jis", ["田中", "佐藤", "鈴木"]),
    ("cp949", ["카메라", "센서"]),
    ("cp949", ["김민수", "이영희", "영상 통화", "VR headset"]),
    ("shift_jis", ["佐藤", "端末A"]),
    ("big5", ["攝影機", "感測器", "耳機"]),
    ("cp1250", ["Łukasz", "Małgorzata"]),
    ("cp1253", ["Κάμερα", "Αισθητήρας"]),
]


def table(names):
    return HEADER + "".join(f"\n{name},0.2,0.9,2,1" for name in names)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [*OTHERS, *(("cp1252", list(pair)) for pair in combinations(WESTERN, 2))],
)
@pytest.mark.filterwarnings("error")
def test_a_few_names_tell_the_code_page(encoding, names, request):
    if IS_CHARDET_5 and names in TOO_FEW_FOR_CHARDET_5:
        request.applymarker(pytest.mark.xfail(raises=AssertionError, strict=True))
    users, [notice] = read_table(table(names).encode(encoding))
    assert [user.name for user in users] == names
    assert "choose another encoding" in notice


@pytest.mark.filterwarnings("error")
def test_the_guess_can_be_overruled():
    data = table(["Čidlo"]).encode("cp1250")
    assert guessed_code_page(data) == "cp1252"
    assert bl.read_users(data, encoding="windows-1250")[0].name == "Čidlo"
    scenario, _, notices = open_file(data, "users.csv", 1, 5, encoding="cp1250")
    assert (scenario.labels, notices) == (("Čidlo",), [])


def test_a_stray_byte_in_utf8_is_located():
    data = table(["Hélène Müller", "Zo?"]).encode().replace(b"?", b"\xeb")
    with pytest.raises(bl.InputError, match="UTF-8, but line 3"):
        read_table(data)


def test_what_is_known_to_be_unicode_stays_so():
    text = table(["Čidlo"])
    for source in (text, text.encode("utf-8-sig"), text.encode("utf-16")):
        assert bl.read_users(source, encoding="cp1251")[0].name == "Čidlo"
    assert guessed_code_page(text.encode()) is None
    assert guessed_code_page((DATA / "uncalculated-formulas.xlsx").read_bytes()) is None


@pytest.mark.parametrize(
    ("encoding", "cause"),
    [("klingon", "unknown"), ("hex", "unknown"), (1251, "unknown"), ("utf-8", "not text.*utf-8")],
)
def test_a_wrong_encoding_is_named(encoding, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.read_users(table(["Камера"]).encode("cp1251"), encoding=encoding)
