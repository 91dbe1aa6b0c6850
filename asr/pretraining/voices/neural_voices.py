"""Synthetic speech from Piper and Kokoro, whose weights come from the Hugging Face hub.

Both take phones, which eSpeak NG supplies. Only ONNX graphs, JSON and plain numbers are read.
"""

import functools
import json
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from asr.audio.simulation.synthesis import Phrase, espeak_version, run_espeak
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.onnx_session import open_session
from asr.support.storage.cache import code_digest
from asr.support.storage.hub import fetch_from_hub

_PIPER = "rhasspy/piper-voices"
_KOKORO = "onnx-community/Kokoro-82M-v1.0-ONNX"
_KOKORO_RATE = 24000
_STYLE_WIDTH = 256
_USUAL_SPEED = 170  # words a minute, as a `Phrase` counts them


@dataclass(frozen=True)
class Accent:
    """An accent for synthesis: an eSpeak NG `language`, and (old, new) substitutions of phones."""

    language: str
    changes: tuple[tuple[str, str], ...] = ()

    def phones(self, phrases: Sequence[Phrase]) -> list[str]:
        """Transcribe each phrase into IPA in this accent, keeping its commas."""
        texts = [each.text for each in phrases]
        lines = run_espeak("transcribe", self.language, texts).decode()
        for old, new in self.changes:
            lines = lines.replace(old, new)
        return [f"{line}." for line in lines.splitlines()]


@dataclass(frozen=True)
class PiperSpeech:
    """An `AudioPlan` of phrases in a Piper `voice`, such as en_US-ljspeech-medium.

    Their pitch is the voice's own.
    """

    voice: str
    accent: Accent
    phrases: tuple[Phrase, ...]
    rate: int

    def identity(self) -> Any:
        return code_digest("pretraining/voices"), espeak_version(), astuple(self)

    def render(self) -> Iterator[tuple[Array, int]]:
        file = f"{self.voice[:2]}/{self.voice.replace('-', '/')}/{self.voice}.onnx"
        session = _session(_PIPER, file)
        settings = _json(_PIPER, f"{file}.json")
        numbers = settings["phoneme_id_map"]
        usual = settings["inference"]
        for phrase, phones in zip(self.phrases, self.accent.phones(self.phrases), strict=True):
            marks = "_".join(["^", *(mark for mark in phones if mark in numbers), "$"])
            ids = list(chain.from_iterable(numbers[mark] for mark in marks))
            scales = usual["noise_scale"], _USUAL_SPEED / phrase.speed, usual["noise_w"]
            inputs = {
                "input": [ids],
                "input_lengths": [len(ids)],
                "scales": np.array(scales, np.float32),
            }
            spoken = session.run(None, inputs)[0].ravel()
            yield phrase.padded(spoken, settings["audio"]["sample_rate"], self.rate), self.rate


@dataclass(frozen=True)
class KokoroSpeech:
    """An `AudioPlan` of phrases in a Kokoro `voice`, such as af_heart.

    The voice's file is in `folder`, or else on the hub. The voice af_heart+hf_alpha is halfway
    between those two.
    """

    voice: str
    accent: Accent
    phrases: tuple[Phrase, ...]
    rate: int
    folder: Path | None = None

    def identity(self) -> Any:
        *settings, _folder = astuple(self)
        return code_digest("pretraining/voices"), espeak_version(), settings

    def render(self) -> Iterator[tuple[Array, int]]:
        session = _session(_KOKORO, "onnx/model.onnx")
        styles = self.styles()
        numbers = _json(_KOKORO, "tokenizer.json")["model"]["vocab"]
        for phrase, phones in zip(self.phrases, self.accent.phones(self.phrases), strict=True):
            ids = [numbers[mark] for mark in phones if mark in numbers]
            inputs = {
                "input_ids": [[0, *ids, 0]],
                "style": styles[None, min(len(ids), len(styles) - 1)],  # one for each length
                "speed": np.array([phrase.speed / _USUAL_SPEED], np.float32),
            }
            spoken = session.run(None, inputs)[0].ravel()
            yield phrase.padded(spoken, _KOKORO_RATE, self.rate), self.rate

    def styles(self) -> Array:
        """Return the voice's style vectors, (lengths, 256). A blend has the mean of its voices'."""
        return np.mean([self._read_styles(voice) for voice in self.voice.split("+")], axis=0)

    def _read_styles(self, voice: str) -> Array:
        remedy = "set corpus.path to a folder of Kokoro's voices, as in the npm package kokoro-js"
        name = f"{voice}.bin"
        if self.folder:
            path = self.folder / name
        else:
            path = fetch_from_hub(_KOKORO, f"voices/{name}", remedy)
        size = path.stat().st_size if path.is_file() else 0
        if not size or size % (4 * _STYLE_WIDTH):
            raise DataError(f"{path}: missing, or not a voice; {remedy}")
        return np.fromfile(path, "<f4").reshape(-1, _STYLE_WIDTH)


def _fetch(model: str, file: str) -> Path:
    return fetch_from_hub(model, file, "leave this corpus out")


def _json(model: str, file: str) -> Any:
    return json.loads(_fetch(model, file).read_bytes())


@functools.lru_cache(maxsize=1)
def _session(model: str, file: str) -> Any:
    return open_session(_fetch(model, file))
