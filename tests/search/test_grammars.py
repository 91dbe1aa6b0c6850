import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from asr.hmm.acoustic_model import Transitions
from asr.search.grammar import any_length, with_length
from asr.search.graph import LanguageWeights, compile_graph, transcript_graph
from asr.search.length import parse_length
from asr.search.listed import best_listed
from asr.search.nbest import best_strings
from asr.search.numbers import luhn, number_list
from asr.search.pattern import pattern_grammar
from asr.search.talk import TalkWeights
from asr.search.viterbi import best_path
from asr.support import limits
from asr.support.errors import ConfigError, DataError
from tests.random_models import all_strings, random_model, ranked_strings

DIGITS = [0, 1, 2, 0, -1]  # two words for zero, and one that is no digit


def written(string, digits=DIGITS):
    return "".join("x" if digits[word] < 0 else str(digits[word]) for word in string)


def accepts(grammar, string):
    states = {0}
    for said in string:
        states = {to for source, word, to in grammar.arcs if source in states and word == said}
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
    grammar = pattern_grammar(pattern, DIGITS)
    for string in all_strings(5, 0, 4):
        expected = "x" not in written(string) and bool(re.fullmatch(pattern, written(string)))
        assert accepts(grammar, string) == expected


@given(st.text("01d\\[]()|{},?*+-^ x", max_size=12))
def test_any_text_is_a_pattern_or_a_clear_error(text):
    with suppress(ConfigError):
        assert pattern_grammar(text, DIGITS).finals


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
        pattern_grammar(pattern, DIGITS)


def test_hyphens_group_digits_except_in_a_class():
    assert pattern_grammar("01-[0-2] -2", DIGITS).arcs == pattern_grammar("01[012]2", DIGITS).arcs


def test_luhn_accepts_the_numbers_that_pass_the_check():
    assert accepts(luhn(11, range(10)), map(int, "79927398713"))
    for length in (2, 3):
        grammar = luhn(length, range(10))
        for string in all_strings(10, 2, 3):
            valid = len(string) == length and passes_luhn(written(string, range(10)))
            assert accepts(grammar, string) == valid


@given(st.integers(0, 10**6), st.sampled_from(["pattern", "luhn", "list", "list of two"]))
def test_the_answer_is_the_best_valid_string(seed, kind):
    rng = np.random.default_rng(seed)
    model = random_model(rng, (1, 2, 1, 1, 1))
    likelihoods = rng.normal(0, 2, (5, model.topology.state_count)).astype(np.float32)
    listed = ["01", *("".join(map(str, rng.integers(3, size=n))) for n in (1, 2, 2, 3, 3, 3))]
    grammar, valid = {
        "pattern": (pattern_grammar(r"(0|01)\d?", DIGITS), re.compile(r"(0|01)\d?").fullmatch),
        "luhn": (luhn(3, DIGITS), lambda n: len(n) == 3 and passes_luhn(n)),
        "list": (number_list(listed, DIGITS), listed.__contains__),
        "list of two": (
            with_length(number_list(listed, DIGITS), 2, 2),
            lambda n: len(n) == 2 and n in listed,
        ),
    }[kind]
    strings = [s for s in all_strings(4, 1, 3) if valid(written(s))]
    expected = [string for _, string in ranked_strings(model, likelihoods, strings)]
    graph = compile_graph(grammar, model.topology)
    search = graph, likelihoods, model.transitions, 4
    found = best_listed(*search, grammar.allowed) if grammar.allowed else best_strings(*search)
    assert [each.words for each in found] == expected[:4]
    if grammar.allowed is None:
        assert tuple(best_path(graph, likelihoods, model.transitions).words) == expected[0]


def list_search(seed, contexts=False, other=False, bigram=False, lengths=(5, 8)):
    """The arguments of a search, and the (words, score) of each number when aligned alone."""
    rng = np.random.default_rng(seed)
    model = random_model(rng, (3,) * 5, 1) if contexts else random_model(rng, (2, 3, 1, 2, 4))
    topology = replace(model.topology, has_other=other)
    stay = rng.uniform(0.1, 0.9, topology.state_count)
    transitions = Transitions(np.log(stay), np.log1p(-stay))
    weights = LanguageWeights(rng.normal(0, 2, (6 if bigram else 1, 6)), TalkWeights(-1.0))
    likelihoods = rng.normal(0, 4, (7 * lengths[0] + 5, len(stay))).astype(np.float32)
    strings = {tuple(rng.integers(5, size=rng.integers(*lengths)).tolist()) for _ in range(60)}
    grammar = number_list([written(string, range(5)) for string in strings], range(5))
    alone = []
    for string in strings:
        one = transcript_graph(topology, string, weights.talk)
        score = best_path(one, likelihoods, transitions).score + weights.score(string)
        alone.append((string, pytest.approx(score)))
    alone.sort(key=lambda each: -each[1].expected)
    graph = compile_graph(grammar, topology, weights)
    return (graph, likelihoods, transitions), grammar.allowed, alone


@given(st.integers(0, 10**6), st.tuples(*[st.booleans()] * 3), st.sampled_from([1, 3, 100]))
def test_a_list_gives_what_aligning_each_number_would(seed, kinds, count):
    search, allowed, alone = list_search(seed, *kinds)
    assert best_listed(*search, count, allowed) == alone[:count]


@given(st.integers(0, 10**6), st.tuples(*[st.booleans()] * 3), st.sampled_from([1, 3, 100]))
def test_a_list_gives_the_best_wordings_of_its_numbers(seed, kinds, count):
    digits = [0, 1, 2, 0, 1]
    (graph, *rest), _, _ = list_search(seed, *kinds, lengths=(3, 4))
    numbers = [f"{a}{b}{c}" for a, b, c in np.random.default_rng(seed).integers(3, size=(6, 3))]
    ranked = best_strings(graph, *rest, 125)
    expected = [(s, pytest.approx(score)) for s, score in ranked if written(s, digits) in numbers]
    assert (
        best_listed(graph, *rest, count, number_list(numbers, digits).allowed) == expected[:count]
    )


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
        with_length(luhn(4, DIGITS), 5, 6)
    with pytest.raises(ConfigError, match="arcs"):
        with_length(any_length(1000), 200, 200)
