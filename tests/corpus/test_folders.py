from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from asr.corpus.layouts.detection import read_corpus
from asr.corpus.layouts.folders import NamePattern
from asr.support.errors import ConfigError, DataError
from tests.audio.signals import write_tone


def read(folder, names, **options):
    for name in names:
        write_tone(folder / name, 0.01)
    return [(each.id, each.words, each.speaker) for each in read_corpus(folder, **options)]


def test_subfolders_label_and_clutter_is_skipped(tmp_path):
    (tmp_path / "README.txt").write_text("notes")
    (tmp_path / "loop").symlink_to(tmp_path)
    names = ["Yes/10.WAV", "Yes/2.wav", "Yes/._2.wav", "no_more/no suffix"]
    assert read(tmp_path, names) == [
        ("Yes/2", ("yes",), None),
        ("Yes/10", ("yes",), None),
        ("no_more/no_suffix", ("no", "more"), None),
    ]


@pytest.mark.parametrize("name", ["ann/one/a", "one/ann/a"])
def test_a_second_level_names_speakers(tmp_path, name):
    assert read(tmp_path, [f"{name}.wav"]) == [(name, ("one",), "ann")]


def test_a_lone_subfolder_is_no_label_and_ids_stay_distinct(tmp_path):
    names = ["audio/a.flac", "audio/a.wav"]
    assert read(tmp_path, names) == [(name, None, None) for name in names]


def test_text_beside_a_recording_outranks_its_folder(tmp_path):
    read(tmp_path, ["ann/a.1.wav", "bob/b.wav", "bob/c.wav"])
    (tmp_path / "ann/a.1.TXT").write_text("One\r\nTwo\r\n", encoding="utf-16")
    (tmp_path / "bob/b.wav.lab").write_text("03")
    assert [words for _, words, _ in read(tmp_path, [])] == [("one", "two"), ("03",), None]


def test_a_manifest_in_the_folder_is_used(tmp_path):
    (tmp_path / "metadata.csv").write_text("file_name,transcription\nx/a.wav,one")
    assert read(tmp_path, ["x/a.wav", "y/b.wav"]) == [("x/a", ("one",), None)]


@pytest.mark.parametrize(
    ("pattern", "name", "words", "speaker"),
    [
        ("{digit}_{speaker}_{take}.wav", "x/0_mary_ann_3.wav", ("0",), "mary_ann"),
        ("{words}_{speaker}_{take}", "one_two_bob_3.flac", ("one", "two"), "bob"),
        ("{speaker}\\*-{text}.wav", "bob/call-007.wav", ("007",), "bob"),
    ],
)
def test_patterns(tmp_path, pattern, name, words, speaker):
    assert read(tmp_path, [name], pattern=pattern)[0][1:] == (words, speaker)


@pytest.mark.parametrize(
    ("name", "message"), [("a.wav", "does not fit"), ("a_b_c.wav", "'a_b' or 'a'")]
)
def test_a_name_that_does_not_fit_one_way_is_refused(tmp_path, name, message):
    with pytest.raises(DataError, match=f"{name}: .*{message}"):
        read(tmp_path, [name], pattern="{words}_{speaker}.wav")


@pytest.mark.parametrize("pattern", ["{speeker}.wav", "*.wav", "{word}{text}"])
def test_a_wrong_pattern_is_refused(pattern):
    with pytest.raises(ConfigError, match="speaker"):
        NamePattern(pattern)


PIECES = st.sampled_from(["{words}", "{speaker}", "{take}", "*", *"{}_/(.a1"])


@given(st.lists(PIECES, max_size=5).map("".join))
def test_a_pattern_fits_a_name_made_from_it(pattern):
    name = pattern.replace("{words}", "7").replace("{speaker}", "s").replace("{take}", "2")
    with suppress(ConfigError, DataError):  # an invalid or ambiguous pattern
        fields = NamePattern(pattern).match(name, "x")
        assert {f"{{{field}}}" in pattern for field in fields} == {True}
        assert all(value in name for value in fields.values())
