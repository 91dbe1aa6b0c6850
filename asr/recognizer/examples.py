"""From a corpus to the examples that HMM training can use, with a warning for the rest."""

import logging
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from asr.corpus.check import check_corpus
from asr.corpus.read import as_utterances
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.hmm.topology import OTHER, Topology
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.workers import Workers
from asr.training.extraction import Item
from asr.training.training_set import Example

_log = logging.getLogger(__name__)
_NAMED = 5


def transcribed_corpus(corpus: Iterable[Utterance] | str | Path) -> list[Utterance]:
    """A caller's corpus for training, which may be the path of one."""
    utterances = as_utterances(corpus)
    if not any(each.words for each in utterances):
        raise DataError("no utterance has a transcript; training and adaptation need them")
    return utterances


def require_sound(utterances: Sequence[Utterance], workers: Workers, few: bool = False) -> None:
    """Check the corpus, passing on its warnings and stopping at its errors.

    `few` says that a word or two of each kind is all that is expected.
    """
    report = check_corpus(utterances, seconds_per_word=0, workers=workers)
    warnings = [each for each in report.warnings if not (few and each.startswith("rare word"))]
    for warning in warnings[:_NAMED]:
        _log.warning(warning)
    if len(warnings) > _NAMED:
        _log.warning(f"{len(warnings) - _NAMED} more warnings; asr check lists them all")
    if report.errors:
        more = len(report.errors) - 1
        raise DataError(report.errors[0] + f" (and {more} more: see asr check)" * (more > 0))


def name_some(names: Iterable[str]) -> str:
    """The first few of `names`, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _NAMED
    return ", ".join(f"'{name}'" for name in distinct[:_NAMED]) + f" and {more} more" * (more > 0)


def make_examples(
    items: Sequence[Item], lengths: Array, lexicon: Vocabulary, topology: Topology
) -> list[Example]:
    """The items that have a frame for each state. A run of unknown words becomes one OTHER."""
    examples, left_out = [], []
    for number, (item, length) in enumerate(zip(items, lengths.tolist(), strict=True)):
        name, tokens = (
            (item.utterance.id, item.utterance.words) if item.utterance else (item.speaker, ())
        )
        numbers = [topology.index.get(word, OTHER) for word in lexicon.spell(tokens or ())]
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
