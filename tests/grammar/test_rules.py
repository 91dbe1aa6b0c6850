"""Rules, their transducer and their readings, against enumeration and against people's habits."""

import functools
import math
import random
import re
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import asr
from asr.corpus.numerals import infer_numerals
from asr.corpus.vocabulary import Vocabulary
from asr.grammar.grammar import Grammar
from asr.grammar.rules import parse_rules, words_of
from asr.grammar.transcripts import digits_in, spoken_forms
from asr.recognizer.config import DecodeConfig
from asr.recognizer.decoding.decoder import Decoder
from asr.recognizer.decoding.graphs import SearchGraphs
from asr.recognizer.decoding.posterior import PosteriorWeights
from asr.recognizer.decoding.scorer import StateScorer, StateScores
from asr.recognizer.request import Request
from asr.search.graph import transcript_graph
from asr.search.viterbi import best_path
from asr.support.errors import ConfigError
from asr.system.config import load_system
from tests.grammar.test_constraints import accepts, as_list, passes_luhn
from tests.random_models import random_model


def weight_of(graph, string):
    """Return the log weight of the best path with these labels, or -inf if there is none."""
    reached = {0: 0.0}
    for label in string:
        before, reached = reached, {}
        for state, so_far in before.items():
            for own, target, weight in graph.leaving.get(state, ()):
                if own == label:
                    reached[target] = max(so_far + weight, reached.get(target, -np.inf))
    return max((reached[state] for state in graph.finals & reached.keys()), default=-np.inf)


def shipped(language, numerals):
    rules = load_system("baseline", {"model.number_rules": language}).model.number_rules
    words = sorted({*numerals, *words_of(parse_rules(rules)), "yes"})
    return Grammar(Vocabulary(tuple(words), {**infer_numerals(words), **numerals}, rules))


ENGLISH = shipped("english", {"zero": "0", "oh": "0"})
ZIFFERN = ["null", "eins", "zwei", "drei", "vier", "fünf", "sechs", "sieben", "acht", "neun"]
GERMAN = shipped("german", {word: str(digit) for digit, word in enumerate(ZIFFERN)})
# a is 1, b is 2, c is twenty and d is double.
TOY_RULES = ["c = 20 (weight 0.5)", "c <digit> = 2 $1", "d <digit> = $1 $1 (weight 0.8)"]
TOY = Grammar(Vocabulary(tuple("abcd"), {"a": "1", "b": "2"}, {"number": TOY_RULES}))
TOY_PHRASES = {"a": ("1", 1), "b": ("2", 1), "c": ("20", 0.5), "ca": ("21", 1), "cb": ("22", 1)}
TOY_PHRASES |= {"da": ("11", 0.8), "db": ("22", 0.8)}


def read(text, *conditions, length=None, grammar=ENGLISH, pauses=()):
    readings = grammar.read(text.split(), pauses, grammar.constraint(length, conditions))
    return {each.answer: math.exp(each.log_share) for each in readings}


def best(*arguments, **options):
    return next(iter(read(*arguments, **options)), None)


def amounts(count, most_digits):
    """Of every size, and with more zeros than chance would give."""
    rng = random.Random(0)
    sizes = (rng.randint(1, most_digits) for _ in range(count))
    return [int("".join(rng.choices("0000123456789", k=size))) for size in sizes]


@pytest.mark.parametrize(
    ("text", "asked", "number"),
    [
        ("twenty three", {}, "23"),
        ("twenty three", {"length": (3, 3)}, "203"),
        ("twenty three", {"length": (4, 4)}, None),
        ("seven thirty", {}, "730"),
        ("six double three triple oh", {}, "633000"),
        ("eight hundred five five five", {}, "800555"),
        ("nine thousand one two three", {}, "9000123"),
        ("nine thousand one twenty three four fifty six", {}, "9000123456"),
        ("eight hundred five", {}, "805"),
        ("eight hundred five", {"length": (4, 4)}, "8005"),
        ("nineteen hundred and eighty four", {}, "1984"),
        ("twelve hundred", {}, "1200"),
        ("a hundred and one", {}, "101"),
        ("a thousand two hundred", {}, "1200"),
        ("fifty eight thousand nine thirty nine", {}, "58939"),
        ("nought one double nought", {}, "0100"),
        ("two thousand five hundred crore", {}, "25000000000"),
        ("twenty thousand thirty thousand", {}, "2000030000"),
        ("one two three two million", {}, "1232000000"),
        ("yes twenty and double", {}, "yes 20 and double"),
    ],
)
def test_english_is_read_as_people_mean_it(text, asked, number):
    assert best(text, **asked) == number


