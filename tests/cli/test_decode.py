from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.cli.whistles import whistle

SPACED = "my [b] call.wav"


def test_a_corpus_decodes_to_its_transcripts_in_order(asr):
    assert asr("decode", "data", "--model", "m.asr", "--jobs", 2)[:2] == (
        0,
        Path("data/text").read_text(),
    )


def test_only_one_bare_file_with_digits_loses_its_id(asr):
    assert asr("decode", "call.wav", "--digits") == (0, "213\n", "")
    assert asr("decode", "call.wav").out == "call.wav two one three\n"
    assert asr("decode", "call.wav", SPACED, "--digits").lines == ["call.wav 213", f"{SPACED} 32"]
    Path("solo").mkdir()
    Path("call.wav").rename("solo/solo.wav")
    assert asr("decode", "solo", "--digits").out == "solo 213\n"


def test_bad_inputs_are_named_and_the_rest_decoded(asr):
    Path("list.csv").write_text("audio,start\ncall.wav,0\ncall.wav,soon\n")
    status, out, err = asr("decode", "broken.wav", "[/]gone.wav", SPACED, "list.csv")
    assert (status, out) == (1, f"{SPACED} three two\ncall two one three\n")
    places = {line.split(": ")[2] for line in err.splitlines()}
    assert places == {"broken.wav", "[/]gone.wav", "list.csv:3"}


def test_reader_options_and_standard_input(asr):
    first, second = (soundfile.read(name, dtype="int16")[0] for name in ("call.wav", SPACED))
    assert asr("decode", "-", "--digits", stdin=Path("call.wav").read_bytes()).out == "213\n"
    raw = asr("decode", "-", "--raw", "s16le:8000", stdin=second.tobytes())
    assert raw.out == "- three two\n"
    soundfile.write("two.wav", np.stack([first[: len(second)], second], axis=1), 8000)
    assert asr("decode", "two.wav", "--channel", 1, "--digits").out == "32\n"
    Path("ru.csv").write_bytes("id,audio\nзвонок,call.wav\n".encode("cp1251"))
    assert asr("decode", "ru.csv", "--encoding", "cp1251", "--digits").out == "звонок 213\n"


def test_commands_run_only_when_allowed(asr):
    Path("piped").mkdir()
    Path("piped/wav.scp").write_text(f"a cat '{Path('call.wav').absolute()}' |\n")
    refused = asr("decode", "piped")
    assert (refused.status, refused.out) == (1, "")
    assert "--allow-commands" in refused.err
    assert asr("decode", "piped", "--allow-commands").out == "a two one three\n"


def test_length_and_grammar_bind_the_answer(asr):
    assert len(asr("decode", "call.wav", "--length", 2, "--digits").out.strip()) == 2
    each = [
        asr("decode", "call.wav", "--grammar", number, "--format", "json").records[0]
        for number in ("313", "323", "333")
    ]
    best = max(each, key=lambda record: record["score"])["digits"]
    assert asr("decode", "call.wav", "--grammar", r"3\d3", "--digits").out == f"{best}\n"
    Path("short.csv").write_text("audio,text\ncall.wav,33\n")
    assert len(asr("decode", "short.csv", "--length", "reference").out.split()) == 3


def test_nbest_text_ranks_the_strings_of_the_json(asr):
    (record,) = asr("decode", "call.wav", "--nbest", 3, "--format", "json").records
    assert len(record["nbest"]) == 3
    assert asr("decode", "call.wav", "--nbest", 3).lines == [
        f"call.wav-{rank} {each['text']}" for rank, each in enumerate(record["nbest"], 1)
    ]


def test_json_has_times_and_confidences(asr):
    (record,) = asr("decode", "call.wav", "--format", "json").records
    assert (record["id"], record["text"], record["digits"]) == ("call.wav", "two one three", "213")
    assert (record["duration"], record["rejected"]) == (0.85, False)
    assert [word["start"] for word in record["words"]] == pytest.approx([0.1, 0.35, 0.6], abs=0.06)
    (string,) = record["strings"]
    assert (string["digits"], string["confidence"]) == ("213", record["confidence"])


def test_a_string_below_the_threshold_is_rejected_with_status_0(asr):
    confidence = asr("decode", "call.wav", "--format", "json").records[0]["confidence"]
    assert asr("decode", "call.wav", "--digits", "--min-confidence", confidence).out == "213\n"
    strict = ("decode", "call.wav", "--min-confidence", (1 + confidence) / 2)
    status, out, err = asr(*strict)
    assert (status, out) == (0, "call.wav\n")
    assert "call.wav: rejected" in err
    assert asr(*strict, "--format", "ctm").out == ""
    (record,) = asr(*strict, "--format", "json").records
    assert (record["rejected"], record["digits"], record["words"]) == (True, "", [])
    assert record["nbest"][0]["digits"] == "213"


def test_split_decodes_each_piece_on_the_recordings_clock(asr):
    rng = np.random.default_rng(2)
    first, second = whistle(["one", "two", "three"], rng), whistle(["three", "one", "two"], rng)
    soundfile.write("long.wav", np.concatenate([first, rng.normal(0, 0.01, 24000), second]), 8000)
    call = ("decode", "long.wav", "--split", "--length", 3)
    assert asr(*call, "--digits").lines == ["123", "312"]
    ctm = [line.split() for line in asr(*call, "--format", "ctm").lines]
    assert {fields[0] for fields in ctm} == {"long.wav"}
    assert float(ctm[4][2]) == pytest.approx(0.85 + 3 + 0.35, abs=0.06)
    piece = asr(*call, "--format", "json").records[1]
    assert (piece["recording"], piece["words"][1]["start"]) == ("long.wav", float(ctm[4][2]))
    assert asr("decode", "broken.wav", *call[1:]).status == 1


def test_out_is_written_unless_every_input_fails(asr):
    assert asr("decode", "call.wav", "broken.wav", "--out", "new/hyp")[:2] == (1, "")
    assert asr("decode", "broken.wav", "--out", "new/hyp").status == 1
    assert [path.read_text() for path in Path("new").iterdir()] == ["call.wav two one three\n"]


@pytest.mark.parametrize("victim", ["data/text", "call.wav", "m.asr", "numbers"])
def test_out_never_replaces_the_users_data(asr, victim):
    Path("numbers").write_text("213\n")
    before = Path(victim).read_bytes()
    assert asr("decode", "data", "--grammar", "numbers", "--out", victim).status == 2
    assert Path(victim).read_bytes() == before


@pytest.mark.parametrize(
    ("name", "format"),
    [("a.json", "json"), ("a.jsonl", "json"), ("a.CTM", "ctm"), ("a.trn", "trn"), ("a.x", "text")],
)
def test_the_outputs_ending_sets_the_format_unless_one_is_given(asr, name, format):
    asr("decode", "call.wav", "--out", name)
    assert Path(name).read_text() == asr("decode", "call.wav", "--format", format).out
    asr("decode", "call.wav", "--out", name, "--format", "text")
    assert Path(name).read_text() == "call.wav two one three\n"
