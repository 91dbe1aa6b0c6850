import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import asr
from asr.audio.simulation.synthesis import Phrase, Speech
from asr.cli.main import execute
from asr.experiment.recipe import load_recipe
from asr.support.shipped import SMALL_MODEL

SECONDS = np.arange(6 * 8000) / 8000


def cadence(hertz, *times, swell=0):
    """Six seconds of a chord that is on and off in turn for `times`."""
    edges = np.cumsum(times)
    on = np.searchsorted(edges, SECONDS % edges[-1], "right") % 2 == 0
    chord = np.sin(2 * np.pi * np.outer(hertz, SECONDS)).mean(axis=0)
    return chord * on * (1 + np.sin(2 * np.pi * swell * SECONDS))


def in_turn(chords, on, off):
    return np.concatenate([cadence(each, on, off)[: int(8000 * (on + off))] for each in chords])


TONES = {
    "North American ringing": cadence([440, 480], 2, 4),
    "British ringing": cadence([400, 450], 0.4, 0.2, 0.4, 2),
    "German ringing": cadence([425], 1, 4),
    "French ringing": cadence([440], 1.5, 3.5),
    "Japanese ringing": cadence([400], 1, 2, swell=16),
    "Indian ringing": cadence([400], 0.4, 0.2, 0.4, 2, swell=25),
    "Chinese busy signal": cadence([450], 0.35, 0.35),
    "dial tone": cadence([350, 440], 6, 1),
    "fax": cadence([1100], 0.5, 3),
    "number unobtainable": in_turn([[950], [1400], [1800]], 0.33, 0.01),
    "keys": in_turn([[a, b] for a in (697, 770, 852, 941) for b in (1209, 1477)], 0.1, 0.08),
    "beep": in_turn([[1000]], 0.4, 0.1),
}


@pytest.fixture(scope="module")
def model():
    return asr.load("english-digits")


@pytest.fixture(scope="module")
def number(corpora):
    """Spliced from FSDD, which the model has never heard."""
    files = [f"{digit}_jackson_{40 + place}.wav" for place, digit in enumerate("4155550123")]
    words = [np.pad(soundfile.read(corpora / "fsdd/recordings" / f)[0], 400) for f in files]
    return np.concatenate(words)


def test_a_call_is_decoded_with_no_training(number, tmp_path, capfd):
    soundfile.write(tmp_path / "call.wav", number, 8000)
    assert (
        execute(["decode", str(tmp_path / "call.wav"), "--model", "english-digits", "--digits"])
        == 0
    )
    assert capfd.readouterr().out == "4155550123\n"


def test_it_is_small_calibrated_and_made_by_its_recipe(model):
    assert SMALL_MODEL.stat().st_size < 2_000_000
    made, written = model.config.model_dump(), load_recipe("english-digits", {}).cells[0].system
    # A model stores the names of files without their folders, and names the run's own network.
    expected = written.model_dump()
    expected["scenes"]["noise"] = tuple(Path(each.name) for each in written.scenes.noise)
    expected["features"]["network"] = Path("mle.asr")
    expected["features"]["precision"] = "float32"  # its default then, and only Whisper reads it
    assert made == expected
    assert model.describe()["confidence"].startswith("calibrated")
    assert sorted(model.numerals.values()) == list("00123456789")


@pytest.mark.parametrize("sound", ["white", "brown", "hum"])
def test_noise_gives_no_words(model, sound):
    white = np.random.default_rng(0).standard_normal(80_000)
    hum = np.sin(2 * np.pi * 100 * np.arange(80_000) / 16000) + 0.01 * white
    samples = {"white": white, "brown": white.cumsum(), "hum": hum}[sound]
    assert model.decode((samples, 16000)).text == ""