def test_a_pattern_or_a_list_chooses_the_reading():
    assert best("nineteen eighty four", r"198\d\d") == "19804"
    assert [*read("twenty three forty five", as_list(["23405", "9"]))] == ["23405"]


def test_rival_readings_share_the_probability():
    assert read("twenty three") == pytest.approx({"23": 100 / 101, "203": 1 / 101})
    # Each has a phrase more than 2345, which the length forbids, and which keeps its share.
    tied = read("twenty three forty five", length=(5, 5))
    assert tied == pytest.approx({"20345": 100 / 101**2, "23405": 100 / 101**2})


def test_a_pause_parts_two_numbers_but_an_amount_bears_a_longer_one():
    assert read("sixty eight", pauses=[0.45])["68"] == pytest.approx(0.5, abs=0.01)
    assert [best("sixty eight", pauses=[gap]) for gap in (0.3, 0.6)] == ["68", "608"]
    said = "ten thousand five hundred"
    assert [best(said, pauses=[0, gap, 0]) for gap in (0.9, 2)] == ["10500", "10000500"]


@pytest.mark.parametrize(("language", "most_digits"), [("en", 12), ("en_IN", 10)])
def test_amounts_that_another_library_spells_come_back(language, most_digits):
    num2words = pytest.importorskip("num2words").num2words
    numbers = [*range(1200), *amounts(1000, most_digits)]
    spelt = [num2words(number, lang=language) for number in numbers]
    for texts in spelt, [text.replace(" and ", " ") for text in spelt]:
        assert asr.score(texts, [*map(str, numbers)], digits=True).correct_strings == len(numbers)


def test_german_amounts_come_back_from_a_rule_file():
    num2words = pytest.importorskip("num2words").num2words
    parts = re.compile("|".join(sorted(GERMAN.vocabulary.words, key=len, reverse=True)))
    for number in [*range(1200), *amounts(1000, 12)]:
        words = parts.findall(num2words(number, lang="de").lower().replace("einst", "eins t"))
        assert best(" ".join(words), grammar=GERMAN) == str(number)


@functools.cache
def english_graph(length):
    return ENGLISH.word_graph(ENGLISH.constraint((length, length)))


@given(
    st.lists(st.integers(0, 99_999), min_size=1, max_size=3) | st.tuples(st.integers(0, 10**12 - 1))
)
def test_numbers_said_whole_or_in_groups_are_in_the_graph_of_their_length(groups):
    num2words = pytest.importorskip("num2words").num2words
    words = re.findall(r"\w+", " ".join(map(num2words, groups)))
    number = "".join(map(str, groups))
    assert accepts(english_graph(len(number)), map(ENGLISH.vocabulary.words.index, words))
    assert [*read(" ".join(words), number)] == [number]


@pytest.mark.parametrize(
    ("text", "digits"),
    [
        ("double 1", "11"),
        ("98 double 345", "983345"),
        ("2 thousand", "2000"),
        ("55 thousand", "55000"),
        ("200 thousand 5", "200005"),
        ("1 lakh 50,000", "150000"),
        ("a hundred and 5", "105"),
        ("twenty 3", "23"),
        ("twenty 34", "2034"),
        ("20 3", "203"),
        ("two 100", "2100"),
        ("$10,500", "10500"),
        ("AB1234 on the 21st", "1234"),
    ],
)
def test_words_and_numerals_may_be_mixed(text, digits):
    assert asr.score(digits, text, digits=True).errors == 0


def test_a_numeral_stands_for_just_the_words_that_can_be_written_so():
    graph = spoken_forms(["2", "1", "d", "220"], TOY)
    for text in ("".join(each) for size in range(8) for each in product("abcd", repeat=size)):
        cuts = (place for place, word in enumerate(text) if word == "d")
        halves = ((toy_readings(text[:cut]), toy_readings(text[cut + 1 :])) for cut in cuts)
        expected = any("21" in first and "220" in second for first, second in halves)
        assert (weight_of(graph, map("abcd".index, text)) == 0) == expected


def test_the_transducer_grows_with_the_rules_and_not_with_their_numbers():
    def arcs(depth):
        rules = {"c0": ["<digit> = $1"]}
        rules |= {f"c{n}": [f"<c{n - 1}> x <digit> = $1 $2"] for n in range(1, depth)}
        grammar = Grammar(Vocabulary((*ZIFFERN, "x"), GERMAN.vocabulary.numerals, rules))
        assert digits_in(" x ".join(["zwei"] * depth).split(), grammar) == ("2",) * depth
        return len(list(grammar.transducer.all_arcs()))

    assert arcs(30) - arcs(20) == arcs(20) - arcs(10) == 110


