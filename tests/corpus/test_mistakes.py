"""Ordinary mistakes in one's own data, none of which may pass in silence."""

from dataclasses import replace

import pytest

import asr
from asr.corpus.check import check_path
from asr.corpus.utterance import ADDED_NOISE
from tests.toy_speech import SMALL


def test_ignored_columns_are_named(tmp_path, caplog):
    (table := tmp_path / "a.csv").write_text(",audio,text,speeker,age\n0,a.wav,one,ann,7\n")
    (lines := tmp_path / "a.jsonl").write_text('{"audio": "a.wav", "Speker": "ann"}\n')
    asr.read_corpus(table), asr.read_corpus(lines)
    first, second = caplog.messages
    assert first.endswith("columns 'speeker', 'age'; is 'speeker' meant to be 'speaker'?")
    assert "'Speker' meant to be 'speaker'" in second and first in check_path(table).warnings


@pytest.mark.parametrize("empty", ["NaN", "nan", "n/a", "N/A", "#N/A", "<NA>"])
def test_the_ways_of_writing_an_empty_cell_are_no_words(tmp_path, empty):
    (table := tmp_path / "a.csv").write_text(f"audio,text,speaker,end\na.wav{f',{empty}' * 3}\n")
    (lines := tmp_path / "a.jsonl").write_text(
        f'{{"audio": "a.wav", "text": NaN, "spk": "{empty}"}}'
    )
    for (each,) in map(asr.read_corpus, (table, lines)):
        assert each.words is each.speaker is each.audio.end is None


def test_words_that_only_look_empty_are_kept(tmp_path):
    (table := tmp_path / "a.csv").write_text("audio,text\na.wav,null\nb.wav,NA\nc.wav,nan nan\n")
    assert [each.words for each in asr.read_corpus(table)] == [("null",), ("na",), ("nan", "nan")]


def test_audio_in_a_folder_below_is_pointed_out(tmp_path):
    (tmp_path / "audio/ann").mkdir(parents=True)
    (tmp_path / "audio/ann/a.wav").touch()
    (table := tmp_path / "a.csv").write_text("audio,text\nC:\\mine\\a.wav,one\nb.wav,one\n")
    below, absent = check_path(table).errors
    assert "the folder 'audio/ann' has one of that name" in below and "folder '" not in absent


@pytest.mark.parametrize("rows", ["a.wav,one\n", "a.wav,one,two\n", "a.wav,\n"])
def test_an_error_about_the_data_mentions_the_check(tmp_path, rows):
    (table := tmp_path / "a.csv").write_text("audio,text\n" + rows)
    with pytest.raises(asr.DataError, match="asr check"):
        asr.train(table)


def test_a_speaker_whose_labels_are_shifted_by_a_row_is_named(corpora, caplog):
    speakers = {"path": corpora, "speakers": ["george", "jackson", "lucas", "theo"]}
    takes = [
        each for each in asr.read_corpus("fsdd", overrides=speakers) if int(each.tags["take"]) < 4
    ]
    rows = sorted(takes, key=lambda each: (each.speaker, each.tags["take"], each.id))
    asr.train(rows, overrides=SMALL | {"mse.epochs": 0}, jobs=1)
    assert "fits far worse" not in caplog.text
    rows[:40] = [replace(each, words=rows[n + 1].words) for n, each in enumerate(rows[:40])]
    asr.train(rows, overrides=SMALL | {"mse.epochs": 0}, jobs=1)
    (warning,) = (each for each in caplog.messages if "fits far worse" in each)
    assert warning.startswith("speaker 'george'") and "shifted by a row" in warning
    caplog.clear()
    rows[:40] = [replace(each, tags={ADDED_NOISE: "yes"}) for each in rows[:40]]
    asr.train(rows, overrides=SMALL | {"mse.epochs": 0}, jobs=1)
    assert "george" not in caplog.text  # speech in added noise is not judged
