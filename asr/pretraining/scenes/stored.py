"""Scenes as a training set: their features on disk, with the labels that they were made with."""

import functools
import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from asr.audio.resample import resample
from asr.audio.simulation.rendering import seeded
from asr.features.extractor import FIRST_WORD_CLASS, OTHER_CLASS, PAUSE_CLASS, Features
from asr.features.front_end import FrontEnd
from asr.features.network.log_mel import HOP, RATE
from asr.hmm.topology import OTHER
from asr.pretraining.scenes.aligned_corpus import SOURCE, WORD_CLASS, WORD_STATE
from asr.pretraining.scenes.augment import SceneAugmenter
from asr.pretraining.scenes.writer import SceneWriter
from asr.support.arrays import Array
from asr.support.parallel.workers import Workers, single_threaded_blas
from asr.support.progress import track
from asr.training.data.store import FeatureStore, write_store
from asr.training.data.training_set import Example

_GROUP_SECONDS = 60


class StoredScenes:
    """The features and frame labels of scenes, read from the folder that `write_scenes` filled.

    `labels[item]` is (frames, 3), as in an `AlignedCorpus` but at the front end's hop.
    """

    def __init__(self, folder: Path) -> None:
        self.store = FeatureStore(folder)
        bounds = list(accumulate(self.store.lengths.tolist()))
        self.labels = np.split(np.load(folder / "labels.npy"), bounds[:-1])

    def examples(self) -> list[Example]:
        """Return a training example for each scene, with its transcript taken from its labels."""
        examples = []
        for item, labels in enumerate(self.labels):
            words = tuple(word for word, _, _ in spoken(labels))
            examples.append(Example(item, f"scene {item}", words, len(labels)))
        return examples


def spoken(labels: Array) -> list[tuple[int, int, int]]:
    """List the words in a scene's frame labels, each as (word, start frame, end frame).

    A word is its number, or OTHER for a run of other speech.
    """
    classes = labels[:, WORD_CLASS]
    starts_anew = (np.diff(classes) != 0) | (np.diff(labels[:, WORD_STATE]) < 0)
    bounds = [0, *(np.flatnonzero(starts_anew) + 1).tolist(), len(labels)]
    words = []
    for start, end in pairwise(bounds):
        word_class = int(classes[start])
        if word_class == OTHER_CLASS:
            words.append((OTHER, start, end))
        elif word_class != PAUSE_CLASS:
            words.append((word_class - FIRST_WORD_CLASS, start, end))
    return words


def write_scenes(
    folder: Path,
    writer: SceneWriter,
    augmenter: SceneAugmenter,
    front_end: FrontEnd,
    hours: float,
    seed: Sequence[object],
    workers: Workers,
) -> None:
    """Make about `hours` of augmented scenes, and store their features and labels in `folder`.

    They are made in groups that do not depend on the number of workers.
    """
    count = math.ceil(hours * 3600 / _GROUP_SECONDS)
    make = functools.partial(_make_group, writer, augmenter, front_end, seed)
    labels: list[Array] = []

    def features() -> Iterator[Features]:
        for group in track(workers.map(make, range(count)), "scenes", count):
            for scene_features, scene_labels in group:
                labels.append(scene_labels)
                yield scene_features

    write_store(folder, features())
    np.save(folder / "labels.npy", np.concatenate(labels))


def _make_group(
    writer: SceneWriter,
    augmenter: SceneAugmenter,
    front_end: FrontEnd,
    seed: Sequence[object],
    number: int,
) -> list[tuple[Features, Array]]:
    rng = seeded(*seed, number)
    config = front_end.config
    made = []
    seconds = 0.0
    with single_threaded_blas():
        while seconds < _GROUP_SECONDS:
            samples, labels, _ = augmenter.record(writer.write(rng), rng)
            seconds += len(samples) / RATE
            samples = resample(samples, RATE, config.sample_rate)
            if len(samples) >= config.frame_samples:
                features = front_end.extract(samples / np.abs(samples).max())
                starts = front_end.extractor.frame_starts(np.arange(len(features.levels)))
                centres = (starts + config.hop_samples // 2) * RATE // config.sample_rate
                own = labels[:, :SOURCE].take(centres // HOP, axis=0, mode="clip")
                made.append((features, own))
    return made
