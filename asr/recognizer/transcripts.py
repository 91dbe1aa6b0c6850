"""The digits of words that did not come from a search, such as a transcript's."""

from collections.abc import Sequence

from asr.corpus.numerals import spell_out
from asr.corpus.vocabulary import Vocabulary
from asr.search.readings import NumberReader, join_digits


def as_numerals(words: Sequence[str], vocabulary: Vocabulary) -> str:
    """As `Result.digits`."""
    return join_digits(words, NumberReader(vocabulary.phrases).read(words)[0])


def digits_in(tokens: Sequence[str], vocabulary: Vocabulary) -> tuple[str, ...]:
    """Each digit of a transcript in words, numerals or both. Other words are dropped."""
    words = [part for token in spell_out(tokens, {}) for part in token.split("-")]
    return tuple("".join(run for run in as_numerals(words, vocabulary).split() if run.isdecimal()))


def length_of(tokens: Sequence[str], vocabulary: Vocabulary) -> int:
    """What a known length counts: digits under number rules, and otherwise words."""
    return len(digits_in(tokens, vocabulary) if vocabulary.rules else vocabulary.spell(tokens))
