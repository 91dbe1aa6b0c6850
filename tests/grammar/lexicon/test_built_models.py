"""Models that are built from the shipped phone models. The voices here are synthetic."""

import numpy as np
import pytest
import soundfile

import asr
from asr.audio.resample import resample
from asr.audio.simulation.synthesis import Phrase, Speech
from asr.cli.main import execute
from asr.corpus.config import CorpusConfig
from asr.support.parallel.workers import SERIAL
from asr.support.shipped import PHONE_MODELS
from asr.system.config import load_system
from asr.system.takes.cutting import cut_takes
from tests.live.asterisk import run_eagi

pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
pytestmark = pytest.mark.usefixtures("hub")


def spoken(voice, text):
    ((samples, rate),) = Speech(voice, (Phrase(text, 140, 50, 0.3, 0.3),), 16000).render()
    return samples + 1e-3 * np.random.default_rng(0).standard_normal(len(samples)), rate


@pytest.fixture(scope="module")
def italian(hub):
    return asr.build("it", ["digits", "yes-no"])


def test_the_phone_models_are_small_calibrated_and_made_by_their_system():
    assert PHONE_MODELS.stat().st_size < 6_000_000
    model = asr.load(PHONE_MODELS)
    settings = {"scenes.noise": [str(each) for each in model.config.scenes.noise]}
    system = load_system("phones", settings)
    assert model.config.model_copy(update={"model": system.model}) == system
    assert model.describe()["confidence"].startswith("calibrated")


def test_a_built_model_decodes_with_any_length_or_grammar(italian):
    call = spoken("it", "sette, quattro, nove, cinque")
    assert italian.decode(call).digits == italian.decode(call, length=4).digits == "7495"
    assert italian.decode(spoken("it", "sì"), grammar="yes|no").digits == "yes"
    assert italian.decode(spoken("it", "andiamo al mercato per comprare il pane")).digits == ""
    noise = np.random.default_rng(0).standard_normal(32000)
    assert italian.decode((noise, 16000)).digits == ""


def test_it_is_an_ordinary_model(tmp_path):
    asr.build("es").save(tmp_path / "spanish.asr")  # whose "cinco" has two pronunciations
    model, call = asr.load(tmp_path / "spanish.asr"), spoken("es", "cinco, ocho, cuatro")
    assert model.decode(call, nbest=2).digits == "584"
    assert [word.text for word in model.align(call, "584").words] == ["cinco", "ocho", "cuatro"]
    assert model.with_hmms(model.hmms).decode(call) == model.decode(call)
    stream = model.stream(call[1])
    assert [each.digits for each in [*stream.feed(call[0]), *stream.finish()]] == ["584"]
    adapted = model.adapt([asr.Utterance("call", call, "584")])
    assert adapted.decode(call).score > model.decode(call).score


def test_numbers_are_heard_and_other_spellings_align(tmp_path):
    asr.build("fr").save(tmp_path / "french.asr")
    model = asr.load(tmp_path / "french.asr")
    assert model.decode(spoken("fr", "trois cent soixante-douze")).digits == "372"
    call = spoken("fr", "quatre-vingts")
    for transcript in "quatre vingts", "80":
        assert [word.text for word in model.align(call, transcript).words] == ["quatre", "vingt"]


def test_two_languages_are_heard_in_one_string():
    german, rate = spoken("de", "sieben, fünf")
    english, _ = spoken("en-us", "three, eight")
    call = np.concatenate([german, english]), rate
    assert asr.build(["de", "en"]).decode(call).digits == "7538"


def test_the_command_prints_words_that_can_be_corrected(tmp_path, capfd):
    build = ["build", "--language", "de", "--out", str(tmp_path / "de.asr")]
    assert execute([*build, "--words", "digits"]) == 0
    printed = capfd.readouterr().out
    assert "zwo = 2 /ts v o/\n" in printed
    (tmp_path / "words.txt").write_text(printed.replace("/ts v o/", "/tsvoː/ /tsvu/"), "utf-8")
    assert execute([*build, "--words", str(tmp_path / "words.txt")]) == 0
    assert "zwo = 2 /ts v o/ /ts v u/\n" in capfd.readouterr().out
    assert asr.load(tmp_path / "de.asr").numerals["zwo"] == "2"


