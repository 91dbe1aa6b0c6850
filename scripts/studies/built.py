"""Words that were never recorded: models that are built from phones, on real speech."""

import functools
import os
import string
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from held_out import DIGITS, Clip, HeldOut, as_clips, corpus, draw, share, splice, table, trimmed

import asr
from asr.audio.resample import resample
from asr.audio.source import AudioSource
from asr.corpus.scoring.errors import align_words
from asr.corpus.selection import group_by
from asr.experiment.recipe import load_recipe
from asr.support.parallel.workers import local_workers
from asr.support.storage.cache import StageCache, default_cache_folder
from asr.system.corpora import load_corpus

LEFT_OUT = "de", "es", "fa", "fr", "hi", "it", "pl", "ta"
_PROMPTS = {"Spanish": "es-es", "French": "fr-ca", "Italian": "it-it"}
_NUMBERS = [*range(21), *range(30, 100, 10)]
_STRINGS = 200
_DRAWS = 3
_EXAMPLES = 2


def _folder() -> Path:
    return Path(os.environ.get("ASR_CORPORA", ""))


@functools.cache
def digits_of_language(language: str) -> list[Clip]:
    return as_clips(asr.read_corpus(_folder() / "other-languages" / f"{language}.csv"))


def prompt(name: str, written: object) -> Clip:
    path = _folder() / "asterisk-prompts" / f"{name}.gsm"
    return Clip(*AudioSource(path).read(), (str(written),))


def decoded(model: asr.Model, clips: Sequence[Clip], **asked: Any) -> list[asr.Result]:
    """`length` is a function of the clip, if it is given."""

    def decode(clip: Clip) -> asr.Result:
        own = {key: value(clip) if callable(value) else value for key, value in asked.items()}
        return model.decode(clip[:2], min_confidence=0, **own)

    return list(local_workers(None).map(decode, clips))


def _written(clip: Clip) -> str:
    return "".join(clip.words)


def wrong_and_sure(model: asr.Model, clips: Sequence[Clip], **asked: Any) -> str:
    """The share of wrong answers, and how many of those have a confidence of 0.8 or more."""
    results = zip(clips, decoded(model, clips, **asked), strict=True)
    wrong = [result.confidence for clip, result in results if result.digits != _written(clip)]
    return f"{share(len(wrong), len(clips))}; {sum(each >= 0.8 for each in wrong)}"


def _column(phones: Path | None) -> dict[str, str]:
    build = functools.partial(asr.build, phones=phones)
    cells = {}
    for name, code in ("German", "de"), ("Spanish", "es"):
        cells[f"{name} digits"] = wrong_and_sure(
            build(code, "digits"), digits_of_language(name.lower()), length=1
        )
    for name, folder in _PROMPTS.items():
        clips = [prompt(f"{folder}/digits/{number}", number) for number in _NUMBERS]
        model = build(folder[:2], "numbers")
        cells[f"{name} 0 to 20 and the tens, GSM"] = wrong_and_sure(
            model, clips, length=lambda clip: len(_written(clip))
        )
    rng = np.random.default_rng(0)
    voices = group_by(digits_of_language("german"), lambda c: c.speaker)
    strings = [
        splice([trimmed(clip) for clip in draw(own, 10, rng)], rng)
        for _ in range(20)
        for own in voices.values()
    ]
    return cells | {
        "Ten German digits, **spliced**, free length": wrong_and_sure(
            build("de", "digits"), strings
        )
    }


def _phones_without(languages: Sequence[str], folder: str) -> Path:
    """Train the shipped recipe again, which takes as long."""
    cell = load_recipe("phones", {"corpus.path": _folder()}).cells[0]
    everything = load_corpus(cell.corpus, cache=StageCache(default_cache_folder()))
    kept = [
        each
        for each in everything
        if each.tags["part"] != "test" and each.tags.get("language") not in languages
    ]
    noise = {"scenes.noise": [str(path) for path in cell.system.scenes.noise]}
    model = asr.train(kept, "phones", overrides=noise, cache=default_cache_folder())
    model.save(path := Path(folder, "phones.asr"))
    return path


def languages() -> str:
    with TemporaryDirectory() as folder:
        shipped = _column(None)
        without = _column(_phones_without(LEFT_OUT, folder))
    rows = [(label, shipped[label], without[label]) for label in shipped]
    return table(("Wrong; of those, at 0.8 or more", "Shipped", "Language left out"), *rows)


