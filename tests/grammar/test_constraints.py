import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asr.corpus.vocabulary import Vocabulary
from asr.grammar.constraints.answer_list import AnswerList
from asr.grammar.constraints.length import parse_length
from asr.grammar.grammar import Grammar
from asr.hmm.acoustic_model import Transitions
from asr.search.filler import FillerWeights
from asr.search.graph import LanguageWeights, compile_graph, transcript_graph
from asr.search.listed import best_listed
from asr.search.nbest import best_strings
from asr.search.viterbi import best_path
from asr.support import limits
from asr.support.errors import ConfigError, DataError
from tests.random_models import all_strings, of_length, random_model, ranked_strings

DIGITS = [0, 1, 2, 0, -1]  # two words for zero, and one that is no digit


def written(string, digits=DIGITS):
    return "".join("x" if digits[word] < 0 else str(digits[word]) for word in string)


def as_list(answers):
    return AnswerList("list", dict.fromkeys(answers, 1))


def graph_of(*conditions, length=None, digits=DIGITS):
    """The graph over words that have these digits."""
    words = tuple(f"w{number}" for number in range(len(digits)))
    numerals = {word: str(digit) for word, digit in zip(words, digits, strict=True) if digit >= 0}
    grammar = Grammar(Vocabulary(words, numerals))
    return grammar.word_graph(grammar.constraint(length, conditions))


def in_words(graph, found):
    """A list's labels are not the words' own numbers."""
    return [(tuple(graph.words[label] for label in labels), score) for labels, score in found]


def accepts(grammar, string):
    states = {0}
    for said in string:
        states = {to for source, word, to, _ in grammar.arcs if source in states and word == said}
    return bool(states & grammar.finals)


def passes_luhn(number):
    doubled = "".join(str(2 * int(digit)) for digit in number[-2::-2])
    return sum(map(int, doubled + number[::-2])) % 10 == 0


repeats = st.sampled_from(["", "", "?", "*", "+", "{2}", "{0,2}", "{1,}", "{0}"])
patterns = st.recursive(
    st.sampled_from(["0", "1", "2", r"\d", "[01]", "[1-2]", "[^1]"]),
    lambda inner: (
        st.builds("({}){}".format, inner, repeats)
        | st.builds("{}{}".format, inner, inner)
        | st.builds("({}|{}){}".format, inner, inner, repeats)
    ),
    max_leaves=6,
)


@given(patterns)
def test_patterns_accept_what_regular_expressions_do(pattern):
    grammar = graph_of(pattern)
    for string in all_strings(5, 0, 4):
        expected = "x" not in written(string) and bool(re.fullmatch(pattern, written(string)))
        assert accepts(grammar, string) == expected


@given(st.text("01d\\[]()|{},?*+-^ x", max_size=12))
def test_any_text_is_a_pattern_or_a_clear_error(text):
    with suppress(ConfigError):
        assert graph_of(text).finals


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("d{8}", "shell"),
        ("(01", "never closed"),
        ("[5-2]", "backwards"),
        (r"\d{999}", "limit"),
        (r"((\d{200}){200}){200}", "arcs"),
        ("(((){200}){200}){200}", "arcs"),
        ("(" * 5000, "nest"),
    ],
)
def test_bad_patterns_are_named(pattern, cause):
    with pytest.raises(ConfigError, match=cause):
        graph_of(pattern)


def test_hyphens_group_digits_except_in_a_class():
    assert graph_of("01-[0-2] -2").arcs == graph_of("01[012]2").arcs


def test_luhn_accepts_the_numbers_that_pass_the_check():
    assert accepts(graph_of("luhn:11", digits=range(10)), map(int, "79927398713"))
    for rule, lengths in ("2", [2]), ("3", [3]), ("2-4", [2, 3, 4]):
        grammar = graph_of(f"luhn:{rule}", digits=range(10))
        for string in all_strings(10, 1, lengths[-1])[::7]:
            valid = len(string) in lengths and passes_luhn(written(string, range(10)))
            assert accepts(grammar, string) == valid