def test_a_language_is_built_on_first_use_and_then_cached(tmp_path, capfd, monkeypatch):
    monkeypatch.setenv("ASR_CACHE", str(tmp_path / "cache"))
    soundfile.write(tmp_path / "anruf.wav", *spoken("de", "sieben, neun, fünf"))
    command = ["decode", str(tmp_path / "anruf.wav"), "--language", "de", "--digits"]
    assert execute(command) == 0
    (model,) = (tmp_path / "cache" / "built").glob("*/model.asr")
    written = model.stat().st_mtime_ns
    assert execute(command) == 0
    assert list(model.parent.parent.glob("*/model.asr")) == [model]
    assert model.stat().st_mtime_ns == written
    assert capfd.readouterr().out == "795\n795\n"
    assert execute([*command, "--model", "english-numbers"]) == 2
    assert execute([*command[:2], "--words", "letters"]) == 2


def test_the_live_commands_take_a_language(tmp_path, capfd, monkeypatch):
    samples, rate = spoken("de", "sieben, neun, fünf")
    samples = np.concatenate([samples, np.random.default_rng(1).normal(0, 1e-3, 2 * rate)])
    soundfile.write(tmp_path / "anruf.wav", samples, rate)
    with (tmp_path / "anruf.wav").open() as piped:
        monkeypatch.setattr("sys.stdin", piped)
        assert execute(["listen", "-", "--language", "de", "--digits"]) == 0
    assert capfd.readouterr().out == "795\n"

    audio = np.int16(20000 * resample(samples, rate, 8000)).tobytes()
    assert run_eagi(audio, "--language", "de", "--length", "3")[0]["ASR_DIGITS"] == "795"

    served = []
    pytest.importorskip("aiohttp", reason="needs the extra 'live'")
    monkeypatch.setattr(
        "asr.live.server.worker_processes.serve_in_processes", lambda one, *_: served.append(one)
    )
    assert execute(["serve", "--language", "de"]) == 0
    assert "zwo" in served[0].models.default.recognizer.vocabulary.words


def test_align_and_adapt_take_a_language(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("anruf.wav", *spoken("de", "sieben, neun, fünf"))
    (tmp_path / "calls.csv").write_text("audio,text\nanruf.wav,sieben neun fünf\n", "utf-8")
    assert execute(["align", "calls.csv", "--language", "de"]) == 0
    lines = capfd.readouterr().out.splitlines()
    assert [line.split()[4] for line in lines] == ["sieben", "neun", "fünf"]
    assert execute(["adapt", "calls.csv", "--language", "de", "--out", "mine.asr"]) == 0
    assert asr.load("mine.asr").decode("anruf.wav").digits == "795"
    assert execute(["adapt", "calls.csv", "--out", "mine.asr"]) == 2


def test_a_take_without_pauses_is_cut_by_alignment(tmp_path):
    said = ["sieben", "neun", "fünf", "acht", "zwei", "null"]
    soundfile.write(tmp_path / "take.wav", *spoken("de", " ".join(said)))

    def cut(transcript, language):
        take = asr.Utterance("take", tmp_path / "take.wav", transcript, "ann")
        return cut_takes([take], CorpusConfig(name="own-strings", language=language), None, SERIAL)

    heard = asr.build("de", words="digits").decode(tmp_path / "take.wav").words
    assert [word.text for word in heard] == said
    ends = [each.audio.end for each in cut(said, "de")]
    assert ends == pytest.approx([word.end for word in heard], abs=0.05)
    with pytest.raises(asr.DataError, match=r"give corpus\.language"):
        cut(said, None)
    with pytest.raises(asr.DataError, match=r"take\.wav: it parts from its transcript"):
        cut([*said[:3], "sechs", *said[3:]], "de")
