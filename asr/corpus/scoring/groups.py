"""Groups of utterances whose errors are correlated, by a shared speaker or spliced recordings."""

from collections import Counter
from collections.abc import Mapping, Sequence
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

    def tally(self, id: str, pairs: Sequence[Pair]) -> tuple[Counter[str], Counter[str]]:
        """Count the errors and the reference words of an utterance's alignment, by group.

        An insertion counts against the word before it.
        """
        names = self.names.get(id) or (id,)
        errors = Counter[str]()
        words = Counter(dict.fromkeys(names, 0))
        place = -1
        for said, heard in pairs:
            if said is not None:
                place += 1
            name = names[min(max(place, 0), len(names) - 1)]
            if said is not None:
                words[name] += 1
            if said != heard:
                errors[name] += 1
        return errors, words


def shares(counts: Counter[str]) -> dict[str, float]:
    """Normalise `counts` to sum to one, or share one evenly if they are all zero."""
    total = counts.total()
    return {name: count / total if total else 1 / len(counts) for name, count in counts.items()}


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
