"""Where an utterance's samples come from."""

import functools
import hashlib
import io
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from asr.audio.external import command_output
from asr.audio.formats import AudioFile, open_audio, truncated
from asr.audio.mixing import check_channel, mix, mixing_weights, require_finite
from asr.audio.resample import resample, resample_blocks
from asr.audio.wav import wav_layout
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError

_BLOCK_SAMPLES = 1 << 19
_LONG_SAMPLES = 1 << 24
_SMALL_FILE_BYTES = 1 << 21
_OVERSHOOT_SECONDS = 0.5  # how far a segment may run past the end, as in Kaldi
_MOST_CHANNELS = 64
_PCM16_STEP = np.float32(1 / 32768)


@dataclass(frozen=True)
class AudioSource:
    """A recording, or the part of it from `start` to `end` seconds.

    `channel` picks one channel, from 0, and `raw` describes headerless audio ("s16le:8000"). If
    the recording is the output of a shell `command`, or is held in `data`, `path` only names it.
    A `problem` is the message with which every attempt to read it fails.
    """

    path: Path
    start: float = 0.0
    end: float | None = None
    channel: int | None = None
    raw: str | None = None
    command: str | None = None
    data: bytes | None = field(default=None, repr=False)
    problem: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.path, Path):
            object.__setattr__(self, "path", Path(self.path))

    def __str__(self) -> str:
        name = f"{self.path} ('{self.command}')" if self.command else str(self.path)
        if self._is_whole:
            return name
        return (
            f"{name} [{self.start:g} s to {'the end' if self.end is None else f'{self.end:g} s'}]"
        )

    def read(self, rate: int | None = None, *, only_if_long: bool = False) -> tuple[Array, int]:
        """Finite mono float32 samples, (samples,), and their rate in Hz.

        Given a `rate`, the samples are resampled as they are read, which bounds the memory used.
        With `only_if_long`, a recording that fits easily in memory keeps its own rate.
        """
        with self._open_file() as (file, size):
            if plain := self._read_plain_wav(file, size):
                return plain if only_if_long or not rate else (resample(*plain, rate), rate)
            weights = None
            while True:
                with open_audio(file, size, self, self.raw) as sound:
                    if weights is None and sound.channels > 1 and self.channel is None:
                        # How to mix depends on the whole recording, so it is read twice.
                        weights = mixing_weights(self._blocks(sound), sound.channels)
                        continue
                    if only_if_long and len(self._frames(sound)) <= _LONG_SAMPLES:
                        rate = None
                    return self._read_mono(sound, weights, rate or sound.samplerate)

    def duration(self) -> float:
        """The length in seconds, from the header if that states it."""
        with self._open_file() as (file, size), open_audio(file, size, self, self.raw) as sound:
            if not sound.exact_length:
                return sum(len(block) for block in self._blocks(sound)) / sound.samplerate
            return len(self._frames(sound)) / sound.samplerate

    def fingerprint(self) -> str:
        """A hash that changes whenever the samples do, and not when the file moves."""
        with self._open_file() as (file, size):
            if size > _SMALL_FILE_BYTES and self.data is None and self.command is None:
                status = os.fstat(file.fileno())
                content = _large_file_hash(self.path, status.st_ino, status.st_ctime_ns, size)
            else:
                content = _hash(file)
        end = None if self.end is None else float(self.end)
        selection = repr((float(self.start), end, self.channel, self.raw))
        return hashlib.sha256((content + selection).encode()).hexdigest()

    @property
    def _is_whole(self) -> bool:
        return self.start == 0 and self.end is None

    @contextmanager
    def _open_file(self) -> Iterator[tuple[BinaryIO, int]]:
        """The recording's bytes, and how many there are."""
        if self.problem:
            raise DataError(self.problem)
        try:
            if self.data is not None:
                yield io.BytesIO(self.data), len(self.data)
            elif self.command is not None:
                with command_output(self.command, self) as path, path.open("rb") as file:
                    yield file, path.stat().st_size
            else:
                if "\0" in str(self.path):
                    raise FileNotFoundError
                with self.path.open("rb") as file:
                    yield file, file.seek(0, os.SEEK_END)
        except FileNotFoundError:
            raise DataError(f"{self}: no such audio file; check the path") from None
        except OSError as error:
            cause = error.strerror or error
            raise DataError(f"{self}: cannot read ({cause}); give a readable file") from None

    def _read_plain_wav(self, file: BinaryIO, size: int) -> tuple[Array, int] | None:
        """The commonest recording, a short mono 16-bit WAV file, in half of soundfile's time."""
        if size > _SMALL_FILE_BYTES or self.channel or not self._is_whole:
            return None
        layout = wav_layout(file, size)
        if layout is None or not layout.mono_pcm16:
            return None
        if layout.declared is None or layout.declared > layout.present:
            return None
        file.seek(layout.offset)
        samples = np.frombuffer(file.read(layout.declared & ~1), "<i2")
        check_length(len(samples), layout.rate, self)
        return samples * _PCM16_STEP, layout.rate

    def _read_mono(self, sound: AudioFile, weights: Array | None, rate: int) -> tuple[Array, int]:
        check_channel(self.channel or 0, sound.channels, self)
        mono = (
            np.ascontiguousarray(block[:, self.channel or 0])
            if weights is None
            else mix(block, weights)
            for block in self._blocks(sound)
        )
        samples = bytearray()  # grows in place, where joining blocks would hold them twice
        for block in resample_blocks(mono, sound.samplerate, rate):
            samples += block.data
        return np.frombuffer(samples, np.float32), rate

    def _frames(self, sound: AudioFile) -> range:
        """The numbers of the wanted frames."""
        rate, length = sound.samplerate, sound.frames / sound.samplerate
        if not 0 <= self.start < (math.inf if self.end is None else self.end):
            raise DataError(f"{self}: a segment starts at 0 or later, and ends after it starts")
        if sound.frames and (self.start >= length or (self.end or 0) > length + _OVERSHOOT_SECONDS):
            raise DataError(
                f"{self}: the recording ends at {length:.2f} s; correct the segment's times"
            )
        stop = sound.frames if self.end is None else round(min(self.end, length) * rate)
        frames = range(round(min(self.start, length) * rate), stop)
        if sound.exact_length:
            check_length(len(frames), rate, self)
        return frames

    def _blocks(self, sound: AudioFile) -> Iterator[Array]:
        """The wanted frames, in finite float32 blocks of (frames, channels)."""
        frames = self._frames(sound)
        sound.skip(frames.start)
        done, step = 0, _BLOCK_SAMPLES // sound.channels
        while done < len(frames):
            count = min(step, len(frames) - done)
            if sound.subtype == "PCM_16":  # NumPy converts faster than libsndfile
                block = sound.read(count, dtype="int16", always_2d=True) * _PCM16_STEP
            else:
                block = require_finite(sound.read(count, dtype="float32", always_2d=True), self)
            done += len(block)
            if len(block) < count and sound.exact_length:
                raise truncated(self)
            check_length(done, sound.samplerate, self)
            yield block
            if len(block) < count:
                return


