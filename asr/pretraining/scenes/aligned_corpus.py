"""The force-aligned corpus that scenes are cut from: one long recording, with frame labels."""

import logging
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

import numpy as np

from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.features.extractor import FIRST_WORD_CLASS, OTHER_CLASS, PAUSE_CLASS, Features
from asr.features.front_end import FrontEnd
from asr.features.network.log_mel import FRAME, HOP, RATE
from asr.grammar.grammar import Grammar
from asr.pretraining.config import SourcesConfig
from asr.pretraining.scenes.alignment import ALIGNMENT_FEATURES, align_phones
from asr.pretraining.scenes.pronunciation import (
    Spelling,
    in_own_phones,
    in_shared_phones,
    pronounce,
    state_count,
)
from asr.search.viterbi import StatePath
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.parallel.workers import Workers, batches, single_threaded_blas
from asr.support.progress import track
from asr.training.data.store import FeatureStore, write_store
from asr.training.data.training_set import Example, TrainingSet

# The columns of a frame's labels. In each, 0 is a pause; in the first two, 1 is other speech.
# A scene's labels have one more: the frame of the corpus that was said there, or 0 for none.
WORD_CLASS, WORD_STATE, PHONE_STATE, SOURCE = range(4)
# A spoken word. Its times are frames, and `before` and `after` count the pause on either side. One
# that is `bound` goes on with the phrase of the last, as "five" does after "double".
_FIELDS = ("utterance", "word_class", "bound", "start", "end", "before", "after")
TOKEN = np.dtype([(name, np.int64) for name in _FIELDS])
_CENTRE = (FRAME - HOP) // 2  # a frame stands for the hop in its middle

_log = logging.getLogger(__name__)


class AlignedCorpus:
    """A corpus's audio, joined end to end, with its frame labels and its word tokens.

    `samples` is int16 (frames, HOP), `labels` (frames, 3), and `tokens` (words,) of TOKEN.
    `classes`, (3,), counts each column's labels. It pickles as its folders.
    """

    def __init__(self, recordings: Path, alignments: Path) -> None:
        self.folders = recordings, alignments
        samples = np.memmap(recordings / "samples.i16", np.int16, "r")
        self.samples = np.asarray(samples).reshape(-1, HOP)
        self.labels = np.load(alignments / "labels.npy")
        self.tokens = np.load(alignments / "tokens.npy")
        self.classes = np.load(alignments / "classes.npy")

    def __reduce__(self) -> tuple[Any, ...]:
        return AlignedCorpus, self.folders


def write_recordings(folder: Path, utterances: Sequence[Utterance], workers: Workers) -> None:
    """Read each recording once, and store its samples and the features that will align it."""
    groups = batches(utterances, 32)
    with (folder / "samples.i16").open("wb") as file:

        def features() -> Iterator[Features | None]:
            for group in track(workers.map(_read_group, groups), "reading audio", len(groups)):
                for samples, extracted in group:
                    file.write(samples.tobytes())
                    yield extracted

        write_store(folder, features())


def _read_group(utterances: Sequence[Utterance]) -> list[tuple[Array, Features | None]]:
    front_end = FrontEnd(ALIGNMENT_FEATURES)
    read: list[tuple[Array, Features | None]] = []
    for each in utterances:
        samples, _ = each.audio.read(RATE)
        if len(samples) > limits.TRAINING_UTTERANCE_SECONDS * RATE:
            raise DataError(
                f"{each.audio}: over {limits.TRAINING_UTTERANCE_SECONDS} s, the limit for one "
                "training utterance; cut it up with a Kaldi 'segments' file"
            )
        if len(samples) < FRAME or samples.min() == samples.max():
            read.append((np.empty(0, np.int16), None))
            continue
        with single_threaded_blas():
            features = front_end.extract(samples)
        samples = samples - samples.mean()
        levels = np.rint(samples * (32767 / np.abs(samples).max())).astype(np.int16)
        end = _CENTRE + HOP * len(features.levels)
        read.append((levels[_CENTRE:end], features))
    return read


