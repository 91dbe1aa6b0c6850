"""Types of answer: how the English rules write what is said, with a type and with none."""

import calendar
import logging
import math
from itertools import product

import pytest

import asr
from asr.corpus.vocabulary import Vocabulary
from asr.grammar.answer_types import parse_types
from asr.grammar.grammar import Grammar
from asr.grammar.rules import parse_rules, words_of
from asr.recognizer.request import make_request
from asr.support.shipped import TYPES, find_config
from asr.support.yaml_files import read_yaml

DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


@pytest.fixture(scope="module")
def english():
    rules = read_yaml(find_config("language", "english"))
    names = "number", "money", "date", "expiry", "time"
    types = {name: read_yaml(TYPES / "english" / f"{name}.yaml") for name in names}
    numerals = {word: str(digit) for digit, word in enumerate(DIGITS)} | {"oh": "0"}
    in_types = map(words_of, parse_types(rules, types).values())
    words = tuple(sorted(words_of(parse_rules(rules)).union(numerals, *in_types)))
    return Grammar(Vocabulary(words, numerals, rules, {"point": "."}, frozenset(["point"]), types))


def constraint(grammar, expect, pattern=None):
    return make_request(None, pattern, 1, expect=expect).constraint(grammar)


def shares(grammar, said, expect=None, pattern=None):
    forms = grammar.read(said.split(), (), constraint(grammar, expect, pattern))
    return {each.answer: math.exp(each.log_share) for each in forms}


def is_searched(grammar, said, expect):
    numbers = [grammar.vocabulary.words.index(word) for word in said.split()]
    return grammar.word_graph(constraint(grammar, expect)).weight_of(numbers) > -math.inf


WITH_NO_TYPE = [
    ("number", "minus twenty point four", "-20.4"),
    ("number", "negative three", "-3"),
    ("number", "one and a half thousand", "1500"),
    ("number", "two point two five million", "2250000"),
    ("number", "half a million", "500000"),
    ("number", "seven and half", "7.5"),
    ("number", "point oh five", "0.05"),
    ("number", "one oh one point five", "101.5"),
    ("number", "three point one four one five nine", "3.14159"),
    ("number", "ten thousand five hundred", "10500"),
    ("number", "three point one four one five nine two", "3.141592"),
    ("number", "minus two hundred thousand", "-200000"),
    ("number", "a million and a half", "1500000"),
    ("number", "two million and a half", "2500000"),
    ("number", "two and a quarter million", "2250000"),
    ("number", "a quarter of a million", "250000"),
    ("number", "twenty grand", "20000"),
    ("money", "minus five dollars", "-5.00"),
    ("money", "a pound fifty", "1.50"),
    ("time", "quarter to ten at night", "21:45"),
    ("time", "twelve in the evening", "00:00"),
    ("time", "five in the evening", "17:00"),
    ("time", "ten to twelve", "11:50"),
    ("money", "twelve dollars and five cents", "12.05"),
    ("money", "fifty pence", "0.50"),
    ("money", "two lakh rupees", "200000.00"),
    ("money", "three pounds fifty", "3.50"),
    ("money", "a dollar twenty five", "1.25"),
    ("money", "two point five million dollars", "2500000.00"),
    ("money", "one thousand two hundred and five euros", "1205.00"),
    ("date", "june eighteenth nineteen sixty eight", "1968-06-18"),
    ("date", "the ninth of may", "????-05-09"),
    ("date", "seven may nineteen forty four", "1944-05-07"),
    ("date", "november ninth sixty five", "??65-11-09"),
    ("date", "february twenty ninth two thousand and four", "2004-02-29"),
    ("date", "march nineteen ninety", "1990-03-??"),
    ("time", "five past seven", "07:05"),
    ("time", "seven o'clock", "07:00"),
    ("time", "twenty to four pm", "15:40"),
    ("time", "quarter to one", "12:45"),
    ("time", "ten to twelve am", "23:50"),
    ("time", "twelve oh five am", "00:05"),
    ("time", "half past eight in the evening", "20:30"),
]
ONLY_AS_ASKED = [
    ("money", "twelve fifty", "12.50"),
    ("money", "two hundred fifty", "250.00"),
    ("money", "twenty five", "25.00"),
    ("date", "six eighteen sixty eight", "??68-06-18"),
    ("date", "ten thirty two thousand four", "2004-10-30"),
    ("date:dmy", "six seven sixty eight", "??68-07-06"),
    ("date:mdy", "six seven sixty eight", "??68-06-07"),
    ("date", "oh six oh seven six six", "??66-06-07"),
    ("time", "fourteen thirty", "14:30"),
    ("time", "noon", "12:00"),
    ("time", "half seven", "07:30"),
    ("money", "twenty grand", "20000.00"),
    ("number", "three quarters", "0.75"),
    ("date", "six slash eighteen slash sixty eight", "??68-06-18"),
    ("time", "twenty two four", "03:40"),
    ("time", "eighteen hundred", "18:00"),
    ("expiry", "march twenty twenty nine", "03/29"),
    ("expiry", "oh three twenty nine", "03/29"),
]


@pytest.mark.parametrize(("expect", "said", "written"), WITH_NO_TYPE + ONLY_AS_ASKED)
def test_each_type_is_searched_for_and_written(english, expect, said, written):
    assert is_searched(english, said, expect)
    found = shares(english, said, expect)
    assert next(iter(found)) == written
    assert found[written] > 0.7


@pytest.mark.parametrize(("said", "written"), [case[1:] for case in WITH_NO_TYPE])
def test_what_cannot_be_plain_digits_needs_no_type(english, said, written):
    assert is_searched(english, said, None)
    assert next(iter(shares(english, said))) == written