def check_length(frames: int, rate: float, name: object) -> None:
    """Refuse a recording that is empty, or longer than the limit."""
    if frames == 0:
        raise DataError(f"{name}: empty: it holds no samples; record or copy it again")
    if frames > limits.RECORDING_SECONDS * rate:
        raise DataError(
            f"{name}: longer than the limit of {limits.RECORDING_SECONDS / 3600:g} hours; "
            "cut it into parts"
        )


def to_mono(samples: Any, name: str, channel: int | None = None) -> Array:
    """Finite float32 samples, (samples,), from an array of (samples,) or (samples, channels).

    Integers are scaled so that their type's range becomes -1 to 1.
    """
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
    starts = range(0, len(array), _BLOCK_SAMPLES)
    blocks = (array[start : start + _BLOCK_SAMPLES] for start in starts)
    return mix(array, mixing_weights(blocks, channels))


def _hash(file: BinaryIO) -> str:
    file.seek(0)
    content = hashlib.sha256()
    while block := file.read(1 << 16):
        content.update(block)
    return content.hexdigest()


@functools.lru_cache(maxsize=4096)
def _large_file_hash(path: Path, *version: int) -> str:
    """Remembered, since every segment of a long recording asks for it."""
    with path.open("rb") as file:
        return _hash(file)
