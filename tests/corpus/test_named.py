from collections import Counter

import numpy as np
import pytest

from asr.corpus.config import CorpusConfig
from asr.corpus.named.generated import plan_strings, plan_tamil
from asr.corpus.named.published import read_fsdd
from asr.corpus.split import SplitConfig, make_folds
from asr.corpus.utterance import Utterance, speech_kind
from asr.corpus.writing.directories import write_corpus
from asr.support.errors import ConfigError, DataError
from asr.support.parallel.workers import Threads
from asr.support.storage.cache import StageCache
from asr.system.corpora import load_corpus
from tests.audio.signals import strongest_hertz, write_take, write_tone


@pytest.fixture
def cache(tmp_path):
    return StageCache(tmp_path / "cache")


@pytest.fixture
def load(cache):
    return lambda **values: load_corpus(CorpusConfig.parse(values, "recipe"), cache=cache)


@pytest.fixture(scope="module")
def fsdd(tmp_path_factory):
    """FSDD's layout, with a tone for each digit."""
    folder = tmp_path_factory.mktemp("tones")
    for speaker in ("ann", "bob"):
        for digit in range(3):
            for take in (0, 1, 17, 18, 19):
                hertz = 500 * (digit + 1) + take + (speaker == "bob") / 2
                write_take(folder / "recordings" / f"{digit}_{speaker}_{take}.wav", 0.2, hertz)
    return folder


def sizes(corpus, **settings):
    return [
        (len(fold.train), len(fold.test)) for fold in make_folds(corpus, SplitConfig(**settings))
    ]


def prints(corpus):
    return [each.audio.fingerprint() for each in corpus]


def test_the_recorded_sets_have_their_stated_sizes(load, corpora):
    digits, an4 = (load(name=name, path=corpora / "an4") for name in ("an4-digits", "an4"))
    assert (len(digits), sum(len(each.words) for each in digits)) == (204, 1181)
    names = sorted({each.speaker for each in digits})
    folds = make_folds(digits, SplitConfig())
    assert [sorted({each.speaker for each in fold.test}) for fold in folds] == [
        names[k::4] for k in range(4)
    ]
    assert len(names) == 84
    assert sizes(an4) == [(948, 130)]
    assert sum(len(each.words) for each in an4 if each.tags["part"] == "test") == 773
    assert sizes(load(name="fsdd", path=corpora / "fsdd")) == [(2700, 300)]


def test_fsdd_strings_use_each_take_three_times_and_never_on_both_sides(corpora):
    plans = plan_strings(read_fsdd(corpora / "fsdd", 17), CorpusConfig(name="fsdd-strings"))
    takes, corpus = {}, []
    for audio_plan, labels in plans:
        for (sources, gaps), label in zip(audio_plan.strings, labels, strict=True):
            assert max(gaps[1:-1]) <= 0.05 and 0.1 <= min(gaps[0], gaps[-1]) <= max(gaps) <= 0.3
            takes[label.id] = [source.path.stem for source in sources]
            corpus.append(Utterance(label.id, "unmade", label.words, label.speaker, label.tags))
    assert Counter(Counter(take for used in takes.values() for take in used).values()) == {3: 3000}
    assert sizes(corpus) == [(594, 306)]
    for development in (True, False):
        (fold,) = make_folds(corpus, SplitConfig(development=development))
        train, test = (
            {t for each in side for t in takes[each.id]} for side in (fold.train, fold.test)
        )
        assert not train & test
    assert {int(take.split("_")[2]) for take in test} == set(range(17))


def test_a_spliced_string_says_its_words(load, fsdd):
    corpus = load(name="fsdd-strings", path=fsdd, strings=6, length=1)
    assert (speech_kind(corpus), sizes(corpus)) == ("spliced", [(8, 4)])
    for each in corpus:
        samples, rate = each.audio.read()
        assert ("zero", "one", "two")[
            round(strongest_hertz(samples, rate) / 500) - 1
        ] == each.words[0]
        assert samples[:400].std() > 0.01  # the telephone's noise


def test_a_cut_keeps_both_training_and_test(load, fsdd):
    corpus = load(name="fsdd", path=fsdd, words="One,2", speakers="1", takes="2")
    assert [each.id for each in corpus] == ["1_ann_0", "1_ann_17", "2_ann_0", "2_ann_17"]
    assert {each.speaker for each in load(name="fsdd", path=fsdd, speakers=["bob"])} == {"bob"}