@given(st.integers(0, 10**6), st.sampled_from(["pattern", "luhn", "list", "list of two"]))
def test_the_answer_is_the_best_valid_string(seed, kind):
    rng = np.random.default_rng(seed)
    model = random_model(rng, (1, 2, 1, 1, 1))
    likelihoods = rng.normal(0, 2, (5, model.topology.state_count)).astype(np.float32)
    listed = ["01", *("".join(map(str, rng.integers(3, size=n))) for n in (1, 2, 2, 3, 3, 3))]
    grammar, valid = {
        "pattern": (graph_of(r"(0|01)\d?"), re.compile(r"(0|01)\d?").fullmatch),
        "luhn": (graph_of("luhn:3"), lambda n: len(n) == 3 and passes_luhn(n)),
        "list": (graph_of(as_list(listed)), listed.__contains__),
        "list of two": (
            graph_of(as_list(listed), length=(2, 2)),
            lambda n: len(n) == 2 and n in listed,
        ),
    }[kind]
    strings = [s for s in all_strings(4, 1, 3) if valid(written(s))]
    expected = [string for _, string in ranked_strings(model, likelihoods, strings)]
    graph = compile_graph(grammar, model.topology)
    search = graph, likelihoods, model.transitions, 4
    found = best_listed(*search, grammar.allowed) if grammar.allowed else best_strings(*search)
    found = in_words(grammar, found) if grammar.words else found
    assert [words for words, _ in found] == expected[:4]
    if grammar.allowed is None:
        assert tuple(best_path(graph, likelihoods, model.transitions).words) == expected[0]


def list_search(seed, contexts=False, other=False, bigram=False, lengths=(5, 8), with_model=False):
    """The arguments of a search, and the (words, score) of each number when aligned alone."""
    rng = np.random.default_rng(seed)
    model = random_model(rng, (3,) * 5, 1) if contexts else random_model(rng, (2, 3, 1, 2, 4))
    topology = replace(model.topology, has_other=other)
    stay = rng.uniform(0.1, 0.9, topology.state_count)
    transitions = Transitions(np.log(stay), np.log1p(-stay))
    weights = LanguageWeights(rng.normal(0, 2, (6 if bigram else 1, 6)), FillerWeights(-1.0))
    likelihoods = rng.normal(0, 4, (7 * lengths[0] + 5, len(stay))).astype(np.float32)
    strings = {tuple(rng.integers(5, size=rng.integers(*lengths)).tolist()) for _ in range(60)}
    grammar = graph_of(as_list(written(each, range(5)) for each in strings), digits=range(5))
    alone = []
    for string in strings:
        one = transcript_graph(topology, string, weights.filler)
        score = best_path(one, likelihoods, transitions).score + weights.score(string)
        alone.append((tuple(map(grammar.words.index, string)), pytest.approx(score)))
    alone.sort(key=lambda each: -each[1].expected)
    graph = compile_graph(grammar, topology, weights)
    return (
        (graph, likelihoods, transitions),
        grammar.allowed,
        alone,
        *[(topology, weights)] * with_model,
    )


@given(st.integers(0, 10**6), st.tuples(*[st.booleans()] * 3), st.sampled_from([1, 3, 100]))
def test_a_list_gives_what_aligning_each_number_would(seed, kinds, count):
    search, allowed, alone = list_search(seed, *kinds)
    assert best_listed(*search, count, allowed) == alone[:count]


@given(st.integers(0, 10**6), st.tuples(*[st.booleans()] * 3), st.sampled_from([1, 3, 100]))
def test_a_list_gives_the_best_wordings_of_its_numbers(seed, kinds, count):
    digits = [0, 1, 2, 0, 1]
    (_, *rest), _, _, model = list_search(seed, *kinds, lengths=(3, 4), with_model=True)
    numbers = [f"{a}{b}{c}" for a, b, c in np.random.default_rng(seed).integers(3, size=(6, 3))]
    ranked = best_strings(compile_graph(of_length(5, 3, 3), *model), *rest, 125)
    expected = [(s, pytest.approx(score)) for s, score in ranked if written(s, digits) in numbers]
    listed = graph_of(as_list(numbers), digits=digits)
    found = best_listed(compile_graph(listed, *model), *rest, count, listed.allowed)
    assert in_words(listed, found) == expected[:count]


@given(st.integers(0, 10**6), st.tuples(*[st.booleans()] * 3), st.floats(-1, 30))
def test_a_list_search_gives_just_what_is_above_its_floor(seed, kinds, margin):
    search, allowed, alone = list_search(seed, *kinds)
    floor = alone[0][1].expected - margin + 0.0123 if alone else 0
    above = [each for each in alone[:5] if each[1].expected > floor]
    assert best_listed(*search, 5, allowed, floor) == above


