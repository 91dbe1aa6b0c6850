"""Asking the model whether a sound that holds a string open is speech or only noise.

Level alone finds the end of speech on a quiet line, at no cost. Where it goes on hearing sound, the
latest audio is decoded by itself, and whatever follows the last speech in it counts as silence.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asr.audio.online_vad import OnlineVad, Segment
from asr.audio.pauses import BLOCK_SECONDS, block_powers
from asr.recognizer.request import Request
from asr.recognizer.result import Result
from asr.support.arrays import Array
from asr.support.errors import DataError

_WINDOW_SECONDS = 1.5
_CONTEXT_SECONDS = 0.3  # at its start, where a word may be cut in two
# A probe is due once the sound has stayed under the speech, but never been quiet; or else in time.
_SUBDUED_DB = 6.0
_QUIET_DB = 32.0
_SUBDUED_SECONDS = 0.5
_UNHEARD_SECONDS = 3.0
_ABOVE_BABBLE_DB = 10.0
_INTERVAL_SECONDS = (0.1, 0.7)  # the least and the most between probes, while they are due


class NoiseProbe:
    """The model's check on one stream's voice activity detector.

    `hears_noise` is whether the last probe found no speech at all. `pause` seconds of silence end
    a string that is whole.
    """

    def __init__(
        self,
        vad: OnlineVad,
        decode: Callable[[Segment, Request], Result],
        free: Request,
        pause: float,
    ) -> None:
        self.hears_noise = False
        self._vad = vad
        self._decode = decode
        self._request = replace(free, with_rivals=False, must_answer=False)
        self._pause = pause
        self._judged = 0.0  # seconds of the stream
        self._next = 0.0

    def is_due(self) -> bool:
        """Return whether to ask the model now. It is called for each block of a segment."""
        vad = self._vad
        if vad.silence:
            return False
        depths = vad.below_peak(_SUBDUED_SECONDS)
        is_subdued = depths.min() >= _SUBDUED_DB and depths.max() < _QUIET_DB
        self.hears_noise &= vad.seconds < self._next
        return vad.seconds >= self._next and (is_subdued or vad.unbroken >= _UNHEARD_SECONDS)

    def listen(self) -> None:
        """Decode the latest audio, and mute its noise."""
        vad = self._vad
        window = vad.latest(_WINDOW_SECONDS)
        began = window.first / vad.rate
        try:
            heard = self._decode(window, self._request)
        except DataError:  # too short for a frame
            return
        ends = [word.end for word in heard.words] + _ends_of_talk(heard, window.samples, vad.rate)
        self.hears_noise = not ends
        vad.mute(max(self._judged, began + max([_CONTEXT_SECONDS, *ends])))
        self._judged = vad.seconds
        soonest, latest = _INTERVAL_SECONDS
        left = self._pause - vad.silence if vad.is_open else 0
        self._next = vad.seconds + (max(soonest, min(left, latest)) if left > 0 else latest)


def _ends_of_talk(heard: Result, samples: Array, rate: float) -> list[float]:
    """Find when each stretch of talk last stood out from the background, as babble never does."""
    power = block_powers([samples], round(rate))
    loud = np.flatnonzero(power > power.min() * 10 ** (_ABOVE_BABBLE_DB / 10)) * BLOCK_SECONDS
    ends = []
    for start, end in heard.other_speech:
        inside = loud[(start <= loud) & (loud < end)]
        if len(inside):
            ends.append(inside[-1] + BLOCK_SECONDS)
    return ends
