import io

import numpy as np
import pytest
import soundfile

pytest.importorskip("websockets", reason="needs the extra 'live'")

from tests.live.vosk_client import NUMBER, ask, connect, converse, finals


def encoded(samples, rate, format, subtype):
    file = io.BytesIO()
    soundfile.write(file, samples / 32768, rate, subtype, format=format)
    return np.frombuffer(file.getvalue(), np.uint8)


@pytest.mark.parametrize(
    ("format", "subtype", "size"),
    [
        ("WAV", "PCM_16", 1 << 20),
        ("WAV", "ULAW", 777),
        ("WAV", "FLOAT", 3200),
        ("WAVEX", "PCM_24", 50),
    ],
)
def test_a_wav_header_gives_the_rate_channels_and_encoding(address, call, format, subtype, size):
    stereo = np.column_stack([0 * call[16000], call[16000]])[:-16000]
    (final,) = finals(converse(address, encoded(stereo, 16000, format, subtype), size=size))
    assert final["text"] == NUMBER


def test_a_wav_header_outlasts_a_reset_and_other_settings(address, call):
    with connect(address) as link:
        ask(link, encoded(call[16000], 16000, "WAV", "PCM_16").tobytes())
        ask(link, '{"reset": 1}')
        link.send('{"config": {"pause": 0.8}}')
        assert ask(link, call[16000].tobytes())["text"] == NUMBER


def test_what_follows_a_wav_files_audio_is_its_tags_or_the_next_file(address, call):
    tags = np.frombuffer(b"LIST\x09\0\0\0INFOzzzzz\0", np.uint8)
    odd = encoded(call[8000][: len(call[8000]) - 1 | 1], 8000, "WAV", "ULAW")
    files = [encoded(call[16000], 16000, "WAV", "FLOAT"), tags, odd, odd, tags]
    replies = converse(address, np.concatenate(files), size=3001)
    assert [each["text"] for each in finals(replies)] == [NUMBER] * 3


def test_a_wav_file_may_understate_its_length(address, call):
    start = encoded(call[16000][:100], 16000, "WAV", "PCM_16")
    audio = np.concatenate([start, call[16000][100:].view(np.uint8)])
    assert finals(converse(address, audio))[0]["text"] == NUMBER


def test_one_call_may_send_several_wav_files(address, call):
    with connect(address) as link:
        replies = [ask(link, encoded(call[r], r, "WAV", "PCM_16").tobytes()) for r in (16000, 8000)]
    assert [each["text"] for each in replies] == [NUMBER] * 2
    first, second = (each["result"][0]["start"] for each in replies)
    assert second - first == pytest.approx(len(call[8000]) / 8000, abs=0.05)


@pytest.mark.parametrize(
    ("name", "subtype"),
    [("mulaw", "ULAW"), ("PCMA", "ALAW"), ("f32le", "FLOAT"), ("LINEAR16", "PCM_16")],
)
def test_a_config_names_the_encoding(address, call, name, subtype):
    audio = encoded(call[8000], 8000, "RAW", subtype)
    assert finals(converse(address, audio, {"encoding": name}, 799))[0]["text"] == NUMBER


@pytest.mark.parametrize(
    ("format", "subtype", "name"),
    [
        ("OGG", "VORBIS", "Ogg"),
        ("FLAC", "PCM_16", "FLAC"),
        ("MP3", "MPEG_LAYER_III", "MP3"),
        ("WAV", "GSM610", "WAV with GSM610"),
        (None, None, "WebM"),
    ],
)
def test_other_formats_are_refused_by_name(address, call, format, subtype, name):
    webm = bytes.fromhex("1a45dfa39f4286810142f7810142f2810442f381084282847765626d")
    audio = encoded(call[8000], 8000, format, subtype).tobytes() if format else webm
    with connect(address) as link:
        replies = (ask(link, audio[start : start + 10]) for start in range(0, 4000, 10))
        assert f"is {name}, " in next(each["error"] for each in replies if "error" in each)
