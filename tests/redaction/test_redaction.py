"""`asr redact` and `Model.redact`. The calls are spliced from synthetic voices."""

import json
import logging
import os
from pathlib import Path

import numpy as np
import pytest
import soundfile

import asr
from asr.cli.main import execute
from tests.spliced_call import CARD, RATE, TALK, in_groups, small_model, spliced

MISHEARD = CARD.replace("4153", "4152")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("ASR_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    Path("calls").mkdir()
    soundfile.write("calls/a.wav", spliced(*in_groups(CARD, 0.5))[0], RATE)


@pytest.fixture
def redact(capsys):
    def run(*arguments):
        status = execute(["redact", *arguments, "--model", "english-digits"])
        return status, *capsys.readouterr()

    return run


def shares_removed(path, spans):
    samples, _ = soundfile.read(path, always_2d=True)
    return [
        np.mean(samples[round(start * RATE) : round(end * RATE)] == 0).round(1)
        for start, end in spans
    ]


def redacted(*parts, **asked):
    samples, times = spliced(*parts)
    soundfile.write("b.wav", samples, RATE)
    (done,) = small_model().redact("b.wav", "out", **asked)
    return [shares_removed(done.output, times[kind]) for kind in ("digits", "talk")]


def test_long_numbers_go_with_their_neighbours_and_the_rest_stays():
    parts = "53", 10, TALK, 1, "41", 2, *in_groups(MISHEARD, 3), 1, TALK, 1, "05", 12, "2", 1, "315"
    assert redacted(*parts) == [[0, 1, 1, 1, 1, 1, 1, 1, 1], [0, 0]]


def test_a_grammar_narrows_it_but_its_check_spares_nothing():
    digits, _ = redacted("4155550123", 10, *in_groups(MISHEARD, 1), grammar="luhn:16")
    assert digits == [0, 1, 1, 1, 1]


def test_each_channel_is_searched_by_itself_and_all_are_silenced():
    number, times = spliced(1, "4155550123", 9)
    talk, _ = spliced(TALK, 20)
    soundfile.write("b.wav", np.column_stack([talk[: len(number)], number / 100]), RATE, "PCM_24")
    (done,) = small_model().redact("b.wav", "out")
    assert shares_removed(done.output, times["digits"]) == [1]


def test_a_faint_voice_beside_a_loud_one_is_heard():
    talk, _ = spliced(TALK)
    number, times = spliced("4155550123")
    soundfile.write("b.wav", np.concatenate([number / 100, talk]), RATE, "PCM_24")
    (done,) = small_model().redact("b.wav", "out")
    assert shares_removed(done.output, times["digits"]) == [1]


def test_digits_are_told_only_on_request_and_are_kept_nowhere(redact, caplog):
    caplog.set_level(logging.DEBUG, "asr")
    status, out, err = redact("calls", "--out", "out")
    record = json.loads(out)
    (span,) = record["spans"]
    assert (status, record["recording"], record["output"]) == (0, "calls/a.wav", "out/a.wav")
    assert span.keys() == {"start", "end"} and os.listdir("out") == ["a.wav"]  # noqa: PTH208
    _, labels, more = redact("calls", "--out", "out", "--format", "audacity", "--digits")
    digits = CARD.replace(" ", "")
    assert labels == f"{span['start']:.6f}\t{span['end']:.6f}\tcalls/a.wav {digits}\n"
    kept = [path.read_text() for path in Path("cache").rglob("*") if path.is_file()]
    assert kept and digits[:8] not in "".join([err, more, caplog.text, *kept])


def test_a_file_that_fails_is_named_and_leaves_nothing(redact):
    Path("calls/broken.wav").write_bytes(Path("calls/a.wav").read_bytes()[:30])
    status, out, err = redact("calls", "lost.wav", "--out", "out")
    assert (status, len(out.splitlines())) == (1, 1) and "broken.wav" in err and "lost.wav" in err
    assert [path.name for path in Path("out").iterdir()] == ["a.wav"]
    with pytest.raises(asr.DataError, match=r"broken\.wav"):
        small_model().redact("calls", "again")
    assert Path("again/a.wav").exists()


@pytest.mark.parametrize("out", ["calls", "link", "twin"])
def test_no_input_is_written_over(redact, out):
    Path("link").symlink_to("calls")
    Path("twin").mkdir()
    Path("twin/a.wav").hardlink_to("calls/a.wav")
    before = Path("calls/a.wav").read_bytes()
    status, _, err = redact("calls", "--out", out)
    assert status == 2 and "is an input" in err and Path("calls/a.wav").read_bytes() == before


def test_two_recordings_never_share_a_copy(redact):
    Path("a.wav").write_bytes(Path("calls/a.wav").read_bytes())
    status, _, err = redact("a.wav", "calls", "--out", "out")
    assert status == 2 and "both" in err and not Path("out").exists()


def test_another_recording_in_the_folder_is_neither_replaced_nor_taken_for_a_copy(redact):
    Path("out").mkdir()
    original = Path("calls/a.wav").read_bytes()
    Path("out/a.wav").write_bytes(original)
    status, out, err = redact("calls", "--out", "out")
    assert (status, out) == (1, "") and "out/a.wav" in err
    assert Path("out/a.wav").read_bytes() == original


def test_a_second_run_makes_only_what_is_missing_or_has_changed(redact):
    Path("calls/deep").mkdir()
    soundfile.write("calls/deep/b.flac", spliced("4155550123")[0], RATE)
    first = redact("calls", "--out", "calls/clean")
    copy = Path("calls/clean/a.wav")
    made = copy.stat().st_ino, copy.stat().st_mtime_ns
    Path("calls/clean/deep/b.flac").rename("calls/clean/deep/.b.flac.0123456789ab.part")
    assert redact("calls", "--out", "calls/clean") == first
    assert (copy.stat().st_ino, copy.stat().st_mtime_ns) == made
    assert [path.name for path in Path("calls/clean/deep").iterdir()] == ["b.flac"]
    assert redact("calls", "--out", "calls/clean", "--tone")[0] == 0
    assert soundfile.read(copy)[0][RATE : 2 * RATE].std() == pytest.approx(0.0707, abs=0.001)
