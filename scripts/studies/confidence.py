"""How often the shipped models are sure and wrong, with free length, on unseen speakers."""

import functools
import subprocess
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from english_numbers import real_strings, recorded_words, right_digits, sentences_without_numbers
from held_out import Clip, HeldOut, as_clips, corpus, draw, share, splice, table

import asr
from asr.audio.resample import resample
from asr.audio.simulation.channel import in_room, through_codec
from asr.corpus.selection import group_by
from asr.support.parallel.workers import local_workers

MODELS = "english-digits", "english-numbers"
load = functools.cache(asr.load)


class Outcomes(NamedTuple):
    confidence: np.ndarray
    wrong: np.ndarray


def _outcomes(name: str, clips: Sequence[Clip], length: int | None = None) -> Outcomes:
    model = load(name)
    decode = functools.partial(model.decode, length=length, min_confidence=0)
    results = list(local_workers(None).map(decode, [clip[:2] for clip in clips]))
    wrong = [r.digits != right_digits(clip) for clip, r in zip(clips, results, strict=True)]
    return Outcomes(np.array([r.confidence for r in results]), np.array(wrong))


def _spliced_strings() -> list[Clip]:
    """300 strings of three digits, each by one speaker, from FSDD's takes 0 to 14."""
    takes = [each for each in corpus("fsdd") if int(each.tags["take"]) < 15]
    clips = as_clips(takes)
    rng = np.random.default_rng(0)
    voices = list(group_by(clips, lambda c: c.speaker).values())
    return [splice(draw(voices[n % len(voices)], 3, rng), rng) for n in range(300)]


def _through_amr(samples: np.ndarray) -> np.ndarray:
    """AMR-NB at 7.4 kbit/s, by SoX."""
    raw = "-t f32 -r 8000 -c 1 -"
    coded = (0.5 * samples / np.abs(samples).max()).astype("<f4").tobytes()
    for command in f"sox -R {raw} -t amr-nb -C 4 -", f"sox -R -t amr-nb - {raw}":
        coded = subprocess.run(command.split(), input=coded, capture_output=True, check=True).stdout
    return np.frombuffer(coded, "<f4")


def _conditions(clips: Sequence[Clip]) -> dict[str, list[Clip]]:
    rng = np.random.default_rng(0)
    narrow = [c._replace(samples=resample(c.samples, c.rate, 8000), rate=8000) for c in clips]
    rooms = {
        f"in a simulated room of {seconds} s": [
            c._replace(samples=in_room(c.samples, c.rate, seconds, 0, rng)) for c in clips
        ]
        for seconds in (0.5, 0.8)
    }
    return {
        "as they are": list(clips),
        **rooms,
        "through GSM": [c._replace(samples=through_codec(c.samples, "GSM610")) for c in narrow],
        "through AMR": [c._replace(samples=_through_amr(c.samples)) for c in narrow],
    }


def calibration_error(confidence: np.ndarray, wrong: np.ndarray) -> float:
    """The mean gap between confidence and the share that is right, over ten equal bins."""
    bins = np.minimum(10 * confidence, 9).astype(int)
    return np.abs(np.bincount(bins, confidence - ~wrong)).sum() / len(bins)


def _column(name: str) -> dict[str, object]:
    def sure_and_wrong(found: Outcomes) -> int:
        return (found.wrong & (found.confidence >= 0.8)).sum()

    spliced = _spliced_strings()
    free = _outcomes(name, spliced)
    commands = _outcomes(name, [clip for clip in HeldOut("test").commands if clip.words])
    cells = {
        "300 strings spliced from FSDD: wrong": free.wrong.sum(),
        "The same at their known length": _outcomes(name, spliced, 3).wrong.sum(),
        "The same with free length: wrong at 0.8 or more": sure_and_wrong(free),
        "Speech Commands' 580 testing digits: wrong at 0.8 or more": sure_and_wrong(commands),
    }
    words = recorded_words(load(name))
    everything = [free, commands]
    strings = [clip for own in real_strings(words).values() for clip in own]
    for condition, clips in _conditions(strings).items():
        everything.append(found := _outcomes(name, clips))
        kept = found.confidence >= 0.9
        cells[f"Real strings {condition}: kept at 0.9; wrong among them"] = (
            f"{share(kept.sum(), len(kept))}; {found.wrong[kept].sum()}"
        )
    pooled = map(np.concatenate, zip(*everything, strict=True))
    cells["Calibration error of all these, in ten bins"] = f"{calibration_error(*pooled):.3f}"
    talk = np.concatenate([clip.samples for clip in sentences_without_numbers()])[: 600 * 16000]
    pieces = load(name).decode((talk, 16000), split=True)
    label = f"{len(talk) / 16000 / 60:.0f} minutes of read sentences: numbers at 0.8 or more"
    return cells | {label: sum(bool(r.words) and r.confidence >= 0.8 for r in pieces)}


def sure_and_wrong() -> str:
    columns = [_column(name) for name in MODELS]
    rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    return table(("Test", *(f"`{name}`" for name in MODELS)), *rows)
