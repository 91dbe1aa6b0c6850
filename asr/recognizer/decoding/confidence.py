"""Confidence estimation: the probability that an answer is right.

It starts from the answer's posterior (posterior.py). The HMMs cannot know of echo, lost packets or
a fresh start, and are too sure on strangers. So one logistic regression, fitted on held-out
speakers, maps the posterior and a few named features to the probability. Nothing changes it later.
"""

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asr.hmm.topology import Topology
from asr.recognizer.decoding.decoder import Decoding
from asr.recognizer.decoding.other_speech import AS_LOUD_DB, WORD_SECONDS, OtherSpeech, runs
from asr.recognizer.decoding.posterior import AnswerPosterior, PosteriorWeights
from asr.search.viterbi import StatePath
from asr.support.arrays import Array

# Against the loudest frame.
_DIGITAL_SILENCE_DB = -70
_SPEECH_DB = -25
_RESTART_WORDS = 3


class Evidence(NamedTuple):
    """The confidence features of an answer, or else their weights in the logistic regression.

    The features of words are 0 if the answer has none.
    """

    constant: float = 1.0
    posterior: float = 0.0  # its log odds
    substitution_lead: float = 0.0  # over any rival with as many words
    other_written_form: float = 0.0  # the chance that the same words mean something else
    empty: float = 0.0
    lone_sound: float = 0.0  # an empty answer passed over a word or two, and not a sentence
    weakest_word: float = 0.0  # its lead over a pause or other speech on the same frames
    shortest_word: float = 0.0  # log frames for each state
    stray_word: float = 0.0  # loud other speech that lasts about as long as a word
    loud_gap: float = 0.0  # sound before, between or after the words that is as loud as they are
    faint_word: float = 0.0  # as an echo is
    dropout: float = 0.0  # digital silence that cuts into speech
    restart: float = 0.0


class Calibration(NamedTuple):
    """The fitted confidence model: the posterior's weights, and those of the `Evidence`."""

    posterior: PosteriorWeights
    weights: Evidence

    def confidence(self, evidence: Evidence) -> float:
        """Compute the probability that an answer is right, by logistic regression on `evidence`."""
        return 0.5 + 0.5 * math.tanh(0.5 * sum(map(operator.mul, self.weights, evidence)))

    def to_arrays(self) -> dict[str, Array]:
        """Return the weights as named arrays for the model file."""
        return {
            "posterior_weights": np.array(self.posterior),
            "confidence_weights": np.array(self.weights, float),
        }


# The mean of the shipped models' fits.
_USUAL_WITH_FILLER = Calibration(
    PosteriorWeights(scale=0.02, outside=0.003),
    Evidence(-1.7, 0.19, 0.37, -6, 2.5, -3.4, 0.8, 0.9, -1.4, -0.8, -2.8, -1.6, -5.1),
)
# The fit of `baseline` and `best`, on held-out speakers of AN4 and FSDD.
_USUAL_WITHOUT_FILLER = Calibration(
    PosteriorWeights(scale=0.04, outside=0.01),
    Evidence(-1.5, 0.39, 0.46, -2.5, -2.5, 0, 0.4, 0.16, 0, -0.82, -1.4, -3.5, -4.5),
)


def usual_calibration(has_filler: bool) -> Calibration:
    """Return the default calibration, for a model that has none of its own."""
    return _USUAL_WITH_FILLER if has_filler else _USUAL_WITHOUT_FILLER


def word_confidences(found: Decoding, confidence: float) -> list[float]:
    """Compute each word's confidence from the whole answer's.

    A word takes the share of the chance of error in which the posterior's rivals differ from it.
    """
    shares = found.posterior.error_shares(found.answers[0])
    return [1 - (1 - confidence) * share for share in shares]


