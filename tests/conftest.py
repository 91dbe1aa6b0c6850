import os
import shutil
import signal
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from hypothesis import settings

import asr

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")
# A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):  # which nohup ignores likewise
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
if not os.environ.get("ASR_TEST_HUB"):
    os.environ["HF_HUB_OFFLINE"] = "1"


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keeps the tests out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ASR_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def corpora():
    """The folder that holds an4, fsdd and noise."""
    if not os.environ.get("ASR_CORPORA"):
        pytest.skip("needs recorded speech: set ASR_CORPORA to a folder with an4, fsdd and noise")
    return Path(os.environ["ASR_CORPORA"]).resolve()


@pytest.fixture(scope="session")
def toy_data(tmp_path_factory):
    from tests.toy_speech import toy_corpus

    return toy_corpus(tmp_path_factory.mktemp("toy"))


@pytest.fixture(scope="session")
def toy_model(toy_data):
    import asr
    from tests.toy_speech import SMALL

    return asr.train(toy_data, overrides=SMALL, jobs=1)


@pytest.fixture(scope="session")
def english_call(tmp_path_factory):
    """The manual's sample, in which a synthetic voice says 4155550123."""
    sample = Path(__file__).parents[1] / "docs" / "call.wav"
    return Path(shutil.copy(sample, tmp_path_factory.mktemp("english")))


@pytest.fixture
def no_plugins(monkeypatch):
    """Whatever the test registers is forgotten after it."""
    from asr.features.plugins import registration

    monkeypatch.setattr(registration, "_registered", {})


@pytest.fixture(scope="session")
def hub():
    """For tests that download Whisper."""
    if not os.environ.get("ASR_TEST_HUB"):
        pytest.skip("downloads Whisper from the Hugging Face hub: set ASR_TEST_HUB=1")


@pytest.fixture
def no_hub(tmp_path, monkeypatch):
    """As on a machine that has no network, and has downloaded nothing."""
    from huggingface_hub import constants

    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "no-hub"))
    monkeypatch.setenv("ASR_CACHE", str(tmp_path / "no-cache"))


@pytest.fixture(scope="session")
def random_encoder(tmp_path_factory):
    """The folder of a Whisper encoder that is small and untrained."""
    from tests.random_models import write_encoder

    return write_encoder(tmp_path_factory.mktemp("encoder"))


@pytest.fixture(scope="session")
def toy_aligned(tmp_path_factory):
    """Toy speech whose word times are known. "three" and "zero" count as other speech."""
    from asr.corpus.vocabulary import Vocabulary
    from asr.pretraining.config import SourcesConfig
    from asr.pretraining.scenes.aligned_corpus import (
        AlignedCorpus,
        write_alignments,
        write_recordings,
    )
    from asr.support.parallel.workers import SERIAL
    from tests.toy_speech import RATE, WORDS, say

    rng, corpus, times = np.random.default_rng(0), [], []
    audio, recordings, alignments = (tmp_path_factory.mktemp(name) for name in "abc")
    for number in range(40):
        words = [str(word) for word in rng.choice(list(WORDS), rng.integers(1, 5))]
        samples, spans = say(words, rng)
        soundfile.write(audio / f"{number}.wav", samples, RATE)
        corpus.append(asr.Utterance(f"u{number}", audio / f"{number}.wav", words, f"s{number % 4}"))
        times += spans
    write_recordings(recordings, corpus, SERIAL)
    transcripts, vocabulary = [each.words for each in corpus], Vocabulary(("one", "two"), {})
    write_alignments(alignments, recordings, transcripts, vocabulary, SourcesConfig(), SERIAL)
    return SimpleNamespace(
        corpus=corpus, times=np.array(times), material=AlignedCorpus(recordings, alignments)
    )
