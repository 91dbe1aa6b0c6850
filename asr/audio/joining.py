"""Making one recording of several streams or tracks, which may differ in rate and channels."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from asr.audio.spool import BLOCK_SAMPLES, DecodedAudio, Spool
from asr.support.arrays import Array


def end_to_end(streams: Sequence[DecodedAudio], spool: Spool) -> DecodedAudio:
    """Concatenate streams at their highest sample rate. A mono stream fills every channel."""
    rate = max(each.samplerate for each in streams)
    channels = max(each.channels for each in streams)

    def widened(block: Array) -> Array:
        missing = ((0, 0), (0, channels - block.shape[1]))
        return np.pad(block, missing, "edge" if block.shape[1] == 1 else "constant")

    blocks = chain.from_iterable(each.resampled(rate) for each in streams)
    return DecodedAudio((widened(block) for block in blocks if len(block)), rate, channels, spool)


def side_by_side(tracks: Sequence[DecodedAudio], spool: Spool) -> DecodedAudio:
    """Combine simultaneous tracks into one multichannel recording, at their highest sample rate.

    It has the channels of each track in turn. Shorter tracks are padded with silence.
    """
    rate, scratch = max(each.samplerate for each in tracks), Spool()
    tracks = [DecodedAudio(each.resampled(rate), rate, each.channels, scratch) for each in tracks]
    frames, channels = max(each.frames for each in tracks), sum(each.channels for each in tracks)
    step = max(1, BLOCK_SAMPLES // channels)
    spans = (range(start, min(start + step, frames)) for start in range(0, frames, step))
    blocks = (np.hstack([_padded(each, span) for each in tracks]) for span in spans)
    return DecodedAudio(blocks, rate, channels, spool)


def _padded(track: DecodedAudio, span: range) -> Array:
    silence = np.zeros((len(span), track.channels), np.float32)
    return np.concatenate([*track.read_blocks(span), silence])[: len(span)]
