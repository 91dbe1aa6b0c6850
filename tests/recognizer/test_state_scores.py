import numpy as np
import pytest

from asr.features.extractor import WordPosteriors
from asr.hmm.topology import Topology
from asr.recognizer.decoding.other_speech import unknown_word_chance
from asr.recognizer.decoding.scorer import PosteriorScorer, StateScores

TOPOLOGY = Topology(("one", "two"), (1, 1), has_other=True)
SCORER = PosteriorScorer(("two", "one"), TOPOLOGY, 2.0)


def add_scores(scorer, rows, likelihoods):
    posteriors = WordPosteriors(np.log(rows, dtype="f"))
    return scorer.add_scores(posteriors, likelihoods, np.zeros(len(rows), int))


def test_each_state_gets_its_words_posterior_and_talk_is_set_against_the_best_word():
    likelihoods = np.zeros((1, 4), np.float32)
    add_scores(SCORER, [[0.1, 0.2, 0.3, 0.4]], likelihoods)
    pause, one, two = 2 * np.log([0.1, 0.4, 0.3])
    assert likelihoods[0] == pytest.approx([pause, one + 6 * (0.2 - 0.7), one, two], abs=1e-3)


def test_talk_beats_a_pause_that_fits_it_far_better_than_any_word_does():
    likelihoods = np.array([[0, 0, -50, -50]], np.float32)
    add_scores(SCORER, [[0.05, 0.9, 0.025, 0.025]], likelihoods)
    assert likelihoods[0, 1] - likelihoods[0, 0] == pytest.approx(6 * (0.9 - 0.1), abs=1e-3)


def test_a_word_that_the_network_lacks_is_other_speech_and_the_background_covers_both():
    scorer = PosteriorScorer(("one",), Topology(("one", "uno"), (1, 1)), 1.0)
    likelihoods = np.zeros((1, 3), np.float32)
    add_scores(scorer, [[0.1, 0.2, 0.7]], likelihoods)
    assert likelihoods[0] == pytest.approx(np.log([0.3, 0.7, 0.2]), abs=1e-3)


def test_a_word_that_the_model_lacks_is_noticed():
    scorer = PosteriorScorer(("one", "ten", "two", "twenty"), TOPOLOGY, 1.0)
    rows = [[0.1, 0.1, 0.05, 0.3, 0.05, 0.4]] * 10 + [[0.9, 0.05, 0.025, 1e-9, 0.025, 1e-9]] * 30
    likelihoods = np.zeros((40, 4), np.float32)
    unknown = add_scores(scorer, rows, likelihoods)
    pause, word = np.log([0.1, 0.05])
    assert likelihoods[0] == pytest.approx([pause, pause + 3 * (0.1 - 0.2), word, word], abs=1e-3)
    short, long = (StateScores(None, None, each) for each in (unknown, unknown.repeat(2)))
    assert unknown_word_chance(short, 0.01) == 0  # it lasts for half a word
    assert unknown_word_chance(long, 0.01) == pytest.approx(2 / 3, abs=1e-2)
