import unicodedata
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from asr.corpus.numerals import infer_numerals, spell_out
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.corpus.words import parse_words
from asr.grammar.grammar import Grammar
from asr.support.errors import DataError

WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
ENGLISH = infer_numerals(["oh", *WORDS])


@pytest.mark.parametrize(
    "text",
    [
        "0123",
        "\x1b[32mＺｅｒｏ one\x1b[0m 23\0",
        "0 1 2 3",
        "Zero One Two Three",
        "Zero, one,two three.",
        "zero-one two-three",
        "<s> ZERO 12 three </s>",
        "(01) 2-3",
        '="0123"',
        "'0123",
        "௦௧௨௩",
        "０１２３",
        "\u202a0\u00a01\t2  3\u202c",
    ],
)
def test_ways_of_writing_one_transcript(text):
    assert spell_out(parse_words(text, "x"), ENGLISH) == ("zero", "one", "two", "three")


def test_tamil_in_either_script_and_normal_form():
    words = parse_words(unicodedata.normalize("NFD", "பூஜ்ஜியம் ஒன்று கொ"), "x")
    assert words == ("பூஜ்ஜியம்", "ஒன்று", "கொ")
    assert spell_out(["௧0"], infer_numerals(words)) == ("ஒன்று", "பூஜ்ஜியம்")
    assert spell_out(["09"], infer_numerals(["suzhi", "onpathu", "poochiam"])) == (
        "poochiam",
        "onpathu",
    )


def test_numbers_without_words_and_numbers_that_are_words():
    assert spell_out(["07", "007", "3.14", "b2"], {}, keep=["007"]) == (
        "0",
        "7",
        "007",
        "3.14",
        "b2",
    )


def as_numerals(words):
    return Grammar(Vocabulary(tuple(ENGLISH), ENGLISH)).read(words)[0].answer


def test_words_without_a_numeral_are_kept_among_digits():
    assert as_numerals(["oh", "one", "dash", "seven", "two"]) == "01 dash 72"


@pytest.mark.parametrize("number", ["1.23E+09", "1,23E+09", "4E+09", "1.2e9", "123.0", "123.00"])
def test_a_spreadsheets_number_is_refused_by_name(number):
    with pytest.raises(DataError, match="spreadsheet") as caught:
        parse_words(number, "list.csv:3")
    assert str(caught.value).startswith(f"list.csv:3: '{number}'")


def test_an_utterance_takes_a_plain_path_and_text():
    utterance = Utterance("id", "call.wav", "One two", speaker="a")
    assert (utterance.audio.path, utterance.words) == (Path("call.wav"), ("one", "two"))
    assert {utterance} == {Utterance("id", Path("call.wav"), ["ONE", "two"], "a")}


@given(st.text("0123456789", min_size=1))
def test_digits_survive_being_spelled(number):
    assert as_numerals(spell_out(parse_words(number, "x"), ENGLISH)) == number


@given(st.text())
def test_words_survive_being_written_and_read(text):
    with suppress(DataError):
        words = parse_words(text, "x")
        assert parse_words(" ".join(words), "x") == words
        assert all(word.split() == [word] for word in spell_out(words, ENGLISH))


@pytest.mark.parametrize(
    "text",
    [
        "zero، one، two، three؟",
        "zero、one、two。three！",
        "「01」・23。",
        "¿zero? ¡one! ‹two› three۔",
        "zero։ one። two။ three॥",
        "zero.one:two!three#",
        "01 23#",
        "01 23＃.",
        "01.23",
        "(0)1.2-3",
        "٠١٫٢٣",
    ],
)
def test_punctuation_of_any_script_is_dropped(text):
    assert spell_out(parse_words(text, "x"), ENGLISH) == ("zero", "one", "two", "three")


def test_marks_that_make_a_word_are_kept():
    words = ("[noise]", "<unk>", "#", "*", "c#", "o'clock", "l’un", "col·legi", "x-ray", "12.5")
    assert spell_out(parse_words(" ".join(words), "x"), ENGLISH) == words
