"""The shipped `english-numbers`, on single files by speakers that it has never heard."""

import functools
from collections.abc import Sequence

import numpy as np
from held_out import Clip, HeldOut, as_clips, corpus, share, table, through_mu_law

import asr
from asr.corpus.scoring.errors import align_words
from asr.corpus.selection import group_by
from asr.grammar.transcripts import digits_in
from asr.support.parallel.workers import local_workers
from asr.system.models import open_model

TEST = HeldOut("test")
NAME = "english-numbers"
_GLUE = {"and", "double", "triple"}  # words that are no number on their own
_SETS = {
    "an4": {"test_every": 4},
    "coswara": {"test_every": 4},
    "librispeech": {"test_every": 10},
    "speechocean762": {"test_every": 10},
    "spoken-numbers": {},
}

model = functools.cache(lambda: asr.load(NAME))
grammar = functools.cache(lambda: open_model(NAME).grammar)


def recorded_words(of: asr.Model) -> set[str]:
    """Those that it was trained on. They alone choose the test sets."""
    return set(of.config.model.vocabulary or of.vocabulary)


@functools.cache
def _tested(name: str) -> list[asr.Utterance]:
    return [each for each in corpus(name, **_SETS[name]) if each.tags["part"] == "test"]


def _decoded(clips: Sequence[Clip], length_error: int | None = None) -> list[asr.Result]:
    def decode(clip: Clip) -> asr.Result:
        length = None if length_error is None else len(right_digits(clip)) + length_error
        return model().decode((clip.samples, clip.rate), length=length, min_confidence=0)

    model()
    return list(local_workers(None).map(decode, clips))


def right_digits(clip: Clip) -> str:
    return "".join(digits_in(clip.words, grammar()))


def _wrong(clips: Sequence[Clip], results: Sequence[asr.Result]) -> np.ndarray:
    return np.array([r.digits != right_digits(c) for c, r in zip(clips, results, strict=True)])


def real_strings(words: set[str]) -> dict[str, list[Clip]]:
    """The test strings that a model with these words could get right, by corpus."""
    spoken = group_by(_tested("spoken-numbers"), lambda each: each.tags["group"])
    groups = ("phones", "addresses") if "hundred" in words else ("phones",)
    sets = {name: as_clips(spoken[name]) for name in groups}
    for name in "an4", "coswara", "speechocean762":
        sets[name] = as_clips([e for e in _tested(name) if e.words and words.issuperset(e.words)])
    return sets


def sentences_without_numbers() -> list[Clip]:
    numbers = recorded_words(model()) - _GLUE
    read = [*_tested("librispeech"), *_tested("speechocean762")]
    return as_clips([each for each in read if numbers.isdisjoint(each.words or ())])


@functools.cache
def _strings() -> dict[str, tuple[list[Clip], list[asr.Result]]]:
    """Real strings of numbers, with their results at free length."""
    sets = real_strings(recorded_words(model()))
    return {name: (clips, _decoded(clips)) for name, clips in sets.items()}


def _teens_and_tens(clips: Sequence[Clip], results: Sequence[asr.Result]) -> str:
    own = {word for word in model().vocabulary if len(digits_in([word], grammar())) == 2}
    wrong = [
        said != heard
        for clip, result in zip(clips, results, strict=True)
        for said, heard in align_words(clip.words, result.text.split())
        if said in own or (said is None and heard in own)
    ]
    return share(sum(wrong), sum(word in own for clip in clips for word in clip.words))


def numbers_accuracy() -> str:
    rows = [("Test", "Wrong")]
    strings = _strings()
    for name, label in ("phones", "Phone numbers"), ("addresses", "Addresses"):
        clips, results = strings[name]
        coded = _decoded([through_mu_law(clip) for clip in clips])
        for suffix, heard in ("", results), (", through mu-law", coded):
            rows.append((label + suffix, share(_wrong(clips, heard).sum(), len(clips))))
    for name, label in ("an4", "AN4's numbers"), ("speechocean762", "Learners' strings"):
        rows.append((label, share(_wrong(*strings[name]).sum(), len(strings[name][0]))))
    for name, label in ("an4", "AN4's numbers"), ("coswara", "Coswara's counting"):
        rows.append((f"Teens and tens in {label}, by word", _teens_and_tens(*strings[name])))
    commands = [clip for clip in TEST.commands if clip.words]
    for label, clips in ("Speech Commands' digits", commands), ("FSDD", TEST.fsdd):
        wrong = _wrong(clips, _decoded(clips, length_error=0))
        rows.append((f"{label}, known length", share(wrong.sum(), len(clips))))
    for label, clips in (
        ("Sentences with no number", sentences_without_numbers()),
        ("Noise and music, five seconds each", [c for own in TEST.noises.values() for c in own]),
        ("Coughs and held vowels", as_clips([e for e in _tested("coswara") if not e.words])),
    ):
        rows.append((label, share(_wrong(clips, _decoded(clips)).sum(), len(clips))))
    return table(*rows)


def numbers_confidence() -> str:
    strings = _strings()
    wrong = np.concatenate([_wrong(*each) for each in strings.values()])
    confidence = np.array([r.confidence for _, results in strings.values() for r in results])
    rows = [("`--min-confidence`", "Kept", "Wrong among them", "Kept at a length that is one off")]
    off = [r.confidence for error in (-1, 1) for r in _decoded(strings["phones"][0], error)]
    for threshold in (0, 0.5, 0.8, 0.9):
        kept = confidence >= threshold
        counts = share(kept.sum(), len(kept)), share(wrong[kept].sum(), kept.sum())
        rows.append((str(threshold), *counts, share(sum(c >= threshold for c in off), len(off))))
    return table(*rows)
