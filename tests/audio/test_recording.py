"""A recording is decoded once, however many segments are read from it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from asr.audio.containers.excerpt import Excerpt
from asr.audio.decoders import spool
from asr.audio.source import AudioSource, Listing
from asr.support.errors import DataError
from asr.support.parallel.workers import Threads
from tests.audio.signals import (
    encoded,
    logging_ffmpeg,
    needs_ffmpeg,
    pitches,
    tone,
    write_tone,
    written,
)

NOISE = np.random.default_rng(0).uniform(-0.3, 0.3, (30 * 16000, 2))


@pytest.fixture
def log(tmp_path):
    """A file to which the programs under test add a line each time that they run."""
    (tmp_path / "log").touch()
    return tmp_path / "log"


def read_segments(source, seconds, workers=2):
    segments = (replace(source, start=at, end=at + 1) for at in range(seconds))
    return np.concatenate([each for each, _ in Threads(workers).map(AudioSource.read, segments)])


@needs_ffmpeg
def test_ffmpeg_runs_once(tmp_path, monkeypatch):
    (tmp_path / "a.m4a").write_bytes(encoded(tmp_path, NOISE[: 8 * 16000], "-f ipod"))
    log = logging_ffmpeg(tmp_path, monkeypatch)
    source = AudioSource(tmp_path / "a.m4a", channel=1)
    parts = read_segments(source, 8, workers=4)
    np.testing.assert_array_equal(parts, source.read()[0][: len(parts)])
    assert log.read_text().split() == ["ran"]


@pytest.mark.parametrize("kind", [("MP3",), ("OGG", "OPUS"), ("WAV", "GSM610"), ("FLAC",)], ids=str)
def test_segments_cost_no_more_reading_as_the_recording_grows(tmp_path, kind, monkeypatch):
    fetched, peek = [], Excerpt.peek

    def noting(excerpt, offset, count):
        fetched.append(len(data := peek(excerpt, offset, count)))
        return data

    monkeypatch.setattr(Excerpt, "peek", noting)
    costs = []
    for seconds in (3, 30):
        (path := tmp_path / str(seconds)).write_bytes(written(NOISE[: seconds * 16000, 0], *kind))
        fetched.clear()
        parts = read_segments(AudioSource(path), seconds, workers=1)
        costs.append(sum(fetched))
        np.testing.assert_array_equal(parts, AudioSource(path).read()[0][: len(parts)])
    assert costs[1] < 20 * costs[0]  # decoding again for each segment would make it 100


def test_a_command_runs_once_for_each_reading_of_its_corpus(tmp_path, log):
    path = write_tone(tmp_path / "a.wav", 4)
    source = AudioSource("wav.scp", command=f"echo ran >> {log}; cat {path}")
    np.testing.assert_array_equal(read_segments(source, 4), AudioSource(path).read()[0])
    assert (source.duration(), len(source.fingerprint())) == (4, 64)
    assert log.read_text().split() == ["ran"]
    replace(source, listing=Listing(run="later")).read()
    assert log.read_text().split() == ["ran", "ran"]


@pytest.mark.parametrize("through_command", [False, True])
def test_a_changed_file_is_decoded_again(tmp_path, through_command):
    path = tmp_path / "a.ogg"
    source = AudioSource(path, 1, command=f"cat {path}" if through_command else None)
    for seconds, hertz in ((2, 400), (3, 900)):
        path.write_bytes(written(tone(seconds, 16000, hertz), "OGG"))
        assert pitches(*source.read()) == [hertz] * (seconds - 1)


def test_a_failure_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = AudioSource("wav.scp", command="cat *.wav")
    with pytest.raises(DataError, match="status"):
        source.read()
    write_tone(tmp_path / "a.wav", 1)
    assert source.duration() == 1


def test_the_store_forgets_the_oldest_recordings(tmp_path, log, monkeypatch):
    monkeypatch.setattr(spool, "_SPOOL_BYTES", 0)
    paths = [write_tone(tmp_path / f"{n}.wav") for n in range(3)]
    for n in (0, 1, 0, 2, 1, 0):
        AudioSource("wav.scp", command=f"echo {n} >> {log}; cat {paths[n]}").read()
    assert log.read_text().split() == ["0", "1", "2", "0"]


def fingerprint(command, run):
    return AudioSource("wav.scp", command=command, listing=Listing(run=run)).fingerprint()


def test_a_command_that_dithers_keeps_its_fingerprint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tone(tmp_path / "my call.wav")
    (tmp_path / "wav").mkdir()
    command = "echo -t wav >> log; head -c 8040 'my call.wav'; head -c 4 /dev/urandom"
    before = fingerprint(command, "first")
    assert AudioSource("wav.scp", command=command).duration() == 0.5
    assert fingerprint(command, "second") == before
    write_tone(tmp_path / "my call.wav", hertz=600)
    assert fingerprint(command, "third") != before


@pytest.mark.parametrize("command", ["sh make.sh", "cat ?.wav", "cat $(echo a.wav) other.wav"])
def test_a_command_that_hides_its_audio_is_known_by_its_output(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    Path("make.sh").write_text("cat a.wav")
    write_tone(tmp_path / "other.wav")
    found = []
    for run, hertz in enumerate((400, 400, 600)):
        write_tone(tmp_path / "a.wav", hertz=hertz)
        found.append(fingerprint(command, str(run)))
    assert found[0] == found[1] != found[2]
