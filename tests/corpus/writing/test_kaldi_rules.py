"""What `asr prepare --kaldi` writes, against the rules of Kaldi's scripts and WAV reader."""

import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from asr.corpus.layouts.detection import read_corpus
from asr.corpus.utterance import Utterance
from asr.corpus.writing.directories import write_directories
from asr.corpus.writing.kaldi_rules import conform_to_kaldi
from asr.support.errors import DataError
from tests.audio.signals import tone


def table(path):
    return [line.split(" ", 1) for line in path.read_text("utf-8").splitlines()]


def check_directory(folder):
    def ordered(name, *options):
        call = ["sort", "-c", *options, folder / name]
        return subprocess.run(call, env=os.environ | {"LC_ALL": "C"}).returncode == 0

    assert all(ordered(name, "-u", "-k1,1") for name in ("utt2spk", "spk2utt", "wav.scp", "text"))
    assert ordered("utt2spk", "-k2")
    speakers = table(folder / "utt2spk")
    assert speakers == [[id, name] for name, ids in table(folder / "spk2utt") for id in ids.split()]
    for name in ("wav.scp", "text"):
        assert [row[0] for row in table(folder / name)] == [id for id, _ in speakers]
    for _, path in table(folder / "wav.scp"):
        assert Path(path).is_absolute()
        data = Path(path).read_bytes()
        assert struct.unpack_from("<4sI8sIHH", data) == (
            b"RIFF",
            len(data) - 8,
            b"WAVEfmt ",
            16,
            1,
            1,
        )
        assert struct.unpack_from("<H4sI", data, 34) == (16, b"data", len(data) - 44)


def test_a_corpus_and_its_split_pass_kaldis_checks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("loud.wav", 5 * tone(), 8000, "FLOAT")
    speakers = ["ann", "ann-marie", "ann lee", "Zoë", None, "ann", "ann1", None]
    corpus = [
        Utterance(
            f"z{9 - n}", "loud.wav", "one" * (n % 3), name, {"part": ("train", "test")[n % 2]}
        )
        for n, name in enumerate(speakers)
    ]
    for _ in range(2):  # the second replaces the first
        sizes = write_directories(corpus, Path("out"), kaldi=True)
    assert list(sizes.values()) == [8, 4, 4]
    for folder in sizes:
        check_directory(folder)
    whole, test = read_corpus("out"), read_corpus("out/test")
    assert len({each.speaker for each in whole}) == 7
    assert {each.id for each in test} < {each.id for each in whole}
    np.testing.assert_allclose(whole[0].audio.read()[0], tone() / 0.4, atol=1e-4)


def test_ids_change_only_if_they_must():
    def ids(*pairs):
        corpus = [Utterance(id, "a.wav", speaker=speaker) for id, speaker in pairs]
        return [(each.id, each.speaker) for each in conform_to_kaldi(corpus)]

    assert ids(("1", "al"), ("2", "bo")) == [("1", "al"), ("2", "bo")]
    assert ids(("1", None), ("2", None)) == [("1", "1"), ("2", "2")]
    assert ids(("2", "a-l"), ("1", "bo")) == [("a-l-2", "a-l"), ("bo-1", "bo")]


NAMES = st.text("a-_!#0 é\udce9", min_size=1, max_size=3)


@given(st.dictionaries(NAMES, st.none() | NAMES, min_size=1))
def test_any_names_sort_together_and_stay_apart(speakers):
    corpus = [Utterance(id, "a.wav", speaker=name) for id, name in speakers.items()]
    rows = sorted((each.id.encode(), each.speaker.encode()) for each in conform_to_kaldi(corpus))
    assert rows == sorted(rows, key=lambda row: row[::-1])
    assert len(dict(rows)) == len(corpus)
    assert len(set(dict(rows).values())) == len({name or (id,) for id, name in speakers.items()})


@pytest.mark.parametrize(("words", "cause"), [(None, "all or none"), (["#0"], "reserves '#0'")])
def test_transcripts_that_kaldi_would_refuse(words, cause):
    with pytest.raises(DataError, match=f"'b'.*{cause}"):
        conform_to_kaldi([Utterance("a", "a.wav", "one"), Utterance("b", "b.wav", words)])
