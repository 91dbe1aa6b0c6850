"""How often the shipped models give a number under a length or a grammar, with default settings."""

import functools
from collections.abc import Sequence
from typing import Any

from english_numbers import real_strings, recorded_words, right_digits, sentences_without_numbers
from held_out import Clip, HeldOut, as_clips, corpus, share, table

import asr
from asr.support.parallel.workers import local_workers

MODELS = "english-digits", "english-numbers"
TEST = HeldOut("test")


def _answers(model: asr.Model, asked: dict[str, Any] | None, clip: Clip) -> tuple[bool, bool]:
    """Whether the clip gets an answer as a file, and as a stream. None asks for its own length."""
    asked = asked or {"length": len(right_digits(clip))}
    stream = model.stream(clip.rate, **asked)
    live = stream.feed(clip.samples) + stream.finish()
    return bool(model.decode(clip[:2], **asked).words), bool(live)


def _answered(model: asr.Model, clips: Sequence[Clip], asked: dict[str, Any] | None = None) -> str:
    answers = local_workers(None).map(functools.partial(_answers, model, asked), clips)
    files, streams = map(sum, zip(*answers, strict=True))
    return f"{files}; {streams} of {len(clips)}"


def _column(name: str) -> dict[str, str]:
    model = asr.load(name)
    noises = [clip for own in TEST.noises.values() for clip in own]
    cells = {}
    for label, clips in ("Sentences", sentences_without_numbers()), ("Noise and music", noises):
        cells[f"{label}, `--length 10`"] = _answered(model, clips, {"length": 10})
        cells[f"{label}, `luhn:16`"] = _answered(model, clips, {"grammar": "luhn:16"})
    strings = real_strings(recorded_words(model))
    cells["Phone numbers, at their length"] = _answered(model, strings.pop("phones"))
    others = [clip for own in strings.values() for clip in own]
    cells["Other real strings, at their length"] = _answered(model, others)
    digits = [clip for clip in TEST.commands if clip.words]
    cells["Speech Commands' digits, `--length 1`"] = _answered(model, digits)
    noes = as_clips([each for each in corpus("speech-commands") if each.words == ("no",)])
    results = [model.decode(clip[:2]) for clip in noes]
    sure = sum(bool(each.words) and each.confidence >= 0.8 for each in results)
    return cells | {'Its "no" as a file, free length, at 0.8 or more': share(sure, len(noes))}


def no_answer() -> str:
    columns = [_column(name) for name in MODELS]
    rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    return table(("Given a number: as files; live", *(f"`{name}`" for name in MODELS)), *rows)
