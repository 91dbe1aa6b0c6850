import struct
from contextlib import suppress

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from asr.audio.decoders.headerless import parse_raw
from asr.audio.source import AudioSource
from asr.support.errors import ConfigError, DataError
from tests.audio.signals import ffmpeg, needs_ffmpeg, strongest_hertz, tone, write_tone

FORMATS = [
    *(("WAV", kind) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
    *(("WAV", kind) for kind in ("ULAW", "ALAW", "GSM610", "IMA_ADPCM")),
    *((name, "PCM_16") for name in ("WAVEX", "RF64", "W64", "FLAC", "AU", "AIFF", "NIST")),
    ("AU", "ULAW"),
    ("NIST", "ULAW"),
    ("OGG", "VORBIS"),
    ("OGG", "OPUS"),
    ("MP3", "MPEG_LAYER_III"),
]


@pytest.mark.parametrize("name", ["recording.wav", "recording.raw"])
@pytest.mark.parametrize(("container", "subtype"), FORMATS)
def test_formats_are_told_by_content(tmp_path, container, subtype, name):
    soundfile.write(tmp_path / name, tone(2), 8000, subtype, format=container)
    source = AudioSource(tmp_path / name)
    samples, rate = source.read()
    assert (rate, samples.dtype) == (8000, np.float32)
    assert source.duration() == len(samples) / 8000 == pytest.approx(2, abs=0.05)
    assert np.std(samples[:16000] - tone(2)) < 0.05
    part, _ = AudioSource(tmp_path / name, 1.01, 1.51).read()
    assert np.std(part - tone(2)[8080:12080]) < 0.05


@pytest.mark.parametrize(("container", "subtype"), FORMATS)
def test_truncated_files_are_named(tmp_path, container, subtype):
    path = tmp_path / "cut"
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, 80000)
    soundfile.write(path, noise, 8000, subtype, format=container)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(DataError, match="cut: truncated"):
        AudioSource(path).read()


@pytest.mark.parametrize("subtype", ["PCM_16", "ULAW"])
@pytest.mark.parametrize("length", [0, 0xFFFFFFFF, 0x7FFFF000])
def test_a_length_left_by_a_streaming_recorder(tmp_path, length, subtype):
    path = tmp_path / "a.wav"
    soundfile.write(path, tone(), 8000, subtype)
    expected, _ = soundfile.read(path, dtype="float32")
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, 4, length)
    struct.pack_into("<I", data, data.index(b"data") + 4, length)
    path.write_bytes(data)
    np.testing.assert_array_equal(AudioSource(path).read()[0], expected)


def test_metadata_is_not_audio(tmp_path):
    path = write_tone(tmp_path / "a.wav")
    expected, _ = soundfile.read(path, dtype="float32")
    data = path.read_bytes()
    path.write_bytes(data[:12] + b"JUNK\3\0\0\0abc\0" + data[12:] + b"LIST\4\0\0\0INFO")
    np.testing.assert_array_equal(AudioSource(path).read()[0], expected)


@pytest.mark.parametrize(
    ("raw", "subtype", "endian"),
    [("s16le", "PCM_16", "LITTLE"), ("s16be", "PCM_16", "BIG"), ("mulaw", "ULAW", "FILE")],
)
def test_headerless_audio_needs_its_description(tmp_path, raw, subtype, endian):
    path = tmp_path / "a.pcm"
    soundfile.write(path, tone(), 8000, subtype, endian, "RAW")
    samples, rate = AudioSource(path, raw=f"{raw}:8000").read()
    assert rate == 8000
    np.testing.assert_allclose(samples, tone(), atol=0.02)
    with pytest.raises(DataError, match="--raw"):
        AudioSource(path).read()


def test_a_header_outranks_raw(tmp_path):
    assert AudioSource(write_tone(tmp_path / "a", rate=16000), raw="mulaw:8000").read()[1] == 16000


def test_headerless_audio_is_not_mistaken_for_mp3(tmp_path, capfd):
    path = tmp_path / "a.raw"
    path.write_bytes(b"\xff\xfb\x90\x00" + (tone() * 300).astype("<i2").tobytes())
    with pytest.raises(DataError, match="--raw"):
        AudioSource(path).read()
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(("raw", "remedy"), [("8000", "ENCODING:RATE"), ("ulaw:8000", "'mulaw'")])
def test_a_wrong_raw_description(raw, remedy):
    with pytest.raises(ConfigError, match=remedy):
        parse_raw(raw)


@needs_ffmpeg
@pytest.mark.parametrize("suffix", ["m4a", "webm", "aac"])
def test_containers_that_need_ffmpeg(tmp_path, suffix, monkeypatch):
    packed = tmp_path / f"a.{suffix}"
    ffmpeg(write_tone(tmp_path / "a.wav", 3, rate=16000), packed)
    source = AudioSource(packed.rename(tmp_path / "-odd: name.wav"))
    samples, rate = source.read(8000)
    assert len(samples) / rate == pytest.approx(3, abs=0.15)
    assert strongest_hertz(samples, rate) == pytest.approx(440, abs=2)
    data = source.path.read_bytes()
    with pytest.raises(DataError, match="truncated"):
        AudioSource(packed, data=data[: len(data) // 2]).read()
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(DataError, match="needs ffmpeg"):
        source.read()


@needs_ffmpeg
@pytest.mark.parametrize(
    "output",
    ["wav", "wav -rf64 always", "w64", "caf", "flac", "au", "aiff", "ogg", "mp3", "mp3 -q:a 2"],
)
def test_files_written_to_a_pipe_are_read_to_their_end(tmp_path, output):
    loud_start = np.random.default_rng(0).uniform(-0.3, 0.3, 8000)
    soundfile.write(tmp_path / "a.wav", np.r_[loud_start, tone(3, 16000)], 16000)
    data = ffmpeg(tmp_path / "a.wav", "-f", *output.split(), "-")
    source = AudioSource("piped", data=data)
    samples, rate = source.read()
    assert source.duration() == len(samples) / rate == pytest.approx(3.5, abs=0.15)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"<html>not found</html>", "not audio"),
        (b"RIFF\x24\0\0\0WAVEfmt ", "truncated"),
        (b"NIST_1A\n   1024\nsample_coding -s26 pcm,embedded-shorten-v2.00\n", "sph2pipe"),
    ],
)
def test_broken_files_get_one_line(tmp_path, data, message):
    (tmp_path / "a.wav").write_bytes(data)
    with pytest.raises(DataError, match=rf"a\.wav: [^\n]*{message}[^\n]*\Z"):
        AudioSource(tmp_path / "a.wav").read()


@pytest.fixture(scope="module")
def wav_bytes(tmp_path_factory):
    return write_tone(tmp_path_factory.mktemp("wav") / "a.wav", 0.05).read_bytes()


@given(st.dictionaries(st.integers(0, 47), st.integers(0, 255), max_size=4), st.integers(0, 900))
def test_a_damaged_header_gives_samples_or_a_message(wav_bytes, changes, length):
    data = bytes(changes.get(place, byte) for place, byte in enumerate(wav_bytes))[: 900 - length]
    try:
        samples, rate = AudioSource("damaged", data=data).read()
    except DataError as error:
        assert str(error).startswith("damaged: ")
    else:
        assert len(samples) > 0 and rate > 0 and np.isfinite(samples).all()


@given(st.text() | st.from_regex(r"(s16le|mulaw|x):\d{1,9}(:\d+)?", fullmatch=True))
def test_any_raw_description_is_parsed_or_refused(text):
    with suppress(ConfigError):
        assert parse_raw(text)["samplerate"] == int(text.split(":")[1])
