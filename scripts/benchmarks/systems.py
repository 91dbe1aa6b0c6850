"""The cost of the `best` system, and of large grammars."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from harness import Bench, Row, duration, speed, timed

import asr


def best(bench: Bench) -> Iterator[Row]:
    path = bench.folder / "best.asr"
    asr.train(bench.fold.train[:20], "best", overrides={"augment.copies": 1})  # loads the kernels
    seconds = timed(lambda: asr.train(bench.fold.train, "best", jobs=2).save(path))
    yield Row("`best`: training an `an4-digits` fold, two cores", f"{seconds:.0f} s")
    model = asr.load(path)
    named = bench.fold.test
    for name, corpus in (
        ("adapting to each speaker", named),
        ("with no speaker information", [replace(each, speaker=None) for each in named]),
    ):
        (seconds,) = bench.medians(lambda: model.decode_corpus(corpus, length="reference", jobs=1))  # noqa: B023
        yield Row(f"`best`: decoding, {name}", speed(duration(corpus), seconds))


def small_model(bench: Bench) -> Iterator[Row]:
    """From 16 kHz files to words, with their times and confidence."""
    model = asr.load("english-digits")
    files = [each.audio.path for each in bench.digits]
    model.decode(files[0])
    (seconds,) = bench.medians(lambda: [model.decode(path) for path in files])
    yield Row(
        "`english-digits`: file to words, free length", speed(duration(bench.digits), seconds)
    )


def grammars(bench: Bench) -> Iterator[Row]:
    """`english-digits` on ten-digit strings, under lists with and without them."""
    model = asr.load("english-digits")
    corpus = [replace(each, speaker=None) for each in bench.digits if len(each.words) == 10]
    said = ["".join(model.numerals[word] for word in each.words) for each in corpus]
    others = [f"{n:010d}" for n in np.random.default_rng(0).integers(10**10, size=10_000)]
    (bench.folder / "listed.txt").write_text("\n".join(said + others[len(said) :]))
    (bench.folder / "unlisted.txt").write_text("\n".join(others))
    for name, grammar in (
        ("A list of 10,000 numbers", bench.folder / "listed.txt"),
        ("The same, where what is said is not listed", bench.folder / "unlisted.txt"),
        ("`luhn:10`", "luhn:10"),
    ):
        (seconds,) = bench.medians(lambda: model.decode_corpus(corpus, grammar=grammar, jobs=1))  # noqa: B023
        yield Row(name, speed(duration(corpus), seconds))
