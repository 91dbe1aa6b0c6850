"""Compiling CLDR's cardinals into number rules that nest, as the English ones do.

All genders and cases are one union: whatever may count thousands may come before any word for
"thousand", and any remainder may follow that. Mixing them cannot change a value, and it spares the
search a copy of the graph for each.
"""

import functools
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product

from asr.grammar.lexicon.cldr.classes import ClassWriter, unwritten
from asr.grammar.lexicon.cldr.patterns import Pattern, patterns_of
from asr.grammar.lexicon.cldr.spellout import Phrase, Spellout, Words
from asr.grammar.lexicon.cldr.syntax import LEAST_SCALE, Parts, Substitution, Text, place_of

LIMIT = 10**9  # the least number that cannot be said
_ENDING = re.compile(r"[^\s\xad\u200b-]*")

_Patterns = tuple[Pattern, ...]


@dataclass
class _Heads:
    """The ways to say the multiples of one scale: "two hundred", or "<count> thousand".

    `counts` and `scale_words` are by the words before the count, and by whether any follow it.
    """

    listed: list[Phrase] = field(default_factory=list)
    counts: dict[tuple[Words, bool], list[Pattern]] = field(default_factory=dict)
    scale_words: dict[tuple[Words, bool], list[Words]] = field(default_factory=dict)


class CardinalCompiler:
    """A compiler of a language's cardinals, which adds the classes that they need to `writer`."""

    def __init__(self, spellout: Spellout, writer: ClassWriter) -> None:
        self._spellout = spellout
        self._writer = writer
        self._patterns = functools.cache(self._find_patterns)
        self._lines = functools.cache(self._write_lines)

    def lines(self, numbers: range, width: int = 0) -> list[str]:
        """Write the lines that say `numbers`, which get leading zeros up to `width`."""
        return self._lines(self._in_every_form(numbers), width)

    def _in_every_form(self, numbers: range) -> _Patterns:
        patterns: list[Pattern] = []
        for rule_set in self._spellout.cardinals:
            patterns += self._patterns(rule_set, numbers)
        return _distinct(patterns)

    def _find_patterns(self, rule_set: str, numbers: range) -> _Patterns:
        return tuple(patterns_of(self._spellout, rule_set, numbers))

    def _write_lines(self, patterns: _Patterns, width: int) -> list[str]:
        listed = []
        groups: dict[tuple[int, Parts], list[Pattern]] = {}
        for pattern in patterns:
            if pattern.scale == 1:
                listed += [(words, pattern.quotients[0]) for words in self._said(pattern.parts)]
                continue
            place = place_of("remainder", pattern.parts)
            after = () if place is None else pattern.parts[place + 1 :]
            if not any(self._said(after)):
                after = ()
            groups.setdefault((pattern.scale, after), []).append(pattern)
        lines = self._writer.lines_of(listed, width)
        for (scale, after), own in groups.items():
            lines += self._lines_of_scale(own, str(scale).removeprefix("1"), after, width)
        return lines

    def _lines_of_scale(
        self, patterns: Sequence[Pattern], zeros: str, after: Parts, width: int
    ) -> list[str]:
        """Write the lines of one scale: a multiple of it alone, and one with a remainder."""
        exact = _Heads()
        continued = _Heads()
        tails: list[Pattern] = []
        for pattern in patterns:
            place = place_of("remainder", pattern.parts)
            if place is None:
                self._add_head(exact, pattern)
                continue
            endings, own_tails = self._remainders(pattern.parts[place], pattern.remainders)
            tails += own_tails
            self._add_head(continued, pattern._replace(parts=(*pattern.parts[:place], endings)))
        head_width = max(0, width - len(zeros))
        lines = []
        if heads := self._head_lines(exact, head_width):
            lines.append(f"{self._writer.token(heads)} = $1 {zeros}")
        if heads := self._head_lines(continued, head_width):
            head = self._writer.token(heads)
            tail = self._writer.token(self._lines(_distinct(tails), len(zeros)))
            for link, last in product(("", *self._spellout.links), self._said(after)):
                said = filter(None, (head, link, tail, *last))
                lines.append(f"{' '.join(said)} = $1 $2")
        return lines

    def _remainders(self, part: Text | Substitution, numbers: range) -> tuple[Text, list[Pattern]]:
        """Return the endings that a remainder gives the word before it, and its own patterns."""
        assert isinstance(part, Substitution)
        endings = []
        tails = []
        for pattern in self._patterns(part.rule_set, numbers):
            first, *others = pattern.parts
            if not (part.is_ending and isinstance(first, Text)):
                endings.append("")
                tails.append(pattern)
                continue
            for text in first.choices:
                rest = _ENDING.sub("", text, count=1)
                endings.append(text.removesuffix(rest))
                tails.append(pattern._replace(parts=(Text((rest,)), *others)))
        return Text(tuple(dict.fromkeys(endings))), tails

    def _add_head(self, heads: _Heads, pattern: Pattern) -> None:
        parts = pattern.parts
        place = place_of("quotient", parts)
        if place is None or pattern.scale == LEAST_SCALE:
            for count in pattern.quotients:
                said = self._said(parts, count * pattern.scale, pattern.scale)
                heads.listed += [(self._unlinked(words), count) for words in said]
        if place is None:
            return
        before = self._said(parts[:place])
        scale_words = [*map(self._unlinked, self._said(parts[place + 1 :]))]
        if 1 in pattern.quotients and not any(before):  # people say "hundred" for "one hundred"
            heads.listed += [(words, 1) for words in scale_words]
        if pattern.scale == LEAST_SCALE:
            return
        quotient = parts[place]
        assert isinstance(quotient, Substitution)
        counts = self._patterns(quotient.rule_set, pattern.quotients)
        for first, last in product(before, scale_words):
            heads.counts.setdefault((first, bool(last)), []).extend(counts)
            heads.scale_words.setdefault((first, bool(last)), []).append(last)
            if first or last:  # or else the count's own rules say the word of scale
                heads.counts[first, bool(last)] += self._in_every_form(pattern.quotients)

    def _head_lines(self, heads: _Heads, width: int) -> list[str]:
        lines = self._writer.lines_of(heads.listed, width)
        for (first, has_last), counts in heads.counts.items():
            said = [*first, self._writer.token(self._lines(_distinct(counts), width))]
            if has_last:
                said.append(self._writer.token(unwritten(heads.scale_words[first, has_last])))
            lines.append(f"{' '.join(said)} = $1")
        return lines

    def _unlinked(self, words: Words) -> Words:
        """Drop a link from the end of a multiple, since it is offered after every one."""
        return words[:-1] if words and words[-1] in self._spellout.links else words

    def _said(self, parts: Parts, number: int = 0, scale: int = 1) -> list[Words]:
        return [*map(self._spellout.words, self._spellout.filled(parts, number, scale))]


def _distinct(patterns: Iterable[Pattern]) -> _Patterns:
    return tuple(dict.fromkeys(patterns))
