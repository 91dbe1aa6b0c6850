"""The system `whisper` on one core: beside all of Whisper, and beside the machine's own limit."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from harness import Bench, Row, speed
from peers import MissingPeer
from scale import long_recording

import asr
from asr.audio.source import AudioSource
from asr.storage.cache import StageCache, default_cache_folder, digest

_NAME, _BANDS, _WIDTH, _LAYERS = "openai/whisper-tiny", 80, 384, 3
_SQUARE, _PRODUCTS = 2048, 5


def faster_whisper(name: str) -> Any:
    """In int8 on one thread, from OpenAI's own weights."""
    from ctranslate2.converters import TransformersConverter
    from faster_whisper import WhisperModel

    def convert(folder: Path) -> None:
        try:
            import torch  # noqa: F401
            import transformers  # noqa: F401
        except ImportError:
            raise MissingPeer("install transformers and torch, to convert Whisper") from None
        TransformersConverter(name, copy_files=["tokenizer.json"]).convert(str(folder / "model"))

    folder = StageCache(default_cache_folder()).get("peers", digest(name), convert)
    return WhisperModel(str(folder / "model"), "cpu", compute_type="int8", cpu_threads=1)


def operations(seconds: float) -> float:
    """The multiplications and additions of the encoder's weights alone.

    Attention, the silence after a window and the overlap of windows are not counted.
    """
    weights = 2 * 3 * _BANDS * _WIDTH + 3 * _WIDTH**2 + _LAYERS * 12 * _WIDTH**2
    return 2 * weights * 50 * seconds


def against_whisper(bench: Bench) -> Iterator[Row]:
    """From files to words, with free length. The peer is greedy, and gives no times."""
    phones = sorted(Path(os.environ.get("ASR_CORPORA", "")).glob("spoken-numbers/phones/*"))
    if not phones:
        raise asr.DataError("spoken-numbers is not in ASR_CORPORA")
    model, peer = asr.load(bench.whisper), faster_whisper(_NAME)
    square = np.random.default_rng(0).standard_normal((_SQUARE, _SQUARE), np.float32)
    options = {"language": "en", "beam_size": 1, "temperature": 0, "without_timestamps": True}

    def ours() -> list[object]:
        return [model.decode(path) for path in phones]

    def theirs() -> list[object]:
        return [list(peer.transcribe(str(path), **options)[0]) for path in phones]

    def products() -> list[object]:
        return [square @ square for _ in range(_PRODUCTS)]

    model.decode(phones[0])
    own, other, product = bench.medians(ours, theirs, products, repeats=3)
    audio = sum(AudioSource(path).duration() for path in phones)
    work, against = "`whisper`: file to words, phone numbers", "faster-whisper tiny"
    yield Row(work, speed(audio, own), f"{against}, {speed(audio, other)}", f"{other / own:.1f}")
    rate, most = operations(audio) / own / 1e9, _PRODUCTS * 2 * _SQUARE**3 / product / 1e9
    against = f"a large float32 product, {most:.0f} GFLOP/s"
    yield Row("The same, as arithmetic", f"{rate:.0f} GFLOP/s", against, f"{rate / most:.2f}")


def one_hour(bench: Bench) -> Iterator[Row]:
    flags = "--model", bench.whisper, "--jobs", 1
    (tenth, _), (hour, peak) = (
        bench.command("decode", long_recording(bench, minutes), *flags) for minutes in (6, 60)
    )
    toolkit, against = f"{hour:.0f} s, {peak:.0f} MB", f"six minutes, {tenth:.1f} s"
    yield Row("`whisper`: a one-hour recording", toolkit, against, f"{hour / tenth:.1f}")
