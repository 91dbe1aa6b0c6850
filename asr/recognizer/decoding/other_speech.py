"""Finding other speech: the stretches of speech that lie outside the words of an answer."""

from typing import NamedTuple

import numpy as np

from asr.hmm.topology import Topology
from asr.recognizer.decoding.decoder import Decoding
from asr.recognizer.decoding.scorer import StateScores
from asr.support.arrays import Array

WORD_SECONDS = 0.2  # about the shortest
AS_LOUD_DB = 12  # the words of one number are seldom further apart
_LEAD_NATS = 2.5  # over a pause, whose score other speech may have been given
_SHORTEST_SECONDS = 0.12
_BRIDGED_SECONDS = 0.25


class OtherSpeech(NamedTuple):
    """The speech that is in no word of an answer."""

    spans: list[list[int]]  # the first frame and the end of each stretch that is long enough
    seconds: float  # in all
    unknown_word: float  # see `unknown_word_chance`


def find_other_speech(found: Decoding, topology: Topology, hop_seconds: float) -> OtherSpeech:
    """Find the stretches of speech outside the best path's words, bridging short gaps in them."""
    spans = list[list[int]]()
    starts = found.path.spans[:, 0].tolist()
    for start, end in runs(_unexplained_speech(found, topology)):
        is_near = spans and (start - spans[-1][1]) * hop_seconds < _BRIDGED_SECONDS
        if is_near and not any(spans[-1][1] <= word < start for word in starts):
            spans[-1][1:] = end, spans[-1][2] + end - start
        else:
            spans.append([start, end, end - start])
    return OtherSpeech(
        [span[:2] for span in spans if span[2] * hop_seconds >= _SHORTEST_SECONDS],
        sum(span[2] for span in spans) * hop_seconds,
        unknown_word_chance(found.scores, hop_seconds),
    )


def unknown_word_chance(scores: StateScores, hop_seconds: float) -> float:
    """Estimate the probability that a word was said which the network knows and the model lacks."""
    if scores.unknown_word is None:
        return 0.0
    totals = scores.unknown_word.cumsum()
    frames = round(WORD_SECONDS / hop_seconds)
    totals[frames:] -= totals[:-frames].copy()
    # "Six" is partly "sixteen" until its end is heard, so a mean of under a half says nothing.
    return min(1.0, max(0.0, (float(totals.max()) / frames - 0.5) / 0.3))


def runs(marked: Array) -> list[list[int]]:
    """Find the first frame and the end of each run of marked frames."""
    padded = np.zeros(len(marked) + 2, bool)
    padded[1:-1] = marked
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2).tolist()


def _unexplained_speech(found: Decoding, topology: Topology) -> Array:
    """Mark the frames, (frames,), that hold speech but are in no word of the path.

    They fit other speech better than a pause. A model with no state for that has only their level.
    """
    scores = found.scores
    levels = scores.levels
    outside = topology.state_words[found.path.states] < 0
    if topology.has_other:
        return outside & (scores.filler > scores.pause + _LEAD_NATS)
    loudest = levels[~outside].max() if len(found.path.words) else np.inf
    return outside & (levels > loudest - AS_LOUD_DB)
