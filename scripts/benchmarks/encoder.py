"""Models on Whisper's encoder, on one core: beside all of Whisper, and the machine's own limit."""

import functools
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from harness import Bench, Row, duration, speed
from peers import MissingPeer
from scale import long_recording

import asr
from asr.audio.source import AudioSource
from asr.features.front_end import FrontEnd
from asr.grammar.transcripts import digits_alone
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.model_file import save_recognizer
from asr.support.storage.cache import StageCache, default_cache_folder, digest
from asr.system.models import open_model

_GFLOP_A_SECOND = 2.1  # of audio, in the products with Whisper base's weights alone
GREEDY = {"language": "en", "beam_size": 1, "temperature": 0, "without_timestamps": True}
_SQUARE = 2048
_PRODUCTS = 5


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


def samples_of(path: Path) -> np.ndarray:
    """Read a file for faster-whisper, whose own reader fails with the newest PyAV."""
    return AudioSource(path).read(16000)[0]


def against_whisper(bench: Bench) -> Iterator[Row]:
    """From files to words, with free length. The peer is greedy, and gives no times."""
    phones = [each.audio.path for each in bench.phones]
    model = asr.load(bench.whisper)
    peer = faster_whisper("openai/whisper-tiny")

    def ours() -> list[object]:
        return [model.decode(path) for path in phones]

    def theirs() -> list[object]:
        return [list(peer.transcribe(samples_of(path), **GREEDY)[0]) for path in phones]

    model.decode(phones[0])
    own, other = bench.medians(ours, theirs, repeats=3)
    audio = duration(bench.phones)
    work = "`whisper`: file to words, phone numbers"
    against = "faster-whisper tiny"
    yield Row(work, speed(audio, own), f"{against}, {speed(audio, other)}", f"{other / own:.1f}")


def integer_products(bench: Bench) -> Iterator[Row]:
    """`english-numbers` against itself with its encoder in float32, and a product by BLAS."""
    quick = open_model("english-numbers")
    path = bench.folder / "float32.asr"
    features = quick.config.features.model_copy(update={"precision": "float32"})
    config = quick.config.model_copy(update={"features": features})
    front_end = FrontEnd(features, quick.front_end.projection)
    save_recognizer(HmmRecognizer(config, quick.vocabulary, front_end, [], quick.parameters), path)
    works = [
        lambda model=model: [model.decode(each.audio.path) for each in bench.phones]
        for model in map(asr.load, ("english-numbers", path))
    ]
    square = np.random.default_rng(0).standard_normal((_SQUARE, _SQUARE), np.float32)
    bench.medians(*works, repeats=1)
    own, exact, product = bench.medians(*works, lambda: [square @ square for _ in range(_PRODUCTS)])
    audio = duration(bench.phones)
    work = "`english-numbers`: file to answer, phone numbers"
    yield Row(work, speed(audio, own), f"in float32, {speed(audio, exact)}", f"{exact / own:.2f}")
    rate = _GFLOP_A_SECOND * audio / own
    most = _PRODUCTS * 2 * _SQUARE**3 / product / 1e9
    against = f"a large float32 product, {most:.0f} GFLOP/s"
    yield Row("The same, as arithmetic", f"{rate:.0f} GFLOP/s", against, f"{rate / most:.2f}")


def english_numbers(bench: Bench) -> Iterator[Row]:
    """One pass over `spoken-numbers`. Whisper's text is turned into digits by the same rules."""
    spoken = bench.corpus("spoken-numbers")
    model = asr.load("english-numbers")
    audio = duration(spoken)
    said = digits_alone(_by_id(spoken))

    def measure(hear: Callable[[Path], str]) -> tuple[str, float]:
        start = time.perf_counter()
        texts = [replace(each, words=hear(each.audio.path)) for each in spoken]
        seconds = time.perf_counter() - start
        heard = digits_alone(_by_id(texts))
        wrong = Counter(each.tags["group"] for each in spoken if heard[each.id] != said[each.id])
        return (
            f"{wrong['phones']} and {wrong['addresses']}; {audio / seconds:.1f}× real time",
            seconds,
        )

    model.decode(spoken[0])
    ours, own = measure(lambda path: model.decode(path).digits)
    work = "`english-numbers`: phone numbers and addresses wrong, of 27 and 21"
    for size in "tiny", "small":
        peer = faster_whisper(f"openai/whisper-{size}")
        theirs, other = measure(functools.partial(_transcribe, peer))
        yield Row(work, ours, f"faster-whisper {size}, {theirs}", f"{other / own:.1f}")


def pruning(bench: Bench) -> Iterator[Row]:
    """The default model's answers with its beam, against those of the exact search."""
    model = asr.load()
    corpus = [*bench.corpus("spoken-numbers"), *bench.digits]
    requests = {}, {"length": 10}, {"expect": "number"}

    def answers() -> list[tuple[str, bool]]:
        results = (model.decode(each, **asked) for each in corpus for asked in requests)
        return [(each.digits, each.confidence >= 0.9) for each in results]

    pruned = answers()
    with patch("asr.search.nbest._FEWEST_PRUNED_CELLS", np.inf):
        exact = answers()
    changed = sum(one != other for one, other in zip(pruned, exact, strict=True))
    work = f"`english-numbers`: answers that the beam changes, or moves across 0.9, of {len(exact)}"
    yield Row(work, str(changed))


def _by_id(utterances: Sequence[asr.Utterance]) -> dict[str, tuple[str, ...]]:
    return {each.id: each.words or () for each in utterances}


def _transcribe(peer: Any, path: Path) -> str:
    """With spaces for all marks, so that "1,2-3" is three digits."""
    text = " ".join(each.text for each in peer.transcribe(samples_of(path), **GREEDY)[0])
    return " ".join(re.findall(r"[0-9]+|[^\W\d]+", text))


def one_hour(bench: Bench) -> Iterator[Row]:
    flags = "--model", "english-numbers", "--jobs", 1
    bench.command("decode", bench.phones[0].audio.path, *flags)  # which makes the encoder
    (tenth, _), (hour, peak) = (
        bench.command("decode", long_recording(bench, minutes), *flags) for minutes in (6, 60)
    )
    toolkit = f"{hour:.0f} s, {peak:.0f} MB"
    against = f"six minutes, {tenth:.1f} s"
    yield Row("`english-numbers`: a one-hour recording", toolkit, against, f"{hour / tenth:.1f}")
