import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError
from core.running.durations import in_words
from explorer.settings.number_text import exact_text, parse_number, parse_whole, percent, pretty
from explorer.settings.state import parse_setting


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0,5", 0.5),
        ("5e-1", 0.5),
        ("5E−1", 0.5),
        ("−1", -1),
        ("1e6", 1e6),
        (" .5 ", 0.5),
        ("+2.", 2),
        ("1/4", 0.25),
        ("10^6", 1e6),
        ("2,5×10^-3", 0.0025),
        ("1 000", 1000),
        ("1,000,000", 1e6),
        ("0,125", 0.125),
        ("1.250", 1.25),
    ],
)
def test_numbers_mean_what_was_meant(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    "text", ["", "abc", "nan", "inf", "1e999", "²", "٣", "1,2,3", "1,5.2", "1 2", "1/0", "--1", "9" * 99]
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_ambiguous_marks_are_refused_with_both_readings():
    with pytest.raises(InputError, match=r"1500 or 1\.5"):
        parse_number("1,500")
    with pytest.raises(InputError, match="ambiguous"):
        parse_whole("10.000")
    assert [parse_whole(text) for text in ("10,000", "1.000.000", "1e6", str(2**70 + 1))] == [
        10**4,
        10**6,
        10**6,
        2**70 + 1,
    ]


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("theta0", "101", "at most 100"),
        ("T", "0", "above 0"),
        ("T", "1e-99", "at least"),
        ("delta", "1", "below 1"),
        ("delta", "0", "above 0"),
        ("beta", "-1", "above −1"),
        ("n", "1e8", "10,000,000"),
        ("n", "2.5", "whole"),
        ("method", "x", "rejection, local, direct"),
    ],
)
def test_settings_out_of_range_say_their_limit(name, text, words):
    with pytest.raises(InputError, match=words):
        parse_setting(name, text)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False), st.text("0123456789.,e-+ /^*_'x", max_size=9))
def test_written_numbers_read_back_and_any_text_gives_a_number_or_a_refusal(number, text):
    assert parse_number(exact_text(number)) == number
    for parse in (parse_number, parse_whole):
        try:
            assert np.isfinite(float(parse(text)))
        except InputError:
            continue


def test_numbers_for_reading():
    assert [pretty(-0.5), pretty(1e7), pretty(6.1e-13, 2)] == ["−0.5", "10,000,000", "6.1·10⁻¹³"]
    assert [percent(share).replace("\u00a0", " ") for share in (0.20438, 0.03682, 1)] == ["20.4 %", "3.68 %", "100 %"]
    assert [in_words(seconds) for seconds in (0.04, 12.3, 600, 1e5)] == ["0.04 s", "12 s", "10 minutes", "28 hours"]