def gather_evidence(
    found: Decoding,
    other: OtherSpeech,
    topology: Topology,
    hop_seconds: float,
    cuts: Sequence[int] = (),
) -> Evidence:
    """Compute the confidence features of the best answer.

    `cuts` are the frames before which digital silence was taken out.
    """
    path = found.path
    best = found.answers[0]
    posterior = answer_odds(found.posterior, best.form.answer, other.unknown_word)
    words = path.words.tolist()
    if not words:
        lone_sound = min(1.0, other.seconds / WORD_SECONDS) * math.exp(-other.seconds)
        return Evidence(posterior=posterior, empty=1.0, lone_sound=lone_sound)

    levels = found.scores.levels
    peaks = sorted(_by_word(np.maximum, levels, path))
    loud = peaks[len(peaks) // 2] - AS_LOUD_DB
    paces = [
        (end - start) / topology.word_states[word]
        for word, (start, end) in zip(words, path.spans.tolist(), strict=True)
    ]
    strays = [
        float(np.interp((end - start) * hop_seconds, (0.1, 0.25, 0.8, 1.5), (0, 1, 1, 0)))
        for start, end in other.spans
        if levels[start:end].max() > loud
    ]
    loud_gap = _most_frames_in_a_gap(levels > loud, path) * hop_seconds
    dropout = _longest_dropout(levels, cuts, hop_seconds)
    restart = restart_place(words, (path.spans * hop_seconds).tolist())
    # Each is bounded, so that no single one can outvote the rest.
    return Evidence(
        posterior=posterior,
        substitution_lead=min(5.0, _substitution_lead(found) / 100),
        other_written_form=1 - found.posterior.of_written_form(best),
        weakest_word=min(2.0, max(-1.0, _weakest_lead(found, topology) / 300)),
        shortest_word=math.log(min(paces)),
        stray_word=max(strays, default=0.0),
        loud_gap=min(1.0, loud_gap / WORD_SECONDS),
        faint_word=min(2.0, max(0.0, (loud - peaks[0]) / AS_LOUD_DB + 0.5)),
        dropout=min(1.0, dropout / WORD_SECONDS) ** 2,
        restart=float(restart > 0),
    )


def _substitution_lead(found: Decoding) -> float:
    """Measure the best answer's lead, in nats, over any other answer of as many words."""
    best = found.answers[0]
    rival_scores = [found.candidates.unseen]
    for words, score, forms in found.candidates.found:
        if len(words) == len(best.words) and forms and forms[0].answer != best.form.answer:
            rival_scores.append(score)
    return best.score - max(rival_scores)


def _weakest_lead(found: Decoding, topology: Topology) -> float:
    """Measure the least lead of any word, in nats, over a pause or other speech on its frames."""
    scores = found.scores
    no_word = np.maximum(scores.pause, scores.filler) if topology.has_other else scores.pause
    on_path = scores.values[np.arange(scores.frames), found.path.states]
    return min(_by_word(np.add, on_path - no_word, found.path))


def _by_word(operation: np.ufunc, values: Array, path: StatePath) -> list[float]:
    """Reduce the frames' `values` within each word of a path."""
    edges = path.spans.ravel()
    words_and_gaps = operation.reduceat(values, edges[edges < len(values)])
    return words_and_gaps[::2].tolist()


def _most_frames_in_a_gap(marked: Array, path: StatePath) -> int:
    """Count the marked frames in each gap before, between and after the words. Returns the most."""
    frames = marked.nonzero()[0]
    marked_before = [0, *frames.searchsorted(path.spans.ravel()).tolist(), len(frames)]
    at_gap_starts = marked_before[::2]
    at_gap_ends = marked_before[1::2]
    return max(map(operator.sub, at_gap_ends, at_gap_starts))


def answer_odds(posterior: AnswerPosterior, answer: str, unknown_word: float) -> float:
    """Compute an answer's log odds, against its rivals and against an out-of-vocabulary word."""
    probability = min(max(posterior.of_answer(answer) * (1 - unknown_word), 1e-6), 1 - 1e-6)
    return math.log(probability / (1 - probability))


def restart_place(
    words: Sequence[object], times: Sequence[Sequence[float]], least: int = _RESTART_WORDS
) -> int:
    """Find the index of the word at which the speaker seems to begin the string again, or else 0.

    `times` are each word's start and end in seconds. The second attempt has `least` words or more.
    """
    for place in range(len(words) - least, 1, -1):
        count = min(place, len(words) - place, _RESTART_WORDS)
        has_gap = times[place][0] - times[place - 1][1] >= WORD_SECONDS
        if has_gap and words[place : place + count] == words[:count]:
            return place
    return 0


def _longest_dropout(levels: Array, cuts: Sequence[int], hop_seconds: float) -> float:
    """Measure, in seconds, the longest digital silence that has speech right beside it."""
    gaps = [(cut, cut, WORD_SECONDS) for cut in cuts]
    for start, end in runs(levels < _DIGITAL_SILENCE_DB):
        if start > 0 and end < len(levels):
            gaps.append((start, end, (end - start) * hop_seconds))
    longest = 0.0
    for start, end, seconds in gaps:
        # The frames at its edges are partly silent, so a neighbour of each is heard too.
        if levels[max(0, start - 2) : end + 2].max() > _SPEECH_DB:
            longest = max(longest, seconds)
    return longest
