"""The rule for numbers and talk, against a search that tries every way of filling the gaps."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest

from asr.search.grammar import any_length, with_length
from asr.search.graph import LanguageWeights, compile_graph, transcript_graph
from asr.search.nbest import best_strings
from asr.search.talk import let_talk_pause
from asr.search.viterbi import best_path
from tests.random_models import all_strings, random_model

FRAMES, ENTRY = 6, -0.3
GAPS = [(), (0,), (1,), (0, 1), (1, 0), (0, 1, 0)]  # the states that may lie between two words


def by_enumeration(model, likelihoods, string, switch):
    best = -np.inf
    for gaps in product(GAPS, repeat=len(string) + 1):
        chain, weight = [], 0.0
        for place, gap in enumerate(gaps):
            chain += [*gap, *(model.topology.body(string[place]) if place < len(string) else ())]
            if 1 in gap:
                begins, ends = place == 0 and gap[0] == 1, place == len(string) and gap[-1] == 1
                weight += ENTRY + switch * (2 - begins - ends)
        for cuts in combinations(range(1, FRAMES), len(chain) - 1) if chain else ():
            lengths, stay = np.diff([0, *cuts, FRAMES]), model.stay[chain]
            emitted = likelihoods[np.arange(FRAMES), np.repeat(chain, lengths)].sum(dtype=float)
            moves = np.sum((lengths - 1) * np.log(stay) + np.log(1 - stay))
            best = max(best, weight + emitted + moves)
    return best


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("lengths", [(0, 3), (2, 2)])
def test_each_change_between_words_and_talk_is_paid_for_once(seed, lengths):
    rng = np.random.default_rng(seed)
    model = random_model(rng, (2, 2), has_other=True)
    likelihoods = rng.normal([0, 2, 0, 0, 0, 0], 2, (FRAMES, 6)).astype(np.float32)
    weights = LanguageWeights(np.zeros((1, 3)), ENTRY, -1.5)
    grammar = any_length(2) if lengths[0] == 0 else with_length(any_length(2), *lengths)
    graph = compile_graph(grammar, model.topology, weights)
    expected = {s: by_enumeration(model, likelihoods, s, -1.5) for s in all_strings(2, *lengths)}
    found = best_strings(graph, likelihoods, model.transitions, 4)
    assert [each.score for each in found] == pytest.approx(sorted(expected.values())[:-5:-1])
    for words, score in found:
        alone = transcript_graph(model.topology, words, ENTRY, -1.5)
        assert best_path(alone, likelihoods, model.transitions).score == pytest.approx(score)
        assert score == pytest.approx(expected[words])


def words_heard(*stretches, switch=-30):
    """Each stretch is a state, its frames, and its lead in nats a frame over the second given."""
    model = random_model(np.random.default_rng(0), (1,), has_other=True)
    model.stay[:] = 0.5
    rows = []
    for state, frames, second, lead in stretches:
        row = np.full(3, -50, np.float32)
        row[[state, second]] = 0, -lead
        rows += [row] * frames
    let_talk_pause(likelihoods := np.array(rows))
    graph = compile_graph(
        any_length(1), model.topology, LanguageWeights(-np.ones((1, 2)), 0, switch)
    )
    states = best_path(graph, likelihoods, model.transitions).states
    return sum(a != 2 == b for a, b in pairwise([0, *states]))


def test_a_doubtful_sound_is_a_word_inside_a_number_and_talk_inside_talk():
    pause, word, talk = (0, 20, 1, 50), (2, 10, 1, 20), (1, 30, 2, 20)
    rather_talk, rather_word = (1, 10, 2, 2), (2, 10, 1, 2)
    number = word, pause, rather_talk, pause, word
    sentence = pause, talk, pause, rather_word, pause, talk, pause
    assert (words_heard(*number), words_heard(*sentence)) == (3, 0)
    assert (words_heard(*number, switch=-1), words_heard(*sentence, switch=-1)) == (2, 1)
    assert (
        words_heard(talk, pause, word, pause, talk) == words_heard(pause, rather_word, pause) == 1
    )
