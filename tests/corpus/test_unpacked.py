import shutil
import subprocess
from collections import Counter
from pathlib import Path

import pytest

import asr
from asr.corpus.config import CorpusConfig
from asr.corpus.named.unpacked import UNPACKED
from asr.corpus.split import SplitConfig, make_folds
from asr.support.errors import ConfigError, DataError
from asr.support.storage.cache import StageCache
from asr.system.corpora import load_corpus
from tests.audio.signals import write_take


@pytest.fixture
def load(tmp_path):
    cache = StageCache(tmp_path / "cache")
    return lambda **values: load_corpus(CorpusConfig.parse(values, "recipe"), cache=cache)


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """The three corpora side by side, named as their archives unpack."""
    root = tmp_path_factory.mktemp("published")
    commands = root / "speech_commands_v0.02"
    for name in ("one/aa_nohash_0", "one/bb_nohash_0", "bed/bb_nohash_0", "two/cc_nohash_1"):
        write_take(commands / f"{name}.wav")
    write_take(commands / "_background_noise_/white_noise.wav")
    (commands / "testing_list.txt").write_text("one/bb_nohash_0.wav\nbed/bb_nohash_0.wav\n")
    (commands / "validation_list.txt").write_text("two/cc_nohash_1.wav\n")
    for subset, speaker in (("dev-clean", 84), ("test-other", 9)):
        chapter = root / "LibriSpeech" / subset / str(speaker) / "7"
        write_take(chapter / f"{speaker}-7-0000.flac")
        (chapter / f"{speaker}-7.trans.txt").write_text(f"{speaker}-7-0000 IT'S ONE O\n")
    for part, speaker in (("train", "0001"), ("test", "0003")):
        folder, id = root / "speechocean762" / part, f"0{speaker}0011"
        write_take(folder.parent / f"WAVE/SPEAKER{speaker}/{id}.WAV")
        folder.mkdir()
        lines = {
            "wav.scp": f"WAVE/SPEAKER{speaker}/{id}.WAV",
            "text": "WE CALL",
            "utt2spk": speaker,
        }
        for name, value in lines.items():
            (folder / name).write_text(f"{id}\t{value}\n")
    return root


def test_the_publishers_layouts_are_read_from_one_path(load, published):
    include = [{"name": "librispeech", "respell": {"O": "oh"}}, {"name": "speechocean762"}]
    corpus = load(name="speech-commands", path=published, include=include)
    assert [(" ".join(each.words), each.speaker, each.tags["part"]) for each in corpus] == [
        ("bed", "bb", "test"),
        ("one", "aa", "train"),
        ("one", "bb", "test"),
        ("two", "cc", "validation"),
        ("it's one oh", "84", "train"),
        ("it's one oh", "9", "test"),
        ("we call", "0001", "train"),
        ("we call", "0003", "test"),
    ]
    assert len({each.id for each in corpus}) == 8
    assert all(each.audio.duration() == pytest.approx(0.1) for each in corpus)


def test_development_tests_on_the_validation_part(load, published):
    corpus = load(name="speech-commands", path=published)
    (fold,) = make_folds(corpus, SplitConfig(development=True))
    assert ([e.speaker for e in fold.train], [e.speaker for e in fold.test]) == (["aa"], ["cc"])


@pytest.mark.parametrize("name", UNPACKED)
def test_a_missing_corpus_says_where_to_get_it(name, load, tmp_path):
    for place in ({}, {"path": tmp_path}, {"path": tmp_path / "absent"}):
        with pytest.raises(DataError, match=r"get it from http.*set corpus\.path"):
            load(name=name, **place)


def test_the_subsets_in_opus_have_their_sizes(load, corpora):
    if not (corpora / "speech-commands/one/00176480_nohash_0.opus").exists():
        pytest.skip("needs the Opus subsets in ASR_CORPORA")
    digits = load(name="speech-commands", path=corpora, words=list("0123456789"))
    parts = Counter(each.tags["part"] for each in digits)
    assert parts == {"train": 11762, "validation": 1540, "test": 580}
    assert len(load(name="librispeech", path=corpora)) == 1736
    assert len(load(name="speechocean762", path=corpora)) == 1500
    assert len(load(name="common-voice", path=corpora)) == 4076
    assert Counter(len(each.words) for each in load(name="coswara", path=corpora)) == {
        20: 64,
        0: 130,
    }
    groups = Counter(each.tags["group"] for each in load(name="spoken-numbers", path=corpora))
    assert groups == {"phones": 27, "addresses": 21}


def test_coswara_counts_to_twenty_and_its_coughs_and_vowels_say_nothing(load, tmp_path):
    for name in "counting-fast", "cough-heavy", "vowel-o", "breathing-deep":
        write_take(tmp_path / f"Extracted_data/20200413/abc/{name}.wav")
    corpus = load(name="coswara", path=tmp_path)
    assert [(each.id, each.speaker, each.words[-2:]) for each in corpus] == [
        ("abc-cough-heavy", "abc", ()),
        ("abc-counting-fast", "abc", ("nineteen", "twenty")),
        ("abc-vowel-o", "abc", ()),
    ]


