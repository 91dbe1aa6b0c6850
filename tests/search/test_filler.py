"""The rule for numbers and talk, against a search that tries every way of filling the gaps."""

from itertools import combinations, pairwise, product

import numpy as np
import pytest

from asr.search.filler import FillerWeights, floor_filler_at_pause
from asr.search.graph import LanguageWeights, compile_graph, transcript_graph
from asr.search.nbest import best_strings
from asr.search.viterbi import best_path
from asr.search.word_graph import word_loop
from tests.random_models import all_strings, of_length, random_model

FRAMES = 6
GAPS = [(), (0,), (1,), (0, 1), (1, 0), (0, 1, 0)]  # the states that may lie between two words


def best_timing(model, likelihoods, chain, frame_weights):
    best, stay = -np.inf, model.stay[chain]
    for cuts in combinations(range(1, FRAMES), len(chain) - 1) if chain else ():
        lengths = np.diff([0, *cuts, FRAMES])
        emitted = likelihoods[np.arange(FRAMES), np.repeat(chain, lengths)].sum(dtype=float)
        moves = np.sum((lengths - 1) * np.log(stay) + np.log(1 - stay))
        best = max(best, emitted + moves + lengths @ frame_weights)
    return best


def by_enumeration(model, likelihoods, string, filler):
    inner, best = [(gap, False) for gap in GAPS], -np.inf
    outer = inner + [(gap, True) for gap in GAPS if 1 in gap and filler.short_frame and string]
    for gaps in product(*(inner if 0 < n < len(string) else outer for n in range(len(string) + 1))):
        chain, frame_weights, weight = [], [], 0.0
        for place, (gap, is_aside) in enumerate(gaps):
            word = model.topology.body(string[place]) if place < len(string) else ()
            chain += [*gap, *word]
            frame_weights += [
                filler.short_frame if is_aside and s == 1 else 0 for s in (*gap, *word)
            ]
            if 1 in gap and not is_aside:
                begins, ends = place == 0 and gap[0] == 1, place == len(string) and gap[-1] == 1
                weight += filler.entry + filler.switch * (2 - begins - ends)
                if filler.short_frame and place == 0 and not begins:
                    weight = -np.inf  # the first talk takes in the pause before it
        best = max(best, weight + best_timing(model, likelihoods, chain, frame_weights))
    return best


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("lengths", [(0, 3), (2, 2)])
@pytest.mark.parametrize("filler", [FillerWeights(-0.3, -1.5), FillerWeights(-3, -1.5, -0.8)])
def test_each_change_and_each_frame_of_an_aside_is_paid_for_once(seed, lengths, filler):
    rng = np.random.default_rng(seed)
    model = random_model(rng, (2, 2), has_other=True)
    likelihoods = rng.normal([0, 2, 0, 0, 0, 0], 2, (FRAMES, 6)).astype(np.float32)
    grammar = word_loop(2) if lengths[0] == 0 else of_length(2, *lengths)
    graph = compile_graph(grammar, model.topology, LanguageWeights(np.zeros((1, 3)), filler))
    expected = {s: by_enumeration(model, likelihoods, s, filler) for s in all_strings(2, *lengths)}
    found = best_strings(graph, likelihoods, model.transitions, 4)
    assert [each.score for each in found] == pytest.approx(sorted(expected.values())[:-5:-1])
    for words, score in found:
        alone = transcript_graph(model.topology, words, filler)
        assert best_path(alone, likelihoods, model.transitions).score == pytest.approx(score)
        assert score == pytest.approx(expected[words])


def words_heard(*stretches, switch=-30, short_frame=None):
    """Each stretch is a state, its frames, and its lead in nats a frame over the second given."""
    model = random_model(np.random.default_rng(0), (1,), has_other=True)
    model.stay[:] = 0.5
    rows = []
    for state, frames, second, lead in stretches:
        row = np.full(3, -50, np.float32)
        row[[state, second]] = 0, -lead
        rows += [row] * frames
    floor_filler_at_pause(likelihoods := np.array(rows))
    graph = compile_graph(
        word_loop(1),
        model.topology,
        LanguageWeights(-np.ones((1, 2)), FillerWeights(0, switch, short_frame)),
    )
    states = best_path(graph, likelihoods, model.transitions).states
    return sum(a != 2 == b for a, b in pairwise([0, *states]))


def test_a_doubtful_sound_is_a_word_inside_a_number_and_talk_inside_talk():
    pause, word, filler = (0, 20, 1, 50), (2, 10, 1, 20), (1, 30, 2, 20)
    rather_talk, rather_word = (1, 10, 2, 2), (2, 10, 1, 2)
    number = word, pause, rather_talk, pause, word
    sentence = pause, filler, pause, rather_word, pause, filler, pause
    assert (words_heard(*number), words_heard(*sentence)) == (3, 0)
    assert (words_heard(*number, switch=-1), words_heard(*sentence, switch=-1)) == (2, 1)
    assert (
        words_heard(filler, pause, word, pause, filler)
        == words_heard(pause, rather_word, pause)
        == 1
    )


def test_a_brief_word_beside_a_number_is_an_aside_and_long_talk_still_hides_a_doubtful_one():
    pause, word, filler = (0, 20, 1, 50), (2, 10, 1, 20), (1, 60, 2, 20)
    rather_talk, rather_word = (1, 10, 2, 2), (2, 10, 1, 2)
    flanked = rather_talk, pause, word, pause, rather_talk
    assert (words_heard(*flanked), words_heard(*flanked, short_frame=-0.5)) == (3, 1)
    assert words_heard(filler, pause, rather_word, pause, filler, short_frame=-0.5) == 0
