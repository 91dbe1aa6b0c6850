"""Each HMM state's score on each frame: its Gaussians' log likelihood, and a network's posteriors.

A mixture that must cover all other speech loses to any word that fits roughly, so Gaussians alone
hear digits in every sentence. The network was trained to tell the two apart. Its posteriors are
added frame by frame, so the search stays the same, and stays causal.
"""

from collections.abc import Sequence

import numpy as np

from asr.features.extractor import OTHER_CLASS, PAUSE_CLASS, Features
from asr.hmm.acoustic_model import AcousticModel, Transitions
from asr.hmm.topology import OTHER, PAUSE, Topology
from asr.recognizer.config import DecodeConfig
from asr.search.filler import floor_filler_at_pause, floor_pause_at_filler
from asr.search.viterbi import check_memory
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel
from asr.support.compiling.vector_math import exp_negative

UNKNOWN = -3  # the label of words that the network knows and the model does not

_LOG_FLOOR = np.float32(-9)  # so that no few frames can rule a word out
_FILLER_WEIGHT = 3  # of a difference in probability, against the weight of a log probability


class StateScorer:
    """A callable that scores each frame against each HMM state of an acoustic model.

    The front end has network posteriors for `known_words`.

    `transitions` include what the config adds to a frame of a pause or of other speech.
    """

    def __init__(
        self, acoustic: AcousticModel, config: DecodeConfig, known_words: Sequence[str] = ()
    ) -> None:
        topology = acoustic.topology
        owners = acoustic.topology.state_words
        self.filler = config.filler_weights(set(known_words).issuperset(topology.words))
        bonuses = config.pause_frame_bonus, -config.other_frame_penalty
        bias = np.select([owners == PAUSE, owners == OTHER], bonuses)
        self.transitions = Transitions(*(each + bias for each in acoustic.transitions))
        self._acoustic = acoustic
        self._filler_bias = config.other_frame_penalty + config.pause_frame_bonus
        self._hesitation_penalty = config.hesitation_penalty
        self._network = None
        if known_words and config.vote_weight:
            self._network = PosteriorScorer(known_words, topology, config.vote_weight)

    def __call__(self, features: Features) -> Features:
        """Return the frames with each state's log score as their values, (frames, states).

        Any network posteriors that went into those come too, by label, as from `PosteriorScorer`.
        """
        topology = self._acoustic.topology
        acoustic = self._acoustic
        check_memory(len(features.values), 4 * topology.state_count)
        if self._network is None or features.posteriors is None:
            likelihoods = acoustic.log_likelihoods(features.values)
            posteriors = None
        else:
            likelihoods = acoustic.log_likelihoods(features.values, self._network.gaussian_states)
            posteriors = self._network.add_scores(features.posteriors, likelihoods)
        if topology.has_other and self._hesitation_penalty:
            floor_pause_at_filler(likelihoods, self._hesitation_penalty)
        if topology.has_other and (self._network or self.filler.is_two_modes):
            floor_filler_at_pause(likelihoods, self._filler_bias)
        return Features(likelihoods, features.levels, posteriors)


class PosteriorScorer:
    """A scorer that adds the network's word posteriors to the HMM states' log likelihoods.

    A word that the network does not know gets the posterior of other speech. `gaussian_states` are
    the states whose Gaussian likelihoods are still needed.
    """

    def __init__(self, known: Sequence[str], topology: Topology, weight: float) -> None:
        own = {word: 2 + number for number, word in enumerate(known)}
        columns = [own.get(word, OTHER_CLASS) for word in topology.words]
        self._columns = np.array(columns)
        self._unknown = np.array(
            [own[word] for word in own if word not in topology.index], np.int64
        )
        self._owners = topology.state_words
        self._has_other = topology.has_other
        self._weight = float(weight)
        self._scores_filler = topology.has_other and OTHER_CLASS not in columns
        self.gaussian_states = np.flatnonzero((self._owners != OTHER) | (not self._scores_filler))

    def add_scores(self, posteriors: Array, likelihoods: Array) -> Array:
        """Add to each state of `likelihoods` (frames, states) its word's weighted posterior.

        Returns the posteriors by label: log probabilities, (frames, words + 3), in which a
        label is its own column, since UNKNOWN, OTHER and PAUSE count from the end.
        """
        words = self._columns, self._unknown, self._owners
        filler = self._has_other, self._scores_filler
        by_label = np.empty((len(posteriors), len(self._columns) + 3), np.float32)
        _add_scores(posteriors, *words, self._weight, *filler, likelihoods, by_label)
        return by_label


@kernel
def _add_scores(
    posteriors: Array,
    columns: Array,
    unknown: Array,
    owners: Array,
    weight: float,
    has_other: bool,
    scores_filler: bool,
    likelihoods: Array,
    by_label: Array,
) -> None:
    for t in range(len(posteriors)):
        own = by_label[t]
        scores = likelihoods[t]
        any_word = np.float32(0)
        any_unknown = np.float32(1e-20)
        for label in range(len(columns)):
            column = columns[label]
            own[label] = max(posteriors[t, column], _LOG_FLOOR)
            any_word += exp_negative(posteriors[t, column])
        for n in range(len(unknown)):
            any_unknown += exp_negative(posteriors[t, unknown[n]])
        own[UNKNOWN] = np.log(any_unknown)
        own[OTHER] = max(posteriors[t, OTHER_CLASS], _LOG_FLOOR)
        own[PAUSE] = max(posteriors[t, PAUSE_CLASS], _LOG_FLOOR)
        if not has_other:  # then the background stands for both
            own[PAUSE] = np.log(np.exp(own[PAUSE]) + np.exp(own[OTHER]))
        best_word = np.float32(-np.inf)
        for state in range(len(owners)):
            scores[state] += weight * own[owners[state]]
            best_word = max(best_word, scores[state]) if owners[state] >= 0 else best_word
        if scores_filler:
            # Other speech can sound like any word, so the network alone tells them apart. Its log
            # posteriors would make an accent as sure a sign of it as a whole sentence.
            lead = exp_negative(own[OTHER]) - any_word
            scores[1] = best_word + _FILLER_WEIGHT * weight * lead
            # It can sound like a noisy pause too, in which it could otherwise hide for nothing.
            lead -= exp_negative(own[PAUSE])
            scores[1] = max(scores[1], scores[0] + _FILLER_WEIGHT * weight * lead)
