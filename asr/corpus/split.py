"""Dividing a corpus into training and test data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from pydantic import Field

from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance, origins_of
from asr.support.config import Config
from asr.support.errors import ConfigError
from asr.support.storage.cache import digest


class SplitConfig(Config):
    """The settings of a recipe's `split:` section. docs/data.md explains each key."""

    kind: Literal[
        "own",
        "speaker-folds",
        "leave-speaker-out",
        "leave-corpus-out",
        "takes",
        "fraction",
        "training",
    ] = "own"
    folds: int = Field(4, ge=2, le=1000)
    test_takes: int = Field(5, ge=1)
    fraction: float = Field(0.25, gt=0, lt=1)
    seed: int = Field(0, ge=0)
    per_speaker: bool = False
    development: bool = False


@dataclass(frozen=True)
class Fold:
    """One model's training and test data. The name is unique among its split's folds."""

    name: str
    train: list[Utterance]
    test: list[Utterance]

    @property
    def tests_unseen_speakers(self) -> bool:
        """Whether every test utterance is by a named speaker who is not in the training data."""
        known = {each.speaker for each in self.train}
        return all(each.speaker and each.speaker not in known for each in self.test)


def make_folds(utterances: Sequence[Utterance], config: SplitConfig) -> list[Fold]:
    """Split a corpus into folds of training and test data, each in the corpus's order."""
    if config.per_speaker:
        folds = []
        for speaker in _speakers(utterances):
            own = _divide([each for each in utterances if each.speaker == speaker], config)
            for fold in own:
                name = speaker if len(own) == 1 else f"{speaker}-{fold.name}"
                folds.append(replace(fold, name=name))
    else:
        folds = _divide(utterances, config)
    if config.kind != "training":
        folds = [replace(fold, train=_apart_from(fold.test, fold.train)) for fold in folds]
    _require_both_sides(folds, config)
    if config.development:
        folds = [_for_development(fold, config) for fold in folds]
        folds = [replace(fold, train=_apart_from(fold.test, fold.train)) for fold in folds]
        _require_both_sides(folds, config)
    return folds


def set_validation_aside(
    utterances: Sequence[Utterance],
) -> tuple[list[Utterance], list[Utterance]]:
    """Split utterances into (training, validation) by their `part` tag.

    If all of them are tagged for validation, all are trained on instead.
    """
    sides = group_by(utterances, lambda each: each.tags.get("part") == "validation")
    if len(sides) < 2:
        return list(utterances), []
    validation = sides[True]
    training = _apart_from(validation, sides[False])
    return training, validation


def _apart_from(held_out: Sequence[Utterance], training: Sequence[Utterance]) -> list[Utterance]:
    """Keep the training utterances that are not made from the recording of a held-out one."""
    held = {origin for each in held_out for origin in origins_of(each)}
    return [each for each in training if held.isdisjoint(origins_of(each))]


def _divide(utterances: Sequence[Utterance], config: SplitConfig) -> list[Fold]:
    match config.kind:
        case "own":
            return _own_folds(utterances)
        case "speaker-folds":
            places = {name: at % config.folds for at, name in enumerate(_speakers(utterances))}
            return _leave_out(utterances, lambda each: f"fold{places[each.speaker or '']}")
        case "leave-speaker-out":
            _speakers(utterances)  # refuses an utterance that has none
            return _leave_out(utterances, lambda each: each.speaker or "")
        case "leave-corpus-out":
            return _leave_out(utterances, lambda each: each.tags.get("corpus", "corpus"))
        case "takes":
            takes = _take_numbers(utterances)
            return [_fold("test", utterances, lambda each: takes[each.id] < config.test_takes)]
        case "fraction":
            return [_hold_out_utterances("test", utterances, config)]
        case "training":
            return [Fold("training", list(utterances), list(utterances))]


def _fold(name: str, utterances: Sequence[Utterance], tested: Callable[[Utterance], bool]) -> Fold:
    sides = group_by(utterances, tested)
    return Fold(name, train=sides.get(False, []), test=sides.get(True, []))


