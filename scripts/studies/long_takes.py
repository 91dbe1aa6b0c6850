"""Cutting takes that are joined from real single digits, with pauses, breaths and a real cough."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from held_out import corpus, share, table

import asr
from asr.audio.simulation.filters import shape_spectrum
from asr.audio.simulation.noise import at_level, rms
from asr.audio.simulation.splicing import loud_span
from asr.corpus.config import CorpusConfig
from asr.corpus.selection import group_by
from asr.support.arrays import Array
from asr.support.parallel.workers import local_workers
from asr.system.takes.cutting import cut_takes

_RATE = 16000
_SLACK_SECONDS = 0.05

Span = tuple[float, float]


class Take(NamedTuple):
    """A take's file and transcript, with the times of its words and of its other sounds."""

    utterance: asr.Utterance
    words: list[Span]
    noises: list[Span]


def _folder() -> Path:
    return Path(os.environ["ASR_CORPORA"])


def _breath(rng: np.random.Generator) -> Array:
    count = round(rng.uniform(0.25, 0.5) * _RATE)
    hz = np.array([100, 500, 1500, 3000, 8000])
    noise = shape_spectrum(rng.normal(size=count), _RATE, hz, np.array([-20, -3, 0, -6, -20]))
    return noise * np.hanning(count)


