"""Copying a recording with some spans replaced, in its own format where that can be written."""

import shutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from asr.audio.decoders.headerless import FFMPEG_ENCODINGS, parse_raw
from asr.audio.decoders.libsndfile import AudioFile
from asr.audio.decoders.spool import Frames
from asr.audio.downmix import require_finite
from asr.audio.recording import Recording
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.storage.scratch import SharedFile, shared_file

Span = tuple[float, float]

_BLOCK_FRAMES = 1 << 15  # libsndfile's Vorbis encoder keeps a block on its stack
_TONE_HZ = 1000
_TONE_LEVEL = 0.1
_WAV = {"format": "WAV", "subtype": "PCM_16"}
_WAV_BYTES = 1 << 32
_FINER_THAN_FLOAT32 = ("PCM_32", "DOUBLE")
_INTEGER_CODINGS = ("PCM_", "ULAW", "ALAW")
_CODEC_FRAME_SECONDS = 0.13  # the longest to which an encoder pads the end: AAC's at 8 kHz
# ffmpeg's options for writing what it read with each demuxer.
_FFMPEG_FORMATS = {
    "mov": "-c:a aac -f mp4",
    "matroska": "-c:a libopus -f webm",
    "aac": "-c:a aac -f adts",
    "g722": "-c:a g722 -f g722",
}


@contextmanager
def rewritten(
    path: Path, raw: str | None, spans: Sequence[Span], tone: bool
) -> Iterator[tuple[Path, bool]]:
    """Copy a recording to a scratch file, with silence or a `tone` in its sorted `spans`.

    Yields that file, and whether it kept its format, or else is PCM WAV. No tag is copied.
    """
    recording = Recording(path, raw, name=path)
    layout, ffmpeg_options = _own_format(recording)
    with shared_file() as plain, shared_file() as coded:
        if layout and _write(recording, spans, tone, coded.path, layout):
            yield coded.path, True
        elif not _write(recording, spans, tone, plain.path, _WAV):
            raise DataError(f"{path}: its copy cannot be written; make room in TMPDIR")
        elif ffmpeg_options and _encode(plain, coded, ffmpeg_options, recording.raw_format):
            yield coded.path, True
        else:
            yield plain.path, False


def _own_format(recording: Recording) -> tuple[dict[str, Any] | None, str | None]:
    """Return how to write a recording's format: soundfile's arguments, or ffmpeg's, or neither."""
    stream, *_ = recording.streams()
    demuxer = stream.demuxer
    if stream.raw:
        layout = parse_raw(stream.raw)
        if layout["subtype"] not in FFMPEG_ENCODINGS:
            return {key: layout[key] for key in ("format", "subtype", "endian")}, None
        demuxer = layout["subtype"]
    elif not stream.needs_ffmpeg:
        with suppress(DataError), recording.open_coded(stream) as sound:
            return {"format": sound.format, "subtype": sound.subtype, "endian": sound.endian}, None
    return None, _FFMPEG_FORMATS.get(demuxer or "")


def _write(
    recording: Recording, spans: Sequence[Span], tone: bool, out: Path, layout: dict[str, Any]
) -> bool:
    """Write the copy with libsndfile. Returns whether that could be done, at the same length."""
    with recording.open(whole=True) as audio:
        shape = {"samplerate": audio.samplerate, "channels": audio.channels}
        if layout is _WAV and 2 * audio.frames * audio.channels >= _WAV_BYTES:
            layout = layout | {"format": "RF64"}
        is_integer = layout["subtype"].startswith(_INTEGER_CODINGS)
        try:
            with soundfile.SoundFile(out, "w", **shape, **layout) as sound:
                for block in _replaced(audio, spans, tone, recording.name):
                    sound.write(_as_integers(block) if is_integer else block)
            described = shape | layout if layout["format"] == "RAW" else {}
            with soundfile.SoundFile(out, **described) as sound:
                return bool(sound.frames == audio.frames)
        except (soundfile.LibsndfileError, ValueError):
            return False


def _replaced(audio: Frames, spans: Sequence[Span], tone: bool, name: object) -> Iterator[Array]:
    """Yield the recording's blocks, (frames, channels), with the spans replaced."""
    rate = audio.samplerate
    seconds = np.reshape(spans, (-1, 2))
    starts = np.floor(seconds[:, 0] * rate).astype(int)
    ends = np.ceil(seconds[:, 1] * rate).astype(int)
    first = 0
    for block in _exact_blocks(audio):
        require_finite(block, name)
        last = first + len(block)
        for span in np.flatnonzero((starts < last) & (ends > first)):
            frames = np.arange(max(first, starts[span]), min(last, ends[span]))
            filling = _TONE_LEVEL * np.sin(2 * np.pi * _TONE_HZ / rate * frames[:, None])
            block[frames - first] = filling if tone else 0
        yield block
        first = last


def _exact_blocks(audio: Frames) -> Iterator[Array]:
    """Yield all of a recording in blocks of float64, which holds any PCM sample exactly."""
    for first in range(0, audio.frames, _BLOCK_FRAMES):
        frames = range(first, min(first + _BLOCK_FRAMES, audio.frames))
        if isinstance(audio, AudioFile) and audio.subtype in _FINER_THAN_FLOAT32:
            yield audio.read(len(frames), dtype="float64", always_2d=True)
        else:
            yield from (block.astype(np.float64) for block in audio.read_blocks(frames))


def _as_integers(block: Array) -> Array:
    """Convert samples to int32. libsndfile would scale floats by a step less than it read them."""
    return np.clip(np.round(block * 2**31), -(2**31), 2**31 - 1).astype(np.int32)


def _encode(plain: SharedFile, coded: SharedFile, options: str, raw: str | None) -> bool:
    """Encode a WAV file with ffmpeg. Returns whether that kept its rate, channels and length."""
    reading = ["-nostdin", "-y", "-f", "wav", "-i", f"file:{plain.path}"]
    writing = ["-map_metadata", "-1", "-bitexact", *options.split(), f"file:{coded.path}"]
    command = [shutil.which("ffmpeg") or "ffmpeg", *reading, *writing]
    inherited = plain.descriptors + coded.descriptors
    if subprocess.run(command, capture_output=True, pass_fds=inherited).returncode:
        return False
    wanted = soundfile.info(plain.path)
    with suppress(DataError), Recording(coded.path, raw).open(whole=True) as audio:
        has_shape = (audio.samplerate, audio.channels) == (wanted.samplerate, wanted.channels)
        padding = (audio.frames - wanted.frames) / audio.samplerate
        return has_shape and 0 <= padding <= _CODEC_FRAME_SECONDS
    return False
