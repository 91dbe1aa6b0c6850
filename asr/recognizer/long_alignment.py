"""Aligning a long take with its transcript, a window at a time, and noticing where the two part.

Plain forced alignment would find a place for a word that was never said. So here the path may skip
a word of the transcript, or hear another, for a price. If the best path does either, the take does
not fit. Coughs, breaths and remarks are other speech, which costs next to nothing.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, product

import numpy as np

from asr.audio.pauses import BLOCK_SECONDS, LEVEL_RATE, block_powers, sounding_blocks
from asr.corpus.utterance import Utterance
from asr.features.extractor import Features
from asr.hmm.topology import FILLER_STATE
from asr.recognizer.batch import piece_of
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.spotting.recordings import PIECE_PAUSE_SECONDS
from asr.search.filler import FillerWeights
from asr.search.graph import LanguageWeights, compile_graph
from asr.search.viterbi import StatePath, best_path
from asr.search.word_graph import WordGraph
from asr.support.arrays import Array
from asr.support.errors import DataError

Span = tuple[float, float]
Choices = Sequence[int]  # the model's words that may stand for one of the transcript's

_WINDOW_SECONDS = 30
_WINDOW_WORDS = 100  # more than can be said in it
_SETTLED_SHARE = 0.8
# In nats.
_SKIPPED_WORD = 250.0
_EXTRA_WORD = 300.0
_OTHER_SPEECH = 20.0
_OTHER_FRAME = 4.0  # so that a word which is unclear is not taken for it


class Misfit(DataError):
    """The error for a take that parts from its transcript: at which `word`, and after what time."""

    def __init__(self, word: int, seconds: float) -> None:
        super().__init__(word, seconds)
        self.word = word
        self.seconds = seconds


def align_take(model: HmmRecognizer, take: Utterance, transcript: Sequence[Choices]) -> list[Span]:
    """Find the start and the end of each word of a take, in seconds. Raises Misfit."""
    frames, times = _features(model, take)
    size = round(_WINDOW_SECONDS / model.scorer.hop_seconds)
    others = sorted(set(chain.from_iterable(transcript)))
    spans: list[Span] = []
    first = 0
    while first < len(frames.values):
        window = frames.take(slice(first, first + size))
        is_last = first + size >= len(frames.values)
        expected = transcript[len(spans) : len(spans) + _WINDOW_WORDS]
        path = _best_path(model, model.scorer.score(window).values, expected, others)
        # The words in a window's last part may be cut short, or wrongly placed by one that is.
        settled_frames = size if is_last else round(_SETTLED_SHARE * size)
        settled = int(np.sum(path.spans[:, 1] <= settled_frames))
        for place in range(settled):
            start, end = first + path.spans[place]
            if place >= len(expected) or path.words[place] not in expected[place]:
                raise Misfit(len(spans), times[start, 0])
            spans.append((times[start, 0], times[end - 1, 1]))
        if is_last:
            break
        first += path.spans[settled - 1, 1] if settled else size // 2
    if len(spans) < len(transcript):
        raise Misfit(len(spans), spans[-1][1] if spans else 0.0)
    return spans


def _features(model: HmmRecognizer, take: Utterance) -> tuple[Features, Array]:
    """Compute the features of a take without its pauses, and each frame's times, (frames, 2)."""
    parts = []
    times = []
    power = block_powers(take.audio.read_parts(LEVEL_RATE), LEVEL_RATE)
    for start, end in sounding_blocks(power, PIECE_PAUSE_SECONDS):
        each = piece_of(take, start * BLOCK_SECONDS, end * BLOCK_SECONDS)
        with suppress(DataError):  # a click, with digital silence round it
            features, timeline = model.as_one_piece(each)
            starts = np.arange(len(features.values))
            own_times = timeline.in_seconds(np.column_stack([starts, starts + 1]))
            times.append(own_times + each.audio.start - take.audio.start)
            parts.append(features)
    if not parts:
        raise Misfit(0, 0.0)
    values = np.concatenate([part.values for part in parts])
    levels = np.concatenate([part.levels for part in parts])
    return Features(values, levels), np.concatenate(times)


def _best_path(
    model: HmmRecognizer, scores: Array, expected: Sequence[Choices], others: Choices
) -> StatePath:
    """Find the best path through any first part of the `expected` words."""
    arcs = []
    for place, choices in enumerate(expected):
        for word in choices:
            arcs.append((place, word, place + 1, 0.0))
            if place:
                arcs.append((place - 1, word, place + 1, -_SKIPPED_WORD))
    places = range(len(expected) + 1)
    arcs += [(place, word, place, -_EXTRA_WORD) for place, word in product(places, others)]
    words = np.zeros((1, len(model.topology.words) + 1))
    weights = LanguageWeights(words, FillerWeights(entry=-_OTHER_SPEECH))
    graph = compile_graph(WordGraph(tuple(arcs), frozenset(places)), model.topology, weights)
    scores[:, FILLER_STATE] -= _OTHER_FRAME
    path = best_path(graph, scores, model.scorer.transitions)
    assert path  # a pause fits any frames
    return path