def test_a_list_of_long_numbers():
    search, allowed, alone = list_search(0, other=True, lengths=(30, 45))
    assert best_listed(*search, 2, allowed) == alone[:2]


def test_a_list_search_that_gives_up_returns_only_what_is_certain(monkeypatch):
    search, allowed, alone = list_search(1)
    counts = set()
    for endings in range(1, 400, 3):
        monkeypatch.setattr(limits, "LIST_SUFFIXES", endings)
        try:
            found = best_listed(*search, 60, allowed)
        except DataError as error:
            assert "out of room" in str(error)
            found = []
        assert found == alone[: len(found)]
        counts.add(len(found))
    assert {0, len(alone)} < counts


def test_lengths():
    assert [parse_length(n) for n in (None, 3, "7-11", (1, 2))] == [None, (3, 3), (7, 11), (1, 2)]
    for wrong in ("ten", "-1", "5-2", "1-2-3", 10**6, 2.5, ""):
        with pytest.raises(ConfigError, match="length"):
            parse_length(wrong)
    with pytest.raises(ConfigError, match="no string of that length"):
        graph_of("luhn:4", length=(5, 6))
    with pytest.raises(ConfigError, match="arcs"):
        graph_of(length=(200, 200), digits=[-1] * 1000)


def test_all_of_several_constraints_hold():
    graph = graph_of(r"4\d+", "luhn:2-4", r"\d*[0-5]", length=(3, 9), digits=range(10))
    for string in all_strings(10, 2, 4)[::3]:
        number = written(string, range(10))
        valid = bool(re.fullmatch(r"4\d{1,2}[0-5]", number)) and passes_luhn(number)
        assert accepts(graph, string) == valid
    with pytest.raises(ConfigError, match="no answer satisfies all"):
        graph_of("0+", "1+")


SPELLER = Grammar(
    Vocabulary(
        ("a", "alpha", "dozen", "n", "no", "o", "one", "point", "yes"),
        {"one": "1"},
        written={"alpha": "A", "dozen": "12", "point": "."},
    )
)


@pytest.mark.parametrize(
    ("text", "asked", "answer"),
    [
        ("a n one", (None, (r"[A-Z]{2}\d",)), "AN1"),
        ("alpha dozen", (None, (r"\w{3}",)), "A12"),
        ("yes", (None, ("yes|no",)), "yes"),
        ("no yes one", (None, (r"(yes|no)+ \d",)), "no yes 1"),
        ("n o", (None, ("yes|no",)), None),
        ("no", (None, ("..",)), None),
        ("no", (None, ("[a-z]{2}|1",)), None),
        ("one point one", (None, (r"\d\.\d",)), "1.1"),
        ("one a one", (None, (r"\d\.\d",)), None),
        ("yes dozen", ((3, 3), ()), "yes 12"),
        ("yes dozen", ((2, 2), ()), None),
        ("a n one", (None, ()), "a n 1"),
        ("a n one", (None, (as_list(["an-1", "yes"]),)), "AN1"),
        ("yes", (None, (as_list(["Answers", "an-1", "Yes"]),)), "yes"),
        ("a n one", (None, (as_list(["AN1", "A1"]), as_list(["A1", "N1"]))), None),
    ],
)
def test_constraints_apply_to_any_written_symbols(text, asked, answer):
    constraint = SPELLER.constraint(*asked)
    readings = SPELLER.read(text.split(), (), constraint)
    assert [each.answer for each in readings] == [answer] * bool(answer)
    if not constraint.listed:
        said = map(SPELLER.vocabulary.words.index, text.split())
        assert accepts(SPELLER.word_graph(constraint), said) == bool(answer)


@pytest.mark.parametrize(
    ("pattern", "named"),
    [(r"[A-Z]{2}\d", r"'\[A-Z\]'"), ("yes|no", "'yes', 'no'"), ("79", "'7', '9'")],
)
def test_the_symbols_that_a_model_lacks_are_named(pattern, named):
    with pytest.raises(ConfigError, match=f"is written {named};"):
        graph_of(pattern)


def test_a_choice_that_cannot_be_said_is_left_out_with_a_warning(caplog):
    assert SPELLER.read(["no"], (), SPELLER.constraint(None, ("yes|no|maybe",)))
    assert "written so: 'maybe'" in caplog.text
