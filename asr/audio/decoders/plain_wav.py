"""A fast path for the commonest recording, short mono 16-bit WAV: half of soundfile's time."""

import os
from io import FileIO
from pathlib import Path

import numpy as np

from asr.audio.containers.excerpt import Excerpt
from asr.audio.containers.wav import is_as_declared, wav_layout
from asr.audio.decoders.libsndfile import PCM16_STEP
from asr.support.arrays import Array

_MOST_BYTES = 1 << 21


def read_plain_wav(path: Path) -> tuple[Array, int] | None:
    """Read a short mono 16-bit WAV file as float32 samples, (samples,), and their rate in Hz.

    Return None for any other file, or an unreadable one.
    """
    try:
        with FileIO(path) as file:
            size = os.fstat(file.fileno()).st_size
            data = file.read(size) if size <= _MOST_BYTES else b""
    except (OSError, ValueError):
        return None
    content = Excerpt(None, [data])
    layout = wav_layout(content)
    if not (layout and layout.declared and layout.mono_pcm16 and is_as_declared(content, layout)):
        return None
    samples = np.frombuffer(data, "<i2", layout.declared // 2, layout.offset)
    return samples * PCM16_STEP, layout.rate
