"""Signs that a string is wrong as a whole, although each word that it has may be right."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from asr.recognizer.result import Word
from asr.support.arrays import Array

NO_RIVAL_NATS = 500  # a greater lead says no more

_NATS = 20  # score differences count in proportion up to this, and by their logarithm beyond it
_NEARBY_SECONDS, _WORD_SECONDS = 0.4, 0.2
_AS_LOUD_DB = 10
_DIGITAL_SILENCE_DB, _PAUSE_DB, _ABRUPT_DB = -70, -35, -25
_SHORTEST_LOSS_SECONDS = 0.07
_FAINT_DB = 14, 20  # one speaker's words are seldom 10 dB apart
_RESTART_SECONDS, _RESTART_WORDS = 0.2, 3


class StringCues(NamedTuple):
    """Each is 0 where there is nothing to be said."""

    rival: float = 0.0  # how far behind the next best digits are
    forcing: float = 0.0  # how much worse the length or grammar scores than the free search
    unexplained: float = 0.0  # sound in or beside the number that is no word


def score_cue(nats: float | None) -> float:
    """Of a lead in score. None is a lead over nothing."""
    return math.asinh(max(0, NO_RIVAL_NATS if nats is None else min(nats, NO_RIVAL_NATS)) / _NATS)


def unexplained_cue(levels: Array, spans: Array, hop_seconds: float) -> float:
    """From 0 to 1: the most sound, about as loud as the words' `spans`, in one gap beside them."""
    if not len(spans):
        return 0.0
    loud = levels > median(_peaks(levels, spans)) - _AS_LOUD_DB
    reach = round(_NEARBY_SECONDS / hop_seconds)
    edges = [max(0, spans[0, 0] - reach), *spans.ravel(), spans[-1, 1] + reach]
    most = max(loud[start:end].sum() for start, end in zip(edges[::2], edges[1::2], strict=True))
    return min(1.0, float(most) * hop_seconds / _WORD_SECONDS)


def dropout_cue(levels: Array, cuts: Sequence[int], hop_seconds: float) -> float:
    """From 0 to 1: how much of a word could lie in digital silence that cuts into speech.

    It counts for less the more of the pauses are such silence, as after splicing or a noise gate.
    Some may have been taken out before the frames `cuts`.
    """
    if cuts:
        levels = np.insert(levels, np.repeat(cuts, round(_WORD_SECONDS / hop_seconds)), -np.inf)
    silent = levels < _DIGITAL_SILENCE_DB
    if not silent.any():
        return 0.0
    longest = 0.0
    for start, end in np.flatnonzero(np.diff(silent, prepend=False, append=False)).reshape(-1, 2):
        # The frames at its edges are partly silent, so a neighbour of each is heard too.
        cuts_in = levels[max(0, start - 2) : end + 2].max() > _ABRUPT_DB
        if cuts_in and start > 0 and end < len(levels):
            longest = max(longest, (end - start) * hop_seconds)
    lost = np.interp(longest, [_SHORTEST_LOSS_SECONDS, 2 * _SHORTEST_LOSS_SECONDS], [0, 1])
    room_noise = ((levels < _PAUSE_DB) & ~silent).sum()
    others = max(0.0, silent.sum() - longest / hop_seconds)
    return float(lost * (1 + room_noise) / (1 + room_noise + 2 * others))


def echo_cue(levels: Array, spans: Array) -> float:
    """From 0 to 1: whether a word is so much fainter than the rest that it may be their echo."""
    peaks = sorted(_peaks(levels, spans))
    return float(np.interp(peaks[len(peaks) // 2] - peaks[0], _FAINT_DB, (0, 1)))


def restart_place(words: Sequence[Word], least: int = _RESTART_WORDS) -> int:
    """Where the speaker seems to have broken off and begun the string again, or else 0.

    The second attempt has at `least` so many words.
    """
    texts = [word.text for word in words]
    for place in range(len(words) - least, 1, -1):
        count = min(place, len(words) - place, _RESTART_WORDS)
        has_gap = words[place].start - words[place - 1].end >= _RESTART_SECONDS
        if has_gap and texts[place : place + count] == texts[:count]:
            return place
    return 0


def _peaks(levels: Array, spans: Array) -> list[float]:
    return [levels[start:end].max() for start, end in spans.tolist()]
