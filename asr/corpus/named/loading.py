"""Loading the corpus that a config describes."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from asr.audio.simulation.rendering import Conditions
from asr.corpus.config import CALL_CORPORA, CorpusConfig, has_files
from asr.corpus.copies.removal import each_without_copies
from asr.corpus.layouts.detection import read_corpus
from asr.corpus.named import generated, published
from asr.corpus.named.download import Archive
from asr.corpus.named.generated import Plan
from asr.corpus.named.making import make_audio, noise_rate, plan_copies
from asr.corpus.named.own_strings import plan_own_strings
from asr.corpus.named.unpacked import UNPACKED
from asr.corpus.selection import keep_takes, select
from asr.corpus.utterance import Utterance, origins_of, takes_of
from asr.support.errors import ConfigError, DataError
from asr.support.parallel.workers import Workers
from asr.support.storage.cache import StageCache

Planner = Callable[[CorpusConfig], list[Plan]]
Cutter = Callable[[Sequence[Utterance], CorpusConfig], list[Utterance]]

log = logging.getLogger(__name__)

_FSDD_NAMES = "{words}_{speaker}_{take}"
_ON_THE_TELEPHONE = ("fsdd-strings", "tamil-synth")
_SPLICED = ("fsdd-strings", "own-strings")
_PLANNERS: dict[str, Planner] = {
    "tamil-synth": generated.plan_tamil,
    "japanese-synth": generated.plan_japanese,
    "english-synth": generated.plan_english,
}
_SYNTHETIC = (*_PLANNERS, *CALL_CORPORA)
_PUBLISHED_FOLDERS = {
    "librispeech": ("LibriSpeech",),
    "speech-commands": ("speech_commands_v0.02", "SpeechCommands/speech_commands_v0.02"),
}


def load_utterances(
    config: CorpusConfig,
    plan_callers: Planner,
    cut_takes: Cutter,
    cache: StageCache,
    workers: Workers,
) -> list[Utterance]:
    """Load a config's utterances, then those of its `include`, each tagged with its corpus.

    A recording counts once, however many copies of it they hold. `plan_callers` makes the synthetic
    callers of the shipped models, and `cut_takes` cuts recordings into their words. Both need more
    than this package knows.
    """
    planners = _PLANNERS | dict.fromkeys(CALL_CORPORA, plan_callers)
    configs = list(_with_included(config))
    read = [_read_selected(each, cut_takes, cache) for each in configs]
    treatments = [(_conditions(each), each.name in _SPLICED) for each in configs]
    distinct = each_without_copies(read, treatments, cache, workers)
    utterances: list[Utterance] = []
    first = 1 if config.name or config.path else 2  # included corpora count from 2
    for number, (own, recordings) in enumerate(zip(configs, distinct, strict=True), first):
        added = _finish(own, keep_takes(recordings, own.takes), planners, cache, workers)
        if {each.id for each in added} & {each.id for each in utterances}:
            added = [replace(each, id=f"{number}-{each.id}") for each in added]
        utterances += added
    return utterances


def _with_included(config: CorpusConfig) -> Iterator[CorpusConfig]:
    if config.name or config.path:
        yield config
    for included in config.include:
        yield from _with_included(_beside(included, config))


def _beside(included: CorpusConfig, parent: CorpusConfig) -> CorpusConfig:
    """Give an included corpus without a path the folder of its name in or beside its parent's.

    So one `corpus.path` serves several published corpora that are kept side by side.
    """
    name = included.name or ""
    if not (name and has_files(name) and parent.name and parent.path) or included.path:
        return included
    found = _find_beside(parent.path, name if name in UNPACKED else name.partition("-")[0])
    return included.model_copy(update={"path": found}) if found else included


def _find_beside(corpus: Path, name: str) -> Path | None:
    """Find the folder of the corpus `name`, inside the folder `corpus` or beside it."""
    folder = corpus.expanduser()
    return _inside(folder, name) or _inside(folder.absolute().parent, name)


def _inside(folder: Path, name: str) -> Path | None:
    """Find the subfolder of the corpus `name`, under that name or as its archive unpacks."""
    places = (folder / spelling for spelling in (name, *_PUBLISHED_FOLDERS.get(name, ())))
    return next((place for place in places if place.is_dir()), None)


def _read_selected(config: CorpusConfig, cut_takes: Cutter, cache: StageCache) -> list[Utterance]:
    """Read the recordings that a corpus is made from. A synthetic one has none."""
    if config.name in _SYNTHETIC:
        return []
    if config.name == "own-strings":
        return select(cut_takes(_read_own_words(config), config), config)
    return select(_read_recorded(config, cache), config)


def _finish(
    config: CorpusConfig,
    recordings: list[Utterance],
    planners: Mapping[str, Planner],
    cache: StageCache,
    workers: Workers,
) -> list[Utterance]:
    """Make a corpus's utterances: synthesise or splice them, and add the channel and noise."""
    conditions = _conditions(config)
    if config.name and config.name in planners:
        utterances = make_audio(planners[config.name](config), conditions, cache, workers)
    elif config.name in _SPLICED and recordings:
        plan = plan_own_strings if config.name == "own-strings" else generated.plan_strings
        strings = make_audio(plan(recordings, config), conditions, cache, workers)
        utterances = _with_origins(strings, recordings)
    elif conditions.telephone or config.snr_db is not None:
        # Noise may hide that two utterances are one recording, so a split needs their origin.
        traced = [
            replace(each, tags={"origin": each.audio.fingerprint(), **each.tags})
            for each in recordings
        ]
        utterances = make_audio(plan_copies(traced), conditions, cache, workers)
    else:
        utterances = recordings
    name = config.name or Path(config.path or "").resolve().stem
    return [replace(each, tags={"corpus": name, **each.tags}) for each in utterances]


