"""Extracting a training corpus's features, and those of its perturbed copies, into a store."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asr.audio.silence import read_waveform
from asr.corpus.utterance import Utterance
from asr.features.extractor import Features
from asr.features.front_end import FrontEnd
from asr.support import limits
from asr.support.errors import DataError, naming
from asr.support.parallel.workers import Workers, batches, single_threaded_blas
from asr.support.progress import track
from asr.support.storage.cache import StageCache, digest
from asr.training.config import AugmentConfig
from asr.training.data.augment import Augmenter
from asr.training.data.store import read_store, write_store

_GROUP = 32  # items that a worker takes at once
_UTTERANCES_PER_VOICE = 20  # so that a corpus of few speakers still gives many made-up voices


class Item(NamedTuple):
    """One entry of the feature store. Copy 0 is the original, and no `utterance` means noise."""

    utterance: Utterance | None
    copy: int
    speaker: str


Extract = Callable[[Sequence[Item]], list[Features | None]]


class KeptParts(NamedTuple):
    """The cache of each group of items' features, under the `key` of their settings.

    A recipe's folds share most of their speakers, and an interrupted extraction goes on from there.
    """

    cache: StageCache
    key: str

    def get(self, extract: Extract, items: Sequence[Item]) -> list[Features | None]:
        """Return the features of `items`, calling `extract` if they are not in the cache."""
        recordings = [each and (each.id, each.audio.fingerprint()) for each, _, _ in items]
        key = digest(self.key, recordings, [(each.copy, each.speaker) for each in items])
        return read_store(
            self.cache.get("parts", key, lambda new: write_store(new, extract(items)))
        )


def plan_items(utterances: Sequence[Utterance], config: AugmentConfig) -> list[Item]:
    """List the feature store's entries in order: each utterance and its copies, then noise clips.

    An utterance with no speaker counts as a speaker of its own.
    """
    speakers = [each.speaker or f"utterance {each.id}" for each in utterances]
    sizes = Counter(speakers)
    seen = Counter[str]()
    items = []
    for utterance, speaker in zip(utterances, speakers, strict=True):
        # Utterances go to the made-up voices in turn, since a corpus is often sorted by word.
        voices = math.ceil(sizes[speaker] / _UTTERANCES_PER_VOICE)
        voice = seen[speaker] % voices
        seen[speaker] += 1
        items.append(Item(utterance, 0, speaker))
        items += [Item(utterance, n, f"{speaker} {n} {voice}") for n in range(1, config.copies + 1)]
    clips = round(config.noise_only * len(items))
    return items + [Item(None, n, f"noise {n}") for n in range(1, clips + 1)]


def extract_items(
    folder: Path,
    items: Sequence[Item],
    front_end: FrontEnd,
    augmenter: Augmenter,
    seed: int,
    workers: Workers,
    parts: KeptParts | None = None,
) -> None:
    """Extract the features of `items`, and write them as a feature store in `folder`.

    An item that is silent, or shorter than a frame, gets no frames.
    """
    groups = batches(items, _GROUP)
    extract: Extract = functools.partial(_extract_group, front_end, augmenter, seed)
    if parts:
        speakers = (list(own) for _, own in groupby(items, _real_speaker))
        groups = [group for own in speakers for group in batches(own, _GROUP)]
        extract = functools.partial(parts.get, extract)
    done = track(workers.map(extract, groups), "features", len(groups))
    write_store(folder, (features for group in done for features in group))


def _real_speaker(item: Item) -> str | None:
    return item.utterance.speaker if item.utterance else None


def _extract_group(
    front_end: FrontEnd, augmenter: Augmenter, seed: int, items: Sequence[Item]
) -> list[Features | None]:
    frame = front_end.config.frame_samples

    def generator(*names: object) -> np.random.Generator:
        return np.random.default_rng(int(digest(seed, *names), 16))

    extracted: list[Features | None] = []
    read = None
    original = np.empty(0)
    with single_threaded_blas():
        for utterance, copy, speaker in items:
            if utterance is None:
                samples = augmenter.noise_alone(generator(speaker))
            else:
                if utterance is not read:
                    read = utterance
                    original = _read(utterance, front_end)
                samples = original
                if copy and len(samples) >= frame:
                    voice = generator(speaker)
                    take = generator(utterance.id, copy)
                    samples = augmenter.perturb(samples, voice, take)
            with naming(utterance.audio if utterance else speaker):
                extracted.append(front_end.extract(samples) if len(samples) >= frame else None)
    return extracted


def _read(utterance: Utterance, front_end: FrontEnd) -> np.ndarray:
    rate = front_end.config.sample_rate
    waveform = read_waveform(utterance.audio, rate, whole=front_end.extractor.keeps_silence)
    if len(waveform.samples) > limits.TRAINING_UTTERANCE_SECONDS * rate:
        raise DataError(
            f"{utterance.audio}: over {limits.TRAINING_UTTERANCE_SECONDS} s, the limit for one "
            "training utterance; cut it up with a Kaldi 'segments' file"
        )
    return waveform.samples