def write_alignments(
    folder: Path,
    recordings: Path,
    transcripts: Sequence[Sequence[str]],
    vocabulary: Vocabulary,
    config: SourcesConfig,
    workers: Workers,
    voices: Sequence[str] | None = None,
) -> None:
    """Force-align `transcripts` with the stored recordings, and store frame labels and tokens.

    Given each one's eSpeak NG voice, the phones are those that all languages share.
    """
    if voices:
        spelling = in_shared_phones(transcripts, voices)
    else:
        spelling = in_own_phones(transcripts, config.language)
    topology = spelling.topology
    store = FeatureStore(recordings)
    usable = _phone_examples(spelling, store)
    word_starts = [[0, *accumulate(map(len, words))][:-1] for words in spelling.sounds]

    data = TrainingSet(store, usable, FrontEnd(ALIGNMENT_FEATURES), workers)
    spellings = pronounce(vocabulary.words, config.language)
    sizes = [sum(map(state_count, spellings[word])) for word in vocabulary.words]
    first_states = list(accumulate(sizes, initial=FIRST_WORD_CLASS))
    numbers = {word: number for number, word in enumerate(vocabulary.words)}
    grammar = Grammar(vocabulary)
    offsets = [0, *accumulate(store.lengths.tolist())]
    labels = np.zeros((offsets[-1], 3), np.int32)
    tokens = []
    for example, path in zip(usable, align_phones(data, topology, word_starts), strict=True):
        item = example.item
        offset = offsets[item]
        own = labels[offset : offsets[item + 1]]
        own[:, PHONE_STATE] = path.states
        spans = _word_spans(path, word_starts[item])
        said = transcripts[item]
        forms = grammar.forms_in_talk(said)
        for word, form, (start, end, before, after) in zip(said, forms, spans, strict=True):
            if form is not None:
                word_class = FIRST_WORD_CLASS + numbers[word]
                first_state = first_states[numbers[word]]
            else:
                word_class = PAUSE_CLASS if word in config.hesitations else OTHER_CLASS
                first_state = word_class
            own[start:end, WORD_CLASS] = word_class
            own[start:end, WORD_STATE] = first_state
            if word_class > OTHER_CLASS:  # every state of a word is entered, in order
                own[start + 1 : end, WORD_STATE] += np.cumsum(np.diff(path.states[start:end]) != 0)
            is_bound = form == ""
            tokens.append((item, word_class, is_bound, offset + start, offset + end, before, after))
    np.save(folder / "labels.npy", labels)
    np.save(folder / "tokens.npy", np.array(tokens, TOKEN))
    classes = [FIRST_WORD_CLASS + len(numbers), first_states[-1], topology.state_count]
    np.save(folder / "classes.npy", classes)


def _phone_examples(spelling: Spelling, store: FeatureStore) -> list[Example]:
    """Make an example, whose words are phones, of each recording that can be aligned."""
    topology, sounds = spelling
    usable = []
    for item, words in enumerate(sounds):
        phones = tuple(topology.index[phone] for phone in chain.from_iterable(words))
        example = Example(item, str(item), phones, int(store.lengths[item]))
        if example.fits(topology) and all(words):
            usable.append(example)
    if not any(example.words for example in usable):
        raise DataError("every recording is too short for its transcript; check the data")
    left_out = len(sounds) - len(usable)
    if left_out:
        _log.warning(f"the scenes leave out {left_out} files: silent, short or unsayable")
    return usable


def _word_spans(path: StatePath, starts: Sequence[int]) -> list[tuple[int, int, int, int]]:
    """Return each word's start and exclusive end frame, and the frames of pause on either side."""
    if not starts:
        return []
    phone_starts, phone_ends = path.spans.T
    last_phones = [start - 1 for start in starts[1:]] + [-1]
    first = phone_starts[list(starts)]
    last = phone_ends[last_phones]
    pauses = np.append(first, len(path.states)) - np.append(0, last)
    return list(zip(first, last, pauses[:-1], pauses[1:], strict=True))
