"""Finding and removing the numbers in spliced calls, and ending live numbers in noise."""

import functools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import soundfile
from held_out import Clip, HeldOut, as_clips, phones, share, table, through_mu_law, trimmed
from spliced_calls import RATE, Call, Span, Splicer

import asr
from asr.audio.simulation.noise import at_level, excerpt, rms
from asr.support.arrays import Array
from asr.support.parallel.workers import local_workers
from asr.support.storage.scratch import temporary_folder

_CALLS = 34
_LIVE_CARDS = 40
_CARD = {"grammar": "luhn:16"}
_AUDIBLE_SECONDS = 0.05
_STEP = RATE // 20


@functools.cache
def held_out_calls(count: int = _CALLS) -> list[Call]:
    splicer = Splicer("test")
    return [splicer.call() for _ in range(count)]


def write_calls(calls: Iterable[Call], folder: Path) -> list[Path]:
    paths = []
    for number, call in enumerate(calls):
        paths.append(folder / f"{number}.wav")
        soundfile.write(paths[-1], call.samples, RATE, "ULAW")
    return paths


def _each(function: Callable[..., object], items: Iterable[object]) -> list:
    return list(local_workers(None).map(function, items))


def _between(call: Call, start: float, end: float) -> tuple[Array, int]:
    return call.samples[max(0, round(start * RATE)) : round(end * RATE)], RATE


def _spotting(model: asr.Model, calls: Sequence[Call]) -> dict[str, str]:
    def right_when_cut_out(call: Call) -> set[str]:
        right = set()
        for (start, end), card in call.cards.items():
            audio = _between(call, start - 0.3, end + 0.3)
            right |= {card} & {model.decode(audio, min_confidence=0, **_CARD).digits}
        return right

    def spotted(call: Call) -> dict[str, float]:
        results = model.decode((call.samples, RATE), split=True, **_CARD)
        return {each.digits: each.confidence for each in results}

    said = {card for call in calls for card in call.cards.values()}
    right = set().union(*_each(right_when_cut_out, calls))
    found = {card: sure for own in _each(spotted, calls) for card, sure in own.items()}
    whole = said & found.keys()
    invented = [sure for card, sure in found.items() if card not in said]
    return {
        "Cards found whole": share(len(whole), len(said)),
        "Of those that are right when cut out and forced": share(len(whole & right), len(right)),
        "Found at 0.8 or more": share(sum(found[card] >= 0.8 for card in whole), len(said)),
        "Cards that were never said; at 0.5 or more": (
            f"{len(invented)}; {sum(sure >= 0.5 for sure in invented)}"
        ),
    }


def _seconds_inside(span: Span, removed: Sequence[asr.Removal]) -> float:
    start, end = span
    return sum(max(0, min(end, each.end) - max(start, each.start)) for each in removed)


def _redacting(model: asr.Model, calls: Sequence[Call]) -> dict[str, str]:
    with temporary_folder() as folder:
        done = model.redact(write_calls(calls, folder), folder / "clean")
    left = []
    talk = 0.0
    talk_removed = 0.0
    for call, redaction in zip(calls, done, strict=True):
        left += [b - a - _seconds_inside((a, b), redaction.spans) for a, b in call.digits]
        talk += sum(end - start for start, end in call.talk)
        talk_removed += sum(_seconds_inside(span, redaction.spans) for span in call.talk)
    audible = sum(seconds > _AUDIBLE_SECONDS for seconds in left)
    return {
        "Digits of which over 50 ms is left by `asr redact`": share(audible, len(left)),
        "Other talk that it removes": f"{talk_removed / talk:.1%} of {talk / 60:.0f} minutes",
    }


def _live_cards(model: asr.Model) -> dict[str, str]:
    splicer = Splicer("test")
    calls = [Call() for _ in range(_LIVE_CARDS)]
    for call in calls:
        call.wait(1)
        splicer.add_card(call, gaps=(3, 3), acknowledged=0)
        call.wait(6)

    def streamed(call: Call) -> list[str]:
        return [each.digits for each in model.stream(RATE, **_CARD).feed(call.samples)]

    heard = list(zip(_each(streamed, calls), calls, strict=True))
    right = sum(results == list(call.cards.values()) for results, call in heard)
    wrong = sum(len(set(results) - set(call.cards.values())) for results, call in heard)
    label = "Live, with 3 s between groups: one right result; wrong results"
    return {label: f"{share(right, len(calls))}; {wrong}"}


def long_calls() -> str:
    names = "english-numbers", "english-digits"
    calls = held_out_calls()
    columns = []
    for model in map(asr.load, names):
        columns.append(_spotting(model, calls) | _redacting(model, calls) | _live_cards(model))
    rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    return table(("**Spliced** calls, `luhn:16`", *(f"`{name}`" for name in names)), *rows)


def _delay(model: asr.Model, noise: Array | None, clip: Clip) -> float:
    """The seconds from the end of a number to its result, where any noise starts just before it."""
    rng = np.random.default_rng(0)
    level = rms(clip.samples)
    samples = np.pad(clip.samples, (RATE, 6 * RATE))
    samples += at_level(rng.normal(size=len(samples)), -45, level)
    if noise is not None:
        samples[RATE // 2 :] += at_level(excerpt(noise, len(samples) - RATE // 2, rng), -10, level)
    stream = model.stream(RATE, length=10)
    for start in range(0, len(samples), _STEP):
        if stream.feed(samples[start : start + _STEP]):
            return (start + _STEP - RATE - len(clip.samples)) / RATE
    return np.inf


def noisy_endings() -> str:
    model = asr.load("english-numbers")
    clips = [trimmed(through_mu_law(clip)) for clip in as_clips(phones())]
    noises = {"white": np.random.default_rng(1).normal(size=60 * RATE)}
    for name, pieces in HeldOut("test").noises.items():
        noises[name] = np.concatenate([through_mu_law(piece).samples for piece in pieces])
    quiet = np.array(_each(functools.partial(_delay, model, None), clips))
    answered = [clip for clip, delay in zip(clips, quiet, strict=True) if delay < np.inf]
    rows = [("Noise at 10 dB", "Later than in quiet, median", "Over 0.3 s later", "No number")]
    for name, noise in noises.items():
        delays = np.array(_each(functools.partial(_delay, model, noise), answered))
        later = delays - quiet[quiet < np.inf]
        slow = share(np.sum((later > 0.301) & (later < np.inf)), len(later))
        rows.append((name, f"{np.median(later):.2f} s", slow, np.sum(later == np.inf)))
    return table(*rows)
