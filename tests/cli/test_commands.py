import json
from pathlib import Path

import kaldiio
import numpy as np
import pytest
from praatio import textgrid

from asr import load, read_corpus
from tests.cli.whistles import SMALL


def test_train_logs_its_epochs_on_request_and_resumes_from_the_cache(asr, monkeypatch):
    monkeypatch.setenv("ASR_CACHE", "cache")
    status, out, err = asr("train", "data", *SMALL, "features=mfcc", "--verbose", "--out", "m.asr")
    assert (status, out) == (0, "")
    assert "MSE epoch 1" in err
    assert "epoch" not in asr("train", "data", *SMALL, "--out", "quiet.asr")[2]
    assert load("m.asr").config.features.kind == "mfcc"
    stages = {path: path.stat().st_mtime_ns for path in Path("cache").glob("*/*")}
    assert asr("train", "data", *SMALL, "features=mfcc", "--out", "again.asr").status == 0
    assert stages == {path: path.stat().st_mtime_ns for path in Path("cache").glob("*/*")} != {}
    assert Path("again.asr").read_bytes() == Path("m.asr").read_bytes()


@pytest.mark.parametrize("out", ["call.wav", "data", "call.wav/m.asr", "data/text", "-"])
def test_train_refuses_a_bad_out_before_any_work(asr, monkeypatch, out):
    monkeypatch.setenv("ASR_CACHE", "cache")
    assert asr("train", "data", "--out", out).status == 2
    assert asr("adapt", "m.asr", "data", "--out", out).status == 2
    assert not list(Path("cache").glob("*/*"))  # training would have left its stages


def test_adapt_writes_a_changed_model(asr):
    assert asr("adapt", "m.asr", "data", "--out", "mine.asr").status == 0
    before, after = (load(name).decode("call.wav") for name in ("m.asr", "mine.asr"))
    assert before.text == after.text
    assert before.score != after.score


def test_run_prints_the_table_that_it_saves(asr):
    Path("tiny.yaml").write_text("corpus: {path: data}\nsplit: {kind: leave-speaker-out}\n")
    status, out, err = asr("run", "tiny.yaml", *SMALL, "--out", "results", "--jobs", 2)
    assert status == 0
    assert "/72)" in out
    assert out.splitlines()[4] in Path("results/results.md").read_text()
    assert "report.html" in err


def test_align_gives_ctm_and_goes_past_a_wrong_transcript(asr):
    Path("list.csv").write_text("audio,text\ncall.wav,213\nmy [b] call.wav,nine\n")
    status, out, err = asr("align", "list.csv", "--model", "m.asr")
    rows = [line.split() for line in out.splitlines()]
    assert (status, [row[4] for row in rows]) == (1, ["two", "one", "three"])
    assert [float(row[2]) for row in rows] == pytest.approx([0.1, 0.35, 0.6], abs=0.06)
    assert "'nine'" in err


def test_align_writes_textgrids_to_a_folder_a_file_or_standard_output(asr):
    assert asr("align", "data", "--format", "textgrid").status == 0
    for each in read_corpus("data"):
        grid = textgrid.openTextgrid(f"textgrids/{each.id}.TextGrid", includeEmptyIntervals=False)
        assert tuple(entry.label for entry in grid.getTier("words").entries) == each.words
    Path("one.csv").write_text("audio,text\ncall.wav,213\n")
    assert asr("align", "one.csv", "--out", "one.TextGrid").status == 0
    assert asr("align", "one.csv", "--format", "textgrid").out == Path("one.TextGrid").read_text()


def test_every_feature_format_holds_the_same_numbers(asr):
    for out in ["f.npz"], ["f.ark"], ["each"], ["each", "--format", "htk"]:
        assert asr("features", "data", "cepstra=5", "--config", "mfcc", "--out", *out).status == 0
    arguments = ("features.cepstra=5", "data/bo-03.wav", "--config", "mfcc", "--out", "one.npy")
    assert asr("features", *arguments).status == 0
    expected = np.load("one.npy")
    assert expected.shape == (83, 18)
    assert len(np.load("f.npz")) == len(kaldiio.load_scp("f.scp")) == 24
    for values in (
        np.load("f.npz")["bo-03"],
        kaldiio.load_scp("f.scp")["bo-03"],
        np.load("each/bo-03.npy"),
        np.fromfile("each/bo-03.htk", ">f4", offset=12).reshape(-1, 18),
    ):
        np.testing.assert_array_equal(values, expected)


