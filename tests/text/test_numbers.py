import pytest
from hypothesis import given
from hypothesis import strategies as st

from beamlib import InputError, User
from beamlib.cli import main
from beamlib.files.user_tables.cell_checks import users_of
from beamlib.text.number_parsing import number_text, parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (".07", 0.07),
        ("1,5", 1.5),
        (",3", 0.3),
        ("0,250", 0.25),
        ("1e-2", 0.01),
        ("2,5E+1", 25),
        (" +3. ", 3),
        ("−2", -2),
        ("7%", 0.07),
        ("12,125 %", 0.12125),
        ("1.000", 1),
        ("1,2500", 1.25),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,000,000", 1e6),
        ("1\u202f250,5", 1250.5),
        ("1'000", 1000),
        ("０．２５", 0.25),
        ("２５％", 0.25),
        ("0。3", 0.3),
        ("１，５\u3000", 1.5),
        ("\u200e－１ｅ２", -100),
    ],
)
def test_numbers_as_people_write_them(text, value):
    assert parse_number(text, percent=True) == value


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1_0", "0x10", "1,2,3", "1.2.3", "1 5", "1/2", "1,000,5", "٣", "5%"]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_thousands_or_decimal_is_never_guessed():
    with pytest.raises(InputError, match=r"write 1000 or 1\."):
        parse_number("1,000")
    with pytest.raises(InputError, match="write 1125 or 1,1250"):
        parse_number("1,125")
    with pytest.raises(InputError, match="ambiguous"):
        parse_number("1.000", decimal_commas=True)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_round_trip(value):
    assert parse_number(number_text(value)) == value


@given(st.text("0123456789.,eE+-% '", max_size=12))
def test_any_text_is_a_number_or_a_clear_error(text):
    try:
        outcome = parse_number(text, percent=True)
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, float) or repr(text.strip()) in outcome


TYPED = {
    "name": "Total",
    "arrival": "０．３",
    "success": "８０％",
    "beam_cost": "$3",
    "holding": "2",
}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("$3", 3),
        ("US$ 1,250.50", 1250.5),
        ("3,50\u00a0€", 3.5),
        ("￥３００", 300),
        ("300円", 300),
        ("\\300", 300),
        ("EUR 2", 2),
        (" $-   ", 0),
    ],
)
def test_a_typed_cost_may_be_a_price(text, value):
    assert users_of({1: TYPED | {"beam_cost": text}}) == [User(0.3, 0.8, value, 2, name="Total")]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"arrival": "$0.3"}, "only a cost"),
        ({"exponent": "$2"}, "only a cost"),
        ({"holding": "€2"}, "one currency"),
        ({"holding": "$1,000"}, "ambiguous"),
        ({"holding": "10²"}, "not a number"),
        ({"holding": "#DIV/0!"}, "error.* formula"),
    ],
)
def test_doubtful_typed_cells_are_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        users_of({1: TYPED | cells})


@pytest.mark.parametrize(
    ("flag", "text", "value"),
    [
        ("slots", "1e5", 100_000),
        ("slots", "20_000", 20_000),
        ("slots", "1,000,000", 10**6),
        ("beams", "３", 3),
        ("seed", str(2**53 - 1), 2**53 - 1),
        ("seed", "9 007 199 254 740 991", 2**53 - 1),
        ("discount", "0,9", 0.9),
        ("discount", "90%", 0.9),
        ("step", "1.000", 1.0),
        ("encoding", "gbk", "gbk"),
    ],
)
def test_flags_are_read_like_cells(monkeypatch, flag, text, value):
    given = []
    monkeypatch.setattr("beamlib.cli.commands.compare", given.append)
    assert main(["compare", f"--{flag}", text]) == 0
    assert repr(getattr(given[0], flag)) == repr(value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("many", "not a number"), ("2.5", "not a whole number"), ("20.000", "write 20000 or 20")],
)
def test_a_wrong_flag_is_named(capsys, text, cause):
    assert main(["compare", "--slots", text]) == 2
    printed = capsys.readouterr().err
    assert f"--slots: '{text}'" in printed
    assert cause in printed
