"""A model with number rules, from training to every output. Here "three" is said for twenty."""

import json

import numpy as np
import pytest
import soundfile

import asr
from asr.cli.main import execute
from asr.experiment.reporting.tables import markdown_table
from asr.experiment.runner import run_recipe
from tests.toy_speech import RATE, SMALL, say

SETTINGS = SMALL | {
    "model.numerals": {"zero": 0, "one": 1, "two": 2},
    "model.number_rules": {
        "unit": ["one = 1", "two = 2"],
        "n": ["three = 20", "three <unit> = 2 $1"],
    },
}
SPEECH, TIMES = say(["three", "one", "zero"], np.random.default_rng(0))


@pytest.fixture(scope="module")
def folder(toy_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("numbers")
    asr.train(toy_data, overrides=SETTINGS).save(folder / "m.asr")
    soundfile.write(folder / "a.wav", SPEECH, RATE)
    return folder


@pytest.fixture(scope="module")
def model(folder):
    return asr.load(folder / "m.asr")


def test_words_keep_their_times_and_the_length_chooses_the_digits(model):
    free, longer = model.decode((SPEECH, RATE)), model.decode((SPEECH, RATE), length=4)
    assert (free.digits, longer.digits) == ("210", "2010")
    assert free.text == longer.text == "three one zero"
    assert [word.digits for word in free.words] == ["21", "", "0"]
    np.testing.assert_allclose([(word.start, word.end) for word in free.words], TIMES, atol=0.06)
    assert model.align((SPEECH, RATE), "three one 0").digits == "210"


def test_tied_readings_share_the_confidence(model):
    audio = say(["three", "one", "three", "two"], np.random.default_rng(0))[0], RATE
    tied, plain = (model.decode(audio, length=length, nbest=2) for length in (5, 4))
    assert {each.digits for each in tied.nbest} == {"20122", "21202"}
    assert tied.digits == tied.nbest[0].digits and plain.digits == "2122"
    assert tied.confidence < 1 / 3 and plain.confidence > 0.95  # the free reading is a third rival


def test_a_stream_a_long_recording_and_a_reference_length_count_digits(model, folder):
    stream = model.stream(RATE, grammar=r"20\d\d")
    assert [each.digits for each in stream.feed(SPEECH) + stream.finish()] == ["2010"]
    long = model.decode((np.tile(np.pad(SPEECH, (0, 2 * RATE), "edge"), 8), RATE), nbest=4)
    assert long.digits == long.nbest[0].digits == "210" * 8
    assert len({each.digits for each in long.nbest}) == 4
    corpus = [asr.Utterance(text, folder / "a.wav", text) for text in ("2010", "three one zero")]
    assert [r.digits for r in model.decode_corpus(corpus, length="reference")] == ["2010", "210"]


def test_every_format_gives_the_digits_and_json_is_scored_by_them(folder, capsys, monkeypatch):
    def run(line):
        assert execute(line.split()) == 0
        return capsys.readouterr().out

    monkeypatch.chdir(folder)
    decode = "decode a.wav --model m.asr --digits"
    assert run(decode) == "210\n"
    assert run(f"{decode} --format trn") == "2 1 0 (a.wav)\n"
    lines = [line.split() for line in run(f"{decode} --format ctm").splitlines()]
    assert [line[4] for line in lines] == ["21", "0"]
    assert float(lines[0][2]) + float(lines[0][3]) == pytest.approx(TIMES[1][1], abs=0.06)

    run(f"{decode} --length 4 --out heard.json")
    assert json.loads((folder / "heard.json").read_text())["strings"][0]["digits"] == "2010"
    (folder / "said.txt").write_text("a.wav 2010\n")
    (folder / "words.txt").write_text("a.wav it is Two thousand and twenty-one, thanks\n")
    systems = json.loads(run("score said.txt heard.json words.txt --digits --json"))["systems"]
    assert [(each["errors"], each["words"]) for each in systems] == [(0, 4), (2, 4)]


def test_a_recipe_scores_by_digits(toy_data, folder, tmp_path):
    rows = "".join(f"{each.audio.path},{' '.join(each.words)}\n" for each in toy_data)
    (tmp_path / "train.csv").write_text("audio,text\n" + rows)
    (tmp_path / "test.csv").write_text(f"audio,digits\n{folder / 'a.wav'},2010\n")
    (tmp_path / "r.yaml").write_text(
        "corpus: {path: train.csv, test: test.csv}\ndecode: {scoring: digits}\n"
        "grid: {decode.length: [reference, 3]}"
    )
    results = run_recipe(tmp_path / "r.yaml", SETTINGS, out=tmp_path / "out", jobs=1)
    counts = [row.stages["MSE"].counts for row in results.rows]
    assert [(each.errors, each.words) for each in counts] == [(0, 4), (1, 4)]
    assert "counted in digits" in markdown_table(results)


def test_a_model_without_rules_gives_digits_too(toy_model):
    result = toy_model.decode((SPEECH, RATE), nbest=2)
    assert result.digits == result.nbest[0].digits == "310"


@pytest.mark.parametrize(
    ("seconds", "digits", "share"), [(0.1, "21", 1), (0.6, "201", 0.72), (1.2, "201", 1)]
)
def test_a_gap_parts_two_numbers_unless_the_length_forbids_it(model, seconds, digits, share):
    rng = np.random.default_rng(0)
    first, second = (say([word], rng, pause=0)[0] for word in ("three", "one"))
    gap = 0.002 * rng.standard_normal(int(seconds * RATE))
    audio = np.concatenate([first[:-1600], gap, second[1600:]]), RATE
    free = model.decode(audio, nbest=3)
    assert free.digits == free.nbest[0].digits == digits
    assert free.confidence == pytest.approx(share, abs=0.05)
    assert model.decode(audio, length=2).digits == "21"


def test_a_numeral_is_aligned_against_every_way_to_say_it(model):
    for numeral in "210", "2010", "21 zero":
        found = model.align((SPEECH, RATE), numeral)
        assert (found.text, found.digits) == ("three one zero", numeral.replace(" zero", "0"))
    plain = say(["two", "one", "zero"], np.random.default_rng(0))[0], RATE
    assert model.align(plain, "210").text == "two one zero"


def test_adapting_to_numerals_is_adapting_to_the_words_that_were_said(model, folder):
    by_numeral, by_words, before = (
        *(
            model.adapt([asr.Utterance("a", folder / "a.wav", t)])
            for t in ("21 0", "three one zero")
        ),
        model,
    )
    means = [each.hmms["three"].means_ for each in (by_numeral, by_words, before)]
    assert np.array_equal(means[0], means[1]) and not np.allclose(means[0], means[2])


def test_training_from_nothing_names_the_rows_whose_numerals_it_spells(toy_data, folder, caplog):
    corpus = [*toy_data, asr.Utterance("grouped", folder / "a.wav", "21 0")]
    asr.train(corpus, overrides=SETTINGS | {"mse.epochs": 0})
    assert "21 for 'two one'; if other words were said, write them in 'grouped'" in caplog.text


def test_every_grammar_on_the_command_line_holds(folder, capsys):
    decode = ["decode", str(folder / "a.wav"), "--model", str(folder / "m.asr"), "--digits"]
    for grammars in ("20.*", "2.*0"), ("2.*0", "20.*"):
        assert execute([*decode, *(part for g in grammars for part in ("--grammar", g))]) == 0
        assert capsys.readouterr().out == "2010\n"


def test_written_forms_are_stored_and_any_word_may_be_asked_for(toy_data, tmp_path):
    settings = {"model.numerals": {"zero": 0}, "model.written": {"three": "T"}, "mse.epochs": 0}
    asr.train(toy_data, overrides=SMALL | settings).save(tmp_path / "m.asr")
    model, audio = asr.load(tmp_path / "m.asr"), (SPEECH, RATE)
    assert model.decode(audio).digits == "T one 0"
    assert model.decode(audio, grammar=["[A-Z](one|two).", ".*one.*"]).text == "three one zero"
    stream = model.stream(RATE, grammar="[A-Z] one 0")
    assert [each.digits for each in stream.feed(SPEECH) + stream.finish()] == ["T one 0"]
