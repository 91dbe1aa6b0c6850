import shlex

import kaldiio
import numpy as np
import pytest
import soundfile

from asr.corpus.layouts.detection import read_corpus
from asr.corpus.scoring.transcripts import read_transcripts
from asr.corpus.utterance import Utterance
from asr.corpus.writing.directories import write_corpus
from asr.support.errors import ConfigError, DataError
from tests.audio.signals import tone, write_tone


def kaldi(folder, scp="b my audio\\b.wav\na a.wav\n", **files):
    write_tone(folder / "a.wav", 1)
    write_tone(folder / "my audio" / "b.wav", 2)
    for name, text in {"wav.scp": scp, **files}.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def described(corpus):
    return [(each.id, each.audio.duration(), each.words, each.speaker) for each in corpus]


def test_unsorted_files_are_joined_by_id(tmp_path):
    corpus = read_corpus(kaldi(tmp_path, text="a\tOne  TWO\n\nb\n", utt2spk="a ann\nb bob"))
    assert described(corpus) == [("b", 2, (), "bob"), ("a", 1, ("one", "two"), "ann")]


def test_wav_scp_alone_is_enough_to_decode(tmp_path):
    expected = [("b", 2, None, None), ("a", 1, None, None)]
    assert described(read_corpus(kaldi(tmp_path))) == expected
    assert described(read_corpus(tmp_path / "wav.scp")) == expected


def test_segments(tmp_path):
    corpus = read_corpus(kaldi(tmp_path, segments="y b 0.5 -1\nx b 0,25 0.5\n", text="x 1\ny 2"))
    assert described(corpus) == [("y", 1.5, ("2",), None), ("x", 0.25, ("1",), None)]


def test_paths_from_the_root_of_a_kaldi_recipe(tmp_path):
    write_tone(tmp_path / "audio" / "c.wav", 3)
    assert read_corpus(kaldi(tmp_path / "data" / "train", "c audio/c.wav"))[0].audio.duration() == 3


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"scp": "a a.wav\na a.wav"}, r"wav\.scp:2: duplicate ID 'a'"),
        ({"scp": "a"}, r"wav\.scp:1: no audio path"),
        ({"text": "a one\nc two\nd two"}, r"text:2: 'c' is not in wav\.scp.*1 more"),
        ({"segments": "x c 0 1"}, r"segments:1: 'c' is not in wav\.scp"),
        ({"segments": "x a 1 0.5"}, "segments:1: the end"),
        ({"segments": "x a 0 nan"}, "segments:1: 'nan' is not a time"),
        ({"segments": "x a 0"}, "segments:1: not a segment"),
        ({"asr-tags.json": '{"format": 2}'}, "newer format"),
        ({"asr-tags.json": "[]"}, "damaged"),
    ],
)
def test_a_bad_line_is_named(tmp_path, files, message):
    with pytest.raises(DataError, match=message):
        read_corpus(kaldi(tmp_path, **files))


def test_a_command_runs_only_when_allowed(tmp_path):
    mark, audio = (shlex.quote(str(tmp_path / name)) for name in ("ran", "a.wav"))
    kaldi(tmp_path, f"a touch {mark}; cat {audio} |\nb exit 3 |", text="a one")
    with pytest.raises(DataError, match=r"wav\.scp:1: .*--allow-commands"):
        read_corpus(tmp_path)
    assert read_transcripts(tmp_path) == {"a": ("one",)}
    assert not (tmp_path / "ran").exists()
    good, bad = read_corpus(tmp_path, allow_commands=True)
    np.testing.assert_allclose(good.audio.read()[0], tone(), atol=1e-4)
    with pytest.raises(DataError, match="status 3"):
        bad.audio.read()


@pytest.fixture
def corpus(tmp_path):
    soundfile.write(tmp_path / "fine.flac", tone(), 8000, "PCM_24")
    return [
        Utterance("../x y", tmp_path / "fine.flac", "ஒன்று", "ann lee", {"part": "test"}),
        Utterance("A", write_tone(tmp_path / "a.wav"), ""),
        Utterance("a", write_tone(tmp_path / "b.wav", hertz=600)),
    ]


