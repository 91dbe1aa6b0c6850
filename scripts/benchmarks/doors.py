"""Every command and public function, on a small input and on one ten times as large.

Each is set beside its fastest peer, or else beside reading its input. Commands run in this process,
so that starting Python does not hide their growth.
"""

import os
import subprocess
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple
from unittest.mock import patch

import soundfile
from door_inputs import RATE, Inputs, source_clips
from harness import Bench, Row, run_here
from peers import add_digit_grammar, heard_by, stock_mfcc, tidigits_decoder
from telephone import serving

import asr
from asr.experiment.reporting.report import report_html
from asr.support.storage.scratch import temporary_folder

Work = Callable[[Inputs], object]


class Peer(NamedTuple):
    name: str
    work: Work


class Door(NamedTuple):
    """Some `work`, and the `size` of its small input in a `unit`."""

    name: str
    size: int
    unit: str
    work: Work
    peer: Peer


_READING_CLIPS = Peer("reading", Inputs.read_clips)
_READING_RECORDING = Peer("reading", Inputs.read_recording)


def _uncached(work: Work) -> Work:
    def run(inputs: Inputs) -> object:
        with temporary_folder() as cache, patch.dict(os.environ, ASR_CACHE=str(cache)):
            return work(inputs)

    return run


def _pcm(path: Path) -> bytes:
    return soundfile.read(path, dtype="int16")[0].tobytes()


def _decoding(bench: Bench) -> Iterator[Door]:
    model = asr.load(bench.baseline)
    flags = "--model", bench.baseline, "--jobs", 1
    peer = tidigits_decoder()
    any_digits = add_digit_grammar(peer, None)

    def hear_clips(inputs: Inputs) -> None:
        peer.activate_search(any_digits)
        for each in inputs.corpus:
            heard_by(peer, _pcm(each.audio.path))

    def hear_recording(inputs: Inputs) -> None:
        peer.activate_search(any_digits)
        heard_by(peer, _pcm(inputs.recording))

    def align_clips(inputs: Inputs) -> None:
        for each in inputs.corpus:
            peer.set_align_text(" ".join(each.words))
            heard_by(peer, _pcm(each.audio.path))

    clips = partial(Door, size=200, unit="clips")
    on_clips = partial(clips, peer=Peer("PocketSphinx", hear_clips))
    on_recording = partial(Door, size=60, unit="s", peer=Peer("PocketSphinx", hear_recording))
    aligning = partial(clips, peer=Peer("PocketSphinx", align_clips))
    yield on_clips("`asr decode`", work=lambda x: run_here("decode", x.manifest, *flags))
    yield on_clips("`Model.decode_corpus`", work=lambda x: model.decode_corpus(x.unnamed, jobs=1))
    yield on_recording("`Model.decode`", work=lambda x: model.decode(x.recording))
    yield on_recording(
        "`asr decode --split`", work=lambda x: run_here("decode", x.recording, "--split", *flags)
    )
    yield aligning("`asr align`", work=lambda x: run_here("align", x.manifest, *flags))
    yield aligning("`Model.align`", work=lambda x: [model.align(e, e.words) for e in x.corpus])


def _live(bench: Bench) -> Iterator[Door]:
    import openai

    model = asr.load("english-digits")
    peer = tidigits_decoder()
    peer.activate_search(add_digit_grammar(peer, None))

    def stream(inputs: Inputs) -> None:
        stream = model.stream(RATE)
        for piece in inputs.pieces:
            _ = stream.feed(piece), stream.partial
        stream.finish()

    def their_stream(inputs: Inputs) -> None:
        peer.start_utt()
        for piece in inputs.pieces:
            peer.process_raw(piece)
            peer.hyp()
        peer.end_utt()

    def listen(inputs: Inputs) -> None:
        with inputs.recording.open() as piped, patch("sys.stdin", piped):
            run_here("listen", "-", "--model", "english-digits")

    live = partial(Door, size=25, unit="s", peer=Peer("PocketSphinx", their_stream))
    yield live("`Model.stream`, `english-digits`", work=stream)
    yield live("`asr listen`, `english-digits`", work=listen)
    with serving() as (address, _):
        plain = openai.DefaultHttpxClient(trust_env=False)
        url = address.replace("ws", "http") + "/v1"
        client = openai.OpenAI(base_url=url, api_key="any", max_retries=0, http_client=plain)
        yield live(
            "An upload, `english-digits`",
            work=lambda x: client.audio.transcriptions.create(model="any", file=x.recording),
            peer=Peer("PocketSphinx", lambda x: heard_by(peer, _pcm(x.recording))),
        )


def _default_model(bench: Bench) -> Iterator[Door]:
    model = asr.load()

    def redact(inputs: Inputs) -> None:
        with temporary_folder() as folder:
            model.redact(inputs.recording, folder, jobs=1)

    on_recording = partial(Door, size=30, unit="s", peer=_READING_RECORDING)
    on_clips = partial(Door, size=20, unit="clips", peer=_READING_CLIPS)
    yield on_recording(
        "`asr decode`, default model", work=lambda x: run_here("decode", x.recording, "--jobs", 1)
    )
    yield on_recording(
        "`asr redact`", work=lambda x: run_here("redact", x.recording, "--jobs", 1, out="clean")
    )
    yield on_recording("`Model.redact`", work=redact)
    yield on_clips(
        "`asr adapt`",
        work=lambda x: run_here("adapt", "english-numbers", x.manifest, out="new.asr"),
    )
    yield on_clips("`Model.adapt`", work=lambda x: model.adapt(x.corpus))


