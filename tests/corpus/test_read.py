import io
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from asr.corpus.check import check_path
from asr.corpus.layouts.detection import read_corpus, read_inputs
from asr.corpus.scoring.transcripts import read_transcripts
from asr.support.errors import DataError
from tests.audio.signals import write_tone


def outcome(utterance):
    try:
        return utterance.audio.duration()
    except DataError as error:
        return str(error)


def test_inputs_keep_their_order_and_outlive_broken_ones(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    piped = write_tone(tmp_path / "my call.txt", 1).read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped)))
    write_tone(tmp_path / "more" / "b.wav", 2)
    (tmp_path / "notes.txt").write_text("hello")
    (tmp_path / "list.csv").write_text("audio,text\nx.wav,1E+09\nmore/b.wav,one")
    inputs = read_inputs(["./my call.txt", "gone.wav", "-", "notes.txt", "more", "list.csv"])
    found = {each.id: outcome(each) for each in inputs}
    assert list(found) == ["./my call.txt", "gone.wav", "-", "notes.txt", "b", "more/b", "list.csv"]
    assert [found[key] for key in ("./my call.txt", "-", "b", "more/b")] == [1, 1, 2, 2]
    assert found["gone.wav"].startswith("gone.wav: no such")
    assert found["notes.txt"].startswith("notes.txt: neither audio")
    assert found["list.csv"].startswith("list.csv:2: '1E+09'")


def test_sphinx_layout(tmp_path):
    write_tone(tmp_path / "wav" / "ann" / "a.sph", 1)
    write_tone(tmp_path / "wav" / "b.wav", 2)
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc" / "x_test.fileids").write_text("b\nann\\a\n")
    (tmp_path / "etc" / "x_test.transcription").write_text("<s> ZERO(2) <sil> </s> (a)\nONE (b)")
    for path in (tmp_path, tmp_path / "etc" / "x_test.transcription"):
        found = [(each.id, each.words, each.speaker, outcome(each)) for each in read_corpus(path)]
        assert found == [("a", ("zero",), "ann", 1), ("b", ("one",), None, 2)]


@pytest.mark.parametrize(
    ("name", "message"), [("gone", "no such"), ("a.wav", "one recording"), ("a.xlsx", "CSV")]
)
def test_what_is_not_a_corpus_is_named(tmp_path, name, message):
    write_tone(tmp_path / "a.wav")
    (tmp_path / "a.xlsx").write_bytes(b"PK\3\4")
    with pytest.raises(DataError, match=f"{name}: .*{message}"):
        read_corpus(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("hyp", "my call (1).wav One two\nb\n"),
        ("hyp", "my call (1).wav\tOne two\nb\t\n"),
        ("hyp.trn", "one two (my call (1).wav)\n(b)\n"),
        ("hyp.csv", "ID;Text\nmy call (1).wav;one two\nb;\n"),
        (
            "hyp.json",
            '{"id": "my call (1).wav", "text": "one two", "words": [{}]}\n{"id":"b","text":""}',
        ),
    ],
)
def test_transcripts_in_every_form(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert read_transcripts(tmp_path / name) == {"my_call_(1).wav": ("one", "two"), "b": ()}


def test_transcripts_of_a_folder(tmp_path):
    write_tone(tmp_path / "one" / "a.wav")
    assert read_transcripts(tmp_path) == {"one/a": ("one",)}
    with pytest.raises(DataError, match="no transcripts"):
        read_transcripts(tmp_path / "one")


TOKENS = [
    *' \t\n\n,;"(){}[]:|\\/#~é',
    "a",
    "a.wav",
    "0",
    "-1",
    "1e999",
    "²",
    '"audio"',
    "null",
    "\\u0000",
]
STARTS = {
    "wav.scp": "",
    "text": "a ",
    "segments": "x a ",
    "utt2spk": "",
    "list.csv": "audio,text,start,end,channel\n",
    "list.jsonl": '{"audio": ',
    "list.trn": "one (a)\n",
}


@pytest.mark.parametrize("name", STARTS)
@settings(max_examples=60)
@given(tokens=st.lists(st.sampled_from(TOKENS), max_size=14))
def test_any_text_gives_a_corpus_or_one_line_messages(tmp_path_factory, name, tokens):
    folder = tmp_path_factory.mktemp("any")
    (folder / "wav.scp").write_text("a a.wav")
    (folder / name).write_text(STARTS[name] + "".join(tokens), encoding="utf-8")
    report = check_path(folder / name if name.startswith("list") else folder)
    assert report.errors  # there is no audio
    assert not any("\n" in error for error in report.errors)
    try:
        assert all(key.split() == [key] for key in read_transcripts(folder / name))
    except DataError as error:
        assert name in str(error)
