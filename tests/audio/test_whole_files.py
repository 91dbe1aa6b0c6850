"""All that a file holds is read, or the user is told what was left out."""

import struct

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from asr.audio.source import AudioSource, to_mono
from asr.support.errors import DataError
from tests.audio.signals import encoded, ffmpeg, needs_ffmpeg, pitches, tone, written

LOW, HIGH = tone(1, 16000, 400), tone(1, 16000, 900)
BOTH = np.r_[LOW, HIGH]
ID3 = b"ID3\x03\0\0\0\0\x10\0" + bytes(2048)
ID3V1 = b"TAG" + b"title".ljust(125, b"\0")
LIST = b"LIST\4\0\0\0INFO"
NATIVE = [
    *(("WAV", kind) for kind in ("PCM_16", "FLOAT", "ULAW", "GSM610")),
    *((name, "PCM_16") for name in ("RF64", "W64", "FLAC", "AU", "AIFF", "NIST", "CAF")),
    ("OGG", "VORBIS"),
    ("OGG", "OPUS"),
    ("MP3", "MPEG_LAYER_III"),
]
FOREIGN = [
    *(f"-f wav -c:a {codec}" for codec in ("mp3", "mp2", "g722", "g726 -ar 8000")),
    *(f"-f ogg -c:a {codec}" for codec in ("libspeex", "flac")),
    "-f caf -c:a alac",
    "-f adts -write_id3v2 1",
    "-f adts -write_apetag 1",
    "-f ipod",
    "-f webm",
    "-f asf",
    "-f mp2",
    "-f mp3 -write_xing 0 -q:a 2",
]


@pytest.fixture
def heard(tmp_path):
    def read(data, name="a", **options):
        (tmp_path / name).write_bytes(data)
        return pitches(*AudioSource(tmp_path / name, **options).read())

    return read


def with_data_length(data, length):
    data = bytearray(data)
    struct.pack_into("<I", data, data.index(b"data") + 4, length)
    return bytes(data)


@pytest.mark.parametrize("kind", NATIVE, ids="-".join)
def test_joined_files_are_all_read(heard, kind, caplog):
    data = written(LOW, *kind) + written(HIGH, *kind) + written(LOW, *kind)
    assert heard(data) == [400, 900, 400]
    assert heard(data, start=1, end=2) == [900]
    assert not caplog.text


@needs_ffmpeg
@pytest.mark.parametrize("options", FOREIGN)
def test_other_codecs_are_read_alone_and_joined(tmp_path, heard, options, caplog):
    low, high = (encoded(tmp_path, each, options) for each in (LOW, HIGH))
    assert (heard(low), heard(low + high)) == ([400], [400, 900])
    assert not caplog.text