def test_noise_is_seeded_made_once_and_follows_its_source(load, tmp_path):
    write_tone(tmp_path / "data" / "one" / "a.wav", 2)
    (first,), (again,), (other,) = (
        load(path=tmp_path / "data", snr_db=6, seed=s) for s in (0, 0, 1)
    )
    assert first == again and prints([first]) != prints([other])
    power = np.abs(np.fft.rfft(first.audio.read()[0])) ** 2
    assert 10 * np.log10(power.max() / (power.sum() - power.max())) == pytest.approx(6, abs=0.3)
    write_tone(tmp_path / "data" / "one" / "a.wav", 2, hertz=900)
    assert strongest_hertz(*load(path=tmp_path / "data", snr_db=6)[0].audio.read()) == 900


def test_own_data_with_a_test_set_and_an_included_corpus(load, tmp_path, fsdd):
    for part, hertz in (("mine", 300), ("held", 400)):
        write_tone(tmp_path / part / "one" / "a.wav", hertz=hertz, rate=16000)
    own = {"path": tmp_path / "mine", "test": tmp_path / "held", "channel": "telephone"}
    corpus = load(**own, include=[{"name": "fsdd", "path": fsdd}])
    assert len({each.id for each in corpus}) == 32 and corpus[0].audio.read()[1] == 8000
    assert sizes(corpus) == [(19, 13)]
    assert sizes(corpus, kind="leave-corpus-out") == [(2, 30), (30, 2)]


def test_a_prepared_corpus_splits_as_its_source_did(load, tmp_path, fsdd):
    source = load(name="fsdd-strings", path=fsdd, strings=9, length=2)
    write_corpus(source, tmp_path / "prepared")
    prepared = load(path=tmp_path / "prepared")
    assert speech_kind(prepared) == "spliced"
    for config in (SplitConfig(), SplitConfig(development=True)):
        before, after = (
            {each.id for each in make_folds(c, config)[0].test} for c in (source, prepared)
        )
        assert before == after


def test_tamil_has_the_shape_of_the_study():
    labels = [label for _, part in plan_tamil(CorpusConfig(name="tamil-synth")) for label in part]
    counts = Counter((label.speaker, label.tags["part"]) for label in labels)
    assert Counter(counts.values()) == {100: 16, 50: 16}
    assert {len(label.words) for label in labels} == {10}
    assert len({word for label in labels for word in label.words}) == 11


def test_synthesis_does_not_depend_on_the_workers(tmp_path):
    pytest.importorskip("espeakng_loader")
    config = CorpusConfig(name="tamil-synth", speakers=3, strings=3, length=4)
    one, two = (
        load_corpus(config, cache=StageCache(tmp_path / str(n)), workers=Threads(n)) for n in (1, 2)
    )
    assert prints(one) == prints(two) and len(set(prints(one))) == 9
    assert speech_kind(one) == "synthetic" and all(1 < each.audio.duration() < 4 for each in one)


def test_japanese_syllables_are_labelled_by_vowel(load):
    pytest.importorskip("espeakng_loader")
    corpus = load(name="japanese-synth", takes=2)
    assert Counter(each.words[0] for each in corpus) == dict.fromkeys("aiueo", 22)
    assert sizes(corpus, per_speaker=True) == [(5, 5)] * 11
    assert all(0.3 < each.audio.duration() < 1.1 for each in corpus)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "give corpus.name"),
        ({"name": "fssd"}, "did you mean 'fsdd'"),
        ({"name": "tamil-synth", "speakers": "0"}, "1 speaker or more"),
        ({"name": "tamil-synth", "speakers": "Anie"}, "did you mean 'Annie'"),
        ({"name": "tamil-synth", "words": "ondru"}, "did you mean 'onru'"),
        ({"name": "tamil-synth", "takes": 2}, "strings"),
        ({"name": "tamil-synth", "path": "x"}, "synthesised"),
        ({"path": "x", "strings": 5}, "only"),
        ({"path": "x", "raw": "pcm"}, "ENCODING:RATE"),
    ],
)
def test_a_wrong_config_is_refused(load, values, message):
    with pytest.raises(ConfigError, match=message):
        load(**values)


@pytest.mark.parametrize("name", ["an4", "fsdd"])
def test_a_wrong_folder_is_named(load, tmp_path, name):
    with pytest.raises(DataError, match=f"not {name.upper()}"):
        load(name=name, path=tmp_path)


def test_noise_does_not_hide_a_recording_that_is_on_both_sides(load, tmp_path):
    for part in ("train", "test"):
        write_tone(tmp_path / part / "one" / f"{part}.wav")
    write_take(tmp_path / "train" / "one" / "other.wav")
    corpus = load(path=tmp_path / "train", test=tmp_path / "test", channel="telephone")
    (fold,) = make_folds(corpus, SplitConfig())
    assert [each.id for each in fold.train] == ["one/other"]
    assert [each.id for each in fold.test] == ["one/test"]
