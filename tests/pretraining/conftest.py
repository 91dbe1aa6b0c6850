from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

import asr
from asr.corpus.vocabulary import Vocabulary
from asr.parallel.workers import SERIAL
from asr.pretraining.aligned_corpus import AlignedCorpus, write_alignments, write_recordings
from tests.toy_speech import RATE, WORDS, say


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    """Toy speech whose word times are known. "three" and "zero" count as other speech."""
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
    write_alignments(alignments, recordings, transcripts, vocabulary, None, SERIAL)
    return SimpleNamespace(
        corpus=corpus, times=np.array(times), material=AlignedCorpus(recordings, alignments)
    )
