"""Rules, their transducer and their readings, against enumeration and against people's habits."""

import functools
import re
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asr.corpus.number_rules import expand_rules
from asr.corpus.numerals import infer_numerals
from asr.corpus.vocabulary import Vocabulary
from asr.features.extractor import Features
from asr.recognizer.config import DecodeConfig
from asr.recognizer.decoder import Decoder
from asr.recognizer.request import NumberList, Request
from asr.search.graph import transcript_graph
from asr.search.readings import NumberReader, join_digits
from asr.search.viterbi import best_path
from asr.support.errors import ConfigError
from asr.system.config import load_system
from tests.random_models import random_model
from tests.search.test_grammars import accepts, passes_luhn

SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen"
SMALL = [*SMALL.split(), "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"]
TENS = dict(enumerate(["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty"], 2))
TENS[9] = "ninety"
WORDS = (*SMALL, *TENS.values(), "oh", "and", "hundred", "thousand", "double", "triple", "yes")
RULES = load_system("baseline", {"model.number_rules": "english"}).model.number_rules
ENGLISH = Vocabulary(WORDS, infer_numerals(WORDS), RULES)
# a is 1, b is 2, c is twenty and d is double.
TOY = Vocabulary(
    tuple("abcd"),
    {"a": "1", "b": "2"},
    {"number": ["c = 20", "c <digit> = 2 $1", "d <digit> = $1 $1"]},
)


