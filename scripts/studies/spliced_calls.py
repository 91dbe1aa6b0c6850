"""Calls that are spliced from held-out talk, cards, other numbers and acknowledgements.

All of a call goes through mu-law at 8 kHz, over faint noise. The time of each digit is known.
"""

import functools
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np
from built import prompt
from held_out import Clip, HeldOut, as_clips, corpus, phones, through_mu_law, trimmed
from typed_answers import synthetic

import asr
from asr.audio.resample import resample
from asr.audio.simulation.noise import at_level
from asr.audio.simulation.splicing import loud_span
from asr.corpus.numerals import infer_numerals
from asr.corpus.selection import group_by
from asr.grammar.constraints.luhn import luhn_acceptor
from asr.support.arrays import Array

RATE = 8000
_CARDS_A_CALL = 3
_TALK_SECONDS = 35  # before each card or other number
_SAID_BACK = "mm-hm", "okay", "yeah", "uh-huh", "got it", "right", "go ahead"
_NOT_NUMBERS = "librispeech", "speechocean762"
_LUHN = luhn_acceptor("luhn:16", "0123456789")

Span = tuple[float, float]
Item = TypeVar("Item")


@dataclass
class Call:
    """A call's audio, with the times of its `cards`, of all its `digits` and of other `talk`."""

    parts: list[Array] = field(default_factory=list)
    seconds: float = 0.0
    cards: dict[Span, str] = field(default_factory=dict)
    digits: list[Span] = field(default_factory=list)
    talk: list[Span] = field(default_factory=list)

    def wait(self, seconds: float) -> None:
        self._add(np.zeros(round(seconds * RATE), np.float32))

    def say(self, clip: Clip, level_db: float) -> Span:
        """Add a clip, and return the times of its sound within 30 dB of its loudest."""
        samples = at_level(resample(clip.samples, clip.rate, RATE), level_db)
        loud = loud_span(samples, RATE // 100, 30, 0, 0)
        span = self.seconds + loud.start / RATE, self.seconds + loud.stop / RATE
        self._add(samples)
        return span

    @functools.cached_property
    def samples(self) -> Array:
        clean = np.concatenate(self.parts)
        noise = np.random.default_rng(0).normal(0, 10 ** (-58 / 20), len(clean))
        return through_mu_law(Clip(np.float32(clean + noise), RATE, ())).samples

    def _add(self, samples: Array) -> None:
        self.parts.append(samples)
        self.seconds += len(samples) / RATE


class Splicer:
    """The maker of calls from one part of the held-out speech."""

    def __init__(self, part: str) -> None:
        held_out = HeldOut(part)
        self.rng = np.random.default_rng(0)
        self._talk = [clip for name in _NOT_NUMBERS for clip in _without_numbers(held_out, name)]
        self._voices = list(_voices(held_out))
        self._others = _other_numbers(held_out)
        said = synthetic([(text, "") for text in _SAID_BACK])
        yeses = [each for each in held_out.own(corpus("speech-commands")) if each.words == ("yes",)]
        self._acknowledgements = [*map(trimmed, said + as_clips(yeses[: len(said)]))]
        self._turn = 0

    def call(self) -> Call:
        """Make a call of about three minutes, with three cards and one other number."""
        call = Call()
        self._turn += 1
        other_place = self.rng.integers(_CARDS_A_CALL + 1)
        for place in range(_CARDS_A_CALL + 1):
            self._add_talk(call, _TALK_SECONDS)
            if place == other_place:
                self._add_other_number(call, self._others[self._turn % len(self._others)])
            else:
                self.add_card(call)
            call.wait(self.rng.uniform(0.3, 1.5))
        self._add_talk(call, 1)
        return call

    def add_card(self, call: Call, gaps: Span = (0.4, 3.0), acknowledged: float = 0.4) -> None:
        """Add four groups of four digits. A quarter of the cards are followed by three more."""
        voice = self._drawn(self._voices)
        level = self._level()
        number = self._card(list(voice))
        first = len(call.digits)
        for place in range(0, 16, 4):
            if place:
                self._add_gap(call, self.rng.uniform(*gaps), acknowledged)
            self._add_digits(call, voice, number[place : place + 4], level)
        call.cards[call.digits[first][0], call.digits[-1][1]] = number
        if acknowledged and self.rng.random() < 0.25:
            self._add_gap(call, self.rng.uniform(1, 3), acknowledged)
            self._add_digits(call, voice, self.rng.choice(list(voice), 3), level)

    def _add_digits(
        self, call: Call, voice: dict[str, list[Clip]], digits: Sequence[str], level: float
    ) -> None:
        for digit in digits:
            call.digits.append(call.say(self._drawn(voice[digit]), level))

    def _add_gap(self, call: Call, seconds: float, acknowledged: float) -> None:
        before = seconds * self.rng.uniform(0.3, 0.7)
        call.wait(before)
        if self.rng.random() < acknowledged:
            call.talk.append(call.say(self._drawn(self._acknowledgements), self._level()))
        call.wait(seconds - before)

    def _add_talk(self, call: Call, seconds: float) -> None:
        until = call.seconds + seconds
        while call.seconds < until:
            call.talk.append(call.say(trimmed(self._drawn(self._talk)), self._level()))
            call.wait(self.rng.uniform(0.2, 1.2))

    def _add_other_number(self, call: Call, number: tuple[Clip, list[Span]]) -> None:
        clip, times = number
        call.digits += [(call.seconds + start, call.seconds + end) for start, end in times]
        call.say(clip, self._level())

    def _card(self, digits: Sequence[str]) -> str:
        while True:
            number = "".join(self.rng.choice(digits, 16))
            if _LUHN.accepts(number):
                return number

    def _level(self) -> float:
        return self.rng.uniform(-32, -20)

    def _drawn(self, items: Sequence[Item]) -> Item:
        return items[self.rng.integers(len(items))]


def _without_numbers(held_out: HeldOut, name: str) -> list[Clip]:
    numbers = set(asr.load().config.model.vocabulary) - {"and"}
    spoken = held_out.own(corpus(name, test_every=10, validation_every=10))
    return as_clips([each for each in spoken if numbers.isdisjoint(each.words)])


def _voices(held_out: HeldOut) -> Iterator[dict[str, list[Clip]]]:
    """Yield the recordings of each digit by each speaker who said seven different ones or more."""
    clips = [*held_out.fsdd, *(clip for clip in held_out.commands if clip.words)]
    if held_out.part == "test":
        clips += [prompt(f"en-en/digits/{n}", n)._replace(speaker="studio") for n in range(10)]
    else:
        folder = Path(os.environ["ASR_CORPORA"], "other-languages", "german-accented-english")
        clips += as_clips(asr.read_corpus(folder, pattern="*speaker-{speaker}_*_digit-{words}"))
    numerals = infer_numerals(clip.words[0] for clip in clips)
    for own in group_by(clips, lambda clip: clip.speaker).values():
        by_digit = group_by(map(trimmed, own), lambda c: numerals.get(c.words[0], c.words[0]))
        if len(by_digit) >= 7:
            yield by_digit


def _other_numbers(held_out: HeldOut) -> list[tuple[Clip, list[Span]]]:
    """List real numbers, with their words' times by forced alignment."""
    clips = as_clips(phones()) if held_out.part == "test" else held_out.learners
    model = asr.load()
    numbers = []
    for clip in clips:
        words = model.align((clip.samples, clip.rate), clip.words).words
        if len(words) >= 4:
            numbers.append((clip, [(word.start, word.end) for word in words]))
    return numbers
