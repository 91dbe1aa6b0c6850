import numpy as np
import pytest
import soundfile

from asr.corpus.check import check_corpus, check_path
from asr.corpus.utterance import Utterance
from asr.support.parallel.workers import Threads
from tests.audio.signals import tone, write_tone


def test_every_problem_is_listed_at_once(tmp_path):
    for name in ("good", "short", "bare"):
        write_tone(tmp_path / f"{name}.wav")
    soundfile.write(tmp_path / "silent.wav", np.zeros(8000), 8000)
    soundfile.write(tmp_path / "loud.wav", (tone() * 9).clip(-1, 1), 8000)
    (tmp_path / "list.csv").write_text(
        "audio,text\ngood.wav,one\ngood.wav,one\nx.wav,1.23E+09\ngone.wav,one\n"
        "short.wav,111111\nbare.wav,\nsilent.wav,one\nloud.wav,won\n"
    )
    report = check_path(tmp_path / "list.csv")
    errors = [
        ":3: duplicate",
        ":4: '1.23E+09'",
        "gone.wav: no",
        "too little audio",
        "no transcript",
    ]
    warnings = ["('silent'): silent", "('loud'): clipped", "rare word 'won'"]
    for part, line in zip(errors + warnings, report.errors + report.warnings, strict=True):
        assert part in line
    assert len(report.errors) == len(errors)


@pytest.mark.parametrize("sign", [1, -1])
def test_clipping_on_one_side_is_noticed(sign):
    samples = sign * np.clip(0.5 + 0.7 * np.sin(np.arange(8000) / 5), -1, 1)
    report = check_corpus([Utterance("u", (samples, 8000), "one")])
    assert "clipped" in report.warnings[0]


def test_a_sound_corpus_is_summarised(tmp_path):
    corpus = [
        Utterance(f"u{rate}", write_tone(tmp_path / f"{rate}.wav", 1, rate=rate), text, "ann")
        for rate, text in ((8000, "one two 1"), (16000, "212"))
    ]
    report = check_corpus(corpus, workers=Threads(2))
    assert (report.errors, report.warnings) == ([], [])
    assert (report.seconds, report.speakers, report.words) == (2, 1, {"one": 3, "two": 3})
    assert report.summary()["sample rates"] == "8000 Hz (1), 16000 Hz (1)"
    assert "duplicate ID 'u8000'" in check_corpus([*corpus, corpus[0]]).errors[0]


def test_nothing_to_train_on(tmp_path):
    assert "empty" in check_corpus([]).errors[0]
    write_tone(tmp_path / "a.wav")
    report = check_path(tmp_path)
    assert not report.errors and "not trained on" in report.warnings[0]


def test_doubtful_labels_are_pointed_out(tmp_path):
    path = write_tone(tmp_path / "a.wav")
    report = check_corpus([Utterance("a", path, "", "Bob"), Utterance("b", path, "1 1 1", "bob")])
    empty, twins = report.warnings
    assert "empty transcripts: 1, first 'a'" in empty and "'Bob' and 'bob'" in twins
