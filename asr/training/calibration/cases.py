"""The recordings that confidence is fitted on: held-out speech, with the faults of real calls.

A clean corpus has too few errors to learn from, and none of some kinds. So its recordings are also
spliced into strings, with stray words and fresh starts, and heard through bad rooms and lines.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from asr.audio.resample import resample
from asr.audio.simulation import channel
from asr.audio.simulation.filters import handset
from asr.audio.simulation.noise import add_noise
from asr.audio.simulation.splicing import splice, trim
from asr.audio.simulation.tempo import change_tempo
from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.support.arrays import Array

RATE = 16000
# What is said, and how it is heard. These shares are the prior that a confidence assumes.
_CONTENTS = {
    "number": 0.18,  # a recording of the model's words, as it is
    "natural string": 0.22,  # one that has several, if any has, since most callers say those
    "string": 0.27,  # several of one speaker's, spliced
    "other": 0.14,  # a recording with other words, or none
    "with talk": 0.125,  # before or after, from "thanks" to a whole sentence
    "stray word": 0.02,  # which adds nothing to the answer
    "unknown word": 0.03,  # which belongs in the answer, as "million" may
    "fresh start": 0.015,
}
_CONDITIONS = {
    "as recorded": 0.48,
    "room": 0.16,
    "gsm": 0.14,
    "telephone band": 0.08,
    "noise": 0.08,
    "echo": 0.03,
    "lost packets": 0.03,
}
_MOST_WORDS = 10  # in a spliced string
_TALK_SECONDS = (0.5, 0.8, 1.2, 2, 6)


class Case(NamedTuple):
    """One calibration recording: its samples at RATE, and the words that were said.

    `words` is None if no answer of the model's is right.
    """

    samples: Array
    words: tuple[str, ...] | None
    content: str


class CaseMaker:
    """Makes random calibration cases from `utterances`, which the model was not trained on."""

    def __init__(self, utterances: Sequence[Utterance], vocabulary: Vocabulary) -> None:
        self._spell = vocabulary.spell
        self._known = set(vocabulary.usual_words)
        self._numbers: list[Utterance] = []
        self._others: list[Utterance] = []
        # Those of the others that have none of the model's words.
        self._stray: list[Utterance] = []
        self._sentences: list[Utterance] = []
        for each in utterances:
            if each.words and self._known.issuperset(self._words(each)):
                self._numbers.append(each)
                continue
            self._others.append(each)
            if each.words and self._known.isdisjoint(self._words(each)):
                talk = self._stray if len(each.words) == 1 else self._sentences
                talk.append(each)
        self._natural = [each for each in self._numbers if len(self._words(each)) > 1]
        self._by_speaker = group_by(self._numbers, lambda each: each.speaker)

    def make(self, rng: Generator) -> Case:
        """Make one case, with a random kind of content under a random channel condition."""
        content = _choose(_CONTENTS, rng)
        condition = _choose(_CONDITIONS, rng)
        samples, words = self._compose(content if self._numbers else "other", rng)
        samples = _through_channel(samples, condition, rng)
        # A lone word of another kind may as well have been the caller's answer.
        is_lone = content == "other" and words and len(words) == 1 and words[0] not in self._known
        if is_lone and rng.random() < 0.5:
            words = None
        return Case(samples, words, content)

    def _compose(self, content: str, rng: Generator) -> tuple[Array, tuple[str, ...] | None]:
        if content == "other":
            return self._as_recorded(self._others or self._numbers, rng)
        if content == "number":
            return self._as_recorded(self._numbers, rng)
        if content == "natural string" and self._natural:
            return self._as_recorded(self._natural, rng)

        is_natural = content == "with talk" and self._natural
        first = _draw(self._natural if is_natural else self._numbers, rng)
        fewest_words = 1 if content == "unknown word" else 2
        chosen, words = self._string(first, rng.integers(fewest_words, _MOST_WORDS + 1), rng)
        depth_db = rng.uniform(12, 20) if rng.random() < 0.2 else 30  # as by a harsh end-pointer
        parts = [_read_trimmed(each, depth_db) for each in chosen]
        if content == "with talk" and self._sentences:
            place = len(parts) if rng.integers(2) else 0
            sentence = _read_trimmed(_draw(self._sentences, rng))
            seconds = rng.choice(_TALK_SECONDS)
            parts.insert(place, sentence[: int(seconds * RATE)])
        elif content == "stray word":
            stray = self._stray_word(parts[0], rng)
            parts.insert(rng.integers(len(parts) + 1), stray)
        elif content == "unknown word":
            stray = self._stray_word(parts[0], rng)
            place = int(rng.integers(len(parts)))
            if len(parts) < 3:
                parts[place] = stray
            else:
                parts.insert(place, stray)
        elif content == "fresh start" and len(words) > 3:
            parts.insert(0, _false_start(parts, rng))
        samples = _as_one_string(parts, rng)
        return samples, None if content == "unknown word" else words

    def _as_recorded(
        self, utterances: Sequence[Utterance], rng: Generator
    ) -> tuple[Array, tuple[str, ...]]:
        chosen = _draw(utterances, rng)
        samples, _ = chosen.audio.read(RATE)
        return samples, self._words(chosen)

    def _string(
        self, first: Utterance, most_words: int | np.integer, rng: Generator
    ) -> tuple[list[Utterance], tuple[str, ...]]:
        """Choose more of a speaker's recordings to follow `first`. Return all, and their words."""
        chosen = [first]
        words = self._words(first)
        own = [each for each in self._by_speaker[first.speaker] if each is not first]
        # A recording that came twice would repeat its errors, so few speakers give short strings.
        for place in rng.permutation(len(own))[:_MOST_WORDS]:
            longer = words + self._words(own[place])
            if len(longer) <= most_words:
                chosen.append(own[place])
                words = longer
        return chosen, words

    def _stray_word(self, known: Array, rng: Generator) -> Array:
        """Draw a word that the model lacks. If the corpus has none, play `known` backwards."""
        if self._stray:
            return _read_trimmed(_draw(self._stray, rng))
        return known[::-1][: RATE // 2]

    def _words(self, utterance: Utterance) -> tuple[str, ...]:
        return self._spell(utterance.words or ())


def _through_channel(samples: Array, condition: str, rng: Generator) -> Array:
    if condition == "room":
        decay_seconds = rng.uniform(0.3, 0.9)
        direct_db = rng.uniform(-6, 6)
        return channel.in_room(samples, RATE, decay_seconds, direct_db, rng)
    if condition in ("gsm", "telephone band"):
        narrow = resample(samples, RATE, channel.TELEPHONE_RATE)
        coded = channel.through_codec(narrow, "GSM610" if condition == "gsm" else "ULAW")
        return resample(coded, channel.TELEPHONE_RATE, RATE)
    if condition == "noise":
        noise = handset(rng.standard_normal(len(samples)), rng)
        return add_noise(samples, noise, snr_db=rng.uniform(5, 25))
    if condition == "echo":
        delay = int(RATE * rng.uniform(0.1, 0.6))
        longer = np.concatenate([samples, _hiss(samples, delay, rng)])
        return channel.with_echo(longer, delay, gain_db=rng.uniform(-32, -14))
    if condition == "lost packets":
        start = int(len(samples) * rng.uniform(0.05, 0.85))
        count = int(RATE * rng.uniform(0.1, 0.6))
        samples = channel.with_dropout(samples, start, count)
        return channel.with_lost_packets(samples, RATE, rng.uniform(0, 0.03), rng)
    return samples


def _read_trimmed(utterance: Utterance, depth_db: float = 30) -> Array:
    """Read a recording at unit range, without the ends that are `depth_db` below its loudest."""
    samples, _ = utterance.audio.read(RATE)
    block = RATE // 100
    samples = np.pad(samples - samples.mean(), (0, -len(samples) % block))
    return trim(samples, RATE, depth_db, before=1, after=2) / (np.ptp(samples) + 1e-9)


def _false_start(parts: Sequence[Array], rng: Generator) -> Array:
    """Return the first half of a string, and the pause before its speaker starts again."""
    whole = np.concatenate(parts)
    first_half = parts[: len(parts) // 2]
    end = sum(map(len, first_half)) if first_half else len(whole) // 2
    pause = int(RATE * rng.uniform(0.2, 0.7))
    return np.pad(whole[:end], (0, pause))


def _as_one_string(parts: Sequence[Array], rng: Generator) -> Array:
    """Splice `parts` at uneven levels and gaps, as if they had been said in one go."""
    longest_gap = int(RATE * rng.choice([0.02, 0.1, 0.4]))
    gains = 10 ** (rng.normal(0, 3, len(parts)) / 20)
    gaps = rng.integers(longest_gap, size=len(parts)) / RATE
    scaled = [gain * part for gain, part in zip(gains.tolist(), parts, strict=True)]
    samples = splice(scaled, RATE, [0, *gaps])
    # Words that were said alone are slower than those of a string.
    samples = change_tempo(samples, RATE, rng.uniform(1, 1.25))
    samples = np.pad(samples, rng.integers(RATE // 20, RATE // 2, 2))
    return samples + _hiss(samples, len(samples), rng)  # so that no gap is digital silence


def _hiss(samples: Array, count: int, rng: Generator) -> Array:
    """Draw `count` samples of white noise, 30 to 50 dB below `samples`."""
    level = samples.std() * 10 ** (rng.uniform(-50, -30) / 20)
    return (level * rng.standard_normal(count)).astype(np.float32)


def _choose(shares: dict[str, float], rng: Generator) -> str:
    return str(rng.choice(list(shares), p=list(shares.values())))


def _draw(utterances: Sequence[Utterance], rng: Generator) -> Utterance:
    """Draw one utterance at random, giving a small corpus more than its share."""
    corpora = list(group_by(utterances, lambda each: each.tags.get("corpus")).values())
    weights = np.sqrt([len(each) for each in corpora])
    own = corpora[rng.choice(len(corpora), p=weights / weights.sum())]
    return own[rng.integers(len(own))]
