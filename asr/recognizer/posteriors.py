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
from asr.search.viterbi import StatePath
from asr.support.arrays import Array

POSTERIOR_CUES = 3

_LOG_FLOOR = np.float32(-9)  # so that no few frames can rule a word out
_PAUSE_INSIDE_OTHER = np.float32(0.1)  # nats a frame
_MAJORITY = np.log(0.5)
_NEARBY_FRAMES = 150
_TALK_FRAMES = 100  # this much other speech nearby makes a sentence
_SURE_BESIDE_TALK, _SURE_INSIDE_TALK = 0.3, 0.7  # in sure words: what a run needs there
_SHARPNESS = 3  # a word's mean posterior to this power is how much of a sure word it is
_WORD_FRAMES = 20


class PosteriorScorer:
    """Matches the network's words with a model's. A word that it does not know is other speech."""

    def __init__(self, known: Sequence[str], topology: Topology, weight: float) -> None:
        own = {word: 2 + number for number, word in enumerate(known)}
        columns = [own.get(word, OTHER_CLASS) for word in topology.words]
        self._columns = np.array([*columns, OTHER_CLASS, PAUSE_CLASS])
        self._is_known = np.array(columns) != OTHER_CLASS
        self._owners, self._has_other = topology.state_words, topology.has_other
        self._weight = float(weight)

    def add_scores(self, posteriors: Array, likelihoods: Array) -> Array:
        """Add to each state of `likelihoods` (frames, states) its word's weighted posterior.

        Returns the posteriors by label: log probabilities, (frames, words + 2), in which a
        label is its own column, since OTHER and PAUSE count from the end.
        """
        return _add_scores(
            posteriors, self._columns, self._owners, self._weight, self._has_other, likelihoods
        )

    def insertions(self, by_label: Array, path: StatePath) -> list[tuple[int, int]]:
        """The frames of each run of words that is too weak to believe among the talk round it.

        A sentence often holds a syllable like "for" or "to", but seldom several in a row. So the
        more other speech is near a run, the more it must amount to, and most of all one word with
        talk on both sides. The word before or after a number is easily taken for one more digit,
        so a run's ends must also be likelier than other speech.
        """
        talk = (self._owners[path.states] < 0) & (by_label[:, OTHER] > _MAJORITY)
        if not (len(path.words) and talk.any() and self._is_known.all()):
            return []
        talk_before = np.append(0, np.cumsum(talk))
        starts, ends = path.spans.T
        means = _mean_posteriors(by_label, path.words, path.spans)
        sureness = means**_SHARPNESS
        parted = np.flatnonzero(talk_before[starts[1:]] > talk_before[ends[:-1]] + 5) + 1
        insertions = []
        for run in np.split(np.arange(len(starts)), parted):
            start, end = int(starts[run[0]]), int(ends[run[-1]])
            before = talk[max(0, start - _NEARBY_FRAMES) : start].sum()
            after = talk[end : end + _NEARBY_FRAMES].sum()
            nearby = before + talk[start:end].sum() + after
            enclosed = min(1, before / _WORD_FRAMES, after / _WORD_FRAMES) if len(run) == 1 else 0
            needed = _SURE_BESIDE_TALK + enclosed * (_SURE_INSIDE_TALK - _SURE_BESIDE_TALK)
            if sureness[run].sum() < needed * min(1, nearby / _TALK_FRAMES):
                insertions.append((start, end))
            elif len(run) > 1 and nearby >= _WORD_FRAMES:
                for edge in run[0], run[-1]:
                    first, last = path.spans[edge].tolist()
                    if means[edge] < np.exp(by_label[first:last, OTHER]).mean():
                        insertions.append((first, last))
        return insertions

    def rule_out(self, spans: Sequence[tuple[int, int]], likelihoods: Array) -> None:
        """Let no word take these frames."""
        for start, end in spans:
            likelihoods[start:end, self._owners >= 0] -= np.float32(1000)


@kernel
def _add_scores(
    posteriors: Array,
    columns: Array,
    owners: Array,
    weight: float,
    has_other: bool,
    likelihoods: Array,
) -> Array:
    by_label = np.empty((len(posteriors), len(columns)), np.float32)
    for t in range(len(posteriors)):
        own, scores = by_label[t], likelihoods[t]
        for label in range(len(columns)):
            own[label] = max(posteriors[t, columns[label]], _LOG_FLOOR)
        if not has_other:  # then the background stands for both
            own[PAUSE] = np.logaddexp(own[PAUSE], own[OTHER])
        for state in range(len(owners)):
            scores[state] += weight * own[owners[state]]
        if has_other:
            # Other speech has pauses of its own, which would otherwise need a word to part them.
            scores[1] = max(scores[1], scores[0] - _PAUSE_INSIDE_OTHER)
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
    return min(1.0, max(totals[:OTHER]) / _WORD_FRAMES / (1 + talk * talk))


@kernel
def _mean_posteriors(by_label: Array, words: Array, spans: Array) -> Array:
    means = np.empty(len(words))
    for place in range(len(words)):
        start, end = spans[place]
        means[place] = sum(np.exp(by_label[start:end, words[place]])) / (end - start)
    return means