LINES = st.builds(
    lambda said, written: f"{' '.join(said)} = {' '.join(written)}",
    st.permutations(["<digit>", "<inner>", "c"]) | st.just(["d?", "<inner>", "<digit>"]),
    st.lists(st.sampled_from(["$1", "$2", "0"]), max_size=3),
)


@given(st.lists(LINES, min_size=1, max_size=3))
def test_classes_that_are_swapped_repeated_or_dropped_equal_enumeration(lines):
    classes = {"digit": {("a", "1"), ("b", "2")}, "inner": {("a", "7"), ("ab", "89"), ("d", "")}}
    expected = set(classes["digit"])
    for line in lines:
        said, written = (side.split() for side in line.split("="))
        optional = {(word + "?"): {(word, None), ("", None)} for word in "d"}
        choices = [classes.get(t.strip("<>")) or optional.get(t) or {(t, None)} for t in said]
        for parts in product(*choices):
            own = [digits for _, digits in parts if digits is not None]
            digits = "".join(own[int(part[1]) - 1] if part[0] == "$" else part for part in written)
            expected |= {("".join(words for words, _ in parts), digits)} if digits else set()
    rules = {"inner": ["a = 7", "a b = 89", "d ="], "number": lines}
    transducer = Grammar(Vocabulary(tuple("abcd"), {"a": "1", "b": "2"}, rules)).transducer

    def phrases(state):
        for arc in (arc for arcs in transducer.arcs[state].values() for arc in arcs):
            for words, digits in phrases(arc.target) if arc.target else [("", "")]:
                yield arc.word + words, "".join(arc.written) + digits

    assert set(phrases(0)) == expected


def test_a_rule_file_of_the_first_syntax_is_read_as_it_was(tmp_path):
    (tmp_path / "german.yaml").write_text(
        "unit: [ein = 1, drei = 3]\ntens: [zwanzig = 2, dreißig = 3]\nnumber:\n  - <tens> = $1 0\n"
        "  - <unit> und <tens> = $2$1\n  - zwanzig drei = 23 (rare)\n",
        "utf-8",
    )
    (tmp_path / "system.yaml").write_text("model: {number_rules: german.yaml}")
    rules = load_system(tmp_path / "system.yaml").model.number_rules
    words = ("eins", "ein", "drei", "und", "zwanzig", "dreißig")
    german = Grammar(Vocabulary(words, {"eins": "1", "drei": "3"}, rules))
    assert best("drei und zwanzig ein und dreißig zwanzig drei", grammar=german) == "2331203"
    graph = german.word_graph(german.constraint(None, (r"2\d",)))
    said = [s for n in range(5) for s in product(range(6), repeat=n) if accepts(graph, s)]
    assert [" ".join(words[n] for n in each) for each in said] == [
        "zwanzig",
        "zwanzig drei",
        "ein und zwanzig",
        "drei und zwanzig",
    ]


@functools.cache
def toy_readings(text):
    """Every reading, by other means: each number with the best product of its lines' weights."""
    readings = {} if text else {"": 1.0}
    for head, (digits, weight) in TOY_PHRASES.items():
        for rest, own in toy_readings(text[len(head) :]).items() if text.startswith(head) else ():
            readings[digits + rest] = max(weight * own, readings.get(digits + rest, 0))
    return readings


LISTED = ["2", "22", "201", "221", "1122", "2020", "2221"]
ASKED = [
    (Request(), lambda number: True),
    (Request((3, 3)), lambda number: len(number) == 3),
    (Request((2, 4), ("2[01]+",)), re.compile("2[01]{1,3}").fullmatch),
    (Request(None, ("luhn:4",)), lambda n: len(n) == 4 and passes_luhn(n)),
    (Request(None, ("luhn:3-5", "2.*")), lambda n: re.fullmatch("2.{2,4}", n) and passes_luhn(n)),
    (Request(None, (as_list(LISTED),)), LISTED.__contains__),
    (Request((3, 4), (as_list(LISTED), r"\d*1")), ["201", "221", "2221"].__contains__),
]
STRINGS = ["".join(each) for size in range(6) for each in product("abcd", repeat=size)]


def toy_weight(text, is_valid):
    weights = [weight for number, weight in toy_readings(text).items() if is_valid(number)]
    return math.log(max(weights)) if weights else -math.inf


@pytest.mark.parametrize(("request_", "is_valid"), ASKED[:5])
def test_a_composed_graph_has_the_strings_with_a_valid_reading_at_its_weight(request_, is_valid):
    graph = TOY.word_graph(TOY.constraint(request_.length, request_.conditions))
    weights = [weight_of(graph, map("abcd".index, text)) for text in STRINGS]
    assert weights == pytest.approx([toy_weight(text, is_valid) for text in STRINGS])


