import math
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gascal_tui.common.errors import BadInput
from gascal_tui.common.numbers import parse_date, parse_number, parse_percent


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("２２．４１", 22.41), ("22。41", 22.41), ("−0.95", -0.95), ("－１", -1),
        ("\u200b 5\xa0", 5),
        ("22,41", 22.41), ("0,944", 0.944), ("1234,567", 1234.567), ("1.234", 1.234), (".5", 0.5),
        ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1,234,567", 1234567), ("1\u202f234", 1234),
        ("1'234.5", 1234.5), ("1E-05", 1e-5), ("1.5×10⁻³", 0.0015), ("2x10^3", 2000), ("+3", 3),
    ],
)  # fmt: skip
def test_spellings_of_a_number(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text",
    ["", "nan", "inf", "1e999", "10²", "½", "1_0", "0x10", "1.2.3", "61 108", "1,23,4", "5 ppm",
     "<0.1", "--1", ".", "1-2", "1O", "1,234", "9" * 5000],
)  # fmt: skip
def test_what_is_no_number_or_could_be_two_is_refused(text):
    with pytest.raises(BadInput):
        parse_number(text)


def test_known_marks_settle_what_could_be_either():
    assert parse_number("1,234", decimal=",") == 1.234
    assert parse_number("1,234", thousands=",") == 1234
    with pytest.raises(BadInput, match="could be 1,234 or 1234"):
        parse_number("1.234", decimal=",")


def test_percent():
    assert [parse_percent(text) for text in ("2", "2%", "２ ％", "2,0 %")] == [2, 2, 2, 2]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_comes_back(value):
    assert parse_number(repr(value)) == value


@given(st.text("0123456789.,-+eE ×^%'²１。", max_size=12))
def test_any_text_is_a_finite_number_or_refused(text):
    try:
        value = parse_number(text)
    except BadInput as error:
        assert str(error)
    else:
        assert math.isfinite(value)


@pytest.mark.parametrize(
    "text",
    ["2027-03-31", "2027/3/31", "2027.3.31", "２０２７年３月３１日", "20270331", "31.03.2027",
     "3/31/2027", "31 Mar 2027", "March 31, 2027"],
)  # fmt: skip
def test_spellings_of_a_date(text):
    assert parse_date(text) == date(2027, 3, 31)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("01/02/2027", "2027-01-02 or 2027-02-01"), ("2027-02-30", "not a date"), ("27-3-1", "not a")],
)
def test_doubtful_dates_are_refused(text, cause):
    with pytest.raises(BadInput, match=cause):
        parse_date(text)
