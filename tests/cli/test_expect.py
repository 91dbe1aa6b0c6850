"""`--expect` and `expect=`: a typed answer in each output, and in scoring."""

import json

import pytest
import soundfile

import asr as toolkit
from tests.toy_speech import RATE
from tests.toy_types import spoken, with_time_and_date


@pytest.fixture
def decode(asr, home):
    with_time_and_date().save(home / "typed.asr")

    def run(parts, *flags):
        soundfile.write(home / "a.wav", spoken(*parts), RATE)
        return asr("decode", "a.wav", "--model", "typed.asr", *flags)

    return run


def test_the_answer_is_one_word_in_every_format(decode):
    def date(*flags):
        return decode(["one two"], "--expect", "date", *flags)

    assert date().out == "a.wav one two\n"
    assert date("--digits").out == "????-01-02\n"
    assert date("--digits", "--format", "trn").out == "????-01-02 (a.wav)\n"
    (line,) = date("--digits", "--format", "ctm").lines
    assert line.split()[4] == "????-01-02"
    (record,) = date("--format", "json").records
    assert record["digits"] == record["strings"][0]["digits"] == "????-01-02"
    assert date("--digits", "--nbest", 3).lines == ["????-01-02", "2000-01-02"]


def test_with_no_type_an_answer_is_set_off_from_digits(decode):
    said = ["one two two three one zero"]
    assert decode(said, "--digits").out == "12 02:00 10\n"
    assert decode(said, "--digits", "--format", "trn").out == "1 2 02:00 1 0 (a.wav)\n"


def test_the_pieces_of_a_long_recording_keep_their_answers_apart(decode):
    (record,) = decode(
        ["two three", 4, "one zero", 4] * 3, "--nbest", 2, "--format", "json"
    ).records
    assert record["digits"] == record["nbest"][0]["digits"] == " ".join(["02:00 10"] * 3)


def test_each_piece_of_a_split_is_an_answer(decode):
    done = decode(["three", 2, "one zero"], "--expect", "time", "--split", "--digits")
    assert done.lines == ["12:00", "01:00"]


def test_a_users_file_is_a_type_and_is_never_overwritten(decode, home):
    (home / "mine.yaml").write_text("mine:\n  - <digit> <digit> = $2 / $1\n")
    assert decode(["one two"], "--expect", "mine.yaml", "--digits").out == "2/1\n"
    assert decode(["one two"], "--expect", "mine.yaml", "--out", "mine.yaml").status == 2


def test_mistakes_are_explained(decode, asr):
    for flags, cause in (
        (["--expect", "tiem"], "choose from time, date"),
        (["--expect", "time", "--length", "reference"], "is for plain digits"),
    ):
        done = decode(["three"], *flags)
        assert done.status == 2 and cause in done.err
    assert "has no types" in asr("decode", "a.wav", "--expect", "date").err


def test_listen(decode, asr, home):
    soundfile.write(home / "a.wav", spoken("three", 2, "one zero"), RATE)
    flags = "--model", "typed.asr", "--expect", "time", "--digits"
    done = asr("listen", "-", *flags, stdin=(home / "a.wav").read_bytes())
    assert done.lines == ["12:00", "01:00"]


def test_python():
    model = with_time_and_date()
    audio = spoken("one two"), RATE
    assert model.decode(audio, expect="time").digits == "01:02"
    assert [each.digits for each in model.decode(audio, expect="date", split=True)] == [
        "????-01-02"
    ]
    (result,) = model.decode_corpus([toolkit.Utterance("a", audio)], expect="time", jobs=1)
    assert result.digits == "01:02"


def test_an_isolated_word_model_has_no_types(tmp_path):
    corpus = []
    for number, word in enumerate(["one", "two"] * 2):
        corpus.append(toolkit.Utterance(str(number), (spoken(0.1 * number, word), RATE), word))
    model = toolkit.train(corpus, "template", jobs=1)
    with pytest.raises(toolkit.ConfigError, match="one word per recording, and has no types"):
        model.decode(corpus[0], expect="date")


@pytest.mark.parametrize("format", ["json", "trn", "text"])
def test_each_output_is_scored_against_a_reference_written_the_same_way(decode, asr, home, format):
    decode(["one two"], "--expect", "date", "--digits", "--format", format, "--out", "heard")
    for reference, errors in ("????-01-02", 0), ("????-02-01", 1):
        (home / "said").write_text(f"a.wav {reference}\n")
        (system,) = json.loads(asr("score", "said", "heard", "--digits", "--json").out)["systems"]
        assert (system["errors"], system["words"]) == (errors, 1)


def test_a_repeated_language_is_passed_on_as_a_list(asr, monkeypatch):
    given = []

    def note(language, words, *_, **__):
        given.append((language, words))
        raise toolkit.ConfigError("noted")

    monkeypatch.setattr("asr.grammar.lexicon.config.lexicon_section", note)
    for command in ["decode", "call.wav"], ["build", "--out", "new.asr"]:
        asr(*command, "--language", "ta", "--language", "en")
        asr(*command, "--language", "ta+en", "--words", "digits")
    assert given == [(["ta", "en"], None), ("ta+en", ["digits"])] * 2


def test_a_manifest_of_written_answers_is_decoded_and_scored(decode, asr, home):
    decode(["one two"])
    (home / "sums.csv").write_text("id,audio,text\na,a.wav,12.00\n")
    (home / "mine.yaml").write_text("mine:\n  - <digit> <digit> = $1 $2 .00\n")
    flags = "--model", "typed.asr", "--expect", "mine.yaml", "--out", "heard.json"
    assert asr("decode", "sums.csv", *flags).status == 0
    scores = json.loads(asr("score", "sums.csv", "heard.json", "--digits", "--json").out)
    (record,) = scores["systems"]
    assert (record["words"], record["errors"]) == (1, 0)
