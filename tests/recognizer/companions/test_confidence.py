import numpy as np
import pytest
from scipy.special import softmax

from asr.recognizer.companions.confidence import fit_scale, log_posteriors
from asr.recognizer.companions.labelled import Labelled


def test_the_scale_that_drew_the_labels_is_recovered():
    rng = np.random.default_rng(0)
    scores = rng.normal(-500, 40, (3000, 4))
    chances = softmax(0.05 * scores, axis=1)
    np.testing.assert_allclose(np.exp(log_posteriors(scores, 0.05)), chances)
    labels = np.array([rng.choice(4, p=row) for row in chances])
    assert fit_scale(scores, labels) == pytest.approx(0.05, rel=0.15)


def test_eight_right_answers_do_not_make_certainty():
    scores = np.tile([1.0, 0.0], (8, 1))
    scale = fit_scale(scores, np.zeros(8, int))
    assert np.exp(log_posteriors(scores[0], scale))[0] == pytest.approx(0.9, abs=0.02)


def folds(labels, speakers, copies=()):
    data = Labelled(list(range(len(labels))), np.array(labels), speakers, frozenset(copies))
    return [(training.observations, held) for training, held, _ in data.folds()]


def test_folds_hold_out_whole_speakers():
    assert [held for _, held in folds([0, 1] * 3, list("aabbcc"))] == [[0, 1], [2, 3], [4, 5]]


def test_a_words_only_example_always_stays_in_training():
    assert folds([0, 0, 1], [None] * 3) == [([1, 2], [0]), ([0, 2], [1])]
    assert folds([0, 1], [None] * 2) == []


def test_a_perturbed_copy_is_held_out_with_its_original():
    assert [held for _, held in folds([0] * 4, [None] * 4, copies=[1, 3])] == [[0, 1], [2, 3]]
