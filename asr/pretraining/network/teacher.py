"""Distillation targets: a larger model's features of the clean corpus.

The network learns to imitate them in every scene.
"""

import functools
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from asr.audio.resample import resample
from asr.features.front_end import FrontEnd
from asr.features.network.log_mel import HOP, RATE
from asr.pretraining.scenes.aligned_corpus import AlignedCorpus
from asr.support.arrays import Array
from asr.support.parallel.workers import Workers, batches, single_threaded_blas
from asr.support.progress import track

_MARGIN_FRAMES = 15  # of pause that the teacher hears round an utterance's words
_FILE = "targets.npy"


def teacher_key(teacher: FrontEnd) -> object:
    """Return a cache key of what the teacher's features depend on, wherever its file lies."""
    projection = None if teacher.projection is None else teacher.projection.tolist()
    return [teacher.extractor.digest, teacher.config, projection]


def write_targets(folder: Path, corpus: AlignedCorpus, teacher: FrontEnd, workers: Workers) -> None:
    """Write the teacher's features for each frame of `corpus`, with zeros outside the speech.

    They are centred and scaled as a whole, so that the directions that LDA put first count most.
    """
    width = teacher.dimensions()
    shape = len(corpus.labels), width
    targets = np.lib.format.open_memmap(folder / _FILE, "w+", np.float16, shape)
    spans = _spoken_spans(corpus.tokens)
    groups = batches(spans, 32)
    heard = workers.map(functools.partial(_teacher_features, corpus, teacher), groups)
    sums = np.zeros(width)
    squares = 0.0
    pieces = chain.from_iterable(track(heard, "listening to the teacher", len(groups)))
    for (start, end), values in zip(spans, pieces, strict=True):
        targets[start:end] = values
        sums += values.sum(axis=0)
        squares += float(np.vdot(values, values))
    count = sum(end - start for start, end in spans)
    mean = sums / count
    spread = np.sqrt((squares / count - mean @ mean) / width) + 1e-9
    for start, end in spans:
        targets[start:end] = (targets[start:end] - mean) / spread
    targets.flush()


def read_targets(folder: Path) -> Array:
    """Map the targets that `write_targets` wrote: float16 (frames of the corpus, dimensions)."""
    return np.load(folder / _FILE, mmap_mode="r")


def _spoken_spans(tokens: Array) -> list[tuple[int, int]]:
    firsts = np.flatnonzero(np.diff(tokens["utterance"], prepend=-1))
    first = tokens[firsts]
    last = tokens[np.append(firsts[1:], len(tokens)) - 1]
    starts = first["start"] - np.minimum(first["before"], _MARGIN_FRAMES)
    ends = last["end"] + np.minimum(last["after"], _MARGIN_FRAMES)
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _teacher_features(
    corpus: AlignedCorpus, teacher: FrontEnd, spans: Sequence[tuple[int, int]]
) -> list[Array]:
    config = teacher.config
    heard = []
    with single_threaded_blas():
        for start, end in spans:
            samples = corpus.samples[start:end].ravel() / np.float32(32768)
            samples = resample(samples, RATE, config.sample_rate)
            samples = np.pad(samples, (0, max(0, config.frame_samples - len(samples))))
            values = teacher.extract(samples).values
            begins = teacher.extractor.frame_starts(np.arange(1, len(values)))
            centres = (np.arange(end - start) + 0.5) * HOP * config.sample_rate / RATE
            heard.append(values[begins.searchsorted(centres, "right")])
    return heard
