import struct
from dataclasses import replace
from pathlib import Path

import kaldiio
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from praatio.textgrid import openTextgrid

from asr import Utterance, read_corpus
from asr.cli.formats.features import write_ark, write_htk, write_npz
from asr.corpus.writing.directories import write_directories
from asr.corpus.writing.file_names import file_names
from asr.corpus.writing.textgrid import textgrid, write_textgrids
from asr.recognizer.result import Word
from asr.support.errors import ConfigError, DataError

MATRIX = np.arange(12, dtype=np.float32).reshape(4, 3)
MATRICES = {"/abs/my call.wav": MATRIX, "ஒன்று": -MATRIX[:2], "file": MATRIX.T}


def test_archives_keep_each_matrix_under_its_id(tmp_path):
    write_npz(tmp_path / "f.npz", MATRICES.items())
    write_ark(tmp_path / "f.ark", MATRICES.items())
    indexed = kaldiio.load_scp(str(tmp_path / "f.scp"))
    streamed = dict(kaldiio.load_ark(str(tmp_path / "f.ark")))
    for id, values in MATRICES.items():
        key = id.replace(" ", "_")
        for found in np.load(tmp_path / "f.npz")[id], indexed[key], streamed[key]:
            np.testing.assert_array_equal(found, values)


@pytest.mark.parametrize(("write", "name"), [(write_ark, "f.ark"), (write_npz, "f.npz")])
def test_a_failed_export_leaves_the_earlier_one(tmp_path, write, name):
    def failing():
        yield "new", MATRIX
        raise DataError("stop")

    write(tmp_path / name, MATRICES.items())
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(DataError, match="stop"):
        write(tmp_path / name, failing())
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_htk_header_and_byte_order(tmp_path):
    write_htk(tmp_path / "f", MATRIX, 0.01)
    header = bytes.fromhex("00000004 000186a0 000c 0009")
    assert (tmp_path / "f").read_bytes() == header + struct.pack(">12f", *range(12))


def test_praatio_reads_a_textgrid_that_covers_the_recording(tmp_path):
    words = (Word("ஒன்று", 0.1, 0.3, 1), Word('a"b', 0.1 + 0.2, 0.5, 1), Word("x", 0.7, 0.9, 1))
    write_textgrids(tmp_path, {"a.TextGrid": textgrid(words, 1.25)})
    grid = openTextgrid(tmp_path / "a.TextGrid", includeEmptyIntervals=True, reportingMode="error")
    assert [tuple(entry) for entry in grid.getTier("words").entries] == [
        (0, 0.1, ""),
        (0.1, 0.3, "ஒன்று"),
        (0.3, 0.5, 'a"b'),
        (0.5, 0.7, ""),
        (0.7, 0.9, "x"),
        (0.9, 1.25, ""),
    ]


def test_textgrids_are_replaced_unless_somebody_edited_them(tmp_path):
    write_textgrids(tmp_path, {"a": "first", "b": "first"})
    write_textgrids(tmp_path, {"a": "second"})
    (tmp_path / "b").write_text("corrected")
    with pytest.raises(ConfigError, match="edited"):
        write_textgrids(tmp_path, {"a": "third", "b": "third"})
    assert [(tmp_path / name).read_text() for name in "ab"] == ["second", "corrected"]


def test_file_names_stay_readable():
    ids = ["../a b/c.wav", "A_b/c", "ஒன்று", "nul", "..", "caf\udce9"]
    expected = ["a_b_c.x", "A_b_c-2.x", "ஒன்று.x", "_nul.x", "utterance.x", "caf_.x"]
    assert list(file_names(ids, ".x").values()) == expected


@given(st.lists(st.text() | st.text("aA./-2", max_size=4) | st.just("ஒ" * 300), unique=True))
def test_file_names_are_distinct_and_stay_in_the_folder(ids):
    names = file_names(ids, ".npy").values()
    assert len({name.casefold() for name in names}) == len(ids)
    assert all(Path(name).name == name and len(name.encode()) < 256 for name in names)


@pytest.fixture
def corpus(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.linspace(-0.5, 0.5, 800), 8000)
    parts = ["train", "train", "test"]
    return [
        Utterance(f"u{at}", tmp_path / "a.wav", "one", tags={"part": part})
        for at, part in enumerate(parts)
    ]


def test_directories_with_a_split_can_be_written_again(tmp_path, corpus):
    out = tmp_path / "out"
    assert list(write_directories(corpus, out).values()) == [3, 2, 1]
    write_directories(corpus[1:], out)
    found = [[each.id for each in read_corpus(out / name)] for name in ("", "train", "test")]
    assert found == [["u1", "u2"], ["u1"], ["u2"]]
    with pytest.raises(ConfigError, match="another corpus"):
        write_directories([replace(each, tags={}) for each in corpus], out)


@pytest.mark.parametrize("edited", ["text", "train/text", "notes"])
def test_edited_directories_are_kept(tmp_path, corpus, edited):
    out = tmp_path / "out"
    write_directories(corpus, out)
    (out / edited).write_text("u0 two\n")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    with pytest.raises(ConfigError, match="edited"):
        write_directories(corpus, out)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before
