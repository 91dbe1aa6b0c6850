"""Compiling every kernel, by training and using a tiny model of each kind on made-up words."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import soundfile

from asr.corpus.utterance import Utterance
from asr.grammar.answer_types import AnswerType
from asr.grammar.constraints.answer_list import AnswerList
from asr.live.decoders.starting import warm_up
from asr.recognizer.base import Recognizer
from asr.recognizer.batch import decode_corpus
from asr.recognizer.request import Request
from asr.recognizer.spotting.recordings import decode_pieces
from asr.support.errors import AsrError
from asr.support.parallel.workers import SERIAL
from asr.support.progress import track
from asr.support.shipped import SMALL_MODEL
from asr.support.storage.cache import StageCache
from asr.support.storage.scratch import temporary_folder
from asr.system.config import load_system
from asr.system.models import open_model
from asr.system.training import train_model

_PITCHES = {"one": 400, "two": 1100, "three": 2300}  # Hz
_SMALL = {"model.mixtures": 2, "model.background_mixtures": 2, "mse.epochs": 1}
_QUICK = _SMALL | {"augment.copies": 1, "decode.calibrate": False}
_SYSTEMS: list[tuple[str, Mapping[str, object]]] = [
    *(("baseline", _SMALL | {"features": name}) for name in ("lpcc", "le-lpcc", "plp")),
    *((name, _QUICK) for name in ("best", "neural")),
    *((name, {}) for name in ("template", "bayes", "deviation")),
    ("deviation", {"model.lattice": True}),
]


def compile_everything(models: Sequence[Recognizer]) -> None:
    """Compile every JIT kernel that `models`, or any shipped model or system, may need."""
    with temporary_folder() as folder:
        corpus = _tone_corpus(folder)
        for model in (*models, open_model(SMALL_MODEL)):
            _use(model, corpus)
        with _quiet():
            for name, settings in track(_SYSTEMS, "compiling", len(_SYSTEMS)):
                config = load_system(name, settings)
                cache = StageCache(folder / "cache")
                _use(train_model(corpus, config, None, cache=cache, workers=SERIAL), corpus)


def _tone_corpus(folder: Path) -> list[Utterance]:
    """Write a corpus of single words that are gliding tones, as files at 8 and 16 kHz."""
    rng = np.random.default_rng(0)
    corpus = []
    for number, word in enumerate([*_PITCHES] * 12):
        rate = 8000 << number % 2
        path = folder / f"{number}.wav"
        times = np.arange(round(rate * rng.uniform(0.4, 0.5))) / rate
        samples = np.pad(
            0.3 * np.sin(2 * np.pi * _PITCHES[word] * times * (1 + times / 4)), rate // 4
        )
        soundfile.write(path, samples + rng.normal(0, 0.003, len(samples)), rate)
        corpus.append(Utterance(str(number), path, [word], f"speaker {number % 4}"))
    return corpus


def _use(model: Recognizer, corpus: Sequence[Utterance]) -> None:
    """Run each operation of a model once. One that its kind lacks is refused before any kernel."""
    warm_up(model)
    list(decode_corpus(model, corpus[:8]))
    listed = AnswerList("", dict.fromkeys(model.grammar.written_symbols[:2], 1))
    requests = [Request(nbest=2), Request(conditions=(listed,), nbest=2)]
    requests.append(Request(conditions=("luhn:2-12",)))  # a graph so large that it is pruned
    for name in model.vocabulary.types:
        requests.append(Request(conditions=(AnswerType(name),), nbest=2))
    for each in corpus[:2]:
        for request in requests:
            with suppress(AsrError):
                model.decode(each, request)
        with suppress(AsrError):
            list(decode_pieces(model, each, Request(), None))
            model.align(each, model.vocabulary.words[:1])


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence warnings while the block runs, since they would be about the made-up corpus."""
    log = logging.getLogger("asr")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(level)
