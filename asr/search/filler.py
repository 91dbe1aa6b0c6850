"""One rule for numbers and talk: inside a number other speech is rare, and inside talk, digits are.

A path is in a number or in talk, may start and end in either, and pays for each change. Brief
speech at either end, an aside such as "it's" or "please", may pay to begin and by the frame.
graph.py puts that on the arcs. A pause belongs to both modes, by `floor_filler_at_pause`.
"""

from typing import NamedTuple

import numpy as np

from asr.support.arrays import Array

_PAUSE, _OTHER = 0, 1  # their states
_TIE_BREAK = 0.02  # nats a frame, so that a pause beside talk stays a pause


class FillerWeights(NamedTuple):
    """Log weights of a stretch of talk, a change to or from it, an aside's frame, and an aside."""

    entry: float = 0.0
    switch: float = 0.0
    short_frame: float | None = None
    short_entry: float = 0.0

    @property
    def is_two_modes(self) -> bool:
        """If not, other speech is merely allowed in any pause."""
        return bool(self.switch) or self.short_frame is not None


def floor_filler_at_pause(likelihoods: Array, bias: float = 0.0) -> Array:
    """Give other speech the pause's score where that is higher, in `likelihoods` (frames, states).

    `bias` is how much more the search charges for a frame of it than for one of a pause. Returns
    which frames, (frames,), were changed.
    """
    pause = likelihoods[:, _PAUSE] + (bias - _TIE_BREAK)
    paused = pause > likelihoods[:, _OTHER]
    likelihoods[paused, _OTHER] = pause[paused]
    return paused


def floor_pause_at_filler(likelihoods: Array, penalty: float) -> None:
    """Give a pause the score of other speech less `penalty`, where that is higher.

    A sound that is too brief for a word, such as "uh", can then pay by the frame.
    """
    np.maximum(likelihoods[:, _PAUSE], likelihoods[:, _OTHER] - penalty, out=likelihoods[:, _PAUSE])