def _cough(rng: np.random.Generator) -> Array:
    """The loudest half second of one of Coswara's recordings of coughs."""
    paths = sorted(_folder().glob("coswara/**/*cough*"))
    samples, _ = asr.Utterance("cough", paths[rng.integers(len(paths))]).audio.read(_RATE)
    start = max(0, int(np.abs(samples).argmax()) - _RATE // 8)
    cough = samples[start : start + _RATE // 2]
    return cough * np.minimum(1, np.linspace(8, 0, len(cough)))


def joined(
    words: Sequence[asr.Utterance], path: Path, seed: int, missing: int | None = None
) -> Take:
    """Join words with pauses of 0.1 to 1 s. One in five of the longer pauses holds a breath."""
    rng = np.random.default_rng(seed)
    sounds = [each.audio.read(_RATE)[0] for each in words]
    level = float(np.median([rms(each) for each in sounds]))
    parts = [np.zeros(_RATE // 2)]
    spans: dict[bool, list[Span]] = {True: [], False: []}

    def add(sound: Array, is_word: bool) -> None:
        loud = loud_span(sound, _RATE // 100, 20, 0, 0)
        began = sum(map(len, parts))
        spans[is_word].append(((began + loud.start) / _RATE, (began + loud.stop) / _RATE))
        parts.append(sound)

    cough_place = rng.integers(len(words))
    for place, sound in enumerate(sounds):
        if place != missing:
            add(sound[loud_span(sound, _RATE // 100, 35, 2, 2)], is_word=True)
        pause = np.zeros(round(rng.uniform(0.1, 1) * _RATE / 2))
        parts.append(pause)
        if place == cough_place:
            parts.append(np.zeros(_RATE // 5))
            add(at_level(_cough(rng), 0, level), is_word=False)
            parts.append(np.zeros(_RATE // 5))
        elif len(pause) > _RATE // 4 and rng.random() < 0.2:
            add(at_level(_breath(rng), -18, level), is_word=False)
        parts.append(pause)
    samples = np.concatenate(parts)
    samples += at_level(rng.normal(size=len(samples)), -45, level)
    soundfile.write(path, 0.9 * samples / np.abs(samples).max(), _RATE)
    transcript = [word for each in words for word in each.words]
    return Take(
        asr.Utterance(path.stem, path, transcript, words[0].speaker), spans[True], spans[False]
    )


def takes_of(words: Sequence[asr.Utterance], folder: Path, has_gap: bool = False) -> Iterator[Take]:
    """One take for each speaker, who says each word in turn and then begins again."""
    for seed, (speaker, own) in enumerate(group_by(words, lambda each: each.speaker).items()):
        rounds = zip(*group_by(own, lambda each: each.words).values(), strict=False)
        ordered = [each for one_round in rounds for each in one_round]
        missing = int(np.random.default_rng([seed, 1]).integers(len(ordered))) if has_gap else None
        yield joined(ordered, folder / f"{speaker}{'-gap' * has_gap}.wav", seed, missing)


def right_cuts(take: Take, cuts: Sequence[asr.Utterance]) -> int:
    """Count the cuts that hold their word's loud part, and none of any other sound's."""
    right = 0
    for cut, (start, end) in zip(cuts, take.words, strict=True):
        holds = cut.audio.start <= start + _SLACK_SECONDS and end - _SLACK_SECONDS <= cut.audio.end
        overlaps = [
            min(last, cut.audio.end) - max(first, cut.audio.start) > _SLACK_SECONDS
            for first, last in take.words + take.noises
        ]
        right += holds and sum(overlaps) == 1
    return right


def cut(take: Take, language: str | None) -> list[asr.Utterance] | None:
    """A take's words, or None if it is refused."""
    config = CorpusConfig(name="own-strings", language=language)
    try:
        return cut_takes([take.utterance], config, None, local_workers(1))
    except asr.DataError:
        return None


def measure(words: Sequence[asr.Utterance], language: str | None, folder: Path) -> list[str]:
    takes = list(takes_of(words, folder))
    done = [(take, cut(take, language)) for take in takes]
    done = [(take, cuts) for take, cuts in done if cuts]
    right = sum(right_cuts(take, cuts) for take, cuts in done)
    named = sum(cut(take, language) is None for take in takes_of(words, folder, has_gap=True))
    return [
        f"{len(done)} of {len(takes)}",
        share(right, sum(len(cuts) for _, cuts in done)),
        f"{named} of {len(takes)}",
    ]


def _accepted(takes: list[asr.Utterance], language: str) -> list[asr.Utterance]:
    """The takes that are left when those that the cutter names are taken out."""
    try:
        cut_takes(
            takes, CorpusConfig(name="own-strings", language=language), None, local_workers(1)
        )
    except asr.DataError as error:
        left = [each for each in takes if str(each.audio) not in str(error)]
        if len(left) == len(takes):
            raise
        return _accepted(left, language)
    return takes


def _word_error(words: Sequence[asr.Utterance], folder: Path, **corpus_keys: str) -> str:
    """The study's LPCC with MLE, with its interval."""
    manifest = folder / "words.csv"
    rows = [f"{e.id},{e.audio.path},{' '.join(e.words)},{e.speaker}\n" for e in words]
    manifest.write_text("id,audio,text,speaker\n" + "".join(rows))
    settings = {"corpus": {"path": manifest, **corpus_keys}, "features": "lpcc", "mse.epochs": 0}
    (record,) = asr.run("own-strings", settings, out=Path(tempfile.mkdtemp(dir=folder))).records
    return "{word_error:.1%} ({word_error_low:.1%} to {word_error_high:.1%})".format_map(record)


def long_takes() -> str:
    sets = {
        "FSDD": ("en", [each for each in corpus("fsdd") if int(each.tags["take"]) < 5]),
        "German": ("de", asr.read_corpus(_folder() / "other-languages" / "german.csv")),
    }
    header = (
        "Takes, **joined**",
        "Takes cut",
        "Their words cut rightly",
        "With a word missing, named",
    )
    rows = [header]
    errors = [("LPCC with MLE: word error", "From the separate files", "From the takes")]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for label, (language, words) in sets.items():
            rows.append((f"{label}, with its language", *measure(words, language, folder)))
            rows.append((f"{label}, by pauses alone", *measure(words, None, folder)))
            takes = _accepted([take.utterance for take in takes_of(words, folder)], language)
            speakers = {each.speaker for each in takes}
            from_files = _word_error([each for each in words if each.speaker in speakers], folder)
            from_takes = _word_error(takes, folder, language=language)
            errors.append((f"{label}, {len(speakers)} accepted takes", from_files, from_takes))
    return table(*rows) + "\n" + table(*errors)
