from dataclasses import replace

import pytest

from asr.audio.source import AudioSource
from asr.corpus.split import SplitConfig, make_folds
from asr.corpus.utterance import Utterance
from asr.support.errors import ConfigError

CORPUS = [
    Utterance(
        name := f"{speaker}-{word}-{take}",
        AudioSource(name, data=name.encode()),
        word,
        speaker,
        {"take": str(take), "part": "train" if take else "test", "corpus": "xy"[speaker in "ab"]},
    )
    for speaker in "fedcba"
    for word in ("one", "two")
    for take in range(8)
]
UNTAGGED = [replace(each, tags={}) for each in CORPUS]
KINDS = ["own", "speaker-folds", "leave-speaker-out", "leave-corpus-out", "takes", "fraction"]


def split(corpus=CORPUS, **settings):
    return make_folds(corpus, SplitConfig(**settings))


def speakers(utterances):
    return "".join(sorted({each.speaker for each in utterances}))


@pytest.mark.parametrize("kind", KINDS)
def test_a_fold_divides_the_corpus_and_development_never_sees_its_test(kind, caplog):
    for fold, inner in zip(split(kind=kind), split(kind=kind, development=True), strict=True):
        for whole, parts in ((CORPUS, fold), (fold.train, inner)):
            assert sorted(each.id for each in parts.train + parts.test) == sorted(
                each.id for each in whole
            )
        unseen = [not set(speakers(f.train)) & set(speakers(f.test)) for f in (fold, inner)]
        assert unseen[0] == unseen[1]
    assert not caplog.text


@pytest.mark.parametrize(
    ("kind", "tested"),
    [
        ("speaker-folds", ["ae", "bf", "c", "d"]),
        ("leave-speaker-out", list("abcdef")),
        ("leave-corpus-out", ["cdef", "ab"]),
    ],
)
def test_who_is_tested(kind, tested):
    assert [speakers(fold.test) for fold in split(kind=kind)] == tested


@pytest.mark.parametrize("corpus", [CORPUS, UNTAGGED])
def test_takes_are_tagged_or_counted(corpus):
    (fold,) = split(corpus, kind="takes", test_takes=2)
    assert {each.id[-1] for each in fold.test} == {"0", "1"}


def test_a_fraction_is_seeded_even_and_blind_to_order():
    first, backwards, other = (
        {each.id for each in split(corpus, kind="fraction", seed=seed)[0].test}
        for corpus, seed in ((UNTAGGED, 0), (UNTAGGED[::-1], 0), (UNTAGGED, 1))
    )
    assert first == backwards != other
    assert len(first) == 24 and len({key[:-2] for key in first}) == 12


def test_each_speaker_alone_on_the_training_data(caplog):
    folds = split(kind="training", per_speaker=True)
    assert [(fold.name, speakers(fold.train)) for fold in folds] == [(s, s) for s in "abcdef"]
    assert all(fold.train == fold.test for fold in folds) and not caplog.text


def test_nothing_is_trained_on_that_shares_its_origin_with_the_test():
    tested = replace(CORPUS[0], tags={"part": "test", "origin": "a"})
    spliced = replace(CORPUS[1], tags={"origin": "a b"})
    (fold,) = split([tested, spliced, CORPUS[2]])
    assert fold.train == [CORPUS[2]]
    assert fold.test == [tested]


@pytest.mark.parametrize(
    ("corpus", "kind", "message"),
    [
        (UNTAGGED, "own", r"corpus\.test="),
        ([replace(CORPUS[0], speaker=None)], "speaker-folds", "has no speaker"),
        (CORPUS[:4], "leave-speaker-out", "nothing to train on"),
        (CORPUS[:1], "fraction", "nothing to test on"),
    ],
)
def test_an_impossible_split_says_why(corpus, kind, message):
    with pytest.raises(ConfigError, match=message):
        split(corpus, kind=kind)
