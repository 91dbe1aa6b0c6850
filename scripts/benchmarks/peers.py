"""One core, against PocketSphinx, python_speech_features and stock hmmlearn."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from harness import Bench, Row, duration, run_here, speed, timed

import asr
from asr.audio.resample import resample
from asr.corpus.named.published import DIGIT_WORDS
from asr.corpus.scoring.errors import count_errors
from asr.corpus.split import SplitConfig, make_folds
from asr.features.front_end import FrontEnd
from asr.features.settings import load_feature_config
from asr.support.parallel.workers import SERIAL
from asr.support.storage.cache import StageCache
from asr.system.config import load_system
from asr.training.stages.job import TrainingJob
from asr.training.stages.material import Recordings
from asr.training.stages.words import plan_words

TIDIGITS = Path(os.environ.get("ASR_TIDIGITS", "/usr/share/pocketsphinx/test/data/tidigits"))

# Its pass over the lattice can leave the grammar, which costs both time and words.
_FOR_GRAMMARS = {"lm": None, "bestpath": False, "loglevel": "FATAL"}


class MissingPeer(Exception):
    pass


def tidigits_decoder() -> Any:
    """PocketSphinx with its model of digits, and no grammar yet."""
    from pocketsphinx import Decoder

    if not TIDIGITS.is_dir():
        raise MissingPeer("install Debian's pocketsphinx-testdata, or set ASR_TIDIGITS")
    return Decoder(
        hmm=str(TIDIGITS / "hmm"), dict=str(TIDIGITS / "lm/tidigits.dic"), **_FOR_GRAMMARS
    )


def add_digit_grammar(peer: Any, length: int | None) -> str:
    """Give PocketSphinx a grammar of that many digits, or of any number. Returns its name."""
    string = "<d>*" if length is None else "<d> " * length
    rules = f"<d> = {' | '.join([*DIGIT_WORDS, 'oh'])}; public <s> = {string};"
    peer.add_jsgf_string(str(length), f"#JSGF V1.0; grammar digits; {rules}")
    return str(length)


def heard_by(peer: Any, pcm: bytes) -> list[str]:
    """PocketSphinx's words for a whole recording at 16 kHz."""
    peer.start_utt()
    peer.process_raw(pcm, full_utt=True)
    peer.end_utt()
    return best.hypstr.split() if (best := peer.hyp()) else []


def pocketsphinx_accuracy(bench: Bench) -> Iterator[Row]:
    """Its pretrained models, untuned, on `an4-digits`. Audio at 8 kHz is resampled for it."""
    from pocketsphinx import Decoder

    peers = {"en-us": Decoder(**_FOR_GRAMMARS), "tidigits": tidigits_decoder()}
    for name, corpus, rate, known in (
        ("16 kHz, known length", bench.digits, 16000, True),
        ("8 kHz, known length", bench.digits, 8000, True),
        ("16 kHz, free length", bench.digits, 16000, False),
        ("8 kHz, free length", bench.digits, 8000, False),
        ("telephone, known length", bench.corpus("an4-digits", channel="telephone"), 8000, True),
    ):
        said = {each.id: each.words for each in corpus}
        figures = []
        for model, peer in peers.items():
            heard = {}
            for each in corpus:
                peer.activate_search(add_digit_grammar(peer, len(each.words) if known else None))
                samples = resample(*each.audio.read(rate), 16000).clip(-1, 1)
                heard[each.id] = heard_by(peer, np.int16(samples * 32767).tobytes())
            counts = count_errors(said, heard)
            figures.append(f"{model} {counts.word_error:.2%} ({counts.errors}/{counts.words})")
        yield Row(f"PocketSphinx's word error on `an4-digits`, {name}", "", "; ".join(figures))


