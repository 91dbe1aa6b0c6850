"""Confidence estimation: the probability that an answer is right.

It starts from the answer's posterior (posterior.py). The HMMs cannot know of echo, lost packets or
a fresh start, and are too sure on strangers. So one logistic regression, fitted on held-out
speakers, maps the posterior and a few named features to the probability that the words are right.
Where they can be written in several ways, the answer gets its share of that.
"""

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asr.hmm.topology import Topology
from asr.recognizer.decoding.decoder import Decoding
from asr.recognizer.decoding.other_speech import AS_LOUD_DB, WORD_SECONDS, OtherSpeech
from asr.recognizer.decoding.posterior import AnswerPosterior, PosteriorWeights, ScoredAnswer
from asr.search.viterbi import StatePath
from asr.support.arrays import Array, runs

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
    empty: float = 0.0
    lone_sound: float = 0.0  # an empty answer passed over a word or two, and not a sentence
    few_words: float = 0.0  # 1 over their count: one or two may be other speech altogether
    weakest_word: float = 0.0  # its lead, for each frame, over a pause or other speech
    shortest_word: float = 0.0  # its states for each frame: 1 is as short as its HMM allows
    loud_gap: float = 0.0  # sound between the words that is as loud as they are
    loud_end: float = 0.0  # the same at either end, where it may be a word that was lost
    faint_word: float = 0.0  # as an echo is
    dropout: float = 0.0  # digital silence that cuts into speech
    restart: float = 0.0


class Calibration(NamedTuple):
    """The fitted confidence model: the posterior's weights, and those of the `Evidence`."""

    posterior: PosteriorWeights
    weights: Evidence

    def confidence(self, evidence: Evidence) -> float:
        """Compute the probability that the words are right, by logistic regression."""
        return 0.5 + 0.5 * math.tanh(0.5 * sum(map(operator.mul, self.weights, evidence)))

    def to_arrays(self) -> dict[str, Array]:
        """Return the weights as named arrays for the model file."""
        return {
            "posterior_weights": np.array(self.posterior),
            "confidence_weights": np.array(self.weights, float),
        }


# Stored models depend on the scales, which help to choose the answer.
# The mean of the shipped models' fits.
_USUAL_WITH_FILLER = Calibration(
    PosteriorWeights(scale=0.02, outside=0.1),
    Evidence(1.3, 0.37, 0.46, -1.3, -4.5, -1.9, 1.2, -2.1, -1.4, -0.68, -3.2, -1.2, -5),
)
# The mean of the fits of `baseline` and `best`, on held-out speakers of AN4 and FSDD.
_USUAL_WITHOUT_FILLER = Calibration(
    PosteriorWeights(scale=0.04, outside=0.03),
    Evidence(-0.69, 0.56, 0.24, -4.3, 0, -2, 0.99, -1.6, -1.1, -0.64, -3.3, -3.1, -6.7),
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
    posterior = answer_odds(found.posterior, best, other.unknown_word)
    words = path.words.tolist()
    if not words:
        lone_sound = min(1.0, other.seconds / WORD_SECONDS) * math.exp(-other.seconds)
        return Evidence(posterior=posterior, empty=1.0, lone_sound=lone_sound)

    # A word that may be left out, such as "the", is weak and faint even where it is right.
    is_telling = [word not in found.optional_words for word in words]
    if any(is_telling) and not all(is_telling):
        path = path._replace(words=path.words[is_telling], spans=path.spans[is_telling])
    levels = found.scores.levels
    spans = path.spans.tolist()
    lengths = [end - start for start, end in spans]
    edges = np.array([edge for span in spans for edge in span if edge < len(levels)])
    peaks = sorted(_by_word(np.maximum, levels, edges))
    leads = _by_word(np.add, _word_leads(found, topology), edges)
    weakest_lead = min(map(operator.truediv, leads, lengths))
    loud = peaks[len(peaks) // 2] - AS_LOUD_DB
    sizes = [topology.word_states[word] for word in path.words.tolist()]
    pace = max(map(operator.truediv, sizes, lengths))
    before, *between, after = _frames_by_gap(levels > loud, found.path)
    loud_gap = max(between, default=0) * hop_seconds
    # An answer of the length that was asked for lacks no word, whatever is said round it.
    loud_end = max(before, after) * hop_seconds if found.is_open else 0.0
    dropout = _longest_dropout(levels, cuts, hop_seconds)
    restart = restart_place(words, (found.path.spans * hop_seconds).tolist())
    # Each is bounded, so that no single one can outvote the rest.
    return Evidence(
        posterior=posterior,
        substitution_lead=min(5.0, _substitution_lead(found) / 100),
        few_words=1 / len(words),
        weakest_word=min(2.0, max(-2.0, weakest_lead / 10)),
        shortest_word=min(1.0, pace),
        loud_gap=min(1.0, loud_gap / WORD_SECONDS),
        loud_end=min(1.0, loud_end / WORD_SECONDS),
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


def _word_leads(found: Decoding, topology: Topology) -> Array:
    """Measure the best path's lead on each frame, in nats, over a pause or other speech."""
    scores = found.scores
    no_word = np.maximum(scores.pause, scores.filler) if topology.has_other else scores.pause
    return scores.values[np.arange(scores.frames), found.path.states] - no_word


def _by_word(operation: np.ufunc, values: Array, edges: Array) -> list[float]:
    """Reduce the frames' `values` within each word. `edges` are the words' starts and ends."""
    words_and_gaps = operation.reduceat(values, edges)
    return words_and_gaps.tolist()[::2]


def _frames_by_gap(marked: Array, path: StatePath) -> list[int]:
    """Count the marked frames in each gap before, between and after the words."""
    frames = marked.nonzero()[0]
    marked_before = [0, *frames.searchsorted(path.spans.ravel()).tolist(), len(frames)]
    at_gap_starts = marked_before[::2]
    at_gap_ends = marked_before[1::2]
    return list(map(operator.sub, at_gap_ends, at_gap_starts))


def answer_odds(posterior: AnswerPosterior, said: ScoredAnswer, unknown_word: float) -> float:
    """Compute the log odds of an answer's words, against rivals and an out-of-vocabulary word.

    Other ways to write the same words are no rivals here.
    """
    of_words = posterior.of_answer(said.form.answer) / posterior.of_written_form(said)
    probability = min(max(min(of_words, 1) * (1 - unknown_word), 1e-6), 1 - 1e-6)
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
