"""What the benchmarks share: data, a trained model, and ways to time things."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from functools import cached_property
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

import asr
from asr.cli.main import execute
from asr.corpus.config import CorpusConfig
from asr.corpus.split import Fold, SplitConfig, make_folds
from asr.support.parallel.workers import local_workers
from asr.support.storage.cache import StageCache, default_cache_folder
from asr.support.storage.scratch import temporary_folder
from asr.system.corpora import load_corpus

# A child's peak memory starts at its parent's, so commands are started from this small process.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Row(NamedTuple):
    work: str
    toolkit: str
    against: str = ""
    ratio: str = ""


@dataclass
class Bench:
    folder: Path
    repeats: int

    def corpus(self, name: str, **settings: Any) -> list[asr.Utterance]:
        path = None if name.endswith("-synth") else os.environ.get("ASR_CORPORA")
        config = CorpusConfig(name=name, path=path, **settings)
        cache = StageCache(default_cache_folder())
        loaded = load_corpus(config, cache=cache, workers=local_workers(None))
        return [each for each in loaded if "unreported" not in each.tags]

    @cached_property
    def digits(self) -> list[asr.Utterance]:
        return self.corpus("an4-digits")

    @cached_property
    def phones(self) -> list[asr.Utterance]:
        return [each for each in self.corpus("spoken-numbers") if each.tags["group"] == "phones"]

    @cached_property
    def fold(self) -> Fold:
        return make_folds(self.digits, SplitConfig(kind="speaker-folds"))[0]

    @cached_property
    def baseline(self) -> Path:
        asr.train(self.fold.train).save(self.folder / "baseline.asr")
        return self.folder / "baseline.asr"

    @cached_property
    def whisper(self) -> Path:
        settings = {"decode.calibrate": False}  # it changes no words, and adds little time
        model = asr.train(self.digits, "whisper", overrides=settings, cache=default_cache_folder())
        model.save(self.folder / "whisper.asr")
        return self.folder / "whisper.asr"

    def medians(self, *works: Callable[[], object], repeats: int | None = None) -> list[float]:
        """Median seconds of each work. They take turns, so drift in the machine falls on all."""
        rounds = [[timed(work) for work in works] for _ in range(repeats or self.repeats)]
        return [statistics.median(times) for times in zip(*rounds, strict=True)]

    def command(self, *arguments: object, stdin: Path | None = None) -> tuple[float, float]:
        """Seconds and peak megabytes of an `asr` command, with a cache of the benchmark's own."""
        launch = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "asr"]
        environment = os.environ | {"ASR_CACHE": str(self.folder / "cache")}
        with (stdin or Path(os.devnull)).open("rb") as piped:
            done = subprocess.run(
                [*launch, *map(str, arguments)],
                stdin=piped,
                env=environment,
                capture_output=True,
                text=True,
            )
        if done.returncode:
            raise RuntimeError(done.stderr)
        seconds, peak = map(float, done.stdout.split())
        return seconds, peak / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def run_here(*arguments: object, out: str | None = None) -> None:
    """Run an `asr` command in this process, with any `--out` in a new folder."""
    with (
        temporary_folder() as folder,
        Path(os.devnull).open("w") as nowhere,
        redirect_stdout(nowhere),
        redirect_stderr(StringIO()) as messages,
    ):
        flags = ["--out", folder / out] if out else []
        if execute([*map(str, [*arguments, *flags])]):
            raise RuntimeError(messages.getvalue())


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def duration(corpus: Sequence[asr.Utterance]) -> float:
    return sum(each.audio.duration() for each in corpus)


def speed(audio_seconds: float, seconds: float) -> str:
    return f"{audio_seconds / seconds:,.0f}× real time"