def _codes(kind: str) -> list[Clip]:
    """Two letters by a studio voice, and four digits by a stranger, at 8 kHz and one level."""

    def levelled(clip: Clip) -> Clip:
        samples = trimmed(clip._replace(samples=resample(*clip[:2], 8000), rate=8000)).samples
        return clip._replace(samples=0.5 * samples / np.abs(samples).max(), rate=8000)

    ending = "_p" * (kind == "phonetic")
    numerals = asr.load("english-digits").numerals
    voices = [
        [prompt(f"{voice}/{kind}/{each}{ending}", each.upper()) for each in string.ascii_lowercase]
        for voice in ("en-en", "en-gb")
    ]
    digits = [
        c._replace(words=(numerals[c.words[0]],)) for c in HeldOut("test").commands if c.words
    ]
    speakers = [own for own in group_by(digits, lambda c: c.speaker).values() if len(own) > 1]
    rng = np.random.default_rng(0)
    drawn = (
        [*draw(voices[n % 2], 2, rng), *draw(speakers[n % len(speakers)], 4, rng)]
        for n in range(_STRINGS)
    )
    return [splice([*map(levelled, parts)], rng) for parts in drawn]


def _letter_error(model: asr.Model) -> str:
    tested = (each for each in corpus("an4") if each.tags["part"] == "test")
    clips = as_clips([each for each in tested if all(len(word) == 1 for word in each.words or ())])
    results = decoded(model, clips, grammar="[A-Z]+", length=lambda clip: len(clip.words))
    errors = sum(
        said != heard
        for clip, result in zip(clips, results, strict=True)
        for said, heard in align_words([*_written(clip).upper()], [*result.digits])
    )
    return share(errors, sum(len(clip.words) for clip in clips))


def _commands(part: str) -> list[asr.Utterance]:
    spoken = corpus("speech-commands")
    return [e for e in spoken if e.tags["part"] == part and DIGITS.isdisjoint(e.words or ())]


def _built_of(utterances: Sequence[asr.Utterance]) -> asr.Model:
    with TemporaryDirectory() as folder:
        words = sorted({word for each in utterances for word in each.words or ()})
        (path := Path(folder, "words.txt")).write_text("\n".join(words))
        return asr.build("en", path)


def unrecorded_english() -> str:
    models = asr.build("en", ["digits", "letters", "yes-no"]), asr.load("english-numbers")
    others = _commands("test")
    replies = as_clips([each for each in others if each.words in (("yes",), ("no",))])
    tests: dict[str, Callable[[asr.Model], str]] = {
        "AN4's test letters, word error": _letter_error,
        '"Yes" and "no" of Speech Commands': functools.partial(
            wrong_and_sure, clips=replies, grammar="yes|no"
        ),
    }
    for kind, name in ("letters", "letters"), ("phonetic", "NATO words"):
        tests[f"Codes of two {name} and four digits, **spliced**"] = functools.partial(
            wrong_and_sure, clips=_codes(kind), grammar=r"[A-Z]{2}\d{4}"
        )
    rows = [(label, *map(test, models)) for label, test in tests.items()]
    count = len((model := _built_of(others)).vocabulary)
    rows.append(
        (
            f"Its {count} words that are no digits",
            wrong_and_sure(model, as_clips(others), length=1),
            "",
        )
    )
    return table(("Wrong; of those, at 0.8 or more", "Built", "`english-numbers`"), *rows)


def _few_examples(
    built: asr.Model, pool: Sequence[asr.Utterance], test: Sequence[asr.Utterance], seed: int
) -> np.ndarray:
    """The errors of the built model, of that adapted, and of `whisper`; and the count."""
    rng = np.random.default_rng(seed)
    by_word = group_by(pool, lambda each: each.words)
    examples = [own[n] for own in by_word.values() for n in rng.permutation(len(own))[:_EXAMPLES]]
    examples = [replace(each, tags={}) for each in examples]
    trained = asr.train(examples, "whisper", overrides={"decode.calibrate": False})
    clips = as_clips(test)
    errors = []
    for model in built, built.adapt(examples), trained:
        results = zip(clips, decoded(model, clips, length=1), strict=True)
        errors.append(sum((result.text,) != clip.words for clip, result in results))
    return np.array([*errors, len(clips)])


def two_examples() -> str:
    pool = _commands("train")
    test = _commands("test")
    digits = asr.build("en", "digits")
    commands = _built_of(test)
    counts = {
        "Speech Commands' other words, by other speakers": sum(
            _few_examples(commands, pool, test, seed) for seed in range(_DRAWS)
        ),
        "FSDD's digits, by the same speaker": sum(
            _few_examples(
                digits,
                [each for each in own if int(each.tags["take"]) >= 20],
                [each for each in own if int(each.tags["take"]) < 10],
                0,
            )
            for own in group_by(corpus("fsdd"), lambda each: each.speaker).values()
        ),
    }
    rows = [(label, *(share(n, own[-1]) for n in own[:-1])) for label, own in counts.items()]
    return table(("Error", "Built", "Built and adapted", "`whisper` trained on them"), *rows)