@pytest.mark.parametrize("said", ["may", "to", "a second", "the first", "noon", "five to"])
def test_a_word_of_a_type_is_not_heard_alone(english, said):
    assert not is_searched(english, said, None)


def test_an_amount_or_a_typed_phrase_is_rare_beside_other_numbers(english):
    def weight(said):
        numbers = [english.vocabulary.words.index(word) for word in said.split()]
        return english.word_graph().weight_of(numbers)

    assert weight("six lakh") == weight("six o'clock") == weight("one two six") == 0
    for said in "one two six lakh", "six lakh oh two", "one two six o'clock":
        assert weight(said) == pytest.approx(math.log(1e-5))


def test_a_typed_phrase_is_set_off_from_the_numbers_beside_it(english):
    assert next(iter(shares(english, "four two seven o'clock five five"))) == "42 07:00 55"


def test_two_readings_share_the_confidence(english):
    found = shares(english, "one eleven twenty twenty", "date:mdy")
    assert list(found) == ["2020-01-11"]
    found = shares(english, "march twenty twenty nine", "date")
    assert found.keys() == {"2029-03-??", "??29-03-20"}
    assert sum(found.values()) == pytest.approx(1)
    assert min(found.values()) > 0.2


def test_the_keyed_dates_are_those_of_the_calendar(english):
    asked = constraint(english, "date:dmy")
    for year, month, day in product((1900, 2000, 2023), range(14), (0, 1, 28, 29, 30, 31, 32)):
        exists = 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
        found = english.read_keys(f"{day:02}{month:02}{year}", asked)
        assert [each.answer for each in found] == [f"{year}-{month:02}-{day:02}"] * exists


def test_a_day_that_does_not_exist_has_no_likely_reading(english):
    assert shares(english, "april thirty first nineteen ninety", "date") == {}
    assert sum(shares(english, "april thirty first").values()) < 0.01


@pytest.mark.parametrize(
    ("expect", "keys", "written"),
    [
        ("number", "20*4", "20.4"),
        ("number", "1500", "1500"),
        ("number", "0", "0"),
        ("number", "*5", "0.5"),
        ("money", "1250", "1250.00"),
        ("money", "12*5", "12.50"),
        ("money", "0*05", "0.05"),
        ("money", "123456*78", "123456.78"),
        ("date", "06181968", "1968-06-18"),
        ("date", "111968", "??68-11-19"),
        ("date", "0509", "????-05-09"),
        ("time", "1430", "14:30"),
        ("time", "705", "07:05"),
        ("time", "0000", "00:00"),
        ("expiry", "0329", "03/29"),
        ("expiry", "122030", "12/30"),
        ("time", "2460", None),
        ("expiry", "1329", None),
        ("money", "1*2*3", None),
        ("date", "", None),
    ],
)
def test_keys(english, expect, keys, written):
    found = english.read_keys(keys, constraint(english, expect))
    assert (found[0].answer if found else None) == written


def test_a_grammar_checks_the_written_answer(english, tmp_path):
    said = "march twenty twenty nine"
    assert list(shares(english, said, "date", r"\?\?\d\d-.*")) == ["??29-03-20"]
    assert shares(english, "twelve fifty", "money", r"\d\.\d\d") == {}
    (tmp_path / "dates.txt").write_text("1968-06-18\n1970-01-02\n")
    listed = tmp_path / "dates.txt"
    assert list(shares(english, "june eighteenth nineteen sixty eight", "date", listed))
    assert not shares(english, "june eighteenth nineteen sixty nine", "date", listed)
    (tmp_path / "sums.txt").write_text("12.50\n125.00\n")
    assert list(shares(english, "twelve fifty", "money", tmp_path / "sums.txt")) == ["12.50"]
    assert not shares(english, "one dollar twenty five", "money", tmp_path / "sums.txt")


def test_a_length_counts_a_typed_answers_digits(english):
    def read(length):
        asked = make_request(length, None, 1, expect="expiry").constraint(english)
        return [each.answer for each in english.read(["march", "thirty"], (), asked)]

    assert read(4) == ["03/30"]
    assert read(5) == []


def test_reordering_costs_no_copy_for_each_day(english, tmp_path):
    def arcs(written):
        (path := tmp_path / f"{len(written)}.yaml").write_text(
            f"mine:\n  - <month> <ordinal> <full_year> = {written}"
        )
        return len(english.word_graph(constraint(english, path)).arcs)

    assert arcs("$3-$2-$1") == arcs("$1$2$3")


def test_a_users_own_type(english, tmp_path, caplog):
    path = tmp_path / "mine.yaml"
    path.write_text("mine:\n  - <ordinal> of <month> = $2/$1\n  - tomorrow = 1\n")
    with caplog.at_level(logging.WARNING):
        assert list(shares(english, "ninth of may", path)) == ["05/09"]
    assert "no word 'tomorrow'" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mine: [<colour> = $1]", "no class above it is called 'colour'"),
        ("mine: [tomorrow = 1]", "none of its answers can be said"),
        ("mine:\n  - <hour> <minutes> = $1 : $2", "no list of rules"),
        ("", "no rules in it"),
    ],
)
def test_a_faulty_type_is_refused(english, tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(asr.ConfigError, match=message):
        constraint(english, tmp_path / "mine.yaml")


def test_an_unknown_type_lists_the_known_ones(english):
    with pytest.raises(asr.ConfigError, match=r"number, money, date, date:dmy.*expiry, time"):
        constraint(english, "mony")
    with pytest.raises(asr.ConfigError, match="has no types"):
        constraint(Grammar(Vocabulary(("one",), {"one": "1"})), "date")