def _leave_out(utterances: Sequence[Utterance], key: Callable[[Utterance], str]) -> list[Fold]:
    groups = group_by(utterances, key)
    return [
        Fold(name, [each for each in utterances if key(each) != name], groups[name])
        for name in sorted(groups)
    ]


def _own_folds(utterances: Sequence[Utterance]) -> list[Fold]:
    def tested_in(each: Utterance) -> str:
        if "fold" in each.tags:
            return f"fold{each.tags['fold']}"
        return "test" if each.tags.get("part") == "test" else ""

    folds = [fold for fold in _leave_out(utterances, tested_in) if fold.name]
    if folds:
        return folds
    raise ConfigError(
        "split: this corpus has no test set of its own; give corpus.test=DATA, "
        "or choose split.kind=fraction or split.kind=speaker-folds"
    )


def _speakers(utterances: Sequence[Utterance]) -> list[str]:
    for each in utterances:
        if not each.speaker:
            raise ConfigError(
                f"split: '{each.id}' has no speaker; name the speakers (in utt2spk, a speaker "
                "column or a pattern), or choose split.kind=fraction"
            )
    return sorted({each.speaker or "" for each in utterances})


def _take_numbers(utterances: Sequence[Utterance]) -> dict[str, int]:
    """Number each utterance by its `take` tag, or else by its speaker's earlier repeats of it."""
    numbers = {}
    for repeats in group_by(utterances, lambda each: (each.speaker, each.words)).values():
        for count, each in enumerate(repeats):
            tag = each.tags.get("take", "")
            numbers[each.id] = int(tag) if tag.isdecimal() else count
    return numbers


def _draw(units: set[str], config: SplitConfig) -> set[str]:
    """Draw a seeded `config.fraction` of `units`: at least one, and never all."""
    count = min(max(1, round(config.fraction * len(units))), len(units) - 1)
    return set(sorted(units, key=lambda unit: digest(config.seed, unit))[:count])


def _hold_out_utterances(name: str, utterances: Sequence[Utterance], config: SplitConfig) -> Fold:
    """Hold out a share of each speaker's utterances, keeping together a `group` or a `take`."""

    def unit(each: Utterance) -> str:
        return f"{each.speaker} {each.tags.get('group') or each.tags.get('take') or each.id}"

    def stratum(each: Utterance) -> object:  # isolated words are held out evenly
        lone = each.words and len(each.words) == 1 and not {"group", "take"} & set(each.tags)
        return each.speaker, each.words if lone else None

    held: set[str] = set()
    for part in group_by(utterances, stratum).values():
        held |= _draw({unit(each) for each in part}, config)
    if not held:
        held = _draw({unit(each) for each in utterances}, config)
    return _fold(name, utterances, lambda each: unit(each) in held)


def _for_development(fold: Fold, config: SplitConfig) -> Fold:
    """Split a fold's training data again, into a development fold that omits its test data.

    Any validation part is tested on. Otherwise the split is like the fold's own: by speaker, or
    within speakers.
    """
    training, validation = set_validation_aside(fold.train)
    if validation:
        return Fold(fold.name, training, validation)
    speakers = {each.speaker for each in fold.train if each.speaker}
    if len(speakers) < 2 or not fold.tests_unseen_speakers:
        return _hold_out_utterances(fold.name, fold.train, config)
    # Each fold draws its own speakers, so that the pooled result covers more of them.
    held = _draw({f"{fold.name} {speaker}" for speaker in speakers}, config)
    return _fold(fold.name, fold.train, lambda each: f"{fold.name} {each.speaker}" in held)


def _require_both_sides(folds: Sequence[Fold], config: SplitConfig) -> None:
    if not folds:
        raise ConfigError("split: the corpus is empty; give it some utterances")
    for fold in folds:
        if not fold.train or not fold.test:
            raise ConfigError(
                f"split: kind '{config.kind}' leaves '{fold.name}' nothing to "
                f"{'test' if fold.train else 'train'} on; use more data or another split.kind"
            )
