"""The seam between sound and search: each HMM state's log score on each frame.

The search sees nothing of the audio or its features, only these `StateScores`. A state's score is
its Gaussians' log likelihood, plus its word's weighted posterior if the front end is a network.

A mixture that must cover all other speech loses to any word that fits roughly, so Gaussians alone
hear digits in every sentence. The network was trained to tell the two apart. Its posteriors are
added frame by frame, so the search stays the same, and stays causal.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from asr.features.extractor import (
    FIRST_WORD_CLASS,
    OTHER_CLASS,
    PAUSE_CLASS,
    Features,
    WordPosteriors,
)
from asr.hmm.acoustic_model import AcousticModel, Transitions
from asr.hmm.topology import FILLER_STATE, OTHER, PAUSE, PAUSE_STATE, Topology
from asr.recognizer.config import DecodeConfig
from asr.recognizer.decoding.penalties import (
    NOTHING_LEARNED,
    Penalties,
    filler_weights,
    penalties_of,
)
from asr.search.filler import floor_filler_at_pause, floor_pause_at_filler
from asr.search.viterbi import check_memory
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel
from asr.support.compiling.vector_math import exp_negative

_LOG_FLOOR = np.float32(-9)  # so that no few frames can rule a word out
_FILLER_WEIGHT = 3  # of a difference in probability, against the weight of a log probability


class StateScores(NamedTuple):
    """The log score of every HMM state on every frame of a recording.

    `values` is (frames, states). `levels` is (frames,), in dB against the loudest frame.
    `unknown_word`, (frames,), is the probability of a word that the network knows and the model
    lacks, or None with no network.
    """

    values: Array
    levels: Array
    unknown_word: Array | None = None

    @property
    def frames(self) -> int:
        """The number of frames."""
        return len(self.values)

    @property
    def pause(self) -> Array:
        """The score of a pause, (frames,)."""
        return self.values[:, PAUSE_STATE]

    @property
    def filler(self) -> Array:
        """The score of other speech, (frames,), in a model that has a state for it."""
        return self.values[:, FILLER_STATE]

    def take(self, rows: slice | Array) -> "StateScores":
        """Return the scores of the frames that `rows` selects."""
        unknown_word = None if self.unknown_word is None else self.unknown_word[rows]
        return StateScores(self.values[rows], self.levels[rows], unknown_word)


def join_scores(parts: Sequence[StateScores]) -> StateScores:
    """Concatenate the frames of `parts`."""
    values, levels, unknown_words = zip(*parts, strict=True)
    unknown_word = None if unknown_words[0] is None else np.concatenate(unknown_words)
    return StateScores(np.concatenate(values), np.concatenate(levels), unknown_word)


class Sources(NamedTuple):
    """The states whose Gaussians gave the `pause` and the `filler` their scores: two (frames,).

    A pause may hold a hesitation, and talk may hold a pause, which `is_paused` marks.
    """

    pause: Array
    filler: Array
    is_hesitation: Array
    is_paused: Array


class StateScorer:
    """The scorer of feature frames against the states of an acoustic model.

    Frames are `hop_seconds` apart. The front end has network posteriors for `network_words`.
    `transitions` include the `penalties` that are paid by the state and by the frame.
    """

    def __init__(
        self,
        acoustic: AcousticModel,
        config: DecodeConfig,
        learned: Penalties = NOTHING_LEARNED,
        hop_seconds: float = 0.01,
        network_words: Sequence[str] = (),
        on_request: Collection[str] = (),
    ) -> None:
        self.topology = acoustic.topology
        self.hop_seconds = hop_seconds
        self.acoustic = acoustic
        penalties = penalties_of(config, learned)
        self._penalties = penalties

        owners = self.topology.state_words
        frame_penalty = np.zeros(self.topology.state_count)
        frame_penalty[owners == PAUSE] = penalties.pause_frame
        frame_penalty[owners == OTHER] = penalties.other_frame
        requested = [self.topology.index[word] for word in on_request]
        frame_penalty[np.isin(owners, requested)] = penalties.on_request_frame
        state_penalty = np.where(owners >= 0, penalties.state, 0.0)
        stay, leave = acoustic.transitions
        self.transitions = Transitions(stay - frame_penalty, leave - frame_penalty - state_penalty)

        self._network = None
        if network_words and config.vote_weight:
            self._network = PosteriorScorer(network_words, self.topology, config.vote_weight)
        is_two_modes = filler_weights(config, penalties).is_two_modes
        self._filler_holds_pauses = bool(self._network) or is_two_modes

    def score(self, features: Features, states: Array | None = None) -> StateScores:
        """Score every state, or at least `states`, on every frame of `features`."""
        scores = self._untied_scores(features, states, None)
        if self.topology.has_other:
            self._tie_filler_and_pause(scores.values)
        return scores

    def score_with_sources(self, features: Features) -> tuple[StateScores, Sources | None]:
        """Score the frames, and say where the scores of a pause and of any filler came from."""
        filler_sources = np.full(len(features.values), FILLER_STATE)
        scores = self._untied_scores(features, None, filler_sources)
        if not self.topology.has_other:
            return scores, None
        is_hesitation, is_paused = self._tie_filler_and_pause(scores.values)
        pause_sources = np.where(is_hesitation, filler_sources, PAUSE_STATE)
        filler_sources = np.where(is_paused, pause_sources, filler_sources)
        return scores, Sources(pause_sources, filler_sources, is_hesitation, is_paused)

    def _untied_scores(
        self, features: Features, states: Array | None, filler_sources: Array | None
    ) -> StateScores:
        check_memory(len(features.values), 4 * self.topology.state_count)
        if self._network is None or features.posteriors is None:
            values = self.acoustic.log_likelihoods(features.values, states)
            return StateScores(values, features.levels)
        values = self.acoustic.log_likelihoods(features.values, self._network.gaussian_states)
        unknown_word = self._network.add_scores(features.posteriors, values, filler_sources)
        return StateScores(values, features.levels, unknown_word)

    def _tie_filler_and_pause(self, values: Array) -> tuple[Array, Array]:
        """Let a pause hold a hesitation, and talk a pause, in place. Returns the frames of each."""
        penalties = self._penalties
        is_hesitation = np.zeros(len(values), bool)
        is_paused = np.zeros(len(values), bool)
        if penalties.hesitation_frame:
            is_hesitation = floor_pause_at_filler(values, penalties.hesitation_frame)
        if self._filler_holds_pauses:
            is_paused = floor_filler_at_pause(values, penalties.other_frame - penalties.pause_frame)
        return is_hesitation, is_paused


class PosteriorScorer:
    """A scorer that adds the network's word posteriors to the HMM states' log likelihoods.

    A word that the network does not know gets the posterior of other speech. `gaussian_states` are
    the states whose Gaussian likelihoods are still needed.
    """

    def __init__(self, network_words: Sequence[str], topology: Topology, weight: float) -> None:
        classes = {word: number for number, word in enumerate(network_words, FIRST_WORD_CLASS)}
        word_classes = [classes.get(word, OTHER_CLASS) for word in topology.words]
        unknown_classes = [classes[word] for word in classes if word not in topology.index]
        self._word_classes = np.array(word_classes)
        self._unknown_classes = np.array(unknown_classes, np.int64)
        self._topology = topology
        self._weight = float(weight)
        self._scores_filler = topology.has_other and OTHER_CLASS not in word_classes
        is_scored_here = self._scores_filler & (topology.state_words == OTHER)
        self.gaussian_states = np.flatnonzero(~is_scored_here)

    def add_scores(
        self, posteriors: WordPosteriors, likelihoods: Array, filler_sources: Array | None
    ) -> Array:
        """Add to each state of `likelihoods` (frames, states) its word's weighted log posterior.

        Returns each frame's probability, (frames,), of a word that the model lacks. Where the
        filler's score is made from another state's, any `filler_sources` (frames,) gets that state.
        """
        return _add_scores(
            posteriors.log_probabilities,
            self._word_classes,
            self._unknown_classes,
            self._topology.state_words,
            self._weight,
            self._topology.has_other,
            self._scores_filler,
            likelihoods,
            filler_sources,
        )


@kernel
def _add_scores(
    posteriors: Array,
    word_classes: Array,
    unknown_classes: Array,
    state_words: Array,
    weight: float,
    has_other: bool,
    scores_filler: bool,
    likelihoods: Array,
    filler_sources: Array | None,
) -> Array:
    unknown_word = np.zeros(len(posteriors), np.float32)
    # Each word's log posterior. OTHER and PAUSE are negative, and so have the last two places.
    by_word = np.empty(len(word_classes) + 2, np.float32)
    for t in range(len(posteriors)):
        any_word = np.float32(0)
        for word in range(len(word_classes)):
            posterior = posteriors[t, word_classes[word]]
            by_word[word] = max(posterior, _LOG_FLOOR)
            any_word += exp_negative(posterior)
        for n in range(len(unknown_classes)):
            unknown_word[t] += exp_negative(posteriors[t, unknown_classes[n]])
        by_word[OTHER] = max(posteriors[t, OTHER_CLASS], _LOG_FLOOR)
        by_word[PAUSE] = max(posteriors[t, PAUSE_CLASS], _LOG_FLOOR)
        if not has_other:  # then the background stands for both
            by_word[PAUSE] = np.log(np.exp(by_word[PAUSE]) + np.exp(by_word[OTHER]))

        scores = likelihoods[t]
        best_word = np.float32(-np.inf)
        for state in range(len(state_words)):
            scores[state] += weight * by_word[state_words[state]]
            if state_words[state] >= 0:
                best_word = max(best_word, scores[state])

        if scores_filler:
            # Other speech can sound like any word, so the network alone tells them apart. Its log
            # posteriors would make an accent as sure a sign of it as a whole sentence.
            lead = exp_negative(by_word[OTHER]) - any_word
            like_a_word = best_word + _FILLER_WEIGHT * weight * lead
            # It can sound like a noisy pause too, in which it could otherwise hide for nothing.
            lead -= exp_negative(by_word[PAUSE])
            like_a_pause = scores[PAUSE_STATE] + _FILLER_WEIGHT * weight * lead
            scores[FILLER_STATE] = max(like_a_word, like_a_pause)
            if filler_sources is not None:
                best_state = np.where(state_words >= 0, scores, -np.inf).argmax()
                filler_sources[t] = best_state if like_a_word > like_a_pause else PAUSE_STATE
    return unknown_word
