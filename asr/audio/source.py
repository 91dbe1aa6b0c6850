"""Reading an utterance's mono samples from a recording, a segment of one, or an array."""

import functools
import hashlib
import logging
import math
import mmap
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from asr.audio.decoders.plain_wav import read_plain_wav
from asr.audio.decoders.spool import BLOCK_SAMPLES, Frames
from asr.audio.decoders.stream_decoder import too_long
from asr.audio.downmix import check_channel, mix, mixing_weights, require_finite
from asr.audio.recording import Recording
from asr.audio.resample import resample, resample_blocks
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError

_LONG_SAMPLES = 1 << 24
_OVERSHOOT_SECONDS = 0.5  # how far a segment may run past the end, as in Kaldi
_ROUNDING_SECONDS = 0.15  # how far a listed duration may fall short; less than a word
_MOST_CHANNELS = 64


@dataclass(frozen=True)
class Listing:
    """A corpus's metadata about a recording, besides where its samples are.

    `name` and `side` are its file and channel in CTM, and `seconds` is its length. `kaldi_list` is
    the wav.scp that lists it. `run` is unique to each time that the corpus is read.
    """

    name: str | None = None
    side: str | None = None
    seconds: float | None = None
    kaldi_list: Path | None = None
    run: str = ""


@dataclass(frozen=True)
class AudioSource:
    """A reference to a recording, or to its segment from `start` to `end` seconds, read on demand.

    `channel` picks one channel, from 0, and `raw` describes headerless audio ("s16le:8000"). If
    the recording is the output of a shell `command`, or is held in `data`, `path` only names it;
    with an `offset` in bytes, `path` is a Kaldi archive. A `problem` is the message with which
    every attempt to read it fails.
    """

    path: Path
    start: float = 0.0
    end: float | None = None
    channel: int | None = None
    raw: str | None = None
    command: str | None = None
    data: bytes | None = field(default=None, repr=False)
    problem: str | None = None
    offset: int | None = None
    listing: Listing = field(default=Listing(), compare=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.path, Path):
            object.__setattr__(self, "path", Path(self.path))

    def __str__(self) -> str:
        name = f"{self.path} ('{self.command}')" if self.command else str(self.path)
        if self.offset is not None:
            name += f":{self.offset}"
        if self._is_whole:
            return name
        end = "the end" if self.end is None else f"{self.end:g} s"
        return f"{name} [{self.start:g} s to {end}]"

    @property
    def _is_whole(self) -> bool:
        return self.start == 0 and self.end is None

    def read(self, rate: int | None = None, *, only_if_long: bool = False) -> tuple[Array, int]:
        """Read the audio; return finite mono float32 samples, (samples,), and their rate in Hz.

        Given a `rate`, the samples are resampled as they are read, which bounds the memory used.
        With `only_if_long`, a recording that fits easily in memory keeps its own rate.
        """
        may_be_plain = self.is_whole_file and not self.channel
        plain = read_plain_wav(self.path) if may_be_plain else None
        if plain:
            samples, own_rate = plain
            check_length(len(samples), own_rate, self)
            self._compare_with_listing(len(samples) / own_rate, channels=1)
            if only_if_long or not rate:
                return samples, own_rate
            return resample(samples, own_rate, rate), rate
        with self._recording().open(whole=self._is_whole) as audio:
            self._compare_with_listing(audio.frames / audio.samplerate, audio.channels)
            if only_if_long and len(self._frames(audio)) <= _LONG_SAMPLES:
                rate = None
            return self._read_mono(audio, rate or audio.samplerate)

    def read_parts(self, rate: int) -> Iterator[Array]:
        """Yield what `read` would give in consecutive parts, so that little is held at once."""
        with self._recording().open(whole=self._is_whole) as audio:
            self._compare_with_listing(audio.frames / audio.samplerate, audio.channels)
            yield from self._mono_blocks(audio, rate)

    def duration(self) -> float:
        """Return the length of the recording or segment, in seconds."""
        with self._recording().open(whole=self._is_whole) as audio:
            return len(self._frames(audio)) / audio.samplerate

    def channel_count(self) -> int:
        """Return how many channels the recording has."""
        with self._recording().open(whole=self._is_whole) as audio:
            return audio.channels

    def fingerprint(self) -> str:
        """Compute a hash that changes whenever the samples do, but not when the file moves."""
        recording = self._recording()
        end = None if self.end is None else float(self.end)
        selection = repr((float(self.start), end, self.channel, recording.raw_format))
        return hashlib.sha256((recording.content_hash() + selection).encode()).hexdigest()

    @property
    def is_whole_file(self) -> bool:
        """Whether this is the whole file at `path`, with no known `problem`."""
        is_file = self.command is None and self.data is None and self.offset is None
        return is_file and self._is_whole and not self.problem

    def _recording(self) -> Recording:
        if self.problem:
            raise DataError(self.problem)
        run = self.listing.run if self.command else ""
        return Recording(self.path, self.raw, self.command, self.data, self.offset, run, name=self)

    def _compare_with_listing(self, seconds: float, channels: int) -> None:
        """Warn where Kaldi or NeMo, given the same corpus, would read different samples."""
        listing = self.listing
        if listing.kaldi_list and channels > 1 and self.channel is None:
            _warn_once(
                listing.run,
                f"{listing.kaldi_list}: recordings with several channels are mixed, where Kaldi "
                "reads only the first; pass --channel 0 to do the same",
            )
        if listing.seconds and self._is_whole and seconds > listing.seconds + _ROUNDING_SECONDS:
            _warn_once(
                listing.run,
                f"{self}: all {seconds:.2f} s are read, where NeMo would stop at the duration of "
                f"{listing.seconds:g} s; give an offset of 0 to stop there",
            )

    def _read_mono(self, audio: Frames, rate: int) -> tuple[Array, int]:
        samples = bytearray()  # grows in place, where joining blocks would hold them twice
        for block in self._mono_blocks(audio, rate):
            samples += block.data
        return np.frombuffer(samples, np.float32), rate

    def _mono_blocks(self, audio: Frames, rate: int) -> Iterator[Array]:
        check_channel(self.channel or 0, audio.channels, self)
        if audio.channels > 1 and self.channel is None:
            # How to mix depends on all of the samples, so they are read twice.
            weights = mixing_weights(self._blocks(audio), audio.channels)
            mono = (mix(block, weights) for block in self._blocks(audio))
        else:
            column = self.channel or 0
            mono = (np.ascontiguousarray(block[:, column]) for block in self._blocks(audio))
        return resample_blocks(mono, audio.samplerate, rate)

    def _frames(self, audio: Frames) -> range:
        """Return the range of sample frames that the segment covers, after checking its times."""
        rate = audio.samplerate
        length = audio.frames / audio.samplerate
        if not 0 <= self.start < (math.inf if self.end is None else self.end):
            raise DataError(f"{self}: a segment starts at 0 or later, and ends after it starts")
        if audio.frames and (self.start >= length or (self.end or 0) > length + _OVERSHOOT_SECONDS):
            raise DataError(
                f"{self}: the recording ends at {length:.2f} s; correct the segment's times"
            )
        stop = audio.frames if self.end is None else round(min(self.end, length) * rate)
        frames = range(round(min(self.start, length) * rate), stop)
        check_length(len(frames), rate, self)
        return frames

    def _blocks(self, audio: Frames) -> Iterator[Array]:
        """Read the segment in finite float32 blocks of (frames, channels)."""
        return (require_finite(block, self) for block in audio.read_blocks(self._frames(audio)))