def test_coswara_is_unpacked_by_the_command_that_it_gives(load, tmp_path):
    day = tmp_path / "coswara/20200413"
    for speaker in "abc", "xyz":
        write_take(tmp_path / f"20200413/{speaker}/counting-fast.wav")
    packed = Path(shutil.make_archive(tmp_path / "day", "gztar", tmp_path, "20200413")).read_bytes()
    day.mkdir(parents=True)
    (day / "20200413.tar.gz.aa").write_bytes(packed[:100])
    (day / "20200413.tar.gz.ab").write_bytes(packed[100:])
    (day.parent / "annotations").mkdir()
    labels = "FILENAME, QUALITY\nabc_counting-fast,2\nxyz_counting-fast,0\n"
    (day.parent / "annotations/counting-fast_labels.csv").write_text(labels)
    with pytest.raises(DataError, match="split archives") as refusal:
        load(name="coswara", path=day.parent)
    subprocess.run(["sh", "-ec", str(refusal.value).partition("there: ")[2]], cwd=day.parent)
    assert [each.id for each in load(name="coswara", path=day.parent)] == ["abc-counting-fast"]


def test_common_voice_has_unmatched_quotes_and_empty_clips(load, tmp_path, caplog):
    sentences = ['"Come here, he said.', "No clip.", 'Go away!"', "", '"Yes" or "no']
    rows = [f"s\t{number}.wav\t{text}\t2\n" for number, text in enumerate(sentences)]
    (tmp_path / "validated.tsv").write_text("client_id\tpath\tsentence\tup_votes\n" + "".join(rows))
    for number in range(len(rows)):
        write_take(tmp_path / f"clips/{number}.wav")
    (tmp_path / "clips/1.wav").write_bytes(b"")
    for corpus in (
        load(name="common-voice", path=tmp_path),
        asr.read_corpus(tmp_path / "validated.tsv"),
    ):
        assert [" ".join(e.words) for e in corpus] == ["come here he said", "go away", "yes or no"]
    assert "'1.wav', '3.wav'" in caplog.text


def test_spoken_numbers_is_read_in_its_publishers_layout(load, tmp_path):
    rows = ["Response_ID,file_name,Name,Number,Address"]
    for id, number in ("R_4M4K1OEOS6Dy9xr", 813546798), ("R_new", 1234567890):
        for kind in "Names", "Addresses", "Numbers":
            write_take(tmp_path / (file := f"audio_data/{kind}/{id}.wav"))
            rows.append(f'{id},{file},A,{number},"48, Ridge Road 407"')
    (tmp_path / "metadata.csv").write_text("\n".join(rows))
    assert [
        (each.audio.path.parent.name, each.words, "unreported" in each.tags)
        for each in load(name="spoken-numbers", path=tmp_path)
    ] == [
        ("Numbers", ("0813546798",), False),
        ("Numbers", ("1234567890",), True),
        ("Addresses", ("48407",), True),
        ("Addresses", ("48407",), True),
    ]


def test_a_locale_of_common_voice_names_its_language(load, tmp_path):
    for locale, sentence in ("de", "Guten Tag!"), ("zh-CN", "你好。"):
        write_take(tmp_path / locale / "clips" / f"{locale}.wav")
        rows = f"client_id\tpath\tsentence\n{locale}1\t{locale}.wav\t{sentence}\n"
        (tmp_path / locale / "validated.tsv").write_text(rows, "utf-8")
    corpus = load(name="common-voice-languages", path=tmp_path)
    assert [(each.tags["language"], each.words) for each in corpus] == [
        ("de", ("guten", "tag")),
        ("zh-CN", ("你", "好")),
    ]


def test_spoken_numbers_is_never_trained_on(load, tmp_path):
    write_take(tmp_path / "phones/s0.wav", 0.5, 300)
    (tmp_path / "phones.csv").write_text("path,digits,speaker\nphones/s0.wav,012,s0\n")
    (utterance,) = load(name="spoken-numbers", path=tmp_path)
    assert (utterance.id, utterance.tags["part"]) == ("s0-phones", "test")
    with pytest.raises(DataError, match="for testing alone"):
        asr.train([utterance])


def test_every_fourth_speaker_of_an4_is_the_first_fold_whatever_else_is_cut(load, corpora):
    fold = make_folds(load(name="an4-digits", path=corpora), SplitConfig())[0]
    for cut in ({}, {"speakers": 30}):
        corpus = load(name="an4", path=corpora, test_every=4, validation_every=8, **cut)
        first = {each.speaker for each in fold.test}
        assert all((each.tags["part"] == "test") == (each.speaker in first) for each in corpus)
        assert {each.tags["part"] for each in corpus} == {"train", "validation", "test"}


@pytest.mark.parametrize("key", ["speakers", "words"])
def test_an_empty_choice_is_refused(load, key):
    with pytest.raises(ConfigError, match=f"{key}: list one or more"):
        load(name="tamil-synth", **{key: []})


def test_speakers_cannot_be_set_aside_unless_they_are_named(load, tmp_path):
    write_take(tmp_path / "data/one/a.wav")
    with pytest.raises(ConfigError, match="has no speaker"):
        load(path=tmp_path / "data", test_every=2)
