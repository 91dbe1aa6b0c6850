"""Composing the speech of a training scene: words and sentences, whole or spliced anew each time.

Most examples of a word come from one corpus, so a model could learn the microphone in place of
the word. Splicing puts every kind of speech beside every other, and augment.py does the rest.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from asr.corpus.utterance import Utterance
from asr.features.extractor import OTHER_CLASS
from asr.features.network.log_mel import HOP
from asr.pretraining.scenes.aligned_corpus import (
    PHONE_STATE,
    SOURCE,
    WORD_CLASS,
    WORD_STATE,
    AlignedCorpus,
)
from asr.support.arrays import Array
from asr.support.errors import DataError

Count = int | np.integer

UNLABELLED = -100  # PyTorch's losses pass over it
_CLEAR_FRAMES = 18  # a quicker word is too reduced to stand alone
_CLEAR_STATE_FRAMES = 1.7
_SLURRED_FRAMES = 12  # one that is no quicker can still be told inside a string
_SYNTHETIC_WEIGHT = 0.25
_STOCK_READERS = 10  # a string that so many say, such as a count, would teach its own order

# Values of `margin` that clip a word's ends: see `_cut`.
_TIGHT = 0
_HARSH = -1

# The shares of spliced strings that have each thing, as callers' answers do. Another word in the
# middle is rare, so that an unclear sound there is taken for a digit.
_TALK_BEFORE = 0.3
_TALK_AFTER = 0.25
_HESITATION_INSIDE = 0.12
_TALK_INSIDE = 0.08
_SLURRED_WORDS = 0.15

_FADE = np.linspace(0, 1, 48, dtype=np.float32)


class Scene(NamedTuple):
    """A piece of composed training audio, with labels for each frame.

    `samples` is (frames * HOP,), and its speech has about unit power. `labels` is (frames, 4).
    `pace` is how much faster it should be spoken.
    """

    samples: Array
    labels: Array
    pace: float = 1.0


def pause(frames: Count) -> Scene:
    """Make a scene of `frames` frames of digital silence, labelled as a pause."""
    return Scene(np.zeros(frames * HOP, np.float32), np.zeros((frames, 4), np.int32))


def join(parts: Sequence[Scene], pace: float = 1.0) -> Scene:
    """Concatenate scenes into one, which has this `pace`."""
    samples = np.concatenate([part.samples for part in parts])
    labels = np.concatenate([part.labels for part in parts])
    return Scene(samples, labels, pace)


class _Pool:
    """Word tokens to draw from, weighted to favour a small corpus or language, or a rare word."""

    def __init__(self, members: Array, tokens: Array, utterances: Sequence[Utterance]) -> None:
        self.members = members
        sources = [utterances[number] for number in tokens["utterance"][members].tolist()]
        sizes = Counter(map(_collection, sources))
        weights = np.array([sizes[_collection(each)] ** -0.45 for each in sources])
        is_synthetic = np.array([each.tags.get("speech") == "synthetic" for each in sources])
        weights[is_synthetic] *= _SYNTHETIC_WEIGHT
        # A word's share goes with its count to the power 0.8, whatever its sources weigh.
        classes = tokens["word_class"][members]
        weights *= np.bincount(classes)[classes] ** 0.8 / np.bincount(classes, weights)[classes]
        self._bounds = np.cumsum(weights) / weights.sum()
        self._by_speaker: dict[object, list[int]] = {}
        for member, each in zip(members.tolist(), sources, strict=True):
            self._by_speaker.setdefault(_voice(each), []).append(member)

    def draw(self, rng: Generator, like: Utterance | None = None) -> int:
        """Draw a random token, by the speaker of `like` if the pool has any of theirs."""
        own = self._by_speaker.get(_voice(like)) if like else None
        if own:
            return own[rng.integers(len(own))]
        place = self._bounds.searchsorted(rng.random())
        return self.members[min(place, len(self.members) - 1)]


def _collection(utterance: Utterance) -> object:
    return utterance.tags.get("corpus"), utterance.tags.get("language")


def _voice(utterance: Utterance) -> object:
    return utterance.tags.get("corpus"), utterance.speaker or utterance.id


class SceneWriter:
    """Composes random scenes by cutting words out of an aligned corpus and splicing them.

    It draws on those of the material's `utterances` whose numbers are in `chosen`.
    """

    def __init__(
        self, material: AlignedCorpus, utterances: Sequence[Utterance], chosen: Sequence[int]
    ) -> None:
        self._material = material
        self._utterances = utterances
        tokens = material.tokens
        self._tokens = tokens
        usable = np.isin(tokens["utterance"], chosen)
        if not usable.any():
            raise DataError("no recording is long enough for its transcript; check the data")
        known = tokens["word_class"] > OTHER_CLASS
        other = tokens["word_class"] == OTHER_CLASS
        first_states = material.labels[tokens["start"], WORD_STATE]
        last_states = material.labels[tokens["end"] - 1, WORD_STATE]
        least = np.maximum(_CLEAR_FRAMES, _CLEAR_STATE_FRAMES * (last_states - first_states + 1))
        clear = tokens["end"] - tokens["start"] >= least
        readers = Counter(each.words for each in utterances)
        stock = np.array([readers[each.words] > _STOCK_READERS for each in utterances])
        followed = np.append(known[1:] & (np.diff(tokens["utterance"]) == 0), False)
        self._runs_on = followed & ~stock[tokens["utterance"]]

        def pool(*preferences: Array) -> _Pool:
            """Pool the usable tokens of the first preference that has any, or else all of them."""
            for preferred in preferences:
                members = np.flatnonzero(preferred & usable)
                if len(members):
                    return _Pool(members, tokens, utterances)
            return _Pool(np.flatnonzero(usable), tokens, utterances)

        self._words = pool(known & clear, known, clear)
        slurred = ~clear & (tokens["end"] - tokens["start"] >= _SLURRED_FRAMES)
        self._slurred_words = pool(known & slurred, known, clear)
        self._other_words = pool(other & clear)
        self._hesitations = np.flatnonzero(usable & ~known & ~other)
        self._strings = pool(known & self._runs_on, known)
        word_counts = np.bincount(tokens["utterance"])
        in_sentence = word_counts[tokens["utterance"]] > 1
        self._talk = pool(other & in_sentence)

    def write(self, rng: Generator) -> Scene:
        """Compose one random scene: a word, a string, other speech or silence.

        Some have a long pause at an end, so that a model does not take one to mean no speech.
        """
        scene = self._spoken(rng)
        before = _long_pause(rng, chance=0.1)
        after = _long_pause(rng, chance=0.04)
        return join([before, scene, after], scene.pace)

    def _spoken(self, rng: Generator) -> Scene:
        kind = rng.random()
        if kind < 0.22:
            return self._cut(self._words.draw(rng), 1, rng, _margin(rng, harsh=0.38))
        if kind < 0.30:
            return self._other_word(rng, None, _margin(rng))
        if kind < 0.60:
            return self._spliced(rng)
        if kind < 0.76:
            return self._around(self._strings.draw(rng), rng.integers(3, 15), rng)
        if kind < 0.96:
            return self.talk(rng)
        silence = pause(rng.integers(50, 400))
        silence.labels[:, PHONE_STATE] = UNLABELLED  # music may well sound like a vowel
        return silence

    def talk(self, rng: Generator) -> Scene:
        """Cut a random part of a sentence that has other speech, as it was said."""
        return self._around(self._talk.draw(rng), rng.integers(3, 20), rng)

    def _spliced(self, rng: Generator) -> Scene:
        """Splice known words in groups, with talk before or after, and hesitations between."""
        first = self._words.draw(rng)
        like = self._utterances[self._tokens["utterance"][first]] if rng.random() < 0.7 else None
        margin = _margin(rng)
        gap = rng.choice([0, 6, 35], p=[0.45, 0.3, 0.25])
        parts = []
        for word in self._string_from(first, like, rng):
            takes_next = rng.integers(2) and self._runs_on[word]
            parts.append(self._cut(word, 2 if takes_next else 1, rng, margin))
        if rng.random() < _HESITATION_INSIDE and len(self._hesitations):
            hesitation = self._cut(rng.choice(self._hesitations), 1, rng, margin)
            parts.insert(rng.integers(1, len(parts)), hesitation)
        if rng.random() < _TALK_INSIDE:
            parts.insert(rng.integers(1, len(parts)), self._few_words(rng, like, margin))
        if rng.random() < _TALK_BEFORE:
            parts.insert(0, self._aside(rng, like, margin))
        if rng.random() < _TALK_AFTER:
            parts.append(self._aside(rng, like, margin))
        spaced = []
        for part in parts:
            gap_limit = 110 if rng.random() < 0.12 else gap + 1
            spaced += [pause(rng.integers(gap_limit)), part]
        spaced.append(pause(rng.integers(gap + 1)))
        # Words that were said alone are slower than those of a string.
        return join(spaced, pace=rng.uniform(1, 1.2))

    def _string_from(self, first: int, like: Utterance | None, rng: Generator) -> list[int]:
        """Draw the tokens of a string that starts with `first`, mostly by the speaker of `like`."""
        count = rng.integers(1, 5)
        extra = rng.integers(8)
        if rng.random() < 0.35:
            count += extra
        classes = self._tokens["word_class"]
        words = [first]
        for _ in range(count):
            pool = self._slurred_words if rng.random() < _SLURRED_WORDS else self._words
            word = pool.draw(rng, like)
            # A speaker of few recordings would teach a model to expect a repeat.
            if classes[word] in classes[words] and rng.random() < 0.6:
                word = self._words.draw(rng)
            words.append(words[-1] if rng.random() < 0.08 else word)
        return words

    def _aside(self, rng: Generator, like: Utterance | None, margin: int) -> Scene:
        """Cut what is said before or after a number: a hesitation, one word or a few."""
        kind = rng.random()
        if kind < 0.15 and len(self._hesitations):
            return self._cut(rng.choice(self._hesitations), 1, rng, margin)
        if kind < 0.35:
            return self._other_word(rng, like, margin)
        return self._few_words(rng, like, margin)

    def _few_words(self, rng: Generator, like: Utterance | None, margin: int) -> Scene:
        return self._cut(self._talk.draw(rng, like), rng.integers(2, 7), rng, margin)

    def _other_word(self, rng: Generator, like: Utterance | None, margin: int) -> Scene:
        if rng.random() > 0.12:
            return self._cut(self._other_words.draw(rng, like), 1, rng, margin)
        # A known word played backwards is other speech in the very same voice and microphone.
        samples, labels, _ = self._cut(self._words.draw(rng, like), 1, rng, margin)
        labels = labels[::-1].copy()
        for column in WORD_CLASS, WORD_STATE:
            labels[:, column] = np.minimum(labels[:, column], OTHER_CLASS)
        labels[:, PHONE_STATE] = UNLABELLED
        labels[:, SOURCE] = 0
        return Scene(samples[::-1].copy(), labels)

    def _around(self, token: int, count: Count, rng: Generator) -> Scene:
        """Cut up to `count` consecutive words of an utterance that include `token`."""
        numbers = self._tokens["utterance"]
        first = max(0, token - int(rng.integers(count)))
        while numbers[first] != numbers[token]:
            first += 1
        return self._cut(first, count, rng, margin=40)

    def _cut(self, first: int, count: Count, rng: Generator, margin: int) -> Scene:
        """Cut up to `count` words from the token `first` on, with up to `margin` frames of pause.

        Phrases are kept whole. `_TIGHT` clips their quiet ends, as a neighbour would, and `_HARSH`
        as an end-pointer may.
        """
        bound = self._tokens["bound"]
        last = first + int(count)
        while bound[first]:
            first -= 1
        while last < len(bound) and bound[last]:
            last += 1
        run = self._tokens[first:last]
        run = run[run["utterance"] == run["utterance"][0]]
        start = int(run["start"][0])
        end = int(run["end"][-1])
        spoken = self._material.samples[start:end].astype(np.float32)
        if margin > 0:
            start -= min(int(rng.integers(margin + 1)), run["before"][0])
            end += min(int(rng.integers(margin + 1)), run["after"][-1])
        else:
            start, end = self._clipped(start, end, spoken, margin == _HARSH, rng)
        loudness = np.sqrt(np.vdot(spoken, spoken) / spoken.size) + 1
        gain = np.float32(10 ** (rng.normal(0, 3) / 20) / loudness)
        samples = self._material.samples[start:end].ravel() * gain
        if rng.random() < 0.7:
            samples[: len(_FADE)] *= _FADE
            samples[-len(_FADE) :] *= _FADE[::-1]
        frames = np.arange(start, end, dtype=np.int32)
        return Scene(samples, np.column_stack([self._material.labels[start:end], frames]))

    def _clipped(
        self, start: int, end: int, spoken: Array, harsh: bool, rng: Generator
    ) -> tuple[int, int]:
        """Move `start` and `end` in past the quiet ends of `spoken`, the frames between them."""
        first, last = _end_points(spoken, harsh, rng)
        # Only the outermost phones may go, or "sixteen" would become "six".
        changes = np.flatnonzero(np.diff(self._material.labels[start:end, PHONE_STATE])) + 1
        if len(changes) <= 6:
            return start, end
        latest_first = changes[2]
        earliest_last = changes[-3] if harsh else changes[-2]
        return start + min(first, latest_first), start + max(last, earliest_last)


def _long_pause(rng: Generator, chance: float) -> Scene:
    """Make a long pause with this `chance`, or else an empty scene."""
    frames = rng.integers(40, 130)
    return pause(frames if rng.random() < chance else 0)


def _margin(rng: Generator, harsh: float = 0.12) -> int:
    """Draw a margin for `_cut`, which is `_HARSH` with the chance `harsh`."""
    if rng.random() < harsh:
        return _HARSH
    margins = _TIGHT, 4, 15, 45
    return margins[rng.integers(len(margins))]


def _end_points(spoken: Array, harsh: bool, rng: Generator) -> tuple[int, int]:
    """Return the start and exclusive end of the frames of `spoken` (frames, HOP) to keep."""
    if harsh:  # it listens below 1 kHz, and so loses whole consonants
        spoken = spoken.reshape(len(spoken), -1, 8).sum(axis=2)
    powers = np.square(spoken).sum(axis=1)
    start_db, end_db = rng.uniform(6, 30, 2) if harsh else rng.uniform(15, 45, 2)
    first = np.flatnonzero(powers >= powers.max() / 10 ** (start_db / 10))[0]
    last = np.flatnonzero(powers >= powers.max() / 10 ** (end_db / 10))[-1]
    end = last + rng.integers(1, 8 if harsh else 2)
    return int(first), min(len(powers), int(end))
