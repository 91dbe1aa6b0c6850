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
from asr.audio.simulation.splicing import loud_span
from asr.audio.simulation.tempo import change_tempo
from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.support.arrays import Array

RATE = 16000
# What is said, and how it is heard. These shares are the prior that a confidence assumes.
_CONTENTS = {
    "number": 0.26,  # a recording of the model's words, as it is
    "string": 0.45,  # several of one speaker's, spliced
    "other": 0.14,  # a recording with other words, or none
    "with talk": 0.06,
    "stray word": 0.04,  # which adds nothing to the answer
    "unknown word": 0.03,  # which belongs in the answer, as "million" may
    "fresh start": 0.02,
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
        self._known = (known := set(vocabulary.usual_words))
        kinds = group_by(utterances, lambda e: bool(e.words) and known.issuperset(self._words(e)))
        self._numbers = kinds.get(True, [])
        self._others = kinds.get(False, [])
        self._by_speaker = group_by(self._numbers, lambda each: each.speaker)
        talk = [each for each in self._others if each.words and known.isdisjoint(self._words(each))]
        self._stray = [each for each in talk if len(each.words or ()) == 1]
        self._sentences = [each for each in talk if len(each.words or ()) > 1]

    def make(self, rng: Generator) -> Case:
        """Make one case, with a random kind of content under a random channel condition."""
        content = _choose(_CONTENTS, rng)
        condition = _choose(_CONDITIONS, rng)
        samples, words = self._compose(content if self._numbers else "other", rng)
        samples = _through_channel(samples, condition, rng)
        # A lone word of another kind may as well have been the caller's answer.
        is_lone = content == "other" and words and len(words) == 1 and words[0] not in self._known
        return Case(samples, None if is_lone and rng.random() < 0.5 else words, content)

    def _compose(self, content: str, rng: Generator) -> tuple[Array, tuple[str, ...] | None]:
        first = _draw(self._others if content == "other" and self._others else self._numbers, rng)
        if content in ("number", "other"):
            return first.audio.read(RATE)[0], self._words(first)
        chosen = [first]
        size = rng.integers(1 if content == "unknown word" else 2, _MOST_WORDS + 1)
        own = [each for each in self._by_speaker[first.speaker] if each is not first]
        # A recording that came twice would repeat its errors, so few speakers give short strings.
        for place in rng.permutation(len(own))[:_MOST_WORDS]:
            if sum(len(self._words(each)) for each in (*chosen, own[place])) <= size:
                chosen.append(own[place])
        words = tuple(word for each in chosen for word in self._words(each))
        depth_db = rng.uniform(12, 20) if rng.random() < 0.2 else 30  # as by a harsh end-pointer
        parts = [_trimmed(each, depth_db) for each in chosen]
        if content == "with talk" and self._sentences:
            parts.insert(len(parts) * rng.integers(2), _trimmed(_draw(self._sentences, rng)))
        elif content in ("stray word", "unknown word"):
            # Where the corpus has no other words, a known one is played backwards.
            stray = (
                _trimmed(_draw(self._stray, rng)) if self._stray else parts[0][::-1][: RATE // 2]
            )
            place = rng.integers(len(parts) + (content == "stray word"))
            parts[place : place + (content == "unknown word" and len(parts) < 3)] = [stray]
        elif content == "fresh start" and len(words) > 3:
            begun = np.concatenate(parts)
            cut = sum(map(len, parts[: len(parts) // 2])) or len(begun) // 2
            parts.insert(0, np.pad(begun[:cut], (0, int(RATE * rng.uniform(0.2, 0.7)))))
        return _spliced(parts, rng), None if content == "unknown word" else words

    def _words(self, utterance: Utterance) -> tuple[str, ...]:
        return self._spell(utterance.words or ())


def _through_channel(samples: Array, condition: str, rng: Generator) -> Array:
    if condition == "room":
        return channel.in_room(samples, RATE, rng.uniform(0.3, 0.9), rng.uniform(-6, 6), rng)
    if condition in ("gsm", "telephone band"):
        narrow = resample(samples, RATE, channel.TELEPHONE_RATE)
        coded = channel.through_codec(narrow, "GSM610" if condition == "gsm" else "ULAW")
        return resample(coded, channel.TELEPHONE_RATE, RATE)
    if condition == "noise":
        noise = channel.handset(rng.standard_normal(len(samples)), rng)
        return channel.add_noise(samples, noise, rng.uniform(5, 25))
    if condition == "echo":
        delay = int(RATE * rng.uniform(0.1, 0.6))
        longer = np.concatenate([samples, _hiss(samples, delay, rng)])
        return channel.with_echo(longer, delay, rng.uniform(-32, -14))
    if condition == "lost packets":
        lost = samples.copy()
        start = int(len(samples) * rng.uniform(0.05, 0.85))
        lost[start : start + int(RATE * rng.uniform(0.1, 0.6))] = 0
        return channel.with_lost_packets(lost, RATE, rng.uniform(0, 0.03), rng)
    return samples


def _trimmed(utterance: Utterance, depth_db: float = 30) -> Array:
    """Read a recording at unit range, without the ends that are `depth_db` below its loudest."""
    samples = utterance.audio.read(RATE)[0]
    block = RATE // 100
    padded = np.pad(samples - samples.mean(), (0, -len(samples) % block))
    return padded[loud_span(padded, block, depth_db, before=1, after=2)] / (np.ptp(padded) + 1e-9)


def _spliced(parts: Sequence[Array], rng: Generator) -> Array:
    longest_gap = int(RATE * rng.choice([0.02, 0.1, 0.4]))
    gains = (10 ** (rng.normal(0, 3, len(parts)) / 20)).tolist()
    gaps = rng.integers(longest_gap, size=len(parts)).tolist()
    spaced = [
        np.pad(gain * part, (0, gap)) for part, gain, gap in zip(parts, gains, gaps, strict=True)
    ]
    # Words that were said alone are slower than those of a string.
    samples = change_tempo(np.concatenate(spaced), RATE, rng.uniform(1, 1.25))
    samples = np.pad(samples, rng.integers(RATE // 20, RATE // 2, 2))
    return samples + _hiss(samples, len(samples), rng)  # so that no gap is digital silence


def _hiss(samples: Array, count: int, rng: Generator) -> Array:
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