def in_english(number):
    """As a cheque would have it."""
    if number < 20:
        return [SMALL[number]]
    if number < 100:
        return [TENS[number // 10], *(in_english(number % 10) if number % 10 else [])]
    size, name = (100, "hundred") if number < 1000 else (1000, "thousand")
    rest = number % size
    more = [*["and"] * (rest < 100), *in_english(rest)] if rest else []
    return [*in_english(number // size), name, *more]


def read(text, vocabulary=ENGLISH, **asked):
    digits, words = Request(**asked).over_digits() if asked else None, text.split()
    readings = NumberReader(vocabulary.phrases, digits).read(words)
    return sorted(join_digits(words, each) for each in readings)


def toy_numbers(text):
    """Every reading, by other means."""
    if not text:
        return {""}
    heads = {"a": "1", "b": "2", "c": "20", "ca": "21", "cb": "22", "da": "11", "db": "22"}
    starts = [head for head in heads if text.startswith(head)]
    return {heads[head] + rest for head in starts for rest in toy_numbers(text[len(head) :])}


@pytest.mark.parametrize(
    ("text", "asked", "numbers"),
    [
        ("twenty three", {}, ["23"]),
        ("twenty three", {"length": (3, 3)}, ["203"]),
        ("twenty three", {"length": (4, 4)}, []),
        ("seven thirty", {}, ["730"]),
        ("six double three triple oh", {}, ["633000"]),
        ("eight hundred five five five", {}, ["800555"]),
        ("eight hundred five", {"length": (3, 3)}, ["805"]),
        ("nineteen eighty four", {"grammar": r"198\d\d"}, ["19804"]),
        ("twelve hundred", {}, ["1200"]),
        ("twenty three forty five", {"length": (5, 5)}, ["20345", "23405"]),
        ("twenty three forty five", {"grammar": NumberList(frozenset({"23405", "9"}))}, ["23405"]),
        ("yes twenty and double", {}, ["yes 20 and double"]),
    ],
)
def test_english_is_read_as_people_mean_it(text, asked, numbers):
    assert read(text, **asked) == numbers


def test_every_number_to_9999_comes_back_from_its_words():
    assert [read(" ".join(in_english(n))) for n in range(10_000)] == [
        [str(n)] for n in range(10_000)
    ]


@functools.cache
def english_grammar(length):
    return Request((length, length)).compile(ENGLISH)


@given(st.lists(st.integers(0, 9999), min_size=1, max_size=3))
def test_numbers_said_in_groups_are_in_the_grammar_of_their_length(groups):
    words, number = [w for n in groups for w in in_english(n)], "".join(map(str, groups))
    assert accepts(english_grammar(len(number)), [WORDS.index(word) for word in words])
    assert read(" ".join(words), grammar=number) == [number]


def test_german_puts_the_unit_first(tmp_path):
    (tmp_path / "german.yaml").write_text(
        "unit: [ein = 1, drei = 3]\ntens: [zwanzig = 2, dreißig = 3]\n"
        "number:\n  - <tens> = $1 0\n  - <unit> und <tens> = $2 $1\n",
        "utf-8",
    )
    (tmp_path / "system.yaml").write_text("model: {number_rules: german.yaml}")
    rules = load_system(tmp_path / "system.yaml").model.number_rules
    words = ("eins", "ein", "drei", "und", "zwanzig", "dreißig")
    german = Vocabulary(words, {"eins": "1", "drei": "3"}, rules)
    assert read("drei und zwanzig ein und dreißig drei zwanzig", german) == ["2331320"]
    grammar = Request(grammar=r"2\d").compile(german)
    said = [s for n in range(5) for s in product(range(6), repeat=n) if accepts(grammar, s)]
    assert [" ".join(words[n] for n in each) for each in said] == [
        "zwanzig",
        "ein und zwanzig",
        "drei und zwanzig",
    ]


LISTED = frozenset({"2", "22", "201", "221", "1122", "2020", "2221"})
ASKED = [
    (Request(), lambda number: True),
    (Request((3, 3)), lambda number: len(number) == 3),
    (Request((2, 4), "2[01]+"), re.compile("2[01]{1,3}").fullmatch),
    (Request(grammar="luhn:4"), lambda number: len(number) == 4 and passes_luhn(number)),
    (Request(grammar=NumberList(LISTED)), LISTED.__contains__),
    (Request((3, 3), NumberList(LISTED)), lambda number: len(number) == 3 and number in LISTED),
]
STRINGS = ["".join(each) for size in range(6) for each in product("abcd", repeat=size)]


@pytest.mark.parametrize(("request_", "is_valid"), ASKED[:4])
def test_a_composed_grammar_has_the_strings_with_a_valid_reading(request_, is_valid):
    grammar = request_.compile(TOY)
    for text in STRINGS:
        expected = any(map(is_valid, toy_numbers(text)))
        assert accepts(grammar, list(map("abcd".index, text))) == expected


@pytest.mark.parametrize(("request_", "is_valid"), ASKED)
@pytest.mark.parametrize(("seed", "contexts", "bigram"), [(0, 0, 0), (1, 0, 1), (2, 1, 1)])
def test_the_n_best_numbers_equal_enumeration(request_, is_valid, seed, contexts, bigram):
    rng = np.random.default_rng(seed)
    model = random_model(rng, (3 if contexts else 2,) * 4, contexts)
    language = rng.normal(0, 0.1, (5 if bigram else 1, 5))
    decoder = Decoder(model, TOY, language, DecodeConfig())
    frames = 17 if contexts else 11  # too few for six words
    likelihoods = rng.normal(0, 2, (frames, model.topology.state_count)).astype(np.float32)

    best = {}
    for text in (each for each in STRINGS if any(map(is_valid, toy_numbers(each)))):
        words = tuple(map("abcd".index, text))
        path = best_path(transcript_graph(model.topology, words), likelihoods, model.transitions)
        asked = {"length": request_.length, "grammar": request_.grammar}
        for number in read(" ".join(text), TOY, **asked) if text else [""]:
            assert number in toy_numbers(text) and is_valid(number)
            best[number] = max(best.get(number, -np.inf), path.score + decoder.weights.score(words))

    for count in 1, 5:
        scores = Features(likelihoods, np.zeros(frames))
        found = decoder.decide(scores, Request(request_.length, request_.grammar, count))
        numbers = ["".join(readings[0]) for readings in found.readings]
        scores = [each.score for each in found.strings]
        assert len(set(numbers)) == len(numbers)
        assert scores == pytest.approx(sorted(best.values(), reverse=True)[:count], abs=1e-4)
        assert scores == pytest.approx([best[number] for number in numbers], abs=1e-4)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"a": ["ten 10"]}, "is no rule"),
        ({"a": ["= 10"]}, "is no rule"),
        ({"a": ["ten = x"]}, "is no rule"),
        ({"a": ["<b> = $1"], "b": ["one = 1"]}, "no class above it is called 'b'"),
        ({"a": ["<digit> = $2"]}, "the line has 1 classes"),
        ({"digit": ["one = 1"]}, "model.numerals"),
        ("englsh", "did you mean 'english'"),
    ],
)
def test_unsound_rules_are_refused_by_line(rules, message):
    with pytest.raises(ConfigError, match=message):
        load_system("baseline", {"model.number_rules": rules})


@pytest.mark.parametrize("line", ["<digit> " * 9 + "= $1", "<digit> = " + "$1" * 13])
def test_rules_that_give_too_much_are_refused(line):
    with pytest.raises(ValueError, match="over"):
        expand_rules({"a": [line]}, ENGLISH.numerals, WORDS)


def test_an_empty_file_of_rules_is_refused(tmp_path):
    (tmp_path / "none.yaml").write_text("# nothing yet")
    with pytest.raises(ConfigError, match="no rules in it"):
        load_system("baseline", {"model.number_rules": tmp_path / "none.yaml"})
