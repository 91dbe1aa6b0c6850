"""The weights and score floors of the filler, the model of speech other than the number.

Inside a number other speech is rare, and inside other speech digits are. So a path is in a number
or in the filler, may start and end in either, and pays for each change. Brief speech at either end,
such as "it's" or "please", may be a short filler, which pays to begin and by the frame. graph.py
puts that on the arcs. A pause belongs to both modes, by `floor_filler_at_pause`.
"""

from typing import NamedTuple

from asr.hmm.topology import FILLER_STATE, PAUSE_STATE
from asr.support.arrays import Array

_TIE_BREAK = 0.02  # nats a frame, so that a pause beside the filler stays a pause


class FillerWeights(NamedTuple):
    """The log weights of the filler in a search graph.

    `entry` is for each stretch of it, and `switch` for each change to or from it. A short filler
    pays `short_entry` to begin, and `short_frame` for each frame.
    """

    entry: float = 0.0
    switch: float = 0.0
    short_frame: float | None = None
    short_entry: float = 0.0

    @property
    def is_two_modes(self) -> bool:
        """Whether number and filler are separate modes. If not, it is just allowed in any pause."""
        return bool(self.switch) or self.short_frame is not None


def floor_filler_at_pause(likelihoods: Array, bias: float = 0.0) -> Array:
    """Raise the filler's score to the pause's where that is higher, in place.

    `likelihoods` is (frames, states). `bias` is how much more the search charges for a frame of
    filler than for one of a pause. Returns which frames, (frames,), were changed.
    """
    pause = likelihoods[:, PAUSE_STATE] + (bias - _TIE_BREAK)
    paused = pause > likelihoods[:, FILLER_STATE]
    likelihoods[paused, FILLER_STATE] = pause[paused]
    return paused


def floor_pause_at_filler(likelihoods: Array, penalty: float) -> Array:
    """Raise the pause's score to the filler's less `penalty` where that is higher, in place.

    A sound that is too brief for a word, such as "uh", can then pay by the frame. Returns which
    frames, (frames,), were changed.
    """
    hesitation = likelihoods[:, FILLER_STATE] - penalty
    is_hesitation = hesitation > likelihoods[:, PAUSE_STATE]
    likelihoods[is_hesitation, PAUSE_STATE] = hesitation[is_hesitation]
    return is_hesitation
