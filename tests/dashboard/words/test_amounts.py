import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.words.amounts import amount_text, parse_amount, parse_amounts
from pricing_core import InputError


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("0,79", 0.79),
        (" 0.79 ", 0.79),
        (",5", 0.5),
        ("0,345", 0.345),
        ("12,5", 12.5),
        ("1234,567", 1234.567),
        ("1,2340", 1.234),
        ("−0,05", -0.05),
        ("1.234,50", 1234.5),
        ("1,234.50", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("45\u202f000", 45000),
        ("1'200.5", 1200.5),
        ("", None),
    ],
)
def test_an_amount_is_read_with_either_decimal_mark(text, meant):
    assert parse_amount(text) == meant


@pytest.mark.parametrize("text", ["1,234", "1.200", "-45,000"])
def test_an_amount_that_can_be_read_two_ways_is_refused(text):
    with pytest.raises(InputError, match="two ways"):
        parse_amount(text)


def test_a_fields_limit_can_rule_out_the_thousands():
    assert parse_amount("8,875", most=100) == 8.875


@pytest.mark.parametrize("text", ["cheap", "0,79 EUR", "1,2,3", "1,234,5", "12 34", "nan", "inf", "1e3", "1_000", "."])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        parse_amount(text)


def test_a_list_is_not_parted_at_a_decimal_comma():
    assert parse_amounts("0,34") == (0.34,)
    assert parse_amounts("0,3 0,4; 0.5, 0,6") == (0.3, 0.4, 0.5, 0.6)


@given(st.integers(-(10**9), 10**9), st.integers(0, 6))
def test_what_a_field_shows_is_read_back(digits, decimals):
    assert parse_amount(amount_text(digits / 10**decimals)) == digits / 10**decimals
