"""Cutting each long take into its words: by the user's labels, at its pauses, or by alignment."""

import functools
import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from asr.corpus.config import CorpusConfig
from asr.corpus.layouts.labels import Interval, read_labels
from asr.corpus.numerals import spell_out
from asr.corpus.utterance import Utterance
from asr.corpus.words import parse_words
from asr.corpus.writing.file_names import file_names
from asr.corpus.writing.textgrid import is_unedited, textgrid, write_textgrids
from asr.grammar.lexicon.config import lexicon_section
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.long_alignment import Misfit, align_take
from asr.support.errors import DataError
from asr.support.parallel.workers import Workers, local_threads
from asr.support.progress import track
from asr.support.storage.scratch import temporary_folder
from asr.support.wording import counted
from asr.system.building import build_recognizer
from asr.system.takes.bursts import Bursts, Span
from asr.system.takes.likeness import CutTake, first_unlike, shape_of

_MARGIN_SECONDS = 0.04
_OVERSHOOT_SECONDS = 0.1  # of a label, past the end of its recording
_LABEL_ENDINGS = (".TextGrid", ".textgrid", ".txt")
_BY_HAND = "correct the transcript, or give the take a TextGrid or Audacity's labels"

_Cuts = tuple[list[Interval], CutTake]

_log = logging.getLogger(__name__)


def cut_takes(
    recordings: Sequence[Utterance],
    config: CorpusConfig,
    usual_folder: Path | None,
    workers: Workers,
) -> list[Utterance]:
    """Replace each recording of several words with one utterance for each, in order.

    The cuts that are made here go as TextGrids to `config.cuts`, or else to any `usual_folder`.
    Raises DataError, naming every take that does not fit its transcript.
    """
    folder = config.cuts.expanduser() if config.cuts else usual_folder
    stems = file_names([each.id for each in recordings], "")
    cuts = {}
    for each in recordings:
        labels = _own_labels(each, folder and folder / stems[each.id], config.encoding)
        if labels is not None:
            cuts[each.id] = labels
    takes = [each for each in recordings if each.id not in cuts and len(_transcript(each)) > 1]
    made, problems = _cut_all(takes, config.language, workers) if takes else ({}, [])
    if folder and made:
        durations = {each.id: each.audio.duration() for each in takes if each.id in made}
        grids = {f"{stems[id]}.TextGrid": textgrid(made[id], durations[id]) for id in made}
        write_textgrids(folder, grids)
        _log.info("cut %s into words; the TextGrids are in %s", counted(len(made), "take"), folder)
    if problems:
        raise DataError("\n".join(problems))
    cuts |= made
    words = []
    for each in recordings:
        words += _as_utterances(each, cuts[each.id]) if each.id in cuts else [each]
    return words


def _transcript(take: Utterance) -> tuple[str, ...]:
    return spell_out(take.words or (), {})


def _own_labels(
    take: Utterance, in_folder: Path | None, encoding: str | None
) -> list[Interval] | None:
    """Read the labels that the user has made or corrected: among the cuts, or beside the take."""
    places = [in_folder] if in_folder else []
    if take.audio.is_whole_file:
        places.append(take.audio.path.with_suffix(""))
    for place in places:
        for ending in _LABEL_ENDINGS:
            path = place.with_name(place.name + ending)
            if path.is_file() and not is_unedited(path):
                labels = read_labels(path, encoding)
                if labels is not None:
                    return _checked(labels, take, path)
    return None


def _checked(labels: Sequence[Interval], take: Utterance, path: Path) -> list[Interval]:
    """Write each label as transcripts are, and check that it is one word within the take."""
    duration = take.audio.duration()
    checked: list[Interval] = []
    for label in labels:
        where = f"{path}: '{label.text}' at {label.start:g} s"
        words = spell_out(parse_words(label.text, str(path)), {})
        if len(words) != 1:
            raise DataError(f"{where} is not one word; give each word its own label")
        if label.end > duration + _OVERSHOOT_SECONDS or label.start >= duration:
            raise DataError(f"{where} is past the end of {take.audio}; are these its labels?")
        if checked and label.start < checked[-1].end - _OVERSHOOT_SECONDS:
            raise DataError(f"{where} overlaps the label before it; give each word its own time")
        checked.append(Interval(words[0], label.start, min(label.end, duration)))
    if not checked:
        raise DataError(f"{path}: it labels no word; label some, or remove it")
    return checked


