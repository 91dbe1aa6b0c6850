"""Recordings that the shipped English models never heard, as they are and spliced."""

import functools
import io
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import soundfile

import asr
from asr.audio.resample import resample
from asr.audio.simulation.splicing import loud_span
from asr.audio.source import AudioSource
from asr.corpus.config import CorpusConfig
from asr.corpus.named.published import DIGIT_WORDS
from asr.corpus.selection import group_by
from asr.support.arrays import Array
from asr.support.storage.cache import StageCache, default_cache_folder
from asr.system.corpora import load_corpus

DIGITS = frozenset({*DIGIT_WORDS, "oh"})
_FSDD_TAKES = {"test": range(20), "validation": range(20, 50)}
_NOISES = {
    "test": (
        "ambience/city",
        "ambience/storm",
        "ambience/music-hungarian-dance",
        "ambience/music-lets-go-fishin",
        "noise/dude_miaowing",
    ),
    "validation": ("ambience/wind", "noise/running_tap"),
}


class Clip(NamedTuple):
    """`words` are the digits that it holds."""

    samples: Array
    rate: int
    words: tuple[str, ...]
    speaker: str = ""


def corpus(name: str, **settings: Any) -> list[asr.Utterance]:
    config = CorpusConfig(name=name, path=os.environ.get("ASR_CORPORA"), **settings)
    loaded = load_corpus(config, cache=StageCache(default_cache_folder()))
    return [each for each in loaded if "unreported" not in each.tags]


@dataclass(frozen=True)
class HeldOut:
    """Settings are chosen on the `validation` part, and figures are given for the `test` part."""

    part: Literal["test", "validation"]

    @functools.cached_property
    def commands(self) -> list[Clip]:
        """Speech Commands, both digits and other words."""
        return self._read(corpus("speech-commands"))

    @functools.cached_property
    def fsdd(self) -> list[Clip]:
        takes = _FSDD_TAKES[self.part]
        return [_clip(each) for each in corpus("fsdd") if int(each.tags["take"]) in takes]

    @functools.cached_property
    def an4(self) -> list[Clip]:
        """The first fold of digit strings. AN4 has no validation part."""
        return self._read(corpus("an4-digits", test_every=4))

    @functools.cached_property
    def learners(self) -> list[Clip]:
        """The digit strings of speechocean762, whose speakers are learners of English."""
        spoken = corpus("speechocean762", test_every=10, validation_every=10)
        return self._read([each for each in spoken if DIGITS.issuperset(each.words or ())])

    @functools.cache  # noqa: B019
    def sentences(self, name: str) -> list[Clip]:
        """Those of a corpus that hold no digit."""
        spoken = corpus(name, test_every=10, validation_every=10)
        return self._read([each for each in spoken if DIGITS.isdisjoint(each.words or ())])

    @functools.cached_property
    def noises(self) -> dict[str, list[Clip]]:
        """Each recording, in pieces of five seconds."""
        pieces = {}
        for name in _NOISES[self.part]:
            if not (path := next(Path(os.environ.get("ASR_CORPORA", "")).glob(f"{name}.*"), None)):
                raise asr.DataError(f"{name}: not in ASR_CORPORA; the model's card says what it is")
            samples, rate = AudioSource(path).read()
            rows = samples[: len(samples) // (5 * rate) * 5 * rate].reshape(-1, 5 * rate)
            pieces[path.stem] = [Clip(row, rate, ()) for row in rows]
        return pieces

    def among_words(self, count: int = 300) -> list[Clip]:
        """Four digits between two other words, all by one speaker."""
        rng = np.random.default_rng(0)
        strings = []
        voices = [
            ([c for c in own if c.words], [c for c in own if not c.words])
            for own in group_by(self.commands, lambda clip: clip.speaker).values()
        ]
        voices = [(digits, others) for digits, others in voices if len(digits) > 1 and others]
        for number in range(count):
            digits, others = voices[number % len(voices)]
            parts = [*draw(others, 1, rng), *draw(digits, 4, rng), *draw(others, 1, rng)]
            strings.append(splice([trimmed(part) for part in parts], rng))
        return strings

    def own(self, utterances: Sequence[asr.Utterance]) -> list[asr.Utterance]:
        """Those that are in this part."""
        return [each for each in utterances if each.tags["part"] == self.part]

    def _read(self, utterances: Sequence[asr.Utterance]) -> list[Clip]:
        return [_clip(each) for each in self.own(utterances)]


def _clip(utterance: asr.Utterance) -> Clip:
    digits = tuple(word for word in utterance.words or () if word in DIGITS)
    return Clip(*utterance.audio.read(), digits, utterance.speaker or "")


def as_clips(utterances: Sequence[asr.Utterance]) -> list[Clip]:
    """With all their words, and not the digits alone."""
    return [Clip(*each.audio.read(), each.words or (), each.speaker or "") for each in utterances]


def draw(clips: Sequence[Clip], count: int, rng: np.random.Generator) -> list[Clip]:
    """`count` of the clips, with none repeated if there are enough."""
    return [clips[n] for n in rng.choice(len(clips), count, replace=count > len(clips))]


def trimmed(clip: Clip) -> Clip:
    """From 50 ms before the first sound within 30 dB of the loudest to 50 ms after the last."""
    return clip._replace(samples=clip.samples[loud_span(clip.samples, clip.rate // 100, 30, 5, 5)])


def splice(parts: Sequence[Clip], rng: np.random.Generator) -> Clip:
    """With up to 50 ms of digital silence between the parts, and 200 ms at the ends."""
    rate = parts[0].rate
    padded = [np.pad(part.samples, (0, rng.integers(rate // 20))) for part in parts]
    words = tuple(word for part in parts for word in part.words)
    return Clip(np.pad(np.concatenate(padded), rate // 5), rate, words, parts[0].speaker)


def through_mu_law(clip: Clip) -> Clip:
    """At 8 kHz in G.711, at the level at which it was recorded."""
    coded = io.BytesIO()
    samples = resample(clip.samples, clip.rate, 8000).clip(-1, 1)
    soundfile.write(coded, samples, 8000, "ULAW", format="WAV")
    coded.seek(0)
    return clip._replace(samples=soundfile.read(coded, dtype="float32")[0], rate=8000)


def table(*rows: Sequence[object]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    return "\n".join([lines[0], "|---" + "|---:" * (len(rows[0]) - 1) + "|", *lines[1:]]) + "\n"


def phones() -> list[asr.Utterance]:
    """Strangers' phone numbers. Each one's label is a single word of numerals."""
    return [each for each in corpus("spoken-numbers") if each.tags["group"] == "phones"]


def share(count: int, total: int) -> str:
    return f"{count / total:.1%} ({count}/{total})" if total else "-"


def an4_dates() -> list[asr.Utterance]:
    """AN4's dates of birth, but for the three that spell their month letter by letter."""
    everything = corpus("an4", test_every=4, validation_every=8)
    dates = [each for each in everything if "cen8" in each.id]
    return [each for each in dates if min(map(len, each.words or ())) > 1]
