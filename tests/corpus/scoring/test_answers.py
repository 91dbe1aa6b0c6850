"""Scoring written answers, whose marks are part of them."""

import pytest

import asr

ANSWERS = (
    "12.50",
    "200000.00",
    "-3",
    "-20.4",
    "3.14159",
    "123.456",
    "1968-06-18",
    "????-05-??",
    "07:05",
    "03/29",
)


@pytest.mark.parametrize("digits", [False, True])
@pytest.mark.parametrize("answer", ANSWERS)
def test_an_answer_is_one_word_and_its_digits_alone_are_wrong(answer, digits):
    same = asr.score(answer, answer, digits=digits)
    assert (same.errors, same.words) == (0, 1)
    bare = "".join(filter(str.isdecimal, answer))
    assert asr.score(answer, bare, digits=digits).errors


@pytest.mark.parametrize(
    ("said", "heard", "is_right"),
    [
        ("It is $1,234.50, I think.", "1234.50", True),
        ("-$5.00", "-5.00", True),
        ("forty two 07:00 double five", "42 07:00 55", True),
        ("555.0123", "5550123", True),
        ("0812-34-56", "08123456", True),
        ("12.50", "1.25", False),
        ("20.4", "", False),
        ("????-05-??", "????-??-05", False),
    ],
)
def test_answers_among_other_text(said, heard, is_right):
    assert (asr.score(said, heard, digits=True).errors == 0) == is_right


def test_a_column_that_became_floats_is_still_refused():
    with pytest.raises(asr.DataError, match="spreadsheet"):
        asr.score(["415.0", "12.0"], ["0415", "0012"], digits=True)
    assert asr.score(["20.0", "20.4"], ["20.0", "20.4"], digits=True).errors == 0
