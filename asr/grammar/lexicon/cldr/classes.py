"""Writing generated number rules: classes of lines, of which equal ones are kept once."""

from collections.abc import Iterable

from asr.grammar.lexicon.cldr.spellout import Phrase, Words


class ClassWriter:
    """A growing set of `rules`. The classes that it names itself start with `stem`."""

    def __init__(self, stem: str) -> None:
        self.rules: dict[str, list[str]] = {}
        self._stem = stem
        self._names: dict[frozenset[str], str] = {}

    def token(self, lines: Iterable[str]) -> str:
        """Find or add the class of these lines, and return it as a line uses it: `<name>`."""
        distinct = list(dict.fromkeys(lines))
        name = self._names.setdefault(frozenset(distinct), f"{self._stem}_{len(self._names)}")
        self.rules.setdefault(name, distinct)
        return f"<{name}>"

    def add(self, name: str, lines: Iterable[str]) -> None:
        """Add a class under a name of the caller's."""
        self.rules[name] = list(dict.fromkeys(lines))

    def lines_of(self, phrases: Iterable[Phrase], width: int = 0) -> list[str]:
        """Write the lines of listed phrases, whose values get leading zeros up to `width`."""
        return self._factored((words, str(value).zfill(width)) for words, value in phrases)

    def _factored(self, phrases: Iterable[tuple[Words, str]]) -> list[str]:
        """Write one line for all phrases that start alike, so that they share their states."""
        lines = []
        rests: dict[str, list[tuple[Words, str]]] = {}
        for words, digits in dict.fromkeys(phrases):
            if len(words) == 1:
                lines.append(f"{words[0]} = {digits}".strip())
            elif words:
                rests.setdefault(words[0], []).append((words[1:], digits))
        for first, own in rests.items():
            if len(own) == 1:
                words, digits = own[0]
                lines.append(f"{first} {' '.join(words)} = {digits}".strip())
                continue
            known = _common_start([digits for _, digits in own])
            rest = self._factored((words, digits.removeprefix(known)) for words, digits in own)
            lines.append(f"{first} {self.token(rest)} = {known}$1")
        return lines


def unwritten(choices: Iterable[Words]) -> list[str]:
    """Write the lines of phrases that write nothing."""
    return [f"{' '.join(words)} =" for words in choices if words]


def _common_start(texts: list[str]) -> str:
    start = texts[0]
    while not all(text.startswith(start) for text in texts):
        start = start[:-1]
    return start
