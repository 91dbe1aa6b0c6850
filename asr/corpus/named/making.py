"""Making the utterances of planned audio, which is rendered once into the cache."""

import functools
from collections.abc import Sequence

from asr.audio.simulation.channel import TELEPHONE_RATE
from asr.audio.simulation.rendering import Conditions, render
from asr.audio.simulation.splicing import Copies
from asr.corpus.config import CorpusConfig
from asr.corpus.named.generated import Label, Plan
from asr.corpus.utterance import Utterance
from asr.support.parallel.workers import Workers, batches
from asr.support.progress import track
from asr.support.storage.cache import StageCache

RECORDINGS_PER_STAGE = 200


def noise_rate(config: CorpusConfig) -> int | None:
    """Return the sample rate at which a corpus gets its noise, or None for the recordings' own.

    an4-digits is defined at 8 kHz, so its noise must not spread over a wider band.
    """
    return TELEPHONE_RATE if config.name == "an4-digits" else None


def plan_copies(utterances: Sequence[Utterance]) -> list[Plan]:
    """Plan a copy of each utterance."""
    return [
        (Copies(tuple(each.audio for each in batch)), labels_of(batch))
        for batch in batches(utterances, RECORDINGS_PER_STAGE)
    ]


def labels_of(utterances: Sequence[Utterance]) -> list[Label]:
    """Return all but the audio of each utterance."""
    return [Label(each.id, each.words, each.speaker, dict(each.tags)) for each in utterances]


def make_audio(
    plans: Sequence[Plan], conditions: Conditions, cache: StageCache, workers: Workers
) -> list[Utterance]:
    """Render the `plans` under some `conditions`, and return their utterances."""
    made = workers.map(functools.partial(_make_one, conditions=conditions, cache=cache), plans)
    return [each for batch in track(made, "making audio", len(plans)) for each in batch]


def _make_one(plan: Plan, conditions: Conditions, cache: StageCache) -> list[Utterance]:
    audio_plan, labels = plan
    sources = render(audio_plan, [label.id for label in labels], conditions, cache)
    return [
        Utterance(label.id, source, label.words, label.speaker, label.tags)
        for label, source in zip(labels, sources, strict=True)
    ]
