import io
import json
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from asr.cli.main import execute
from asr.live.sources import microphone
from asr.support.errors import DataError


def wav(samples, subtype="PCM_16"):
    """With the length left at 0, as by a recorder that cannot seek."""
    file = io.BytesIO()
    soundfile.write(file, samples, 8000, subtype, format="WAV")
    head, _, rest = file.getvalue().partition(b"data")
    return head + b"data" + bytes(4) + rest[4:]


@pytest.fixture
def listen(monkeypatch, capfd):
    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin))))
        return execute(["listen", *arguments]), *capfd.readouterr()

    return run


def test_a_string_is_printed_while_the_pipe_is_still_open(call):
    command = [sys.executable, "-m", "asr", "listen", "-", "--raw", "s16le:8000", "--digits"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as listener:
        listener.stdin.write(call[8000].tobytes())
        listener.stdin.flush()
        assert listener.stdout.readline() == b"4155550123\n"
        rest, _ = listener.communicate(call[8000][:-12000].tobytes(), 60)
    assert (listener.returncode, rest) == (0, b"4155550123\n")


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT", "ULAW"])
def test_wav_in_a_pipe_and_decodes_formats(listen, call, subtype):
    stereo = np.column_stack([0 * call[8000], call[8000]]) / 32768
    status, out, _ = listen("-", "--format", "json", "--channel", "1", stdin=wav(stereo, subtype))
    record = json.loads(out)
    assert (status, record["digits"], record["recording"]) == (0, "4155550123", "stdin")


def test_the_partial_text_shows_on_a_terminal(call):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "asr", "listen", "-", "--format", "ctm", "--digits"]
    command += ["--model", "english-digits"]  # whose partial text grows between pauses too
    done = subprocess.run(command, input=wav(call[8000]), stdout=subprocess.PIPE, stderr=theirs)
    os.set_blocking(ours, False)  # so that an empty terminal fails the test, and does not hang it
    shown = os.read(ours, 1 << 16).decode()
    assert "\x1b[K415" in shown and shown.endswith("\r\x1b[K")
    assert [line.split()[4] for line in done.stdout.decode().splitlines()] == list("4155550123")


def test_the_microphone_is_read_until_ctrl_c(listen, call, monkeypatch):
    class Input(io.BytesIO):
        def __init__(self, rate, device, channels):
            self.left = np.float32(call[rate][:-24000, None] / 32768)

        def read(self, size):
            if not len(self.left):
                raise KeyboardInterrupt
            piece, self.left = self.left[:size], self.left[size:]
            return piece, False

    devices = {"query_devices": lambda *_: {"default_samplerate": 16000.0}}
    fake = SimpleNamespace(InputStream=Input, PortAudioError=OSError, **devices)
    monkeypatch.setitem(sys.modules, "sounddevice", fake)
    assert listen("--digits")[:2] == (130, "4155550123\n")


def test_the_microphone_is_blamed_only_for_its_own_faults(monkeypatch):
    def query(device, kind):
        if device:
            raise ValueError("No input device matching 'usb'")
        return {"default_samplerate": 16000.0}

    streams = {"InputStream": lambda *_, **__: io.BytesIO(), "PortAudioError": OSError}
    monkeypatch.setitem(sys.modules, "sounddevice", SimpleNamespace(query_devices=query, **streams))
    with pytest.raises(DataError, match=r"no microphone.*'usb'"), microphone("usb", None):
        pass
    with pytest.raises(DataError, match=r"no microphone.*unplugged"), microphone(None, None):
        raise OSError("unplugged")
    with pytest.raises(ValueError, match=r"^another fault$"), microphone(None, None):
        raise ValueError("another fault")


def test_it_says_what_is_missing(listen, monkeypatch, tmp_path):
    for arguments, stdin, status, remedy in (
        (["-"], bytes(100), 1, "--raw s16le:8000"),
        (["-"], b"", 1, "without any audio"),
        (["-"], b"RIFF\0\0\0\0WAVEfmt ", 1, "header is damaged"),
        (["call.wav"], b"", 2, "asr decode"),
    ):
        outcome = listen(*arguments, stdin=stdin)
        assert outcome[0] == status and remedy in outcome[2]
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    assert "libportaudio2" in listen()[2]
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    assert "digit-asr[live]" in listen()[2]