def _with_origins(strings: Sequence[Utterance], takes: Sequence[Utterance]) -> list[Utterance]:
    """Give spliced strings the origins of their takes."""
    by_take = {each.id: origins_of(each) for each in takes}
    traced = []
    for each in strings:
        ids = [unquote(take, errors="surrogateescape") for take in takes_of(each)]
        origins = " ".join(sorted({origin for id in ids for origin in by_take.get(id, ())}))
        traced.append(replace(each, tags={**each.tags, "origin": origins}) if origins else each)
    return traced


def _conditions(config: CorpusConfig) -> Conditions:
    usual = "telephone" if config.name in _ON_THE_TELEPHONE else "clean"
    telephone = (config.channel or usual) == "telephone"
    return Conditions(noise_rate(config), telephone, config.snr_db, config.seed)


def _read_own_words(config: CorpusConfig) -> list[Utterance]:
    """Read a user's recordings. If nothing else labels them, FSDD's way of naming files may."""
    if config.path is None:
        raise ConfigError("own-strings needs your recordings of words; add corpus.path=DATA")
    recordings = _read_own(config, config.path)
    if not (config.pattern or any(each.words for each in recordings)):
        with suppress(DataError):
            recordings = _read_own(config.model_copy(update={"pattern": _FSDD_NAMES}), config.path)
            log.info("labelled the files by their names, as %s", _FSDD_NAMES)
    return recordings


def _read_own(config: CorpusConfig, path: Path | str) -> list[Utterance]:
    return read_corpus(
        path,
        pattern=config.pattern,
        encoding=config.encoding,
        channel=config.audio_channel,
        raw=config.raw,
        allow_commands=config.allow_commands,
    )


def _read_recorded(config: CorpusConfig, cache: StageCache) -> list[Utterance]:
    if config.name == "an4":
        return published.read_an4(_folder(config, published.AN4, cache))
    if config.name == "an4-digits":
        return published.read_an4_digits(_folder(config, published.AN4, cache))
    if config.name == "fsdd":
        return published.read_fsdd(_folder(config, published.FSDD, cache))
    if config.name == "fsdd-strings":
        fsdd = _folder(config, published.FSDD, cache)
        return published.read_fsdd(fsdd, generated.FSDD_STRINGS_TEST_TAKES)
    if config.name in UNPACKED:
        folder = None
        if config.path:
            given = config.path.expanduser()
            folder = _inside(given, config.name) or given
        return UNPACKED[config.name].read(folder)
    training = _read_own(config, config.path or "")
    if config.test is None:
        return training
    test = _read_own(config, config.test)
    if {each.id for each in test} & {each.id for each in training}:
        test = [replace(each, id=f"test-{each.id}") for each in test]
    return _as_part(training, "train") + _as_part(test, "test")


def _as_part(utterances: Sequence[Utterance], part: str) -> list[Utterance]:
    tagged = []
    for each in utterances:
        tags = {**each.tags, "part": part}
        tags.pop("fold", None)
        tagged.append(replace(each, tags=tags))
    return tagged


def _folder(config: CorpusConfig, archive: Archive, cache: StageCache) -> Path:
    """Return a published corpus's folder: the user's copy, or else a download.

    The user's copy may be one level down, in a folder of corpora.
    """
    if config.path is None:
        return archive.fetch(cache)
    folder = config.path.expanduser()
    return _inside(folder, archive.name) or folder
