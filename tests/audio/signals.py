"""Signals and files for the audio and corpus tests."""

import shutil
import subprocess

import numpy as np
import pytest
import soundfile

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


def tone(seconds=1.0, rate=8000, hertz=440):
    return (0.4 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)).astype("f4")


def write_tone(path, seconds=0.5, hertz=440, rate=8000):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, tone(seconds, rate, hertz), rate, format="WAV")
    return path


def strongest_hertz(samples, rate):
    return np.abs(np.fft.rfft(samples)).argmax() * rate / len(samples)


def ffmpeg(source, *arguments):
    command = ["ffmpeg", "-nostdin", "-v", "error", "-i", source, *arguments]
    return subprocess.run(command, check=True, capture_output=True).stdout