@pytest.mark.parametrize(("request_", "is_valid"), ASKED)
@pytest.mark.parametrize(
    ("seed", "contexts", "bigram"), [(0, 0, 0), (1, 0, 1), (2, 1, 1), (3, 0, 0)]
)
def test_the_n_best_numbers_equal_enumeration(
    request_, is_valid, seed, contexts, bigram, monkeypatch
):
    rng = np.random.default_rng(seed)
    model = random_model(rng, (3 if contexts else 2,) * 4, contexts)
    language = rng.normal(0, 0.1, (5 if bigram else 1, 5))
    config = DecodeConfig(language_weight=2)
    graphs = SearchGraphs(TOY, model.topology, language, config)
    decoder = Decoder(StateScorer(model, config), graphs, PosteriorWeights(0.5, 1))
    frames = 17 if contexts else 11  # too few for six words
    likelihoods = rng.normal(0, 2, (frames, model.topology.state_count)).astype(np.float32)

    expected, masses = {}, {}
    for text in (each for each in STRINGS if toy_weight(each, is_valid) > -math.inf):
        words = tuple(map("abcd".index, text))
        graph = transcript_graph(model.topology, words)
        path = best_path(graph, likelihoods, model.transitions, contexts)
        score = path.score + graphs.weights.score(words) + 2 * toy_weight(text, is_valid)
        free_score = score + 2 * (toy_weight(text, bool) - toy_weight(text, is_valid))
        pauses = (path.spans[1:, 0] - path.spans[:-1, 1]) / 100
        asked = {"length": request_.length, "grammar": TOY, "pauses": pauses}
        shares = read(" ".join(text), *request_.conditions, **asked)
        shares = {number: share for number, share in shares.items() if " " not in number}
        assert set(shares) == set(filter(is_valid, toy_readings(text)))
        for number, share in shares.items():
            own = score + 2 * math.log(share / max(shares.values()))
            expected[number] = max(own, expected.get(number, own))
            masses[number] = masses.get(number, 0) + share * math.exp(free_score / 2)

    monkeypatch.setattr("asr.recognizer.decoding.searches._STRINGS", 1000)
    for count in 1, 5:
        asked = Request(request_.length, request_.conditions, count)
        found = decoder.decode(StateScores(likelihoods, np.zeros(frames)), asked)
        first, *numbers = (each.form.answer for each in found.answers)
        assert first == max(masses, key=masses.get)
        others = sorted(expected.keys() - {first}, key=expected.get, reverse=True)[: count - 1]
        scores = [each.score for each in found.answers[1:]]
        assert len(set(numbers)) == len(numbers)
        assert scores == pytest.approx([expected[number] for number in others], abs=1e-4)
        assert scores == pytest.approx([expected[number] for number in numbers], abs=1e-4)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"a": ["ten 10"]}, "is no rule"),
        ({"a": ["= 10"]}, "is no rule"),
        ({"a": ["ten = $x"]}, "is no rule"),
        ({"a": ["<digit> = <digit>"]}, r"write \$1"),
        ({"a": ["ten = 10 (seldom)"]}, r"must end in \(rare\)"),
        ({"a": ["ten = 10 (weight 0)"]}, r"must end in \(rare\)"),
        ({"a": ["ten = 10 (amount)"], "b": ["<a> = $1"]}, "last class"),
        ({"a": ["ten please? = 10"]}, "last word"),
        ({"a": ["<b> = $1"], "b": ["one = 1"]}, "no class above it is called 'b'"),
        ({"a": ["<digit> = $2"]}, "the line has 1 classes"),
        ({"digit": ["one = 1"]}, "model.numerals"),
        ("englsh", "did you mean 'english'"),
    ],
)
def test_unsound_rules_are_refused_by_line(rules, message):
    with pytest.raises(ConfigError, match=message):
        load_system("baseline", {"model.number_rules": rules})


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"a": ["<digit> " * 9 + "= $9 $8 $7 $6 $5 $4 $3 $2 $1"]}, "'a' is too large"),
        ({"a": ["<digit> " * 5 + "= $5 $4 $3 $2 $1"]}, "too large|over 50000 arcs"),
        (
            {"a": ["<digit> " * 20 + "= $1"], "b": ["<a> " * 20 + "= $1"]},
            "'b' has a phrase of over",
        ),
    ],
)
def test_rules_that_are_too_large_are_refused_when_they_are_read(rules, message):
    with pytest.raises(ConfigError, match=message):
        load_system("baseline", {"model.number_rules": rules})


def test_an_empty_file_of_rules_is_refused(tmp_path):
    (tmp_path / "none.yaml").write_text("# nothing yet")
    with pytest.raises(ConfigError, match="no rules in it"):
        load_system("baseline", {"model.number_rules": tmp_path / "none.yaml"})
