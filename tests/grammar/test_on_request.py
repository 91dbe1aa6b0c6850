"""Words that are heard only where a grammar asks for them."""

import pytest

from asr.corpus.vocabulary import Vocabulary
from asr.grammar.constraints.constraint import read_conditions
from asr.grammar.grammar import Grammar
from asr.grammar.transcripts import length_of

WRITTEN = {"alpha": "A", "niner": "9", "point": ".", "yes": "yes"}
WORDS = ("alpha", "nine", "niner", "point", "ten", "yes")
RULES = {"number": ["ten = 10"]}
GRAMMAR = Grammar(Vocabulary(WORDS, {"nine": "9"}, RULES, WRITTEN, frozenset(WRITTEN)))


def heard(grammar=None, length=None, listed=None):
    conditions = read_conditions(grammar)
    words = GRAMMAR.words_heard(conditions, listed)
    graph = GRAMMAR.word_graph(GRAMMAR.with_words(words).constraint(length, conditions), words)
    return {WORDS[graph.words[arc[1]] if graph.words else arc[1]] for arc in graph.arcs}


@pytest.mark.parametrize("pattern", [None, r"\d+", ".{3}", "[^2]+", "9?10|9"])
def test_numbers_and_wildcards_do_not_ask(pattern):
    assert heard(pattern) == heard(pattern, (1, 3)) == {"nine", "ten"}


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        (r"[A-Z]\d", {"alpha", "nine", "niner"}),
        (r"\w", {"alpha", "nine", "niner"}),
        (r"10\.9?", {"ten", "point", "nine", "niner"}),
        ("yes|10", {"yes", "ten"}),
    ],
)
def test_a_pattern_asks_by_naming_a_symbol(pattern, words):
    assert heard(pattern) == words


def test_a_list_asks_unless_it_holds_numbers_alone(tmp_path):
    (tmp_path / "numbers.txt").write_text("A\n910\n")  # under a heading
    (tmp_path / "codes.txt").write_text("A9\n")
    assert heard(tmp_path / "numbers.txt") == {"nine", "ten"}
    assert heard(tmp_path / "codes.txt") == {"alpha", "nine", "niner"}


def test_a_list_of_words_asks_too():
    assert heard(length=(1, 1), listed=frozenset({"alpha", "nine"})) == {"alpha", "nine"}


def test_they_are_written_when_heard_but_add_nothing_to_a_transcript_of_talk():
    assert GRAMMAR.read(["alpha", "niner", "ten"])[0].answer == "A910"
    assert length_of(["yes", "the", "point", "is", "ten"], GRAMMAR) == 2
