"""What the commands say of doubtful answers, and numbers in a long call."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile

from asr import ConfigError, Result, Word, load, score
from tests.cli.whistles import whistle


def write_call(*parts):
    """Strings of words, and seconds of quiet."""
    rng = np.random.default_rng(0)
    sounds = [
        whistle(part.split(), rng)
        if isinstance(part, str)
        else rng.normal(0, 0.01, int(8000 * part))
        for part in parts
    ]
    soundfile.write("long.wav", np.concatenate(sounds), 8000)


def test_a_sure_answer_gets_no_advice_and_an_unsure_one_a_line(asr):
    assert asr("decode", "call.wav", "--digits") == (0, "213\n", "")
    status, out, err = asr("decode", "call.wav", "--digits", "--grammar", "21")
    assert (status, out, err.count("\n")) == (0, "21\n", 1)
    assert "unsure" in err and "passed over (0.6 to 0.8 s)" in err and "check the length" in err


def test_json_has_the_speech_that_was_passed_over(asr):
    (whole,), (short,) = (
        asr("decode", "call.wav", "--format", "json", "--grammar", each).records
        for each in ("213", "21")
    )
    assert whole["other_speech"] == []
    assert short["other_speech"] == [pytest.approx({"start": 0.6, "end": 0.8}, abs=0.04)]


def test_a_large_batch_gets_one_summary(asr):
    done = asr("decode", "data", "--length", 2)
    assert len(done.lines) == 24 and done.err.count("\n") == 1
    assert "24 of 24 answers are doubtful" in done.err


def test_score_tells_what_each_threshold_keeps(asr):
    heard = {"a": ("one", 0.99), "b": ("two", 0.92), "c": ("one", 0.6), "d": ("two", 0.1)}
    Path("ref.txt").write_text("".join(f"{id} one\n" for id in heard))
    records = (
        {"id": id, "text": text, "confidence": sure, "rejected": False}
        for id, (text, sure) in heard.items()
    )
    Path("heard.json").write_text("\n".join(map(json.dumps, records)))
    rows = [line.split()[1:] for line in asr("score", "ref.txt", "heard.json").lines]
    assert ["0.5", "75.0%", "(3/4)", "33.3%", "(1/3)"] in rows
    assert ["0.95", "25.0%", "(1/4)", "0.0%", "(0/1)"] in rows
    results = [Result((Word(text, 0, 1, sure),), sure, 0, 1) for text, sure in heard.values()]
    (row,) = (e for e in score(["one"] * 4, results).thresholds if e["threshold"] == 0.9)
    assert (row["kept_share"], row["wrong_share"]) == (0.5, 0.5)
    assert "min-confidence" not in asr("score", "ref.txt", "ref.txt").out


def test_split_cuts_at_the_pause_that_it_is_given(asr):
    write_call("one two", 1.2, "three one", 3, "two two")
    split = "decode", "long.wav", "--digits", "--split"
    assert asr(*split).lines == ["12", "31", "22"]
    assert asr(*split, "--pause", 2).lines == ["1231", "22"]
    assert [e.digits for e in load("m.asr").decode("long.wav", split=True, pause=2)] == [
        "1231",
        "22",
    ]
    assert "add --split" in asr("decode", "long.wav", "--pause", 2).err
    with pytest.raises(ConfigError, match="add split=True"):
        load("m.asr").decode("long.wav", pause=2)


def test_with_a_grammar_split_gives_only_the_pieces_that_hold_such_a_number(asr):
    write_call("one", 2, "three one two two", 2, "one two one two one two", 2, "two two three one")
    done = asr("decode", "long.wav", "--digits", "--split", "--length", 4)
    assert (done.status, done.lines) == (0, ["3122", "2231"])
    samples = soundfile.read("long.wav")
    assert [e.digits for e in load("m.asr").decode(samples, split=True, length=4)] == done.lines


def test_a_length_on_a_long_recording_suggests_split(asr):
    write_call("one two", 32, "three one")
    assert "--split" in asr("decode", "long.wav", "--length", 2).err


def test_python_rejects_under_a_threshold_and_keeps_the_string(home):
    model = load("m.asr")
    sure, unsure = (model.decode("call.wav", length=n, min_confidence=0.5) for n in (3, 2))
    assert (sure.digits, sure.rejected, unsure.digits, unsure.rejected) == ("213", False, "", True)
    assert len(unsure.nbest[0].digits) == 2


def test_adapt_prints_held_out_errors_and_names_unknown_words(asr):
    text = Path("data/text")
    text.write_text(text.read_text().replace("al-00 ", "al-00 please "))
    done = asr("adapt", "m.asr", "data", "--out", "mine.asr")
    assert done.status == 0 and "'please'" in done.err and "'al-00'" in done.err
    assert "held-out strings wrong: 0 of 23 before adapting, and 0 after" in done.err
