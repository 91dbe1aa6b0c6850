"""Whisper's encoder as an extractor. A model file holds its name and digest, not its weights."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

import numpy as np

from asr.audio.resample import resample
from asr.features.config import ExtractorConfig, WhisperConfig
from asr.features.extractor import Extractor, Features, Saved
from asr.features.framing import levels_of
from asr.features.whisper.encoder import Encoder, open_encoder
from asr.features.whisper.log_mel import HOP, RATE, log_mel
from asr.features.whisper.transformer import STRIDE
from asr.features.whisper.weights import is_folder
from asr.support.arrays import Array

_STEP = STRIDE * HOP  # samples for each frame
# In frames of 20 ms. Stored models depend on these.
_WINDOW = 500  # longer ones are no more accurate, and attention costs their square
_CONTEXT = 50  # at each inner end of a window: heard, but not kept
_SILENCE = 10  # after each window, in place of padding to 30 s
_PEAK = 0.5
_LEVEL_FRAMES = ExtractorConfig(sample_rate=RATE, frame_ms=20, hop_ms=20)
_PREEMPHASIS = 0.95  # for the levels alone, so that hum does not count as speech


class WhisperExtractor(Extractor[WhisperConfig]):
    """The extractor whose features are the output of a layer of Whisper's encoder, or of several.

    Given the `digest` of a model's weights, it accepts no others.
    """

    config_type = WhisperConfig
    fixed_hop_ms = 1000 * _STEP / RATE
    is_slow = True
    needs_loading = True
    caveat = (
        "Whisper's encoder in {rows} was pretrained on 680,000 hours of audio from the web, which "
        "may include these corpora."
    )

    def __init__(self, config: WhisperConfig, digest: str | None = None) -> None:
        super().__init__(config)
        self._expected = digest

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle without the weights, which a worker reads for itself."""
        return WhisperExtractor, (self.config, self.digest)

    @cached_property
    def encoder(self) -> Encoder:
        """The encoder, which is opened on first use."""
        return open_encoder(self.config, self._expected)

    @property
    def dimensions(self) -> int:
        return self.encoder.width * (1 + len(set(self.config.earlier_layers)))

    @property
    def keys(self) -> frozenset[str]:
        return super().keys - {"frame_ms"}

    @property
    def digest(self) -> str:
        return self.encoder.digest

    @property
    def source(self) -> str:
        layers = [*sorted(set(self.config.earlier_layers)), self.encoder.layers]
        precision = " in int8" if self.config.precision == "int8" else ""
        return f"{self.config.encoder}{precision}, layer {' and '.join(map(str, layers))}"

    def extract(self, samples: Array) -> Features:
        config = self.config
        encoder = self.encoder
        samples = resample(samples, config.sample_rate, RATE)
        # The levels' frames start half a frame early, so as to be centred as Whisper's are.
        levels = levels_of(np.pad(samples, _STEP // 2, "edge"), _LEVEL_FRAMES, _PREEMPHASIS)
        count = max(1, len(samples) // _STEP)
        values = np.empty((count, self.dimensions), np.float32)
        for seen, kept in windows(count):
            end = None if seen.stop == count else seen.stop * _STEP
            audio = _peak_normalized(samples[seen.start * _STEP : end])
            spectrogram = log_mel(np.pad(audio, (0, _SILENCE * _STEP)), encoder.bands)
            rows = encoder(spectrogram)
            skipped = kept.start - seen.start
            values[kept.start : kept.stop] = rows[skipped : skipped + len(kept)]
        return Features(values, levels.take(np.arange(count), mode="clip"))

    def frame_starts(self, frames: Array) -> Array:
        return (frames * _STEP - _STEP // 2) * self.config.sample_rate // RATE

    def load(self) -> Self:
        self._expected = self.digest
        return self

    def save(self) -> Saved:
        name = self.config.encoder
        if is_folder(name):  # it must be found again from wherever the model is used
            name = str(Path(name).expanduser().absolute())
        return Saved({"digest": self.digest}, settings={"encoder": name})

    @classmethod
    def restore(cls, config: WhisperConfig, saved: Saved) -> Self:
        return cls(config, str(saved.record["digest"]))


def windows(count: int) -> Iterator[tuple[range, range]]:
    """Split `count` frames into the fewest overlapping windows, of about equal length.

    Yields, for each, the frames that the encoder sees and those whose output is kept.
    """
    inner = count - 2 * _CONTEXT
    parts = max(1, math.ceil(inner / (_WINDOW - 2 * _CONTEXT)))
    cuts = [_CONTEXT + n * inner // parts for n in range(1, parts)]
    for start, end in pairwise([0, *cuts, count]):
        seen = range(max(0, start - _CONTEXT), min(count, end + _CONTEXT))
        yield seen, range(start, end)


def _peak_normalized(samples: Array) -> Array:
    """Remove any DC offset and scale to a fixed peak, so that neither changes the features."""
    samples = samples - samples.mean(dtype=np.float64)
    peak = np.abs(samples).max() or 1
    return (samples * (_PEAK / peak)).astype(np.float32)