def test_features_of_a_model_have_its_projection(asr):
    assert asr("train", "data", *SMALL, "features.lda.dimensions=4", "--out", "lda.asr").status == 0
    assert asr("features", "call.wav", "--model", "lda.asr", "--out", "f.npy").status == 0
    assert np.load("f.npy").shape == (83, 4)


def test_features_go_past_a_bad_file_and_keep_an_old_archive_if_all_are_bad(asr):
    Path("call.wav").rename("a=b.wav")
    status, _, err = asr("features", "broken.wav", "gone.wav", "a=b.wav", "--out", "f.ark")
    assert status == 1
    assert "of 1 utterance " in err
    assert asr("features", "broken.wav", "--out", "f.ark").status == 1
    assert list(kaldiio.load_scp("f.scp")) == ["a=b.wav"]


def test_score_reads_every_output_of_decode(asr):
    Path("ref.csv").write_text("audio,text\ncall.wav,2 1 1\nmy [b] call.wav,Three Two One\n")
    styles = [[], ["--digits"], ["--format", "json"], ["--format", "trn"]]
    for number, style in enumerate(styles):
        asr("decode", "call.wav", "./my [b] call.wav", *style, "--out", number)
    piped = Path("0").read_bytes()
    status, out, err = asr("score", "ref.csv", 0, 1, 2, 3, "-", "--json", stdin=piped)
    assert (status, err) == (0, "")
    counts = [
        (each["words"], each["substitutions"], each["deletions"], each["insertions"])
        for each in json.loads(out)["systems"]
    ]
    assert counts == [(6, 1, 1, 0)] * 5


def test_score_compares_systems_and_counts_missing_hypotheses(asr):
    Path("some").write_text("".join(Path("data/text").read_text().splitlines(True)[6:]))
    _, out, err = asr("score", "data", "data/text", "some")
    assert "25.00% (18/72)" in out
    *_, pair, _, verdict = out.splitlines()
    assert pair.split() == ["data/text", "some", "6", "0", *[f"{2 / 2**6:.3g}"] * 2]
    assert "some is significantly worse in word error and significantly worse in string" in verdict
    assert "'al-00' and 5 more" in err
    record = json.loads(asr("score", "data", "data/text", "some", "--json").out)
    assert [each["missing"] for each in record["systems"]] == [0, 6]
    assert record["mcnemar"][0]["p_value"] == pytest.approx(2 / 2**6)


def test_a_pattern_labels_a_folder_for_check_score_and_prepare(asr):
    Path("named").mkdir()
    Path("call.wav").rename("named/213_ann.wav")
    pattern = ("--pattern", "{words}_{speaker}.wav")
    assert "1 (1 transcribed)" in asr("check", "named", *pattern).out
    assert "(0/3)" in asr("score", "named", "-", *pattern, stdin=b"213\n").out
    assert asr("prepare", "named", *pattern, "--out", "kaldi").status == 0
    assert Path("kaldi/utt2spk").read_text() == "213_ann ann\n"
    assert not Path("kaldi/train").exists()


@pytest.mark.parametrize("key", ["path", "corpus.path"])
def test_prepare_writes_a_named_corpus_with_its_split(asr, key):
    Path("copy/recordings").mkdir(parents=True)
    for take in range(12):
        Path(f"data/al-{take:02}.wav").rename(f"copy/recordings/1_al_{take}.wav")
    assert asr("prepare", "fsdd", f"{key}=copy", "--out", "out").status == 0
    assert [len(read_corpus(name)) for name in ("out", "out/train", "out/test")] == [12, 7, 5]


def test_check_lists_all_problems_and_fails_only_on_errors(asr):
    assert asr("check", "data").status == 0
    Path("list.csv").write_text("audio,text\ncall.wav,213\nbroken.wav,1\ngone.wav,1\ncall.wav,1\n")
    status, out, _ = asr("check", "list.csv")
    assert status == 1
    assert out.count("error: ") == 3
    assert "rare word" in out
    assert "utterances:" in out


