"""The bundled model's system, measured on a corpus that it was not trained on."""

import functools
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import asr
from asr.audio.channel import add_noise
from asr.corpus.config import CorpusConfig
from asr.corpus.named import load_corpus
from asr.corpus.read import read_inputs
from asr.scoring.errors import count_errors
from asr.support.cache import StageCache, default_cache_folder

DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
DEVELOPMENT_TAKES = range(5, 15)  # the decoding penalties were chosen on these


def corpus(name: str, **settings: Any) -> list[asr.Utterance]:
    config = CorpusConfig(name=name, path=os.environ.get("ASR_CORPORA"), **settings)
    return load_corpus(config, cache=StageCache(default_cache_folder()))


def fsdd(takes: Iterable[int]) -> list[asr.Utterance]:
    wanted = set(map(str, takes))
    return [each for each in corpus("fsdd") if each.tags["take"] in wanted]


def single_files(utterances: Sequence[asr.Utterance]) -> list[asr.Utterance]:
    return [replace(each, speaker=None) for each in utterances]


@functools.cache
def without_fsdd() -> asr.Model:
    return asr.train(corpus("an4"), "english-digits", cache=default_cache_folder())


def table(*rows: Sequence[object]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    return "\n".join([lines[0], "|---" + "|---:" * (len(rows[0]) - 1) + "|", *lines[1:]]) + "\n"


def share(count: int, total: int) -> str:
    return f"{count / total:.1%} ({count}/{total})" if total else "-"


def word_error(model: asr.Model, test: Sequence[asr.Utterance], **options: Any) -> str:
    results = zip(test, model.decode_corpus(test, **options), strict=True)
    heard = {each.id: tuple(result.text.split()) for each, result in results}
    counts = count_errors({each.id: each.words for each in test}, heard)
    return share(counts.errors, counts.words)


def other_corpus() -> str:
    settings = {"model.vocabulary": DIGITS, "decode.calibrate": False}
    training = corpus("fsdd", takes=12)
    without_an4 = asr.train(
        training, "english-digits", overrides=settings, cache=default_cache_folder()
    )
    strings = corpus("an4-digits", words=DIGITS)
    rows = [("Trained on", "Tested on", "Known length", "Free length", "Known length, by speaker")]
    for model, trained, tested, test in (
        (without_fsdd(), "AN4", "FSDD, takes 0 to 4", fsdd(range(5))),
        (without_an4, "FSDD", "AN4's digit strings without oh", strings),
    ):
        alone = single_files(test)
        figures = (
            word_error(model, alone, length="reference"),
            word_error(model, alone),
            word_error(model, test, length="reference"),
        )
        rows.append((trained, tested, *figures))
    return table(*rows)


def rejection() -> str:
    test = single_files(fsdd(set(range(50)) - set(DEVELOPMENT_TAKES)))
    results = without_fsdd().decode_corpus(test)
    confidence = np.array([result.confidence for result in results])
    wrong = np.array([r.text != " ".join(u.words) for r, u in zip(results, test, strict=True)])
    rows = [
        ("`--min-confidence`", "Rejected", "Wrong among the rest", "Wrong, as confidence predicts")
    ]
    for threshold in (0, 0.5, 0.8, 0.9, 0.95, 0.98):
        kept = confidence >= threshold
        rejected, errors = share((~kept).sum(), len(kept)), share(wrong[kept].sum(), kept.sum())
        rows.append((str(threshold), rejected, errors, f"{1 - confidence[kept].mean():.1%}"))
    return table(*rows)


def noise() -> str | None:
    """The bundled model itself: its only noise in training was generated."""
    folder = Path(os.environ.get("ASR_CORPORA", "."), "noise")
    if not folder.is_dir():
        return None
    model, rows = asr.load(), [("Noise", "Five-second clips that give words")]
    clips = false = 0
    for recording in read_inputs([str(folder)]):
        samples, rate = recording.audio.read()
        pieces = samples[: len(samples) // (5 * rate) * 5 * rate].reshape(-1, 5 * rate)
        count = sum(bool(model.decode((piece, rate)).words) for piece in pieces)
        rows.append((recording.audio.path.stem.replace("_", " "), share(count, len(pieces))))
        clips, false = clips + len(pieces), false + count
    return table(*rows, ("All", share(false, clips)))


def check_digit() -> str:
    rng, takes = np.random.default_rng(0), fsdd(range(5))
    speakers = sorted({each.speaker for each in takes})
    strings = []
    for number in range(120):
        digits = rng.integers(10, size=15).tolist()
        total = sum(sum(divmod(d * (2 - place % 2), 10)) for place, d in enumerate(digits))
        words = [DIGITS[digit] for digit in [*digits, -total % 10]]
        own = [each for each in takes if each.speaker == speakers[number % len(speakers)]]
        said = [rng.choice([each for each in own if each.words == (word,)]) for word in words]
        parts = [np.pad(each.audio.read()[0], (0, rng.integers(400))) for each in said]
        strings.append((np.pad(np.concatenate(parts), 1600), " ".join(words)))
    rows = [("White noise (spliced speech)", "Strings right, `--length 16`", "`--grammar luhn:16`")]
    for snr_db in (30, 20, 10):
        noisy = [(add_noise(x, rng.standard_normal(len(x)), snr_db), text) for x, text in strings]
        right = [
            sum(without_fsdd().decode((x, 8000), **option).text == text for x, text in noisy)
            for option in ({"length": 16}, {"grammar": "luhn:16"})
        ]
        rows.append((f"{snr_db} dB", *(share(count, len(noisy)) for count in right)))
    return table(*rows)


def adaptation() -> str:
    model, test, given = without_fsdd(), fsdd(range(5)), fsdd([15, 16])
    rows = [("FSDD speaker", "Word error before", "After `asr adapt` on 20 recordings")]
    for speaker in sorted({each.speaker for each in test}):
        own = single_files([each for each in test if each.speaker == speaker])
        adapted = model.adapt([each for each in given if each.speaker == speaker])
        rows.append((speaker, *(word_error(each, own, length=1) for each in (model, adapted))))
    return table(*rows)


STUDIES = {
    "other-corpus": other_corpus,
    "rejection": rejection,
    "noise": noise,
    "check-digit": check_digit,
    "adaptation": adaptation,
}