def _corpora(bench: Bench) -> Iterator[Door]:
    model = asr.load(bench.baseline)
    clips = partial(Door, size=200, unit="clips", peer=_READING_CLIPS)
    stock = Peer("python_speech_features", lambda x: [stock_mfcc(e, RATE) for e in x.read_clips()])
    yield clips("`asr.read_corpus`", work=lambda x: asr.read_corpus(x.manifest))
    yield clips("`asr check`", work=_uncached(lambda x: run_here("check", x.manifest, "--jobs", 1)))
    yield clips(
        "`asr prepare`",
        work=_uncached(lambda x: run_here("prepare", x.manifest, "--jobs", 1, out="prepared")),
    )
    yield clips(
        "`asr features`, MFCC",
        work=lambda x: run_here(
            "features", x.manifest, "--config", "mfcc", "--jobs", 1, out="all.npz"
        ),
        peer=stock,
    )
    yield clips(
        "`Model.features`", work=lambda x: [model.features(e) for e in x.corpus], peer=stock
    )
    yield Door(
        "`asr plot`",
        3,
        "s",
        lambda x: run_here("plot", x.recording, "--model", bench.baseline, out="plot.png"),
        _READING_RECORDING,
    )


def _scoring(bench: Bench) -> Iterator[Door]:
    import jiwer

    def sclite(inputs: Inputs) -> None:
        said, heard = inputs.trn_files
        flags = "-i", "spu_id", "-o", "sum", "stdout"
        command = ["sctk", "sclite", "-r", said, "trn", "-h", heard, "trn", *flags]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    strings = partial(Door, size=2000, unit="strings")
    yield strings(
        "`asr score`", work=lambda x: run_here("score", *x.trn_files), peer=Peer("sclite", sclite)
    )
    yield strings(
        "`asr.score`",
        work=lambda x: asr.score(*x.transcripts),
        peer=Peer("jiwer", lambda x: jiwer.process_words(*x.transcripts)),
    )


def _making_models(bench: Bench) -> Iterator[Door]:
    def run(inputs: Inputs) -> None:
        with temporary_folder() as folder:
            asr.run(inputs.recipe, out=folder, jobs=1)

    def save_and_load(inputs: Inputs) -> None:
        built(inputs).save(inputs.folder / "built.asr")
        asr.load(inputs.folder / "built.asr").describe()

    def built(inputs: Inputs) -> asr.Model:
        if inputs.size not in models:
            models[inputs.size] = asr.build("es", inputs.word_file)
        return models[inputs.size]

    models: dict[int, asr.Model] = {}
    clips = partial(Door, size=200, unit="clips", peer=_READING_CLIPS)
    words = partial(Door, size=20, unit="words", peer=Peer("reading", _read_words))
    yield clips(
        "`asr train`",
        work=_uncached(lambda x: run_here("train", x.manifest, "--jobs", 1, out="new.asr")),
    )
    yield clips("`asr.train`", work=lambda x: asr.train(x.corpus, jobs=1))
    yield clips("`asr.run`, two folds", work=_uncached(run))
    yield clips("Its report", work=lambda x: report_html(x.results))
    yield words(
        "`asr build`",
        work=lambda x: run_here("build", "--language", "es", "--words", x.word_file, out="new.asr"),
    )
    yield words("`asr.build`", work=lambda x: asr.build("es", x.word_file))
    yield words("`Model.save`, `asr.load` and `describe`", work=save_and_load)
    yield words("`Model.hmms` and `with_hmms`", work=lambda x: built(x).with_hmms(built(x).hmms))


def _read_words(inputs: Inputs) -> None:
    """Read the words, and the phone models that they are made of."""
    from asr.system.models import open_phones

    inputs.word_file.read_text()
    open_phones(None)


def _milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.{0 if seconds >= 0.01 else 1}f} ms"


def _measure(doors: Callable[[Bench], Iterator[Door]], bench: Bench) -> Iterator[Row]:
    source = source_clips(bench)
    inputs: dict[int, Inputs] = {}
    for name, size, unit, work, peer in doors(bench):
        for count in size, 10 * size:
            inputs.setdefault(count, Inputs(source, count, Path(mkdtemp(dir=bench.folder))))
        small = inputs[size]
        large = inputs[10 * size]
        works = partial(work, small), partial(work, large), partial(peer.work, large)
        bench.medians(*works, repeats=1)  # which writes the inputs
        once, tenfold, other = bench.medians(*works)
        yield Row(
            f"{name}: {size:,} and {10 * size:,} {unit}",
            f"{_milliseconds(once)} and {_milliseconds(tenfold)}: {tenfold / once:.1f} times",
            f"{peer.name}, {_milliseconds(other)}",
            f"{other / tenfold:.2g}",
        )


PARTS = {
    "doors-decoding": partial(_measure, _decoding),
    "doors-live": partial(_measure, _live),
    "doors-default": partial(_measure, _default_model),
    "doors-corpora": partial(_measure, _corpora),
    "doors-scoring": partial(_measure, _scoring),
    "doors-models": partial(_measure, _making_models),
}