def _cut_all(
    takes: Sequence[Utterance], language: str | None, workers: Workers
) -> tuple[dict[str, list[Interval]], list[str]]:
    """Cut the takes. Returns the words of each that fits, by its ID, and why the others do not."""
    model = _aligner(takes, language) if language else None
    outcomes = local_threads(workers).map(functools.partial(_attempt, model), takes)
    fitting = {}
    problems = []
    for take, outcome in zip(takes, track(outcomes, "cutting takes", len(takes)), strict=True):
        if isinstance(outcome, DataError):
            problems.append(str(outcome))
        else:
            fitting[take] = outcome
    heard = [cut_take for _, cut_take in fitting.values()]
    unlike = first_unlike(heard) if heard else []
    made = {}
    for (take, (words, _)), place in zip(fitting.items(), unlike, strict=True):
        if place is None:
            made[take.id] = words
        else:
            text, start, _ = words[place]
            problems.append(
                f"{take.audio}: word {place + 1}, near {start:.1f} s, does not sound like the "
                f"others that are labelled '{text}'; {_BY_HAND}"
            )
    return made, problems


def _attempt(model: HmmRecognizer | None, take: Utterance) -> _Cuts | DataError:
    try:
        return _cut(model, take)
    except DataError as error:
        return error


def _cut(model: HmmRecognizer | None, take: Utterance) -> _Cuts:
    """Cut one take at its pauses. With a `model`, an alignment says which sound is which word."""
    transcript = _transcript(take)
    bursts = Bursts(take.audio)
    if model:
        spans = _aligned(model, take, transcript, bursts)
    else:
        spans = bursts.words(len(transcript)) or []
    if not spans:
        raise DataError(
            f"{take.audio}: its pauses do not part it into the {len(transcript)} words of its "
            f"transcript; give corpus.language to align them, or {_BY_HAND}"
        )
    shapes = np.array([shape_of(bursts.features[bursts.frames(span)]) for span in spans])
    widened = _with_margins(spans, bursts.duration)
    words = [Interval(word, *span) for word, span in zip(transcript, widened, strict=True)]
    return words, CutTake(take.speaker, transcript, shapes)


def _aligner(takes: Sequence[Utterance], language: str) -> HmmRecognizer:
    """Build a model of the takes' words."""
    tokens = {token for take in takes for token in _transcript(take)}
    spelt = sorted(token for token in tokens if not token.isdecimal())
    with temporary_folder() as folder:
        (folder / "words.txt").write_text("\n".join(spelt), "utf-8")
        sources: list[str | Path] = ["digits"] if len(spelt) < len(tokens) else []
        if spelt:
            sources.append(folder / "words.txt")
        model, _ = build_recognizer(lexicon_section(language, sources, encoding="utf-8"))
    return model


def _aligned(
    model: HmmRecognizer, take: Utterance, transcript: Sequence[str], bursts: Bursts
) -> list[Span]:
    """Align a take, and check that no word was put where nothing was said."""
    choices: Mapping[str, list[int]] = {token: _choices(model, token) for token in set(transcript)}
    try:
        spans = bursts.snapped(align_take(model, take, [choices[token] for token in transcript]))
        unsaid = bursts.first_unsaid(spans)
        if unsaid is not None:
            raise Misfit(unsaid, spans[unsaid][0])
    except Misfit as misfit:
        place = "after its last word"
        if misfit.word < len(transcript):
            place = f"at word {misfit.word + 1}, '{transcript[misfit.word]}'"
        raise DataError(
            f"{take.audio}: it parts from its transcript {place}, near {misfit.seconds:.1f} s; "
            f"{_BY_HAND}"
        ) from None
    return spans


def _choices(model: HmmRecognizer, token: str) -> list[int]:
    """List the numbers of the words that a token may be said as: for 0, both zero and oh."""
    vocabulary = model.vocabulary
    words = [word for word, digit in vocabulary.numerals.items() if digit == token]
    return [model.topology.index[word] for word in words or vocabulary.spell([token])]


def _with_margins(spans: Sequence[Span], duration: float) -> list[Span]:
    """Widen each span a little, but no further than half way to the next."""
    middles = [(before[1] + after[0]) / 2 for before, after in pairwise(spans)]
    limits = zip([0.0, *middles], [*middles, duration], strict=True)
    return [
        (max(earliest, start - _MARGIN_SECONDS), min(latest, end + _MARGIN_SECONDS))
        for (start, end), (earliest, latest) in zip(spans, limits, strict=True)
    ]


def _as_utterances(take: Utterance, words: Sequence[Interval]) -> list[Utterance]:
    utterances = []
    for number, (text, start, end) in enumerate(words, 1):
        began = take.audio.start
        audio = replace(take.audio, start=began + round(start, 3), end=began + round(end, 3))
        utterances.append(replace(take, id=f"{take.id}-{number:03}", audio=audio, words=(text,)))
    return utterances