@pytest.mark.parametrize("name", TONES)
@pytest.mark.parametrize("speech_level", [1, 0.03])
def test_tones_give_no_words_and_change_none(model, number, name, speech_level):
    tone, speech = 0.4 * TONES[name], speech_level * number
    assert model.decode((tone, 8000)).text == ""
    after = model.decode((np.concatenate([tone, speech]), 8000))
    assert after.text == model.decode((speech, 8000)).text != ""


def in_six_voices(model, text):
    """Synthetic speech. The network was trained on none of these sentences."""
    pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
    phrases = (Phrase(text, 150, 50, 0.2, 0.2),)
    voices = "en-us", "en-us+m3", "en-us+f2", "en", "en+f4", "en+m2"
    return [model.decode(*Speech(voice, phrases, 16000).render()) for voice in voices]


@pytest.mark.parametrize(
    ("text", "digits"),
    [
        ("her locker was number three eight five last year", "385"),
        ("we went to the market for some bread and milk", ""),
        ("no, I would like to pay for it tomorrow", ""),
        ("my flight leaves on Tuesday evening", ""),
    ],
)
def test_a_number_is_found_in_a_sentence_and_none_where_there_is_none(model, text, digits):
    assert sum(each.digits == digits for each in in_six_voices(model, text)) >= 5


@pytest.mark.parametrize(
    ("text", "digits"),
    [
        ("the figures on the label are six two nine four, as far as I can see", "6294"),
        ("write down seven zero one nine before you leave", "7019"),
    ],
)
def test_beside_a_word_that_sounds_like_a_digit_none_is_lost_and_none_added_surely(
    model, text, digits
):
    for each in in_six_voices(model, text):
        assert digits in each.digits and (each.digits == digits or each.confidence < 0.8)


@pytest.mark.parametrize(
    ("said", "is_unknown"),
    [("six double five one", True), ("two fifteen", True), ("six five five one", False)],
)
def test_a_number_word_gives_low_confidence_and_names_the_model_that_knows_it(
    model, said, is_unknown, tmp_path, capfd
):
    """Synthetic speech."""
    pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
    (audio,) = Speech("en-us", (Phrase(said, 160, 50, 0.2, 0.2),), 16000).render()
    soundfile.write(tmp_path / "call.wav", *audio)
    assert execute(["decode", str(tmp_path / "call.wav"), "--model", "english-digits"]) == 0
    assert ("--model english-numbers" in capfd.readouterr().err) == is_unknown
    assert (model.decode(audio).confidence < 0.5) == is_unknown


def test_it_adapts_aligns_pickles_and_hands_out_hmms(model, english_call, tmp_path):
    call = asr.Utterance("call", english_call, "4155550123")
    model.adapt([call]).save(tmp_path / "mine.asr")
    mine = pickle.loads(pickle.dumps(asr.load(tmp_path / "mine.asr")))
    assert mine.align(call, call.words).score > model.align(call, call.words).score
    first = model.align(call, call.words).words[0]
    frames = model.features(call)[round(100 * first.start) : round(100 * first.end)]
    assert max(model.hmms, key=lambda word: model.hmms[word].score(frames)) == "four"
    assert model.with_hmms(model.hmms).describe()["confidence"].startswith("calibrated")


def test_decoding_and_training_on_the_network_need_no_pytorch(toy_data, english_call, tmp_path):
    (tmp_path / "torch.py").write_text("raise ModuleNotFoundError(name='torch')")
    corpus = [(each.id, str(each.audio.path), each.words) for each in toy_data[:12]]
    script = (
        f"import sys; sys.path.insert(0, {str(tmp_path)!r}); import asr\n"
        f"assert asr.load('english-digits').decode({str(english_call)!r}).words\n"
        f"corpus = [asr.Utterance(*each) for each in {corpus!r}]\n"
        "asr.train(corpus, 'neural', overrides={'augment.copies': 0, 'mse.epochs': 0})\n"
        "asr.train(corpus, 'neural', overrides={'pretraining.steps': 1})"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "Unavailable: pretraining: training a network needs the extra 'neural'" in done.stderr