def test_plot_draws_the_words_and_the_chosen_frame(asr):
    assert asr("plot", "call.wav", "--config", "le-lpcc", "--at", 0.405, "--out", "p.svg")[0] == 0
    picture = Path("p.svg").read_text()
    assert "frame at 0.4" in picture
    assert "three" in picture


def test_info_describes_the_installation_or_a_model(asr, monkeypatch):
    monkeypatch.setenv("ASR_CACHE", "cache")
    Path("cache/stage").mkdir(parents=True)
    Path("cache/stage/file").write_bytes(bytes(1_200_000))
    out = asr("info").out
    assert all(
        text in out for text in ("baseline", "demo", "le-lpcc", "english-numbers.asr", " MB")
    )
    measured, rest = out.split("not measured")
    assert "de (German)" in measured
    assert "gu (Gujarati)" in rest
    assert "one=1 two=2 three=3" in asr("info", "m.asr").out
    assert "one three two" in asr("info", "m").out  # the default model's name, here


@pytest.mark.parametrize(
    ("call", "status", "remedy"),
    [
        ("decode call.wav --length ten", 2, "MIN-MAX"),
        ("decode call.wav --length reference", 2, "transcripts"),
        ("decode data --split --length reference", 2, "--length N"),
        ("decode call.wav --min-confidence 90", 2, "0 to 1"),
        ("decode call.wav --min-confidence nan", 2, "0 to 1"),
        ("decode call.wav --nbest 2 --format ctm", 2, "text or json"),
        ("decode call.wav --jobs 0", 2, "1 or more"),
        ("decode m.asr call.wav", 2, "--model m.asr"),
        ("decode - -", 2, "only once"),
        ("decode call.wav --model call.wav", 2, "not a model"),
        ("decode call.wav --model data/text", 1, "not a model"),
        ("train data mse.epoch=1 --out x", 2, "'epochs'"),
        ("train data --config basline --out x", 2, "'baseline'"),
        ("train - --out x", 2, "a manifest"),
        ("train nowhere --out x", 1, "check the path"),
        ("adapt data m.asr --out x", 2, "not a model"),
        ("align call.wav", 1, "asr decode"),
        ("align data --out x.TextGrid", 2, "a folder"),
        ("features data --out x.npy", 2, ".npz"),
        ("features data --out x.txt", 2, ".ark"),
        ("features data --out x.npz --format ark", 2, "drop one"),
        ("features data --out data/wav.ark", 2, "Kaldi data directory"),
        ("features data lda.dimensions=4 --out x", 2, "--model"),
        ("features data order=4 --model m.asr --out x", 2, "drop --model"),
        ("features call.wav call.wav --out x.npz", 1, "duplicate"),
        ("features order=4 --out x", 2, "name the audio"),
        ("prepare fsd --out x", 2, "'fsdd'"),
        ("prepare data --out .", 2, "empty folder"),
        ("score data call.wav", 1, "asr decode"),
        ("plot data --out x.png", 2, "one recording"),
        ("run dmo", 2, "'demo'"),
    ],
)
def test_a_wrong_call_gets_one_line_with_the_remedy(asr, home, call, status, remedy):
    before = set(home.rglob("*"))
    outcome = asr(*call.split())
    assert outcome[:2] == (status, "")
    (line,) = outcome.err.splitlines()
    assert remedy in line
    assert set(home.rglob("*")) == before


def test_train_refines_the_model_that_it_starts_from(asr):
    assert asr("train", "data", "--start", "m.asr", "mse.epochs=1", "--out", "more.asr").status == 0
    before, after = load("m.asr").history, load("more.asr").history
    assert after[:-1] == before and after[-1]["stage"] == "MSE"
    status, _, err = asr("train", "data", "--start", "m.asr", "features=mfcc", "--out", "x.asr")
    assert status == 2 and "features" in err


def test_score_can_take_speakers_as_the_sample(asr):
    Path("some").write_text("".join(Path("data/text").read_text().splitlines(True)[6:]))
    record = json.loads(asr("score", "data", "data/text", "some", "--by-speaker", "--json").out)
    assert (record["grouped_by"], record["mcnemar"][0]["p_value"]) == ("speaker", 1)
    status, _, err = asr("score", "data/text", "some", "--by-speaker")
    assert status == 2 and "speaker" in err
