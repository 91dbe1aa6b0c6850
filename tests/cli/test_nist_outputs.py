"""CTM and trn as sclite wants them."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.audio.signals import ffmpeg, logging_ffmpeg, needs_ffmpeg
from tests.cli.formats.sclite import needs_sclite, sclite
from tests.cli.whistles import whistle

STM = "sw1 A al 0 2 one two\nsw1 A al 2 4 three\nsw1 B bo 0 2 two two\nsw1 B bo 2 4 three one\n"


@pytest.fixture
def calls(home):
    """Two sides of a call, each two segments long, listed in no order."""
    rng, folder = np.random.default_rng(0), home / "calls"
    folder.mkdir()
    for side, strings in (("left", ["one two", "three"]), ("right", ["two two", "three one"])):
        samples = rng.normal(0, 0.01, 32000)
        for at, text in zip((4000, 20000), strings, strict=True):
            said = whistle(text.split(), rng)
            samples[at : at + len(said)] = said
        soundfile.write(folder / f"{side}.wav", samples, 8000)
    lists = {
        "wav.scp": "l left.wav\nr right.wav\n",
        "segments": "r2 r 2 4\nl2 l 2 -1\nl1 l 0 2\nr1 r 0 2\n",
        "text": "l1 one two\nl2 three\nr1 two two\nr2 three one\n",
        "reco2file_and_channel": "l sw1 A\nr sw1 B\n",
    }
    for name, text in lists.items():
        (folder / name).write_text(text)
    return folder


@needs_sclite
@pytest.mark.parametrize("command", ["decode", "decode --split", "align"])
def test_ctm_on_the_recordings_clock_scores_against_stm(asr, home, calls, command):
    ctm = asr(*command.split(), calls, "--timebase", "recording").out
    assert sclite(home, ("stm", STM), ("ctm", ctm))[0] == [7, 7, 0, 0, 0]


def places(outcome):
    return list(dict.fromkeys(" ".join(line.split()[:2]) for line in outcome.lines))


def test_recordings_are_named_as_well_as_their_corpus_allows(asr, calls):
    assert places(asr("decode", calls, "--format", "ctm")) == ["r2 1", "l2 1", "l1 1", "r1 1"]
    (calls / "reco2file_and_channel").unlink()
    assert places(asr("decode", calls, "--timebase", "recording")) == ["l 1", "r 1"]
    shutil.copy("call.wav", calls)
    files = ["calls/left.wav", "calls/call.wav", "call.wav"]
    expected = ["call 1", "calls/call 1", "left 1"]
    assert places(asr("decode", *files, "--timebase", "recording")) == expected


def test_a_manifests_segments_and_channels(asr, calls):
    sides = [soundfile.read(calls / f"{side}.wav")[0] for side in ("left", "right")]
    soundfile.write("both.wav", np.transpose(sides), 8000)
    Path("list.csv").write_text("audio,start,end,channel\nboth.wav,2,4,1\nboth.wav,0,2,0\n")
    late, early = asr("decode", "list.csv", "--timebase", "recording", "--format", "json").records
    assert (late["recording"], late["channel"], early["channel"]) == ("both", "2", "1")
    assert late["words"][0]["start"] == pytest.approx(2.6, abs=0.06)


def test_formats_without_that_clock_and_the_mixed_default(asr, calls):
    assert asr("decode", calls, "--timebase", "recording", "--format", "trn").status == 2
    assert asr("align", calls, "--timebase", "recording", "--format", "textgrid").status == 2
    assert "--timebase recording" in asr("decode", calls, "--split", "--format", "ctm").err


@needs_sclite
def test_trn_ids_have_no_parentheses_and_still_match(asr, home):
    shutil.copy("call.wav", "a-1 (copy).wav")
    trn = asr("decode", "a-1 (copy).wav", "--format", "trn").out
    assert trn == "two one three (a-1_[copy].wav)\n"
    assert sclite(home, ("trn", trn), ("trn", trn), "-i", "rm")[0] == [3, 3, 0, 0, 0]
    Path("said").write_text("a-1_(copy) two one three\nb one")
    assert "(1/4)" in asr("score", "said", "-", stdin=trn.encode()).out


def test_files_that_differ_keep_different_ids(asr, home):
    (home / "twins").mkdir()
    names = [shutil.copy("call.wav", f"twins/{name}.wav") for name in ("a b", "a_b")]
    ids = ["twins/a%20b.wav", "twins/a_b.wav"]
    assert places(asr("decode", *names, "--format", "ctm")) == [f"{id} 1" for id in ids]
    trn = asr("decode", *names, "--format", "trn").lines
    assert [line.split()[-1] for line in trn] == [f"({id})" for id in ids]
    assert asr("decode", "twins", "--digits").lines == ["a%20b.wav 213", "a_b.wav 213"]
    assert "cannot tell" in asr("decode", "call.wav", "call.wav", "--format", "trn").err


@needs_ffmpeg
def test_splitting_runs_ffmpeg_once(asr, calls, monkeypatch):
    ffmpeg(calls / "left.wav", "-c:a", "alac", "left.m4a")
    log = logging_ffmpeg(calls, monkeypatch)
    assert asr("decode", "left.m4a", "--split", "--digits").lines == ["12", "3"]
    assert log.read_text().split() == ["ran"]


def test_prepare_for_kaldi(asr, home, calls):
    assert asr("prepare", calls, "--kaldi", "--out", "out").status == 0
    assert Path("out/spk2utt").read_text() == "l1 l1\nl2 l2\nr1 r1\nr2 r2\n"
    assert Path("out/wav.scp").read_text().startswith(f"l1 {home.resolve()}/out/wav/l1.wav\n")
