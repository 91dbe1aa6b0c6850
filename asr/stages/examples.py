"""From a corpus to the examples that HMM training can use, with a warning for the rest."""

import logging
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from pathlib import Path

from asr.corpus.check import check_corpus
from asr.corpus.layouts.detection import as_utterances
from asr.corpus.layouts.reading import suggesting_check
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.hmm.topology import OTHER, Topology
from asr.parallel.workers import Workers
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.wording import MOST_NAMED, name_some
from asr.training.extraction import Item
from asr.training.training_set import Example

_log = logging.getLogger(__name__)


def transcribed_corpus(corpus: Iterable[Utterance] | str | Path) -> list[Utterance]:
    """A caller's corpus for training, which may be the path of one."""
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
    """Stop at a missing transcript or a repeated ID now, and not after an hour's work on scenes."""
    if len({each.id for each in utterances if each.words is not None}) < len(utterances):
        require_valid(utterances, workers)


def make_examples(
    items: Sequence[Item], lengths: Array, vocabulary: Vocabulary, topology: Topology
) -> list[Example]:
    """The items that have a frame for each state. A run of unknown words becomes one OTHER."""
    examples, left_out = [], []
    for number, (item, length) in enumerate(zip(items, lengths.tolist(), strict=True)):
        name, tokens = (
            (item.utterance.id, item.utterance.words) if item.utterance else (item.speaker, ())
        )
        numbers = [topology.index.get(word, OTHER) for word in vocabulary.spell(tokens or ())]
        if len(numbers) > limits.STRING_WORDS:
            raise DataError(
                f"'{name}': the transcript is over the limit of {limits.STRING_WORDS} words; cut "
                "the recording up with a Kaldi 'segments' file"
            )
        words = [n for word, run in groupby(numbers) for n in ([word] if word == OTHER else run)]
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
