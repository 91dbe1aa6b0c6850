"""Finding other speech: the stretches of speech that lie outside the words of an answer."""

from typing import NamedTuple

import numpy as np

from asr.hmm.topology import Topology
from asr.recognizer.decoding.decoder import Decoding
from asr.recognizer.decoding.scorer import StateScores
from asr.support.arrays import Array, runs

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


class _Stretch(NamedTuple):
    start: int
    end: int
    speech_frames: int  # without the gaps that were bridged


def find_other_speech(found: Decoding, topology: Topology, hop_seconds: float) -> OtherSpeech:
    """Find the stretches of speech outside the best path's words, bridging short gaps in them."""
    word_starts = found.path.spans[:, 0].tolist()
    stretches: list[_Stretch] = []
    for start, end in runs(_unexplained_speech(found, topology)):
        last = stretches[-1] if stretches else None
        is_near = last and (start - last.end) * hop_seconds < _BRIDGED_SECONDS
        if last and is_near and not any(last.end <= word < start for word in word_starts):
            stretches[-1] = _Stretch(last.start, end, last.speech_frames + end - start)
        else:
            stretches.append(_Stretch(start, end, end - start))
    long_enough = [e for e in stretches if e.speech_frames * hop_seconds >= _SHORTEST_SECONDS]
    return OtherSpeech(
        spans=[[each.start, each.end] for each in long_enough],
        seconds=sum(each.speech_frames for each in stretches) * hop_seconds,
        unknown_word=unknown_word_chance(found.scores, hop_seconds),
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


def is_speech(scores: StateScores) -> Array:
    """Mark the frames, (frames,), that fit other speech better than a pause."""
    return scores.filler > scores.pause + _LEAD_NATS


def _unexplained_speech(found: Decoding, topology: Topology) -> Array:
    """Mark the frames, (frames,), that hold speech but are in no word of the path.

    They fit other speech better than a pause. A model with no state for that has only their level.
    """
    scores = found.scores
    levels = scores.levels
    outside = topology.state_words[found.path.states] < 0
    if topology.has_other:
        return outside & is_speech(scores)
    loudest = levels[~outside].max() if len(found.path.words) else np.inf
    return outside & (levels > loudest - AS_LOUD_DB)
