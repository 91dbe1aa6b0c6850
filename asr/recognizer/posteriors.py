"""An extractor's own posteriors for each frame, scored beside the Gaussians' likelihoods.

A mixture that must cover all other speech loses to any word that fits roughly, so Gaussians alone
hear digits in every sentence. The network was trained to tell the two apart. Its posteriors are
added frame by frame, so the search stays the same, and stays causal.
"""

from collections.abc import Sequence

import numpy as np

from asr.features.extractor import OTHER_CLASS, PAUSE_CLASS
from asr.hmm.topology import OTHER, PAUSE, Topology
from asr.numerics.jit import kernel
from asr.numerics.vector_math import exp_negative
from asr.support.arrays import Array

POSTERIOR_CUES = 3
UNKNOWN = -3  # the label of words that the network knows and the model does not

_LOG_FLOOR = np.float32(-9)  # so that no few frames can rule a word out
_TALK_WEIGHT = 3  # of a difference in probability, against the weight of a log probability
_MAJORITY = np.log(0.5)
_NEARBY_FRAMES = 150
_TALK_FRAMES = 100  # this much other speech nearby makes a sentence
_WORD_FRAMES = 20
_UNKNOWN_MEANS = 0.5, 0.8  # "six" is partly "sixteen" until its end is heard, so less says nothing


class PosteriorScorer:
    """Matches the network's words with a model's. A word that it does not know is other speech.

    `gaussian_states` are those whose own likelihoods it needs.
    """

    def __init__(self, known: Sequence[str], topology: Topology, weight: float) -> None:
        own = {word: 2 + number for number, word in enumerate(known)}
        columns = [own.get(word, OTHER_CLASS) for word in topology.words]
        self._columns = np.array(columns)
        self._unknown = np.array(
            [own[word] for word in own if word not in topology.index], np.int64
        )
        self._owners, self._has_other = topology.state_words, topology.has_other
        self._weight = float(weight)
        self._scores_talk = topology.has_other and OTHER_CLASS not in columns
        self.gaussian_states = np.flatnonzero((self._owners != OTHER) | (not self._scores_talk))

    def add_scores(self, posteriors: Array, likelihoods: Array) -> Array:
        """Add to each state of `likelihoods` (frames, states) its word's weighted posterior.

        Returns the posteriors by label: log probabilities, (frames, words + 3), in which a
        label is its own column, since UNKNOWN, OTHER and PAUSE count from the end.
        """
        words = self._columns, self._unknown, self._owners
        talk = self._has_other, self._scores_talk
        return _add_scores(posteriors, *words, self._weight, *talk, likelihoods)


@kernel
def _add_scores(
    posteriors: Array,
    columns: Array,
    unknown: Array,
    owners: Array,
    weight: float,
    has_other: bool,
    scores_talk: bool,
    likelihoods: Array,
) -> Array:
    by_label = np.empty((len(posteriors), len(columns) + 3), np.float32)
    for t in range(len(posteriors)):
        own, scores = by_label[t], likelihoods[t]
        any_word, any_unknown = np.float32(0), np.float32(1e-20)
        for label, column in enumerate(columns):
            own[label] = max(posteriors[t, column], _LOG_FLOOR)
            any_word += exp_negative(posteriors[t, column])
        for column in unknown:
            any_unknown += exp_negative(posteriors[t, column])
        own[UNKNOWN] = np.log(any_unknown)
        own[OTHER] = max(posteriors[t, OTHER_CLASS], _LOG_FLOOR)
        own[PAUSE] = max(posteriors[t, PAUSE_CLASS], _LOG_FLOOR)
        if not has_other:  # then the background stands for both
            own[PAUSE] = np.logaddexp(own[PAUSE], own[OTHER])
        best_word = np.float32(-np.inf)
        for state in range(len(owners)):
            scores[state] += weight * own[owners[state]]
            best_word = max(best_word, scores[state]) if owners[state] >= 0 else best_word
        if scores_talk:
            # Talk can sound like any word, so the network alone tells them apart. Its logarithms
            # would make an accent as sure a sign of talk as a whole sentence.
            lead = exp_negative(own[OTHER]) - any_word
            scores[1] = best_word + _TALK_WEIGHT * weight * lead
            # It can sound like a noisy pause too, in which it could otherwise hide for nothing.
            lead -= exp_negative(own[PAUSE])
            scores[1] = max(scores[1], scores[0] + _TALK_WEIGHT * weight * lead)
    return by_label


@kernel
def posterior_cues(by_label: Array, words: Array, spans: Array) -> Array:
    """For confidence, (words, POSTERIOR_CUES): the log odds of each word's mean posterior, its
    lead in mean log posteriors, and how much other speech is near it."""
    cues, means = np.empty((len(words), POSTERIOR_CUES)), _mean_posteriors(by_label, words, spans)
    for place in range(len(words)):
        start, end = spans[place]
        mean, own, competitor = min(max(means[place], 0.01), 0.99), 0.0, float(_LOG_FLOOR)
        for label in range(by_label.shape[1] - 1):
            score = sum(by_label[start:end, label]) / (end - start)
            own, competitor = (
                (score, competitor) if label == words[place] else (own, max(competitor, score))
            )
        nearby = by_label[max(0, start - _NEARBY_FRAMES) : end + _NEARBY_FRAMES, OTHER]
        talk = min(1.0, sum(nearby > _MAJORITY) / _TALK_FRAMES)
        cues[place] = np.log(mean / (1 - mean)), (own - competitor) / 2, talk
    return cues


@kernel
def deletion_cue(by_label: Array, words: Array, spans: Array) -> float:
    """From 0 to 1: how much of a word the network heard in the frames where the path has none.

    A word's own fringes do not count, and much other speech explains some of its posteriors.
    """
    posteriors, outside = np.exp(by_label), np.ones(len(by_label))
    for place in range(len(words)):
        start, end = spans[place]
        outside[max(0, start - 3) : end + 3] = 0
        posteriors[max(0, start - _WORD_FRAMES) : end + _WORD_FRAMES, words[place]] = 0
    totals = np.zeros(posteriors.shape[1])
    for t in range(len(posteriors)):
        for label in range(len(totals)):
            totals[label] += outside[t] * posteriors[t, label]
    talk = totals[OTHER] / (1.5 * _WORD_FRAMES)
    return min(1.0, max(totals[:UNKNOWN]) / _WORD_FRAMES / (1 + talk * talk))


def unknown_word_cue(by_label: Array) -> float:
    """The chance that a word which the model lacks was said, from their peak mean over 0.2 s."""
    totals = np.cumsum(np.exp(by_label[:, UNKNOWN]))
    totals[_WORD_FRAMES:] -= totals[:-_WORD_FRAMES].copy()
    return float(np.interp(totals.max() / _WORD_FRAMES, _UNKNOWN_MEANS, (0, 1)))


@kernel
def _mean_posteriors(by_label: Array, words: Array, spans: Array) -> Array:
    means = np.empty(len(words))
    for place in range(len(words)):
        start, end = spans[place]
        means[place] = sum(np.exp(by_label[start:end, words[place]])) / (end - start)
    return means