def test_a_written_corpus_is_lossless_and_can_move(tmp_path, corpus, monkeypatch):
    write_corpus(corpus, tmp_path / "out")
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    again = read_corpus(moved)
    assert [(each.id, each.words, each.speaker, each.tags) for each in again] == [
        ("../x_y", ("ஒன்று",), "ann_lee", {"part": "test"}),
        ("A", (), None, {}),
        ("a", None, None, {}),
    ]
    for old, new in zip(corpus, again, strict=True):
        np.testing.assert_array_equal(old.audio.read()[0], new.audio.read()[0])
    monkeypatch.chdir(moved)
    assert kaldiio.load_scp("wav.scp")["a"][1].shape == (4000,)


def test_only_an_untouched_result_is_replaced(tmp_path, corpus):
    out = tmp_path / "out"
    write_corpus(corpus, out)
    write_corpus(read_corpus(out)[:2], out)
    assert len(read_corpus(out)) == 2
    (out / "text").write_text("A corrected")
    for folder in (out, tmp_path, tmp_path / "a.wav"):
        with pytest.raises(ConfigError, match="new or empty folder"):
            write_corpus(corpus, folder)
    assert (out / "text").read_text() == "A corrected"


def test_a_failed_write_leaves_the_earlier_result(tmp_path, corpus):
    write_corpus(corpus, tmp_path / "out")
    with pytest.raises(DataError, match="gone"):
        write_corpus([corpus[0], Utterance("z", tmp_path / "gone.wav")], tmp_path / "out")
    assert len(read_corpus(tmp_path / "out")) == 3
    assert not list(tmp_path.glob(".*"))


def test_an_empty_working_folder_is_filled_in_place(tmp_path, corpus, monkeypatch):
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")
    write_corpus(corpus, ".")
    assert len(read_corpus(".")) == 3


def test_a_replaced_corpus_stays_private(tmp_path, corpus):
    write_corpus(corpus, tmp_path / "out")
    modes = {tmp_path / "out": 0o700, tmp_path / "out" / "text": 0o600}
    for path, mode in modes.items():
        path.chmod(mode)
    write_corpus(corpus, tmp_path / "out")
    assert {path: path.stat().st_mode & 0o777 for path in modes} == modes


def test_recordings_in_an_archive(tmp_path):
    takes = {name: (tone(n) * 32767).astype("i2") for n, name in enumerate("abc", 1)}
    waves = {name: (8000, samples) for name, samples in takes.items()}
    kaldiio.save_ark(str(tmp_path / "wav.ark"), waves, scp=str(tmp_path / "wav.scp"))
    corpus = read_corpus(tmp_path)
    for each in corpus:
        np.testing.assert_array_equal(each.audio.read()[0] * 32768, takes[each.id])
    assert len({each.audio.fingerprint() for each in corpus}) == 3
    (tmp_path / "segments").write_text("x b 0.5 -1")
    assert read_corpus(tmp_path)[0].audio.duration() == 1.5
    (tmp_path / "wav.scp").write_text("b wav.ark:7")
    with pytest.raises(DataError, match=r"wav\.ark:7.*no WAV file starts"):
        read_corpus(tmp_path)[0].audio.read()


@pytest.mark.parametrize(("channel", "warnings"), [(None, 1), (0, 0)])
def test_mixing_channels_unlike_kaldi_gets_one_warning(tmp_path, caplog, channel, warnings):
    soundfile.write(tmp_path / "both.wav", np.c_[tone(), tone(hertz=700)], 8000)
    for each in read_corpus(kaldi(tmp_path, "a a.wav\nx both.wav\ny both.wav"), channel=channel):
        each.audio.read()
    assert caplog.text.count("--channel 0") == warnings
