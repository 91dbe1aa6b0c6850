"""Files of words, with a line `word = written /IPA/ /IPA/` for each."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from asr.corpus.words import ascii_digits, clean_text, parse_words
from asr.lexicon.phones import fold, unknown_symbols
from asr.support import limits
from asr.support.errors import ConfigError, DataError
from asr.support.text_files import numbered_lines, read_text
from asr.support.wording import name_some

_LINE = re.compile(r"([^=/]*)(?:=\s*([^=/]*|[=/]))?((?:\s*/[^/=]*/[\s,;]*)*)")
# A mark right after the = is a written form, and neither a comment nor a spreadsheet's empty cell.
_COMMENT = re.compile(r"^#.*|(?<=[^=\s])\s+#.*")
_QUOTED_CELL = re.compile(r'^[\s,;]*(?:"(.*)"|(.*?[^=\s]))[\s,;]*$')
_FORM = "write as in 'uno = 1', or 'uno = 1 /uno/' with its sounds in IPA"
_LONGEST = 300


class Entry(NamedTuple):
    """A word, its written form if it has one, and any pronunciations that were given, in IPA."""

    word: str
    written: str | None = None
    ipa: tuple[str, ...] = ()


def read_word_file(path: Path) -> list[Entry]:
    """Read a user's file of words. Raises ConfigError, naming the line at fault."""
    try:
        entries = parse_entries(numbered_lines(read_text(path)), str(path))
    except DataError as error:
        raise ConfigError(str(error)) from None
    if not entries:
        raise ConfigError(f"{path}: there are no words in it; {_FORM}")
    return entries


def parse_entries(lines: Iterable[tuple[int, str]], source: str) -> list[Entry]:
    """Parse a word file's numbered lines. A word that comes twice gets both pronunciations."""
    entries: dict[str, Entry] = {}
    for number, line in lines:
        where = f"{source}:{number}"
        if len(line) > _LONGEST:
            raise ConfigError(f"{where}: over {_LONGEST} characters; put one word on each line")
        if not (entry := _parse(clean_text(line), where)):
            continue
        earlier = entries.get(entry.word, entry._replace(ipa=()))
        if len({earlier.written, entry.written} - {None}) > 1:
            raise ConfigError(
                f"{where}: '{entry.word}' is already written {earlier.written}; keep one of the two"
            )
        written = earlier.written or entry.written
        entries[entry.word] = Entry(entry.word, written, earlier.ipa + entry.ipa)
        if len(entries) > limits.VOCABULARY_WORDS:
            raise ConfigError(f"{source}: over the limit of {limits.VOCABULARY_WORDS} words")
    return list(entries.values())


def as_word(text: str, where: str = "") -> str:
    """Normalise text to one word as transcripts spell it, joining a phrase with underscores."""
    return "_".join(parse_words(text, where))


def _parse(line: str, where: str) -> Entry | None:
    line = _COMMENT.sub("", _QUOTED_CELL.sub(r"\1\2", line)).strip()
    if not line.strip(',;" \t'):
        return None
    match = _LINE.fullmatch(line)
    if not match or re.search(r"[\t,;:\[]", match[1].strip()) or not as_word(match[1], where):
        raise ConfigError(f"{where}: cannot read {line[:40]!r}; {_FORM}")
    word, written = as_word(match[1], where), ascii_digits((match[2] or "").strip())
    if re.search(r"\d", word) and not written.isdecimal():
        raise ConfigError(f"{where}: {line[:40]!r} has a numeral in the word's place; {_FORM}")
    ipa = tuple(re.findall(r"/([^/]*)/", match[3]))
    for each in ipa:
        if (unknown := unknown_symbols(each)) or not fold(each):
            cause = f"has {name_some(unknown)}, which IPA lacks" if unknown else "has no sound"
            raise ConfigError(f"{where}: /{each:.40}/ {cause}; correct it, or leave it out")
    return Entry(word, written or None, ipa)
