"""Checking a corpus and turning it into examples for HMM training, with warnings for the rest."""

import logging
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from asr.corpus.check import check_corpus
from asr.corpus.layouts.detection import as_utterances
from asr.corpus.layouts.reading import suggesting_check
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.topology import OTHER, Topology
from asr.recognizer.base import Recognizer
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.parallel.workers import Workers
from asr.support.progress import named, track
from asr.support.wording import MOST_NAMED, name_some
from asr.training.data.extraction import Item
from asr.training.data.suspect_transcripts import suspect_transcripts
from asr.training.data.training_set import Example, TrainingSet

_log = logging.getLogger(__name__)


def transcribed_corpus(corpus: Iterable[Utterance] | str | Path) -> list[Utterance]:
    """Return a corpus's utterances, reading it if it is a path. Refuse one unfit to train on."""
    utterances = as_utterances(corpus)
    if not any(each.words for each in utterances):
        raise DataError(
            "no utterance has a transcript; training and adaptation need them, and 'asr check' "
            "shows what was read"
        )
    if any(each.tags.get("corpus") == "spoken-numbers" for each in utterances):
        raise DataError(
            "spoken-numbers is for testing alone, and its labels are not the words that were said; "
            "train on another corpus"
        )
    return utterances


def require_valid(
    utterances: Sequence[Utterance], workers: Workers, counted_words: Collection[str] = ()
) -> None:
    """Check the corpus, passing on its warnings and stopping at its errors.

    Only `counted_words` are worth a warning if they are rare.
    """
    report = check_corpus(
        utterances, seconds_per_word=0, counted_words=counted_words, workers=workers
    )
    for warning in report.warnings[:MOST_NAMED]:
        _log.warning(warning)
    if len(report.warnings) > MOST_NAMED:
        _log.warning(f"{len(report.warnings) - MOST_NAMED} more warnings; asr check lists them all")
    if len(report.errors) > 1:
        raise DataError(f"{report.errors[0]} (and {len(report.errors) - 1} more: see asr check)")
    if report.errors:
        with suggesting_check():
            raise DataError(report.errors[0])


def require_transcripts(utterances: Sequence[Utterance], workers: Workers) -> None:
    """Refuse a missing transcript or a repeated ID now, and not after an hour's work on scenes."""
    if len({each.id for each in utterances if each.words is not None}) < len(utterances):
        require_valid(utterances, workers)


def with_words_said(
    utterances: Sequence[Utterance], recognizer: Recognizer, workers: Workers
) -> list[Utterance]:
    """Replace the transcripts' numerals by the words that a trained model hears for them."""
    if not recognizer.vocabulary.rules:
        return list(utterances)
    said = workers.map(recognizer.words_said, utterances)
    pairs = zip(utterances, track(said, "aligning numerals", len(utterances)), strict=True)
    return [each if each.words is None else replace(each, words=words) for each, words in pairs]


def note_numerals(utterances: Sequence[Utterance], vocabulary: Vocabulary) -> None:
    """Log the utterances whose numerals of several digits will be taken one digit at a time.

    These are the numerals that no number rules can be aligned for.

    If all such labels are wrong alike, a model learns them, and no check of their fit would tell.
    """
    rows = {
        each.id: token
        for each in utterances
        for token in each.words or ()
        if len(vocabulary.spell([token])) > 1
    }
    if rows:
        numeral = next(iter(rows.values()))
        _log.log(
            logging.WARNING if vocabulary.rules else logging.INFO,
            named(
                f"numerals are taken one digit at a time, such as {numeral} for "
                f"'{' '.join(vocabulary.spell([numeral]))}'; if other words were said, write them "
                f"in {name_some(rows, 3)}"
            ),
        )


def warn_of_transcripts(data: TrainingSet, acoustic: AcousticModel) -> None:
    """Warn of the utterances that fit some other string far better than their transcripts."""
    suspects = suspect_transcripts(data, acoustic)
    if suspects:
        _log.warning(named(f"unlike their transcripts, so check: {name_some(suspects)}"))


def make_examples(
    items: Sequence[Item], lengths: Array, vocabulary: Vocabulary, topology: Topology
) -> list[Example]:
    """Make training examples of the items that have a frame for each state, and warn of the rest.

    A run of unknown words becomes one OTHER.
    """
    examples = []
    left_out = []
    for number, (item, length) in enumerate(zip(items, lengths.tolist(), strict=True)):
        name = item.utterance.id if item.utterance else item.speaker
        tokens = item.utterance.words if item.utterance else ()
        numbers = [topology.index.get(word, OTHER) for word in vocabulary.spell(tokens or ())]
        if len(numbers) > limits.STRING_WORDS:
            raise DataError(
                f"'{name}': the transcript is over the limit of {limits.STRING_WORDS} words; cut "
                "the recording up with a Kaldi 'segments' file"
            )
        words: list[int] = []
        for word, run in groupby(numbers):
            words += [OTHER] if word == OTHER else run
        example = Example(number, name, tuple(words), length)
        if example.fits(topology):
            examples.append(example)
        elif item.copy == 0:
            left_out.append(name)
    if left_out:
        _log.warning(
            f"left out, being silent or too short for their transcripts: {name_some(left_out)}"
        )
    return examples
