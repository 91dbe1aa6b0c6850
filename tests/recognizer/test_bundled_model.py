import numpy as np
import pytest
import soundfile

import asr
from asr.cli.main import execute
from asr.recognizer.config import load_system
from asr.support.shipped import BUNDLED_MODEL


def test_a_call_is_decoded_with_no_training(corpora, tmp_path, capfd):
    """Spliced from takes that the model has not heard, though it knows the voice."""
    files = [f"{digit}_jackson_{40 + place}.wav" for place, digit in enumerate("4155550123")]
    words = [np.pad(soundfile.read(corpora / "fsdd/recordings" / f)[0], 400) for f in files]
    soundfile.write(tmp_path / "call.wav", np.concatenate(words), 8000)
    assert execute(["decode", str(tmp_path / "call.wav"), "--digits"]) == 0
    assert capfd.readouterr().out == "4155550123\n"


def test_it_is_small_calibrated_and_made_by_its_system():
    model = asr.load("english-digits")
    assert BUNDLED_MODEL.stat().st_size < 2_000_000
    assert model.config == load_system("english-digits")
    assert model.describe()["confidence"].startswith("calibrated")
    assert sorted(model.numerals.values()) == list("00123456789")


@pytest.mark.parametrize("sound", ["white", "brown", "hum"])
def test_noise_gives_no_words(sound):
    white = np.random.default_rng(0).standard_normal(80_000)
    hum = np.sin(2 * np.pi * 100 * np.arange(80_000) / 16000) + 0.01 * white
    samples = {"white": white, "brown": white.cumsum(), "hum": hum}[sound]
    assert asr.load().decode((samples, 16000)).text == ""
