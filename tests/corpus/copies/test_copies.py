"""A recording counts once, however it was converted, renamed or listed."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

import asr
from asr.corpus.config import CorpusConfig
from asr.corpus.split import SplitConfig, make_folds, set_validation_aside
from asr.support.storage.cache import StageCache
from asr.system.corpora import load_corpus
from tests.audio.signals import ffmpeg
from tests.toy_speech import RATE, SMALL, WORDS, say, toy_corpus

PATTERN = "{words}_{speaker}_{take}.wav"


@pytest.fixture
def load(tmp_path):
    cache = StageCache(tmp_path / "cache")
    return lambda **keys: load_corpus(CorpusConfig.parse(keys, "recipe"), cache=cache)


def write(path, samples, rate=RATE):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, rate)
    return path


def record(folder, speakers=2, takes=2):
    rng = np.random.default_rng(0)
    for word in WORDS:
        for speaker, take in np.ndindex(speakers, takes):
            write(folder / f"{word}_s{speaker}_{take}.wav", say([word], rng)[0])
    return sorted(folder.iterdir())


def convert(original, path):
    """Write a lossy copy that is quieter, starts late and has another sample rate."""
    samples = np.pad(soundfile.read(original)[0], (371, 0))
    return write(path, 0.5 * resample_poly(samples, 441, 160), 22050)


def contents(utterances):
    return [(each.id, each.words, each.audio.fingerprint()) for each in utterances]


def tables(corpus, **split):
    folds = make_folds(corpus, SplitConfig(**split))
    return [(contents(fold.train), contents(fold.test)) for fold in folds]


@pytest.mark.parametrize(
    "arguments",
    ["copy.m4a", "-ar 44100 -ac 2 copy.aac", "-b:a 12k copy.opus", "copy.mp3", "copy.flac"],
)
@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_own_strings_are_the_same_with_converted_copies(load, tmp_path, arguments):
    originals = record(tmp_path / "words", takes=1)
    clean = tables(load(name="own-strings", path=tmp_path / "words"))
    *options, name = arguments.split()
    for original in originals:
        copy = original.with_suffix((tmp_path / name).suffix)
        ffmpeg(original, *options, copy)
    assert tables(load(name="own-strings", path=tmp_path / "words")) == clean


@pytest.mark.parametrize("name", ["{}.ogg", "converted/{}.ogg", "a/{}.wav", "{}9.ogg"])
def test_a_folder_with_copies_splits_as_the_clean_one_does(load, tmp_path, name):
    def splits():
        corpus = load(path=tmp_path / "words", pattern=PATTERN)
        first_takes = load(path=tmp_path / "words", pattern=PATTERN, takes=2)
        return [
            tables(corpus, kind="takes", test_takes=1),
            tables(corpus, kind="fraction"),
            tables(corpus, kind="fraction", development=True),
            tables(corpus, kind="leave-speaker-out"),
            tables(first_takes, kind="training"),
        ]

    originals = record(tmp_path / "words", takes=3)
    clean = splits()
    for original in originals:
        convert(original, tmp_path / "words" / name.format(original.stem))
    assert splits() == clean


@pytest.mark.parametrize("layout", ["manifest", "kaldi"])
def test_a_list_with_copies_splits_as_the_clean_one_does(load, tmp_path, layout):
    def listed(files):
        words = {file: file.stem.partition("_")[0] for file in files}
        if layout == "manifest":
            rows = "".join(f"{file.name},{words[file]}\n" for file in files)
            (tmp_path / "words" / "manifest.csv").write_text(f"audio,text\n{rows}")
        else:
            ids = {file: file.name.replace(".", "-") for file in files}
            (tmp_path / "words" / "wav.scp").write_text("".join(f"{ids[f]} {f}\n" for f in files))
            (tmp_path / "words" / "text").write_text("".join(f"{ids[f]} {words[f]}\n" for f in ids))
        return tables(load(path=tmp_path / "words"), kind="fraction")

    originals = record(tmp_path / "words")
    copies = [convert(each, each.with_suffix(".ogg")) for each in originals]
    assert listed(copies + originals) == listed(originals)


def test_a_test_set_stays_whole_and_its_copies_are_not_trained_on(load, tmp_path):
    originals = record(tmp_path / "train")
    convert(originals[0], tmp_path / "test" / "one_visitor_7.ogg")
    corpus = load(path=tmp_path / "train", test=tmp_path / "test", pattern=PATTERN)
    (fold,) = make_folds(corpus, SplitConfig())
    assert [each.audio.path for each in fold.train] == originals[1:]
    assert [each.id for each in fold.test] == ["one_visitor_7"]


def test_an_included_corpus_adds_no_copies(load, tmp_path):
    originals = record(tmp_path / "words")
    convert(originals[0], tmp_path / "more" / "one_visitor_7.ogg")
    more = {"path": tmp_path / "more", "pattern": PATTERN}
    corpus = load(path=tmp_path / "words", pattern=PATTERN, include=[more])
    assert [each.audio.path for each in corpus] == originals


def test_a_corpus_included_in_noise_is_kept_but_never_faces_itself(load, tmp_path):
    def recordings(utterances):
        return {each.id.removeprefix("2-") for each in utterances}

    originals = record(tmp_path / "words", takes=4)
    rows = "".join(f"{file.name},{file.stem.partition('_')[0]}\n" for file in originals)
    (tmp_path / "words" / "manifest.csv").write_text(f"audio,text\n{rows}")
    corpus = load(path=tmp_path / "words", include=[{"path": tmp_path / "words", "snr_db": 0}])
    assert len(corpus) == 2 * len(originals)
    for development in (False, True):
        (fold,) = make_folds(corpus, SplitConfig(kind="fraction", development=development))
        assert recordings(fold.train).isdisjoint(recordings(fold.test))
    corpus[0] = replace(corpus[0], tags={**corpus[0].tags, "part": "validation"})
    training, validation = set_validation_aside(corpus)
    assert recordings(training).isdisjoint(recordings(validation))


def test_spliced_strings_are_not_tested_on_included_takes(load, tmp_path):
    record(tmp_path / "words")
    takes = {"path": tmp_path / "words", "pattern": PATTERN}
    corpus = load(name="own-strings", path=tmp_path / "words", include=[takes])
    for fold in make_folds(corpus, SplitConfig()):
        tested = {take for each in fold.test for take in each.tags["takes"].split()}
        assert tested.isdisjoint(each.id for each in fold.train)


def test_training_holds_out_no_copy_of_what_it_learns_from(tmp_path):
    corpus = toy_corpus(tmp_path / "words")
    copies = []
    for each in corpus:
        file = convert(each.audio.path, tmp_path / f"copy-{each.id}.ogg")
        copies.append(asr.Utterance(file.stem, file, each.words, f"other-{each.speaker}"))
    settings = SMALL | {"mse.epochs": 0}
    clean = asr.train(corpus, overrides=settings, jobs=1)
    model = asr.train(copies + corpus, overrides=settings, jobs=1)
    assert np.array_equal(model.hmms["one"].means_, clean.hmms["one"].means_)


def test_copies_are_found_under_any_name_in_a_larger_corpus(load, tmp_path):
    originals = record(tmp_path / "words", speakers=10, takes=10)
    for number, original in enumerate(originals[::10]):
        convert(original, tmp_path / "words" / f"zero_unknown_{number}.ogg")
    corpus = load(path=tmp_path / "words", pattern=PATTERN.removesuffix(".wav"))
    assert [each.audio.path for each in corpus] == originals


def test_different_recordings_that_share_a_stem_both_count(load, tmp_path):
    rng = np.random.default_rng(0)
    for name in ("one/a.wav", "one/a.ogg"):
        write(tmp_path / "words" / name, say(["one"], rng)[0])
    assert [each.id for each in load(path=tmp_path / "words")] == ["one/a.ogg", "one/a.wav"]


def test_calls_that_share_all_but_a_word_all_count(load, tmp_path):
    rng = np.random.default_rng(0)
    prompt = say(list(WORDS) * 25, rng)[0]
    write(tmp_path / "calls" / "hung-up.wav", prompt)
    for word in ("one", "two"):
        answer = say([word], rng)[0]
        write(tmp_path / "calls" / f"{word}.wav", np.concatenate([prompt, answer]))
    shutil.copy(tmp_path / "calls" / "two.wav", tmp_path / "calls" / "two2.wav")
    convert(tmp_path / "calls" / "one.wav", tmp_path / "calls" / "one.flac")
    kept = load(path=tmp_path / "calls")
    assert [each.id for each in kept] == ["hung-up", "one", "two"]


def test_no_two_real_takes_are_merged(load, corpora):
    assert len(load(name="fsdd", path=corpora / "fsdd")) == 3000
    assert len(load(name="an4", path=corpora / "an4")) == 1078
    assert len(load(path=corpora / "other-languages" / "german.csv")) == 300
