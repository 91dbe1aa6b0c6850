"""`english-digits` on audio that arrives in pieces of 100 ms."""

from collections.abc import Iterator, Sequence
from itertools import chain, cycle, islice

import numpy as np
from harness import Bench, Row

import asr
from asr.corpus.scoring.errors import count_errors


def pieces(utterance: asr.Utterance, rate: int, pause_seconds: float = 0) -> list[bytes]:
    """Cut a recording into pieces of 16-bit PCM. A pause after it repeats its quietest 100 ms."""
    samples = utterance.audio.read(rate)[0]
    size = rate // 10
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    quiet = blocks[blocks.var(axis=1).argmin()]
    pause = np.resize(np.concatenate([quiet, quiet[::-1]]), round(pause_seconds * rate))
    pcm = np.int16(np.concatenate([samples, pause]).clip(-1, 1) * 32767).tobytes()
    return [pcm[start : start + 2 * size] for start in range(0, len(pcm), 2 * size)]


def streamed(
    model: asr.Model, audio: Sequence[bytes], rate: int, length: int | None = None
) -> list[str]:
    stream = model.stream(rate, length=length)
    results = []
    for piece in audio:
        results += stream.feed(piece)
    results += stream.finish()
    return [result.text for result in results]


def accuracy(bench: Bench) -> Iterator[Row]:
    """Count the errors of streams and of whole files, on speakers that the model has not heard."""
    commands = bench.corpus("speech-commands", words=list("0123456789"))
    fsdd = [each for each in bench.corpus("fsdd") if int(each.tags["take"]) < 20]
    corpus = [*bench.fold.test, *(each for each in commands if each.tags["part"] == "test"), *fsdd]
    model = asr.load("english-digits")
    said = {each.id: each.words for each in corpus}
    for name, known in (("free", False), ("known", True)):
        live = {}
        whole = {}
        for each in corpus:
            length = len(each.words) if known else None
            _, rate = each.audio.read()
            texts = streamed(model, pieces(each, rate), rate, length)
            live[each.id] = tuple(" ".join(texts).split())
            whole[each.id] = tuple(model.decode(each, length=length).text.split())
        ours = count_errors(said, live)
        theirs = count_errors(said, whole)
        yield Row(
            f"Streamed, {name} length",
            f"{ours.errors} errors in {ours.words} words",
            f"whole files, {theirs.errors}",
            f"{ours.errors / theirs.errors:.2f}",
        )


def latency(bench: Bench) -> Iterator[Row]:
    """Measure the wait for a result, from where forced alignment puts the last word's end."""
    model = asr.load("english-digits")
    for name, known in (("free", False), ("known", True)):
        waits = []
        for each in bench.fold.test:
            end = model.align(each, each.words).words[-1].end
            stream = model.stream(8000, length=len(each.words) if known else None)
            ends = [n for n, piece in enumerate(pieces(each, 8000, 4), 1) if stream.feed(piece)]
            waits.append(ends[-1] / 10 - end if ends else np.inf)
        yield Row(f"Last word to result, {name} length, median", f"{np.median(waits):.2f} s")


def four_hours(bench: Bench) -> Iterator[Row]:
    """Measure the peak memory of `asr listen` on a long stream."""
    audio = cycle(chain.from_iterable(pieces(each, 8000, 1) for each in bench.digits))
    peaks = []
    for minutes in (10, 240):
        path = bench.folder / "stream.raw"
        with path.open("wb") as file:
            file.writelines(islice(audio, 600 * minutes))
        _, peak = bench.command(
            "listen", "-", "--model", "english-digits", "--raw", "s16le:8000", stdin=path
        )
        peaks.append(peak)
    against = f"ten minutes, {peaks[0]:.0f} MB"
    yield Row("A four-hour stream", f"{peaks[1]:.0f} MB", against, f"{peaks[1] / peaks[0]:.2f}")
