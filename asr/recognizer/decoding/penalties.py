"""The penalties of a search path: what it pays for its words, and for talk, beside its scores.

A path's penalty is the sum of each weight times a count, such as that of its words. So the gradient
of a difference of two paths is the difference of their counts, and MSE can learn the weights.
"""

from typing import NamedTuple

import numpy as np

from asr.recognizer.config import DecodeConfig
from asr.search.filler import FillerWeights


class Penalties(NamedTuple):
    """The nats that a path pays for each of these things, or else how many of each a path has."""

    word: float = 0.0
    state: float = 0.0  # of a word: without it, a longer pronunciation fits anything better
    other: float = 0.0  # a stretch of other speech
    switch: float = 0.0  # between a number and other speech
    other_frame: float = 0.0
    pause_frame: float = 0.0
    hesitation_frame: float = 0.0  # of other speech inside a pause, which 0 does not allow
    on_request_frame: float = 0.0  # of a word on request. MSE never sees one, so does not count it.


NOTHING_LEARNED = Penalties()


def penalties_of(config: DecodeConfig, learned: Penalties) -> Penalties:
    """Add the penalties that a config sets by hand to those that were `learned`."""
    by_hand = Penalties(
        word=config.insertion_penalty,
        other=config.other_penalty,
        switch=config.switch_penalty or 0.0,
        other_frame=config.other_frame_penalty,
        pause_frame=-config.pause_frame_bonus,
        hesitation_frame=config.hesitation_penalty or 0.0,
    )
    return Penalties(*np.add(by_hand, learned).tolist())


def filler_weights(config: DecodeConfig, penalties: Penalties) -> FillerWeights:
    """Convert the penalties on other speech to the filler's log weights in the search graph."""
    return FillerWeights(
        entry=-penalties.other,
        switch=-penalties.switch,
        short_frame=config.aside_penalty and -config.aside_penalty,
        short_entry=-config.aside_entry_penalty,
    )
