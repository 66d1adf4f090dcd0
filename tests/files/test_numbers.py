import pytest
from hypothesis import given
from hypothesis import strategies as st

from beamlib import InputError
from beamlib.files.numbers import number_text, parse_number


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
