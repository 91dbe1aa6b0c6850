"""Counting each recording once, however many copies of it a corpus has.

A recording is known by its sound, since a copy may have any name and other bytes.
"""

import json
import logging
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from asr.audio.source import AudioSource
from asr.corpus.copies.likeness import RATE, is_same_sound, likely_pairs, sketch
from asr.corpus.layouts.reading import path_id
from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance, origins_of, speech_kind
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.parallel.workers import Workers, batches
from asr.support.progress import track
from asr.support.storage.cache import StageCache, code_digest, digest
from asr.support.wording import name_some

log = logging.getLogger(__name__)

_LOSSLESS = (".wav", ".wave", ".flac", ".aif", ".aiff", ".sph", ".nist", ".w64", ".au", ".caf")
_PART_RANKS = {"test": 0, "validation": 1}
_BATCH = 64


def without_copies(
    utterances: Sequence[Utterance], cache: StageCache, workers: Workers
) -> list[Utterance]:
    """Keep the best copy of each recording, in the corpus's order, and warn of the others."""
    return each_without_copies([utterances], [None], cache, workers)[0]


def each_without_copies(
    corpora: Sequence[Sequence[Utterance]],
    treatments: Sequence[Hashable],
    cache: StageCache,
    workers: Workers,
) -> list[list[Utterance]]:
    """Keep the best copy of each recording among several corpora, and warn of the others.

    Corpora that are to get different `treatments`, such as noise, each keep their copy. Those
    copies get the same `origin` tag, by which a split keeps them from facing each other.
    """
    everything = [each for corpus in corpora for each in corpus]
    owners = [number for number, corpus in enumerate(corpora) for _ in corpus]

    def treatment(place: int) -> Hashable:
        was_treated = bool(origins_of(everything[place]))  # as in a corpus that was prepared
        return treatments[owners[place]], place if was_treated else None

    kept = dict(enumerate(everything))
    left_out = []
    for places in _find_copies(everything, cache, workers):
        places.sort(key=lambda place: _rank(everything[place]))
        versions = group_by(places, treatment).values()
        origin = everything[places[0]].audio.fingerprint()
        for best, *others in versions:
            for place in others:
                left_out.append((kept.pop(place), everything[best]))
            if len(versions) > 1:
                origins = " ".join(sorted({origin, *origins_of(kept[best])}))
                kept[best] = replace(kept[best], tags={**kept[best].tags, "origin": origins})
    _warn(left_out)
    remaining: list[list[Utterance]] = [[] for _ in corpora]
    for place, each in kept.items():
        remaining[owners[place]].append(each)
    shared_stems = {path_id(copy.id) for copy, _ in left_out}
    return [_with_usual_ids(corpus, shared_stems) for corpus in remaining]


def _rank(utterance: Utterance) -> tuple[int, ...]:
    """Return a key that sorts first the copy to keep: a test set stays whole, with the original."""
    path = utterance.audio.path
    part = _PART_RANKS.get(utterance.tags.get("part", ""), len(_PART_RANKS))
    is_lossy = path.suffix.lower() not in _LOSSLESS
    size = path.stat().st_size if utterance.audio.is_whole_file else 0
    depth = utterance.id.count("/")
    return part, utterance.words is None, is_lossy, depth, -size, len(utterance.id)


def _with_usual_ids(corpus: Sequence[Utterance], stems: set[str]) -> list[Utterance]:
    """Drop from each ID the extension that only told it from a copy, since IDs seed the splits."""
    uses = Counter(path_id(each.id) for each in corpus)
    freed = {stem for stem in stems if uses[stem] == 1}
    renamed = []
    for each in corpus:
        stem = path_id(each.id)
        renamed.append(replace(each, id=stem) if stem in freed else each)
    return renamed


def _warn(left_out: Sequence[tuple[Utterance, Utterance]]) -> None:
    if left_out:
        copy, original = left_out[0]
        names = name_some([each.id for each, _ in left_out], 3)
        log.warning(
            f"'{original.id}' and '{copy.id}' are the same recording; copies are left out: {names}"
        )


def _find_copies(
    utterances: Sequence[Utterance], cache: StageCache, workers: Workers
) -> list[list[int]]:
    """List the places in `utterances` of each recording that is there more than once."""
    by_content: dict[str, list[int]] = {}
    for place, each in enumerate(utterances):
        if speech_kind([each]) != "recorded":
            continue  # the toolkit made it, and chose its fold
        try:
            by_content.setdefault(each.audio.fingerprint(), []).append(place)
        except DataError:
            continue  # the check before training reports unreadable audio
    identical = list(by_content.values())
    sources = [utterances[places[0]].audio for places in identical]
    if len(sources) < 2:
        return [places for places in identical if len(places) > 1]

    def build(folder: Path) -> None:
        (folder / "groups.json").write_text(json.dumps(_group_by_sound(sources, workers)))

    names = [source.path.name for source in sources]
    key = digest(list(by_content), names, code_digest("audio", "corpus"))
    stored = cache.get("copies", key, build) / "groups.json"
    copies = []
    for group in json.loads(stored.read_text()):
        places = sorted(place for number in group for place in identical[number])
        if len(places) > 1:
            copies.append(places)
    return copies


def _group_by_sound(sources: Sequence[AudioSource], workers: Workers) -> list[list[int]]:
    """Group the numbers of `sources` by the recording that they hold."""
    parts = batches(sources, _BATCH)
    sketched = track(workers.map(_sketch_all, parts), "looking for copies", len(parts))
    sketches = np.concatenate(list(sketched))
    stems = [source.path.stem for source in sources]
    groups = {number: [number] for number in range(len(sources))}
    heads = list(groups)  # each source's group, which is named by one of its members
    compared: set[tuple[int, int]] = set()
    # A recording's nearest may all be its own copies, so merged groups are searched again.
    while True:
        searched = list(groups)
        rows = likely_pairs(sketches[searched], [stems[number] for number in searched])
        pairs = sorted({(searched[one], searched[other]) for one, other in rows} - compared)
        compared.update(pairs)
        tasks = batches([(sources[one], sources[other]) for one, other in pairs], _BATCH)
        verdicts = [verdict for batch in workers.map(_compare_all, tasks) for verdict in batch]
        for pair, is_copy in zip(pairs, verdicts, strict=True):
            head, absorbed = sorted(heads[number] for number in pair)
            if is_copy and head != absorbed:
                for number in groups.pop(absorbed):
                    heads[number] = head
                    groups[head].append(number)
        if len(groups) == len(searched):
            return list(groups.values())


def _sketch_all(sources: Sequence[AudioSource]) -> Array:
    return np.stack([sketch(_samples(source)) for source in sources])


def _compare_all(pairs: Sequence[tuple[AudioSource, AudioSource]]) -> list[bool]:
    return [_is_copy(first, second) for first, second in pairs]


def _is_copy(first: AudioSource, second: AudioSource) -> bool:
    is_converted = first.path.stem == second.path.stem and first.path.suffix != second.path.suffix
    return is_same_sound(_samples(first), _samples(second), expected=is_converted)


def _samples(source: AudioSource) -> Array:
    """Read a recording, or give silence, which is like nothing, if it cannot be read."""
    try:
        return source.read(RATE)[0]
    except DataError:
        return np.zeros(1, np.float32)