@functools.lru_cache(maxsize=4096)
def _warn_once(run: str, message: str) -> None:
    logging.getLogger(__name__).warning("%s", message)


def check_length(frames: int, rate: float, name: object) -> None:
    """Raise a DataError if a recording is empty, or longer than the limit."""
    if frames == 0:
        raise DataError(f"{name}: empty: it holds no samples; record or copy it again")
    if frames > limits.RECORDING_SECONDS * rate:
        raise too_long(name)


def to_mono(samples: Any, name: str, channel: int | None = None) -> Array:
    """Convert an array of (samples,) or (samples, channels) to finite mono float32 samples.

    Integers are scaled so that their type's range becomes -1 to 1.
    """
    if _is_bare_bytes(samples):
        raise DataError(
            f"{name}: bytes do not say how samples are stored; give an array, "
            "as from numpy.frombuffer(data, '<i2') for 16-bit PCM"
        )
    try:
        array = np.asarray(samples)
    except ValueError:
        raise DataError(f"{name}: rows differ in length; give (samples, channels)") from None
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
        raise DataError(
            f"{name}: samples must be real numbers shaped (samples,) or (samples, channels), "
            f"not {array.dtype} {array.shape}"
        )
    if array.size == 0:
        raise DataError(f"{name}: empty: it holds no samples; give a longer array")
    array = array.reshape(len(array), -1)
    channels = array.shape[1]
    if channels > _MOST_CHANNELS:
        raise DataError(f"{name}: shaped {array.shape}; transpose it to (samples, channels)")
    check_channel(channel or 0, channels, name)
    if array.dtype.kind == "f":
        with np.errstate(over="ignore"):
            array = require_finite(array.astype(np.float32, copy=False), name)
    else:
        # A list of Python integers becomes int64, whose range no recording uses.
        half_range = 2.0 ** (8 * array.dtype.itemsize - 1) if array.dtype.itemsize < 8 else 32768.0
        middle = half_range if array.dtype.kind == "u" else 0.0
        array = (array.astype(np.float32) - middle) / half_range
    if channel is not None or channels == 1:
        return np.ascontiguousarray(array[:, channel or 0])
    starts = range(0, len(array), BLOCK_SAMPLES)
    blocks = (array[start : start + BLOCK_SAMPLES] for start in starts)
    return mix(array, mixing_weights(blocks, channels))


def _is_bare_bytes(samples: Any) -> bool:
    """Return whether `samples` is a buffer of bytes, which NumPy would take for 8-bit samples."""
    if isinstance(samples, memoryview) and samples.itemsize == 1:
        samples = samples.obj
    return isinstance(samples, bytes | bytearray | mmap.mmap)