def decoding(bench: Bench) -> Iterator[Row]:
    """From 16 kHz files to words. Both decoders have their grammars built beforehand.

    The toolkit also gives times and confidence; PocketSphinx is asked for text alone.
    """
    peer = tidigits_decoder()
    model = asr.load(bench.baseline)
    files = [(each.audio.path, len(each.words)) for each in bench.digits]
    for length in {length for _, length in files}:
        add_digit_grammar(peer, length)

    def ours() -> list[str]:
        return [model.decode(path, length=length).text for path, length in files]

    def theirs() -> list[object]:
        heard = []
        active = None
        for path, length in sorted(files, key=lambda file: file[1]):
            if length != active:
                active = length
                peer.activate_search(str(length))
            heard.append(heard_by(peer, soundfile.read(path, dtype="int16")[0].tobytes()))
        return heard

    def command() -> None:
        run_here("decode", folder, "--length", "reference", "--model", bench.baseline, "--jobs", 1)

    (folder := bench.folder / "listed").mkdir(exist_ok=True)
    (folder / "wav.scp").write_text("".join(f"{e.id} {e.audio.path}\n" for e in bench.digits))
    (folder / "text").write_text("".join(f"{e.id} {' '.join(e.words)}\n" for e in bench.digits))
    bench.medians(ours, command, repeats=1)
    other, *times = bench.medians(theirs, ours, command)
    audio = duration(bench.digits)
    against = f"PocketSphinx tidigits, {speed(audio, other)}"
    for name, own in zip(("`Model.decode`", "`asr decode`"), times, strict=True):
        work = f"{name}: `an4-digits` at known length"
        yield Row(work, speed(audio, own), against, f"{other / own:.1f}")


def stock_mfcc(samples: np.ndarray, rate: int) -> np.ndarray:
    """MFCC with two derivatives, by python_speech_features."""
    from python_speech_features import delta, mfcc

    static = mfcc(samples, rate)
    first = delta(static, 2)
    return np.hstack([static, first, delta(first, 2)])


def front_ends(bench: Bench) -> Iterator[Row]:
    """From 8 kHz samples to 39 values a frame."""
    signals = [each.audio.read(8000)[0] for each in bench.digits]

    def theirs() -> None:
        for samples in signals:
            stock_mfcc(samples, 8000)

    names = ("lpcc", "le-lpcc", "mfcc")
    ends = [FrontEnd(load_feature_config(name)) for name in names]
    ours = [lambda end=end: [end.extract(samples) for samples in signals] for end in ends]
    for work in ours:
        work()
    other, *times = bench.medians(theirs, *ours)
    audio = duration(bench.digits)
    against = f"python_speech_features, {speed(audio, other)}"
    for name, own in zip(names, times, strict=True):
        work = f"{name.upper()} with derivatives"
        yield Row(work, speed(audio, own), against, f"{other / own:.1f}")


def mle_training(bench: Bench) -> Iterator[Row]:
    """Ten words of 10 states and 4 Gaussians, with ten iterations at full size.

    The toolkit's time also covers the flat start, the passes that grow the mixtures and the
    background model. hmmlearn is given its features, and runs once.
    """
    from hmmlearn.hmm import GMMHMM

    corpus = make_folds(bench.corpus("fsdd"), SplitConfig())[0].train
    settings = {"mse.epochs": 0, "mle": {"passes": 1, "iterations": 9, "tolerance": 0}}
    model = asr.train(corpus[::9], overrides=settings, jobs=1)
    config = load_system("baseline", settings)
    job = TrainingJob(corpus, [], config, StageCache(bench.folder / "mle"), SERIAL)
    material = Recordings(job, plan_words(job), FrontEnd(config.features))
    times = bench.medians(
        lambda: asr.train(corpus, overrides=settings, jobs=1),
        lambda: material.mle_trainer(material.data).train(material.words.topology),
        repeats=3,
    )
    examples = [[model.features(u) for u in corpus if u.words == (w,)] for w in model.vocabulary]

    def theirs() -> None:
        for word in examples:
            hmm = GMMHMM(10, 4, n_iter=10, tol=-np.inf, init_params="mcw", random_state=0)
            hmm.startprob_ = np.eye(10)[0]
            hmm.transmat_ = 0.5 * (np.eye(10) + np.eye(10, k=1))
            hmm.transmat_[-1, -1] = 1
            hmm.fit(np.concatenate(word), [len(example) for example in word])

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # some of its models end as NaN
        other = timed(theirs)
    against = f"stock hmmlearn, {other:.0f} s"
    for start, own in zip(("files", "features"), times, strict=True):
        yield Row(f"MLE on FSDD, from {start}", f"{own:.1f} s", against, f"{other / own:.1f}")
