"""Cutting long takes into words, and taking corrected labels back."""

import numpy as np
import pytest
import soundfile

import asr
from asr.corpus.config import CorpusConfig
from asr.corpus.layouts.labels import Interval, read_labels
from asr.corpus.writing.textgrid import textgrid
from asr.support.parallel.workers import SERIAL
from asr.system.takes.cutting import cut_takes
from tests.toy_speech import RATE, SMALL, WORDS, say

LIST = [*WORDS] * 6


def record(path, said=LIST, transcript=LIST):
    """A take, and the times of its words."""
    rng = np.random.default_rng(0)
    parts = []
    times = []
    for word in said:
        samples, ((start, end),) = say([word], rng, pause=0.5)
        began = sum(map(len, parts)) / RATE
        times.append((began + start, began + end))
        parts.append(samples)
    soundfile.write(path, np.concatenate(parts), RATE)
    return asr.Utterance(path.stem, path, transcript, "ann"), times


def cut(take, folder=None):
    return cut_takes([take], CorpusConfig(name="own-strings"), folder, SERIAL)


def spans(words):
    return np.array([(each.audio.start, each.audio.end) for each in words])


def test_a_take_is_cut_at_its_pauses_and_the_cuts_are_written(tmp_path):
    take, times = record(tmp_path / "take.wav")
    words = cut(take, tmp_path / "cuts")
    assert [each.words for each in words] == [(word,) for word in LIST]
    assert spans(words) == pytest.approx(np.array(times), abs=0.1)
    written = read_labels(tmp_path / "cuts" / "take.TextGrid")
    assert np.array([each[1:] for each in written]) == pytest.approx(spans(words), abs=1e-3)


@pytest.mark.parametrize(
    "said",
    [LIST[:9] + LIST[10:], [*LIST, "one"], [*LIST[:9], *LIST[10:], "zero"]],
    ids=["missing", "added", "missing and added"],
)
def test_a_take_that_does_not_fit_is_named(tmp_path, said):
    take, _ = record(tmp_path / "take.wav", said)
    with pytest.raises(asr.DataError, match=r"take\.wav: .*correct the transcript"):
        cut(take)


def test_a_corrected_textgrid_is_used_and_kept(tmp_path):
    take, _ = record(tmp_path / "take.wav")
    cut(take, tmp_path / "cuts")
    corrected = textgrid([Interval("two", 0.1, 0.5), Interval("One", 1, 1.4)], 9)
    grid = tmp_path / "cuts" / "take.TextGrid"
    grid.write_text(corrected, "utf-16")  # as Praat saves text that is not ASCII
    words = cut(take, tmp_path / "cuts")
    assert [each.words for each in words] == [("two",), ("one",)]
    assert spans(words).tolist() == [[0.1, 0.5], [1, 1.4]]
    assert grid.read_text("utf-16") == corrected


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("take.txt", "0.100000\t0.500000\ttwo\n1.000000\t1.400000\tone\n"),
        ("take.txt", "0,1\t0,5\ttwo\r\n\\\t100,0\t3000,0\r\n1,0\t1,4\tone\r\n"),
        (
            "take.TextGrid",
            '"ooTextFile"\n"TextGrid"\n0\n9\n<exists>\n1\n"IntervalTier"\n"said"\n0\n9\n3\n'
            '0.1\n0.5\n"two"\n0.5\n1\n""\n1\n1.4\n"one"\n',
        ),
    ],
)
def test_labels_beside_a_take_are_used(tmp_path, name, text):
    take, _ = record(tmp_path / "take.wav")
    (tmp_path / name).write_text(text)
    assert spans(cut(take)).tolist() == [[0.1, 0.5], [1, 1.4]]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("take.txt", "0.1\t0.5\ttwo one\n", "is not one word"),
        ("take.txt", "0.1\t0.1\ttwo\n", "has no length"),
        ("take.txt", "0.1\t900.0\ttwo\n", "past the end"),
        ("take.txt", "0.1\t0.9\ttwo\n0.3\t1.0\tone\n", "overlaps"),
        ("take.txt", "0.1\t0.9\ttwo\none\n", ":2: not a label"),
        ("take.txt", "from\tto\tword\n0.1\t0.9\ttwo\n", ":1: not a label"),
        ("take.txt", "0.100000,0.900000,two\n", ":1: not a label"),
        ("take.TextGrid", '"ooTextFile"\n"TextGrid"\n0\n9\n', "not a whole TextGrid"),
    ],
)
def test_bad_labels_are_named(tmp_path, name, text, message):
    take, _ = record(tmp_path / "take.wav")
    (tmp_path / name).write_text(text)
    with pytest.raises(asr.DataError, match=message):
        cut(take)


def test_the_study_runs_from_one_take(tmp_path):
    record(tmp_path / "take.wav")
    (tmp_path / "takes.csv").write_text(f"audio,text,speaker\ntake.wav,{' '.join(LIST)},ann\n")
    settings = {"corpus.path": tmp_path / "takes.csv", "features": "lpcc", **SMALL}
    tables = asr.run("own-strings", settings, out=tmp_path / "out", jobs=1)
    assert tables.records[-1]["word_error"] < 0.1
    assert len(read_labels(tmp_path / "out" / "cuts" / "take.TextGrid")) == len(LIST)
