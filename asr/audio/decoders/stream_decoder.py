"""Decoding all of a file's streams into one recording, within the limit on its length.

Each stream is decoded with libsndfile where it can be, and otherwise with ffmpeg. Streams that
follow each other are joined end to end, and the tracks of one stream become its channels.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from asr.audio.containers.excerpt import Excerpt
from asr.audio.containers.stream import CodedStream
from asr.audio.decoders import ffmpeg
from asr.audio.decoders.libsndfile import (
    AudioFile,
    LibsndfileRefusal,
    open_stream,
    suits_libsndfile,
)
from asr.audio.decoders.spool import BLOCK_SAMPLES, DecodedAudio, Spool
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError

# Only libsndfile notices that these have lost whole frames, so ffmpeg is not tried after it.
_NO_FFMPEG_FALLBACK = (None, "flac", "mp3")


class TooLong(DataError):
    """The error for a recording that is longer than the limit."""


def too_long(name: object) -> DataError:
    """Build the error for a recording that is longer than the limit."""
    hours = limits.RECORDING_SECONDS / 3600
    return TooLong(f"{name}: longer than the limit of {hours:g} hours; cut it into parts")


@dataclass(frozen=True)
class StreamDecoder:
    """A decoder for the streams of `content`, which refuses any that lasts over `most_seconds`."""

    content: Excerpt
    most_seconds: float
    name: object

    def decode(self, streams: Sequence[CodedStream], spool: Spool) -> DecodedAudio:
        """Decode `streams` into `spool`, joined end to end in order."""
        if len(streams) == 1:
            return self._decode_one(streams[0], spool)
        scratch = Spool()
        parts = [self._decode_one(each, scratch) for each in streams]
        return end_to_end(parts, spool)

    def keep(self, sound: AudioFile, spool: Spool) -> DecodedAudio:
        """Decode the whole of an already open stream into `spool`."""
        return DecodedAudio(self._blocks(sound), sound.samplerate, sound.channels, spool)

    def _decode_one(self, stream: CodedStream, spool: Spool) -> DecodedAudio:
        if suits_libsndfile(stream):
            try:
                with open_stream(self.content, stream, self.name) as sound:
                    return self.keep(sound, spool)
            except LibsndfileRefusal as refusal:
                if stream.demuxer in _NO_FFMPEG_FALLBACK:
                    raise
                if not ffmpeg.is_installed():
                    raise DataError(
                        f"{self.name}: reading this {stream.label} needs ffmpeg, unless it is "
                        f"damaged ({refusal.cause}); install ffmpeg, or convert to PCM WAV"
                    ) from None
        found = ffmpeg.decode_tracks(self.content, stream, self.most_seconds, self.name)
        tracks = [self.keep(sound, spool) for sound in found]
        return tracks[0] if len(tracks) == 1 else side_by_side(tracks, spool)

    def _blocks(self, sound: AudioFile) -> Iterator[Array]:
        most = self.most_seconds * sound.samplerate
        done = 0
        if sound.exact_length and sound.frames > most:
            raise too_long(self.name)
        for block in sound.read_blocks(range(sound.frames)):
            done += len(block)
            if done > most:
                raise too_long(self.name)
            yield block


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
    rate = max(each.samplerate for each in tracks)
    scratch = Spool()
    tracks = [DecodedAudio(each.resampled(rate), rate, each.channels, scratch) for each in tracks]
    frames = max(each.frames for each in tracks)
    channels = sum(each.channels for each in tracks)
    step = max(1, BLOCK_SAMPLES // channels)
    spans = (range(start, min(start + step, frames)) for start in range(0, frames, step))
    blocks = (np.hstack([_padded(each, span) for each in tracks]) for span in spans)
    return DecodedAudio(blocks, rate, channels, spool)


def _padded(track: DecodedAudio, span: range) -> Array:
    silence = np.zeros((len(span), track.channels), np.float32)
    return np.concatenate([*track.read_blocks(span), silence])[: len(span)]
