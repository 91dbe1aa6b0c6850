"""Copying a recording with spans replaced."""

import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from asr.audio.recording import Recording
from asr.audio.rewriting import rewritten

SPANS = [(0.5, 1.0), (4.0, 4.25)]  # the second crosses two blocks


def copy_of(path, raw=None, tone=False):
    target = path.with_name(f"copy{path.suffix}")
    with rewritten(path, raw, SPANS, tone) as (made, has_own_format):
        shutil.copyfile(made, target)
    return target, has_own_format


def is_removed(frames, rate):
    seconds = np.arange(frames) / rate
    return np.any([(start <= seconds) & (seconds < end) for start, end in SPANS], axis=0)


@pytest.mark.parametrize(
    ("name", "subtype"),
    [
        *(("a.wav", each) for each in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "ULAW", "ALAW")),
        *(("a.wav", each) for each in ("FLOAT", "DOUBLE")),
        ("a.flac", "PCM_24"),
        ("a.aiff", "PCM_16"),
        ("a.au", "ULAW"),
    ],
)
def test_every_sample_outside_the_spans_is_unchanged(tmp_path, name, subtype):
    noise = np.random.default_rng(0).uniform(-1, 1, (40000, 2)) ** 5
    soundfile.write(tmp_path / name, noise, 8000, subtype)
    copy, has_own_format = copy_of(tmp_path / name)
    before, after = soundfile.read(tmp_path / name)[0], soundfile.read(copy)[0]
    removed = is_removed(40000, 8000)
    assert has_own_format and soundfile.info(copy).subtype == subtype
    np.testing.assert_array_equal(after[~removed], before[~removed])
    assert np.abs(after[removed]).max() <= (2**-12 if subtype == "ALAW" else 0)  # A-law has no 0


@pytest.mark.parametrize(("name", "raw"), [("a.alaw", None), ("a.raw", "s16be:8000")])
def test_headerless_audio_keeps_its_bytes(tmp_path, name, raw):
    size = 2 if raw else 1
    data = np.random.default_rng(0).integers(0, 256, 40000 * size, np.uint8)
    data.tofile(tmp_path / name)
    copy, _ = copy_of(tmp_path / name, raw)
    kept = np.repeat(~is_removed(40000, 8000), size)
    np.testing.assert_array_equal(np.fromfile(copy, np.uint8)[kept], data[kept])


def test_a_tone_takes_the_place_of_the_sound(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.random.default_rng(0).uniform(-1, 1, 40000), 8000)
    samples, _ = soundfile.read(copy_of(tmp_path / "a.wav", tone=True)[0])
    tone = 0.1 * np.sin(np.arange(4000) * np.pi / 4)
    np.testing.assert_allclose(samples[4000:8000], tone, atol=1e-4)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
@pytest.mark.parametrize(
    ("ending", "is_kept"),
    [*((each, True) for each in ("mp3", "ogg", "opus", "m4a", "webm", "g722")), ("wma", False)],
)
def test_coded_audio_keeps_its_shape_and_loses_its_tags(tmp_path, ending, is_kept):
    path = tmp_path / f"a.{ending}"
    source = ["-f", "lavfi", "-i", "sine=440:sample_rate=16000:duration=5"]
    subprocess.run(["ffmpeg", *source, "-metadata", "title=SECRET", path], check=True)
    copy, has_own_format = copy_of(path)
    assert has_own_format == is_kept and b"SECRET" not in copy.read_bytes()
    with Recording(path).open(whole=True) as before, Recording(copy).open(whole=True) as after:
        rate = after.samplerate
        assert (rate, after.channels, after.frames) == (
            before.samplerate,
            before.channels,
            before.frames,
        )
        samples = np.concatenate(list(after.read_blocks(range(after.frames))))
    assert (
        samples[rate * 6 // 10 : rate * 9 // 10].std() < 1e-3 < samples[2 * rate : 3 * rate].std()
    )
