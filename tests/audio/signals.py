"""Signals and files for the audio and corpus tests."""

import io
import os
import shutil
import subprocess
import zlib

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


def write_take(path, seconds=0.1, hertz=300):
    """Write a tone in noise that depends on the path, so that no two takes are one recording."""
    rng = np.random.default_rng(zlib.crc32("/".join(path.parts[-4:]).encode()))
    samples = 0.2 * tone(seconds, 8000, hertz)
    samples += 0.02 * rng.standard_normal(len(samples))
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, 8000, format="WAV")
    return path


def strongest_hertz(samples, rate):
    return np.abs(np.fft.rfft(samples)).argmax() * rate / len(samples)


def ffmpeg(source, *arguments):
    command = ["ffmpeg", "-nostdin", "-v", "error", "-i", source, *arguments]
    return subprocess.run(command, check=True, capture_output=True).stdout


def logging_ffmpeg(folder, monkeypatch):
    """Put first on the PATH an ffmpeg that adds a line to a file as it runs. Gives that file."""
    log = folder / "ffmpeg.log"
    wrapper = folder / "ffmpeg"
    wrapper.write_text(f'#!/bin/sh\necho ran >> "{log}"\nexec "{shutil.which("ffmpeg")}" "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
    return log


def encoded(folder, samples, options, rate=16000):
    """The bytes of a file that ffmpeg writes, given options such as "-f ogg -c:a flac"."""
    soundfile.write(folder / "plain.wav", samples, rate)
    ffmpeg(folder / "plain.wav", "-y", *options.split(), folder / "encoded")
    return (folder / "encoded").read_bytes()


def written(samples, container="WAV", subtype=None, rate=16000):
    """The bytes of a file that libsndfile writes."""
    file = io.BytesIO()
    soundfile.write(file, samples, rate, subtype, format=container)
    return file.getvalue()


def pitches(samples, rate):
    """The pitch of each whole second, to the nearest 100 Hz."""
    middles = (round((n + 0.5) * rate) for n in range(round(len(samples) / rate)))
    parts = (samples[at - rate // 10 : at + rate // 10] for at in middles)
    return [round(strongest_hertz(part, rate), -2) for part in parts]
