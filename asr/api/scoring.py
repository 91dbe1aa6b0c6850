"""`asr.score`: counting word and string errors against reference transcripts."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from asr.corpus.scoring.answers import check_not_floats, parse_for_scoring
from asr.corpus.scoring.errors import count_errors
from asr.corpus.scoring.thresholds import threshold_table
from asr.corpus.scoring.transcripts import Transcripts, comparable
from asr.corpus.utterance import Utterance
from asr.grammar.transcripts import digits_alone
from asr.recognizer.result import Result
from asr.support.errors import ConfigError, DataError

Transcript = Utterance | Result | str
Side = Transcript | Iterable[Transcript] | Mapping[Any, Transcript]


@dataclass(frozen=True)
class Score:
    """The error counts and rates that `score` returns. Rates are fractions.

    Attributes
    ----------
    errors : int
        The sum of `substitutions`, `deletions` and `insertions`.
    words, strings : int
        Of the references.
    correct_strings : int
    word_error, string_accuracy : float
        `errors` over `words`, and `correct_strings` over `strings`.
    thresholds : tuple of dict
        For choosing a `min_confidence`, if the results are `Result`s. Each row has its
        ``threshold``; the strings that it keeps, as ``kept`` and ``kept_share``; and the wrong ones
        among those, as ``wrong`` and ``wrong_share``.

    Examples
    --------
    >>> asr.score("four one five", "four five").deletions
    1
    """

    errors: int
    words: int
    substitutions: int
    deletions: int
    insertions: int
    word_error: float
    strings: int
    correct_strings: int
    string_accuracy: float
    thresholds: tuple[dict[str, float], ...] = field(default=(), compare=False, repr=False)


def score(references: Side, results: Side, *, digits: bool = False) -> Score:
    """Count the errors of recognised strings, as ``asr score`` does.

    Where either of a pair has numerals, they are compared as digits: 0 equals both zero and oh.

    Parameters
    ----------
    references, results : Utterance, Result or str, or a list or a mapping of them
        What was said, and what was heard. Lists are paired in order. Two mappings, or columns of
        pandas, are paired by key, and a reference that has no result counts as deletions.
    digits : bool
        Count digits alone, so that "twenty three" equals 23. A written answer such as 12.50 or
        1968-06-18 counts as one word, and needs a reference that is written the same way.

    Returns
    -------
    Score

    Examples
    --------
    >>> import asr
    >>> found = asr.score(["4155550123", "one two"], [asr.load().decode("call.wav"), "one"])
    >>> found.errors, found.words, found.string_accuracy
    (1, 12, 0.5)
    """
    is_keyed = hasattr(references, "items") and hasattr(results, "items")
    if not is_keyed and (isinstance(references, Mapping) or isinstance(results, Mapping)):
        raise ConfigError("give the references and the results both as lists, or both as mappings")
    references = _entries(references, "references", is_keyed)
    results = _entries(results, "results", is_keyed)
    said = _transcripts(references, "references", digits)
    check_not_floats(said.values(), "references")
    heard = _transcripts(results, "results", digits)
    if not is_keyed:
        _check_pairs(list(references), list(results))
    if not said:
        raise ConfigError("there are no references to score against")
    unmatched = next((key for key in heard if key not in said), None)
    if unmatched:
        raise ConfigError(f"the result '{unmatched}' has no reference; use the same keys for both")
    if digits:
        expected, found = comparable(digits_alone(said), digits_alone(heard))
    else:
        expected, found = comparable(said, heard)
    counts = count_errors(expected, found)
    given = results.values() if isinstance(results, Mapping) else results
    confidences = {
        key: -math.inf if each.rejected else each.confidence
        for key, each in zip(heard, given, strict=True)
        if isinstance(each, Result)
    }
    thresholds = []
    if heard and len(confidences) == len(heard):
        thresholds = threshold_table(expected, found, confidences)
    names = [each.name for each in fields(Score) if each.name != "thresholds"]
    figures = {name: getattr(counts, name) for name in names}
    return Score(**figures, thresholds=tuple(thresholds))


def _check_pairs(references: list[Any], results: list[Any]) -> None:
    """Raise ConfigError if two lists cannot be paired in order."""
    if len(references) != len(results):
        raise ConfigError(
            f"{len(references)} references but {len(results)} results; give one for each"
        )
    for one, other in zip(references, results, strict=True):
        if isinstance(one, Utterance) and isinstance(other, Utterance) and one.id != other.id:
            raise ConfigError(f"'{one.id}' is paired with '{other.id}'; put both in one order")


def _entries(side: Any, name: str, is_keyed: bool) -> list[Any] | Mapping[Any, Any]:
    if isinstance(side, set | frozenset) or hasattr(side, "columns"):
        raise ConfigError(f"the {name} are a {type(side).__name__}; give a list, or one column")
    if is_keyed:  # a mapping, or a column of pandas with its index
        keyed = dict(side.items())
        if len(keyed) < len(side):
            raise ConfigError(f"the index of the {name} repeats; give a list")
        return keyed
    if isinstance(side, Transcript) or not isinstance(side, Iterable):
        return [side]
    return list(side)


def _transcripts(side: Any, name: str, digits: bool) -> Transcripts:
    side = side if isinstance(side, Mapping) else dict(enumerate(side))
    return {str(key): _words(each, f"{name}[{key!r}]", digits) for key, each in side.items()}


def _words(transcript: object, where: str, digits: bool) -> tuple[str, ...]:
    if isinstance(transcript, Utterance):
        if transcript.words is None:
            raise DataError(f"{where}: '{transcript.id}' has no transcript; give it one")
        return transcript.words
    if isinstance(transcript, Result):
        transcript = transcript.digits if digits else transcript.text
    if not isinstance(transcript, str):
        kind = type(transcript).__name__
        raise ConfigError(f"{where}: give an Utterance, a Result or text in quotes, not {kind}")
    return parse_for_scoring(transcript, where)
