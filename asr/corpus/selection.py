"""Selecting utterances by word, speaker and take, and holding out test and validation speakers."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from typing import TypeVar

from asr.corpus.config import CorpusConfig
from asr.corpus.numerals import infer_numerals, spell_out
from asr.corpus.utterance import Utterance
from asr.support.errors import ConfigError, suggest

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


def group_by(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Group `items` by `key`, keeping groups and items in order of appearance."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def choose_speakers(known: Sequence[str], wanted: int | Sequence[str] | None) -> list[str]:
    """Choose from the `known` speakers: the first `wanted`, those that it names, or all if None."""
    if wanted is None or isinstance(wanted, int):
        return list(known[:wanted])
    _require_known("speakers", wanted, known)
    return [speaker for speaker in known if speaker in wanted]


def choose_words(known: Sequence[str], wanted: Sequence[str] | None) -> list[str]:
    """Choose the `known` words that are `wanted`, as words or as numerals, or all if it is None."""
    if wanted is None:
        return list(known)
    spelled = spell_out(wanted, infer_numerals(known), keep=known)
    _require_known("words", spelled, known)
    return [word for word in known if word in spelled]


def select(utterances: Sequence[Utterance], config: CorpusConfig) -> list[Utterance]:
    """Keep the utterances that the config's `words` and `speakers` choose, in order.

    Its `test_every`, `validation_every` and `respell` are applied first.
    """
    kept = _set_aside(utterances, config)
    if config.respell:
        kept = [_respelled(each, config.respell) for each in kept]
    if config.words is not None:
        kept = _keep_words(kept, config.words)
    if config.speakers is not None:
        kept = _keep_speakers(kept, config.speakers)
    if not kept:
        raise ConfigError("corpus: no utterance has those words and speakers; keep more of them")
    return kept


def _respelled(utterance: Utterance, spellings: Mapping[str, str]) -> Utterance:
    if not utterance.words:
        return utterance
    return replace(utterance, words=tuple(spellings.get(word, word) for word in utterance.words))


def _keep_words(utterances: Sequence[Utterance], wanted: Sequence[str]) -> list[Utterance]:
    """Keep the utterances that are made up of `wanted` words alone."""
    numerals = infer_numerals(word for each in utterances for word in each.words or ())
    transcripts = [spell_out(each.words or (), numerals, keep=wanted) for each in utterances]
    known = sorted(set(chain.from_iterable(transcripts)))
    chosen = set(choose_words(known, wanted))
    kept = []
    for each, words in zip(utterances, transcripts, strict=True):
        if words and chosen.issuperset(words):
            kept.append(each)
    return kept


def _keep_speakers(utterances: Sequence[Utterance], wanted: int | Sequence[str]) -> list[Utterance]:
    by_part = [sorted({each.speaker or "" for each in part}) for part in _parts(utterances)]
    known = [name for name in dict.fromkeys(_alternate(by_part)) if name]
    chosen = set(choose_speakers(known, wanted))
    return [each for each in utterances if each.speaker in chosen]


def keep_takes(utterances: Sequence[Utterance], count: int | None) -> list[Utterance]:
    """Keep `count` utterances for each speaker and transcript, or all if it is None, in order."""
    if count is None:
        return list(utterances)
    repeats = group_by(utterances, lambda each: (each.speaker, each.words)).values()
    ids: set[str] = set()
    for takes in repeats:
        first_takes = _alternate(_parts(takes))[:count]
        ids.update(each.id for each in first_takes)
    return [each for each in utterances if each.id in ids]


def _set_aside(utterances: Sequence[Utterance], config: CorpusConfig) -> list[Utterance]:
    """Tag each utterance with the part that `test_every` and `validation_every` give its speaker.

    All the corpus's speakers are counted, so that no later cut moves one to another part.
    """
    if not (config.test_every or config.validation_every):
        return list(utterances)
    if unnamed := [each.id for each in utterances if not each.speaker]:
        raise ConfigError(
            f"corpus: '{unnamed[0]}' has no speaker; name the speakers, or drop test_every and "
            "validation_every"
        )
    speakers = sorted({each.speaker or "" for each in utterances})
    tested = set(speakers[:: config.test_every] if config.test_every else ())
    step = config.validation_every
    validating = set(speakers[1 % step :: step] if step else ())

    def tags(each: Utterance) -> dict[str, str]:
        own = dict(each.tags)
        if config.test_every:
            own.pop("fold", None)
            own["part"] = "test" if each.speaker in tested else "train"
        if each.speaker in validating and own.get("part") != "test":
            own["part"] = "validation"
        return own

    return [replace(each, tags=tags(each)) for each in utterances]


def _parts(utterances: Sequence[Utterance]) -> tuple[list[Utterance], list[Utterance]]:
    """Separate utterances into the training part and the test part."""
    by_is_test = group_by(utterances, lambda each: each.tags.get("part") == "test")
    return by_is_test.get(False, []), by_is_test.get(True, [])


def _alternate(parts: Iterable[Sequence[Item]]) -> list[Item]:
    """Interleave the training and test parts, so that a small selection still has both."""
    return [item for row in zip_longest(*parts) for item in row if item is not None]


def _require_known(key: str, wanted: Iterable[str], known: Sequence[str]) -> None:
    for name in wanted:
        if name not in known:
            remedy = suggest(name, known) if known else "drop this key"
            raise ConfigError(f"corpus.{key}: the corpus has no '{name}'; {remedy}")
