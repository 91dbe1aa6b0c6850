"""What a threshold on confidence keeps of the right answers, and lets through of the wrong ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from built import decoded, digits_of_language, prompt
from english_numbers import real_strings, recorded_words, right_digits, sentences_without_numbers
from held_out import DIGITS, Clip, as_clips, corpus, draw, share, splice, table, trimmed

import asr
from asr.audio.resample import resample
from asr.corpus.selection import group_by

_THRESHOLD = 0.8
_STRINGS = 120
_SENTENCE_SECONDS = 4


def _kept(model: asr.Model, clips: Sequence[Clip], right: Sequence[str], **asked: Any) -> list[str]:
    """The share of the right answers that are kept, and of the kept answers that are wrong."""
    results = decoded(model, clips, **asked)
    is_right = np.array([r.digits == digits for r, digits in zip(results, right, strict=True)])
    is_kept = np.array([r.confidence >= _THRESHOLD and bool(r.words) for r in results])
    wrong = (is_kept & ~is_right).sum()
    return [share((is_kept & is_right).sum(), is_right.sum()), share(wrong, max(1, is_kept.sum()))]


def _levelled(clip: Clip) -> Clip:
    samples = resample(clip.samples, clip.rate, 16000)
    return clip._replace(samples=0.5 * samples / np.abs(samples).max(), rate=16000)


def _beside_a_sentence(strings: Sequence[Clip]) -> list[Clip]:
    """Each string, with a short sentence by someone else before it or, in turn, after it."""
    rng = np.random.default_rng(0)
    short = [c for c in sentences_without_numbers() if len(c.samples) < _SENTENCE_SECONDS * c.rate]
    joined = []
    for number, clip in enumerate(strings):
        parts = [clip, draw(short, 1, rng)[0]._replace(words=())]
        joined.append(splice([_levelled(each) for each in parts[:: (-1) ** number]], rng))
    return joined


def _ten_digits(language: str) -> list[Clip]:
    rng = np.random.default_rng(0)
    digits = [clip for clip in digits_of_language(language) if len(clip.words[0]) == 1]
    voices = list(group_by(digits, lambda clip: clip.speaker).values())
    drawn = (draw(voices[n % len(voices)], 10, rng) for n in range(_STRINGS))
    return [splice([trimmed(clip) for clip in own], rng) for own in drawn]


def kept_answers() -> str:
    rows = [("At a threshold of 0.8", "Right answers kept", "Wrong among those kept")]
    numbers = asr.load("english-numbers")
    strings = real_strings(recorded_words(numbers))
    in_talk = _beside_a_sentence([clip for own in strings.values() for clip in own])
    label = "`english-numbers`: real strings beside a sentence, **spliced**, free length"
    rows.append((label, *_kept(numbers, in_talk, [*map(right_digits, in_talk)])))

    an4 = strings["an4"]
    cells = _kept(
        asr.build("en", "numbers"),
        an4,
        [*map(right_digits, an4)],
        length=lambda clip: len(right_digits(clip)),
    )
    rows.append(("Built: AN4's numbers, known length", *cells))
    for name, code in ("German", "de"), ("Spanish", "es"), ("Tamil", "ta"):
        clips = _ten_digits(name.lower())
        cells = _kept(
            asr.build(code, "digits"), clips, ["".join(c.words) for c in clips], length=10
        )
        rows.append((f"Built: ten {name} digits, **spliced**, known length", *cells))
    return table(*rows)


def lone_words() -> str:
    tested = [each for each in corpus("speech-commands") if each.tags["part"] == "test"]
    known = {*DIGITS, "yes", "no"}
    others = as_clips([each for each in tested if known.isdisjoint(each.words or ())])
    models = asr.load("english-numbers"), asr.build("en", ["digits", "yes-no"])
    rows = [("Another word is taken at 0.8 or more", "`english-numbers`", "Built")]
    for label, grammar in ("For a digit", r"\d"), ("For *yes* or *no*", "yes|no"):
        found = (decoded(model, others, grammar=grammar) for model in models)
        counts = (sum(result.confidence >= _THRESHOLD for result in own) for own in found)
        rows.append((label, *(share(count, len(others)) for count in counts)))
    return table(*rows)


def _amount_words(amount: int) -> list[object]:
    """The names of the prompts that say an amount."""
    for size, name in (10**6, "million"), (1000, "thousand"), (100, "hundred"):
        if amount >= size:
            count, rest = divmod(amount, size)
            return [*_amount_words(count), name, *_amount_words(rest)]
    if amount > 20:
        return [amount - amount % 10, *_amount_words(amount % 10)]
    return [amount] if amount else []


def amounts() -> str:
    rng = np.random.default_rng(0)
    model = asr.load("english-numbers")

    def spoken(amount: int) -> Clip:
        parts = [trimmed(prompt(f"en-en/digits/{name}", name)) for name in _amount_words(amount)]
        whole = np.concatenate([part.samples for part in parts])
        return Clip(np.pad(whole, parts[0].rate // 4), parts[0].rate, (str(amount),))

    sets = {
        "Amounts up to ten million, **spliced**": np.int64(10 ** rng.uniform(2, 7, 100)).tolist(),
        "Teens and tens, alone": [*range(13, 20), *range(20, 100, 10)],
    }
    rows = [("One studio voice, through GSM", "Wrong")]
    for label, own in sets.items():
        results = decoded(model, [*map(spoken, own)])
        wrong = sum(r.digits != str(amount) for r, amount in zip(results, own, strict=True))
        rows.append((label, share(wrong, len(own))))
    return table(*rows)
