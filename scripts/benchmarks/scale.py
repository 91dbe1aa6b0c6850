"""More cores, more audio, and the cost of starting."""

import multiprocessing
import os
import shutil
import statistics
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import soundfile
from harness import Bench, Row, speed
from peers import MissingPeer

import asr
from asr.audio.decoders.spool import STORE
from asr.cli.main import execute
from asr.corpus.writing.directories import write_corpus
from asr.experiment.runner import run_recipe


def two_cores(bench: Bench) -> Iterator[Row]:
    model = asr.load(bench.baseline)
    corpus = bench.corpus("fsdd-strings")
    write_corpus(bench.digits, prepared := bench.folder / "an4-digits")
    works = {
        "Decoding `an4-digits` ten times, two cores": lambda jobs: model.decode_corpus(
            bench.digits * 10, length="reference", jobs=jobs
        ),
        "MLE and MSE on 300 spliced strings, two cores": lambda jobs: asr.train(
            corpus[::3], jobs=jobs
        ),
        "The recipe `an4-digits` with clean LPCC, two cores": partial(
            _one_row_of_a_recipe, prepared
        ),
    }
    for name, work in works.items():
        runs = partial(work, 1), partial(work, 2), partial(_twice_at_once, partial(work, 1))
        one, two, twice = bench.medians(*runs)
        ratios = f"{one / two:.2f} (the machine's limit, {2 * one / twice:.2f})"
        yield Row(name, f"{two:.1f} s", f"one core, {one:.1f} s", ratios)


def short_files(bench: Bench) -> Iterator[Row]:
    """FSDD's files, from reading them to their results."""
    files = [replace(each, speaker=None) for each in bench.corpus("fsdd")]
    for name, corpus in ("english-digits", files), ("english-numbers", files[::5]):
        decode = partial((model := asr.load(name)).decode_corpus, corpus)
        model.decode(corpus[0])
        alone = partial(decode, jobs=1)
        one, two, twice = bench.medians(
            alone, partial(decode, jobs=2), partial(_twice_at_once, alone)
        )
        ratios = f"{one / two:.2f} (the machine's limit, {2 * one / twice:.2f})"
        work = f"`{name}`: {len(corpus):,} short files, two cores"
        yield Row(work, f"{two:.1f} s", f"one core, {one:.1f} s", ratios)


def _one_row_of_a_recipe(corpus: Path, jobs: int) -> None:
    """Its four folds, from an empty cache."""
    row = {
        "corpus": {"name": None, "path": str(corpus)},
        "features": "lpcc",
        "corpus.channel": "clean",
    }
    with TemporaryDirectory() as folder, patch.dict(os.environ, ASR_CACHE=folder):
        run_recipe("an4-digits", row, out=Path(folder, "run"), jobs=jobs)


def _twice_at_once(work: Callable[[], object]) -> None:
    """In two processes that share nothing, which is the most that a second core can give."""
    other = multiprocessing.get_context("fork").Process(target=work)
    other.start()
    work()
    other.join()


def start_up(bench: Bench) -> Iterator[Row]:
    short = bench.digits[0].audio.path
    for name, arguments in (
        ("`asr --help`", ["--help"]),
        ("`asr decode` of one file", ["decode", short, "--model", bench.baseline]),
        ("The same, with `english-digits`", ["decode", short, "--model", "english-digits"]),
    ):
        runs = [bench.command(*arguments) for _ in range(1 + bench.repeats)][1:]
        seconds, peak = map(statistics.median, zip(*runs, strict=True))
        yield Row(name, f"{seconds:.2f} s, {peak:.0f} MB")


def first_run(bench: Bench) -> Iterator[Row]:
    """The default model on one file, before its kernels are compiled and after."""
    with patch.dict(os.environ, NUMBA_CACHE_DIR=str(bench.folder / "kernels")):
        path = bench.digits[0].audio.path
        first, *later = (bench.command("decode", path)[0] for _ in range(1 + bench.repeats))
    usual = statistics.median(later)
    against = f"a later one, {usual:.2f} s"
    yield Row("The first `asr decode`", f"{first:.1f} s", against, f"{first / usual:.1f}")


def formats(bench: Bench) -> Iterator[Row]:
    """`asr decode --split`, in this process so that starting does not hide the growth."""
    if not shutil.which("ffmpeg"):
        raise MissingPeer("install ffmpeg")
    speech = [np.pad(each.audio.read()[0], (0, 16000)) for each in bench.digits]
    soundfile.write(source := bench.folder / "strings.wav", np.concatenate(speech), 16000)

    def split(path: Path) -> None:
        STORE.clear()
        flags = ["--model", bench.baseline, "--jobs", 1, "--out", bench.folder / "split.txt"]
        if execute(["decode", "--split", *map(str, [path, *flags])]):
            raise RuntimeError(f"{path} was not decoded")

    ratios = {}
    for ending in ("wav", "flac", "mp3", "opus", "m4a", "webm", "g722"):
        paths = [bench.folder / f"{seconds}.{ending}" for seconds in (32, 320)]
        for path in paths:
            subprocess.run(
                ["ffmpeg", "-v", "error", "-i", source, "-t", path.stem, path], check=True
            )
        split(paths[0])
        once, tenfold = bench.medians(*(partial(split, path) for path in paths))
        ratios[ending] = tenfold / once
    each = ", ".join(f"{ending} {ratio:.1f}" for ending, ratio in ratios.items())
    yield Row("`--split` on 320 s, against 32 s", each, "", f"at most {max(ratios.values()):.1f}")


def one_hour(bench: Bench) -> Iterator[Row]:
    seconds, peak = bench.command("decode", long_recording(bench, 60), "--model", bench.baseline)
    yield Row("A one-hour recording", f"{speed(3600, seconds)}, {peak:.0f} MB")


def full_recipe(bench: Bench) -> Iterator[Row]:
    bench.command("prepare", "tamil-synth", "--out", bench.folder / "tamil")  # makes the audio
    grid = "grid.features=[lpcc,le-lpcc]"
    out = bench.folder / "run"
    seconds, peak = bench.command("run", "tamil-synth", grid, "--jobs", 2, "--out", out)
    work = "`tamil-synth` (synthetic), LPCC and LE-LPCC, MLE and MSE, two cores"
    yield Row(work, f"{seconds:.0f} s, {peak:.0f} MB in the largest of three processes")


def long_recording(bench: Bench, minutes: int) -> Path:
    """The first three minutes of AN4's digit strings, over and over, at 16 kHz."""
    block = np.concatenate([each.audio.read()[0] for each in bench.digits])[: 180 * 16000]
    path = bench.folder / f"{minutes}-minutes.wav"
    with soundfile.SoundFile(path, "w", 16000, 1) as file:
        for _ in range(minutes // 3):
            file.write(block)
    return path
