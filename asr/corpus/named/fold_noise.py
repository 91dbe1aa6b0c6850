"""Adding noise to a fold's test data, and to its training data in several conditions.

Training and test never share a stretch of noise. Training has the first half of each recording, and
the test the second. Each side's babble is made of that side's own speech.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle, product
from pathlib import Path
from typing import Final, Literal

import numpy as np

from asr.audio.simulation.mixing import Mix, Mixes, Noise
from asr.audio.simulation.rendering import Conditions, seeded
from asr.audio.source import AudioSource
from asr.corpus.config import BABBLE, WHITE, CorpusConfig
from asr.corpus.layouts.detection import read_inputs
from asr.corpus.layouts.reading import exists
from asr.corpus.named.generated import Plan
from asr.corpus.named.making import RECORDINGS_PER_STAGE, labels_of, make_audio, noise_rate
from asr.corpus.selection import group_by
from asr.corpus.split import Fold
from asr.corpus.utterance import ADDED_NOISE, Utterance
from asr.support.errors import ConfigError
from asr.support.parallel.workers import Workers, batches
from asr.support.storage.cache import StageCache

_TALKERS = 8  # of babble
_TRAINING: Final = 0
_TEST: Final = 1
_Kind = str | AudioSource  # white, babble or a recording


def with_noise(fold: Fold, config: CorpusConfig, cache: StageCache, workers: Workers) -> Fold:
    """Add the noise that a corpus's config asks for to each side of a fold."""
    if config.train_snr_db:
        noises = config.train_noise or config.test_noise
        plans = _plan(fold.train, noises, config.train_snr_db, _TRAINING, config)
        fold = replace(fold, train=_replaced(fold.train, plans, cache, workers))
    if config.test_snr_db is not None:
        plans = _plan(fold.test, config.test_noise, [config.test_snr_db], _TEST, config)
        fold = replace(fold, test=_replaced(fold.test, plans, cache, workers))
    return fold


def _plan(
    utterances: Sequence[Utterance],
    noises: Sequence[str],
    levels: Sequence[float | None],
    side: Literal[0, 1],
    config: CorpusConfig,
) -> list[Plan]:
    """Deal the utterances out among the conditions, as Aurora 2 does. Clean ones need no plan."""
    # Other seeds, or this would be the very noise that `snr_db` added, or that the other side has.
    seed = -1 - config.seed if side == _TEST else (1 << 32) + config.seed
    shuffled = [utterances[n] for n in seeded(seed).permutation(len(utterances))]
    conditions = cycle(product(_kinds(noises), levels))
    speech = _speech_by_speaker(utterances) if BABBLE in noises else {}
    mixes = {}
    for each, (kind, snr_db) in zip(shuffled, conditions, strict=False):
        if snr_db is None:
            continue
        if isinstance(kind, AudioSource):
            noise = Noise((kind,), half=side)
        else:
            noise = _babble(each, speech, seed) if kind == BABBLE else Noise()
        mixes[each.id] = Mix(each.id, each.audio, noise, snr_db)

    plans: list[Plan] = []
    for batch in batches([each for each in utterances if each.id in mixes], RECORDINGS_PER_STAGE):
        own = tuple(mixes[each.id] for each in batch)
        plans.append((Mixes(own, noise_rate(config), seed), labels_of(batch)))
    return plans


def _kinds(noises: Sequence[str]) -> list[_Kind]:
    """List the kinds of noise that some names stand for. A folder or a manifest has several."""
    kinds: list[_Kind] = []
    for name in noises:
        if name in (WHITE, BABBLE):
            kinds.append(name)
        elif exists(Path(name)):
            kinds += [each.audio for each in read_inputs([name], needs_transcripts=False)]
        else:
            raise ConfigError(f"the noise '{name}' is not {WHITE}, {BABBLE}, a file or a folder")
    return kinds


def _speech_by_speaker(utterances: Sequence[Utterance]) -> dict[str | None, list[Utterance]]:
    speech = group_by(utterances, lambda each: each.speaker)
    if len(speech) < 2 or None in speech:
        raise ConfigError(
            "babble is made of the other speakers on the same side of a fold, so its training and "
            "its test data each need two named speakers or more; or give a recording of babble"
        )
    return speech


def _babble(
    target: Utterance, speech: Mapping[str | None, Sequence[Utterance]], seed: int
) -> Noise:
    """Draw utterances by as many different other speakers as there are, up to the usual number."""
    rng = seeded(seed, BABBLE, target.id)
    others = [own for speaker, own in speech.items() if speaker != target.speaker]
    talkers = np.resize(rng.permutation(len(others)), _TALKERS)
    drawn = [others[n][int(rng.integers(len(others[n])))] for n in talkers]
    return Noise(tuple(each.audio for each in drawn))


def _replaced(
    utterances: Sequence[Utterance], plans: Sequence[Plan], cache: StageCache, workers: Workers
) -> list[Utterance]:
    noisy = {each.id: each for each in make_audio(plans, Conditions(), cache, workers)}
    return [_marked(noisy[each.id]) if each.id in noisy else each for each in utterances]


def _marked(noisy: Utterance) -> Utterance:
    return replace(noisy, tags={**noisy.tags, ADDED_NOISE: "yes"})