@needs_ffmpeg
@pytest.mark.parametrize("options", FOREIGN[:11])
def test_other_codecs_are_not_accepted_in_part(tmp_path, heard, options):
    data = encoded(tmp_path, np.tile(BOTH, 3), options)
    with pytest.raises(DataError, match="truncated"):
        heard(data[: len(data) * 2 // 3 + 1])


@needs_ffmpeg
@pytest.mark.parametrize("options", FOREIGN[:11])
def test_a_missing_ffmpeg_is_named(tmp_path, heard, options, monkeypatch):
    data = encoded(tmp_path, LOW, options)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(DataError, match=r"a: [^\n]*needs ffmpeg[^\n]*\Z"):
        heard(data)


@pytest.mark.parametrize("first", [("WAV",), ("OGG",), ("MP3",), ("AIFF",)], ids=str)
@pytest.mark.parametrize("second", [("WAV", "ULAW"), ("OGG", "OPUS"), ("MP3", None)], ids=str)
def test_joined_files_may_differ_in_format_rate_and_channels(heard, first, second):
    stereo = np.c_[tone(1, 8000, 900), tone(1, 8000, 900)]
    data = written(LOW, *first) + written(stereo, *second, rate=8000)
    assert heard(data) == heard(data, channel=1) == [400, 900]


@pytest.mark.parametrize("length", [0, 0xFFFFFFFF, 32044, 32036])
@pytest.mark.parametrize("copies", [1, 2])
def test_a_wav_whose_length_is_unset_or_counts_its_header(length, copies, caplog):
    data = with_data_length(written(LOW), length) * copies
    samples, _ = AudioSource("a", data=data).read()
    np.testing.assert_allclose(samples, np.tile(LOW, copies), atol=1e-4)
    assert not caplog.text


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_U8", "ULAW", "FLOAT", "IMA_ADPCM"])
def test_a_stale_wav_header(heard, subtype, caplog):
    assert heard(with_data_length(written(BOTH, "WAV", subtype), 4096)) == [400, 900]
    assert "states 4096 bytes" in caplog.text


@pytest.mark.parametrize("tail", [LIST, LIST[:-2], ID3, ID3V1, bytes(999), b"\r\n--end--\r\n"])
@pytest.mark.parametrize("kind", [("WAV", "PCM_16"), ("WAV", "ULAW")])
def test_what_follows_a_wav_is_not_taken_for_audio(tmp_path, kind, tail, caplog):
    (tmp_path / "a").write_bytes(written(LOW, *kind) + tail)
    assert len(AudioSource(tmp_path / "a").read()[0]) == 16000
    assert not caplog.text


@pytest.mark.parametrize("container", ["MP3", "FLAC", "WAV"])
def test_tags_before_between_and_after(heard, container, caplog):
    low, high = written(LOW, container), written(HIGH, container)
    assert heard(ID3 + ID3 + bytes(50) + low + ID3V1 + ID3 + high + ID3V1) == [400, 900]
    assert not caplog.text


@needs_ffmpeg
def test_an_mp3_with_two_tags_or_a_stale_count_is_read_to_its_end(tmp_path, heard):
    noise = np.random.default_rng(0).uniform(-0.05, 0.05, 16000)
    bare = encoded(tmp_path, np.r_[LOW + noise, HIGH, HIGH], "-f mp3 -write_xing 0 -q:a 2")
    assert heard(ID3 + bare) == [400, 900, 900]
    assert heard(written(HIGH, "MP3") + bare) == [900, 400, 900, 900]


@pytest.mark.parametrize("container", ["AIFF", "AU", "RF64", "W64", "CAF", "OGG", "MP3"])
def test_bytes_that_nothing_describes_are_named(heard, container, caplog):
    data = written(LOW, container)
    assert heard(data + (HIGH * 32767).astype(">i2").tobytes()) == [400]
    assert f"bytes {len(data)} to {len(data) + 32000}" in caplog.text


def test_an_ogg_stream_without_its_last_page_is_read_with_a_warning(heard, caplog):
    data = written(np.tile(BOTH, 3), "OGG", "OPUS")
    assert heard(data[: data.rindex(b"OggS")])[:3] == [400, 900, 400]
    assert "may be truncated" in caplog.text


@needs_ffmpeg
@pytest.mark.parametrize("suffix", ["mp4", "mka", "ogg"])
def test_tracks_are_channels(tmp_path, heard, suffix):
    soundfile.write(tmp_path / "first.wav", tone(1, 8000, 400), 8000)
    soundfile.write(tmp_path / "second.wav", np.r_[0 * HIGH, HIGH], 16000)
    both = tmp_path / f"both.{suffix}"
    ffmpeg(tmp_path / "first.wav", "-i", tmp_path / "second.wav", "-map", "0", "-map", "1", both)
    assert heard(both.read_bytes()) == [400, 900]
    assert heard(both.read_bytes(), channel=1, start=1) == [900]


@needs_ffmpeg
def test_a_track_in_an_unknown_codec_is_named(tmp_path, heard, caplog):
    soundfile.write(tmp_path / "a.wav", LOW, 16000)
    tracks = ["-map", "0", "-map", "0", "-c:a:0", "ac3", "-c:a:1", "flac", "-ar", "48000"]
    ffmpeg(tmp_path / "a.wav", *tracks, tmp_path / "a.mka")
    assert heard((tmp_path / "a.mka").read_bytes().replace(b"A_AC3", b"A_XYZ")) == [400]
    assert "track 0 is left out" in caplog.text


@pytest.mark.parametrize("kept", [0.5, 0.75])
def test_a_truncated_stereo_sphere_file(heard, kept):
    data = written(np.c_[BOTH, BOTH], "NIST")
    assert heard(data) == [400, 900]
    with pytest.raises(DataError, match="truncated"):
        heard(data[: 1024 + int(kept * (len(data) - 1024))])


@needs_ffmpeg
@pytest.mark.parametrize("container", ["amr", "3gp"])
def test_amr_keeps_its_time_through_silence_frames(tmp_path, container):
    rng = np.random.default_rng(0)
    speech = b"".join(b"\x3c" + rng.bytes(31) for _ in range(25))
    silence = b"\x44" + bytes(5) + b"\x7c" * 99
    path = tmp_path / "a.amr"
    path.write_bytes(b"#!AMR\n" + silence + speech + silence + speech + silence)
    if container == "3gp":
        ffmpeg(path, "-c", "copy", path := tmp_path / "a.3gp")
    samples, rate = AudioSource(path).read()
    assert len(samples) / rate == pytest.approx(7, abs=0.03)
    sounding = np.flatnonzero(np.abs(samples[: 14 * 4000]).reshape(14, -1).mean(axis=1) > 1e-3)
    assert sounding.tolist() == [4, 9]


@pytest.mark.parametrize(
    ("ending", "subtype", "rate"),
    [
        ("gsm", "GSM610", 8000),
        ("ulaw", "ULAW", 8000),
        ("UL", "ULAW", 8000),
        ("alaw", "ALAW", 8000),
        ("vox", "VOX_ADPCM", 8000),
        ("sln", "PCM_16", 8000),
        ("sln16", "PCM_16", 16000),
        ("sln44", "PCM_16", 44100),
    ],
)
def test_asterisk_files_are_read_by_their_endings(heard, ending, subtype, rate):
    data = written(np.r_[tone(1, rate, 400), tone(1, rate, 900)], "RAW", subtype, rate)
    assert heard(data, f"a.{ending}") == [400, 900]
    assert heard(data, f"a.{ending}", start=1) == [900]


@needs_ffmpeg
@pytest.mark.parametrize(
    ("ending", "options"),
    [
        ("g722", "-f g722"),
        ("g723", "-f g723_1 -ar 8000 -b:a 6300"),
        ("g726-32", "-f g726le -ar 8000"),
        ("g726-24", "-f g726le -ar 8000 -b:a 24k"),
    ],
)
def test_asterisk_codecs_that_need_ffmpeg(tmp_path, heard, ending, options):
    assert heard(encoded(tmp_path, BOTH, options), f"a.{ending}") == [400, 900]


def test_raw_outranks_an_ending_and_a_header_outranks_both(tmp_path, heard):
    data = written(BOTH, "RAW", "PCM_16")
    assert heard(data, "a.ulaw", raw="s16le:16000") == heard(written(BOTH), "a.gsm") == [400, 900]
    assert heard(data, "a.sln") != heard(data, "a.sln16")
    assert len({AudioSource(tmp_path / name).fingerprint() for name in ("a.sln", "a.sln16")}) == 2


@pytest.mark.parametrize(("name", "hint"), [("a.pcm", "mulaw:8000"), ("a.siren7", "convert")])
def test_an_ending_that_does_not_settle_the_format(heard, name, hint):
    with pytest.raises(DataError, match=hint):
        heard(written(LOW, "RAW", "ULAW"), name)


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_bare_bytes_are_not_taken_for_samples(kind):
    with pytest.raises(DataError, match="frombuffer"):
        to_mono(kind(b"\0\1\2\3"), "x")


@pytest.mark.parametrize("container", ["WAV", "OGG", "MP3", "FLAC", "AIFF", "CAF"])
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 300), st.binary(max_size=9)), max_size=3))
def test_any_damage_gives_samples_or_one_line(container, edits):
    data = written(LOW[:4000], container) * 2
    for place, removed, added in edits:
        at = int(place**3 * len(data))
        data = data[:at] + added + data[at + removed :]
    try:
        assert np.isfinite(AudioSource("damaged", data=data).read()[0]).all()
    except DataError as error:
        assert str(error).startswith("damaged: ") and "\n" not in str(error)
