"""Groups of utterances whose errors are correlated, by a shared speaker or spliced recordings."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

# A reference word and a recognised word; None on one side is an insertion or a deletion.
Pair = tuple[str | None, str | None]


class Grouping(NamedTuple):
    """The independent units of a test set, for intervals and tests: utterances, takes or speakers.

    `names` gives an utterance one group, or one for each of its words. An utterance that it does
    not list is a group of its own.
    """

    unit: Literal["utterance", "take", "speaker"] = "utterance"
    names: Mapping[str, Sequence[str]] = {}

    def misheard(self, id: str, pairs: Sequence[Pair]) -> Counter[str]:
        """Count the errors of an utterance's alignment, in each group that has any."""
        names = self.names.get(id) or (id,)
        errors, _ = errors_by_word(pairs, len(names))
        counts = Counter[str]()
        for name, count in zip(names, errors, strict=True):
            counts[name] += count
        return +counts

    def totals(self, ids: Iterable[str], values: Iterable[float]) -> list[float]:
        """Sum the `values` of some utterances within each group. Each must be in only one."""
        totals: dict[str, float] = defaultdict(float)
        for id, value in zip(ids, values, strict=True):
            (name,) = self.names.get(id) or (id,)
            totals[name] += value
        return list(totals.values())


def errors_by_word(pairs: Sequence[Pair], places: int) -> tuple[list[int], list[int]]:
    """Count an alignment's errors and reference words in each place; the last takes any left over.

    An insertion counts against the word before it.
    """
    errors = [0] * places
    words = [0] * places
    said_so_far = 0
    for said, heard in pairs:
        said_so_far += said is not None
        place = min(max(said_so_far, 1), places) - 1
        words[place] += said is not None
        errors[place] += said != heard
    return errors, words


def coarsest(groupings: Iterable[Grouping]) -> Grouping:
    """Choose the grouping that has the largest groups, by which several systems are compared."""
    return max(groupings, key=lambda each: ("utterance", "take", "speaker").index(each.unit))


def error_sources(misheard: Mapping[str, Counter[str]]) -> dict[str, str]:
    """Attribute each wrong utterance to one group: the most common of its `misheard` groups.

    That is the one which most utterances name. One cause often spoils neighbouring words too. Were
    their errors shared out among several groups, they would pass for independent evidence.
    """
    named = Counter(name for own in misheard.values() for name in own)
    sources = {}
    for id, own in misheard.items():
        if own:
            sources[id] = max(sorted(own), key=lambda name: named[name])
    return sources


def find_grouping(
    speakers: Mapping[str, str | None], takes: Mapping[str, Sequence[str]], by_speaker: bool
) -> Grouping:
    """Group utterances by speaker if that is asked and there are several, or else by shared takes.

    `speakers` and `takes` are given for each utterance. One that is decoded twice has the same
    single take twice.
    """
    if by_speaker and all(speakers.values()) and len(set(speakers.values())) > 1:
        return Grouping("speaker", {id: (str(speaker),) for id, speaker in speakers.items()})
    uses = Counter(take for own in takes.values() for take in set(own))
    if any(count > 1 for count in uses.values()):
        return Grouping("take", takes)
    return Grouping()
