"""Files of words, with a line `word = written /IPA/ /IPA/` for each."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from asr.corpus.words import ascii_digits, clean_text, parse_words
from asr.grammar.lexicon.phones import fold_ipa, unknown_symbols
from asr.support import limits
from asr.support.errors import ConfigError, DataError
from asr.support.text_files import numbered_lines, read_text
from asr.support.wording import name_some

_DOUBLE_QUOTES = '"“”„«»「」'
_SINGLE_QUOTES = "'‘’‚‹›`"
# These part one field from another, so a word or a bare form that has one is really two things.
_PARTING = r"\t=/\\|,;()\[\]{}<>⟨⟩→"
_TOKEN = rf"[^\s{_PARTING}{_DOUBLE_QUOTES}]+"
_BARE = rf"{_TOKEN}(?:[^\S\t]+(?!\#){_TOKEN})*"
_IPA = r"/[^/=]*/|\[[^\[\]=]*\]|\\[^\\=]*\\"  # as dictionaries enclose it
_LINE = re.compile(
    rf"""
    (?P<word>(?:[^{_PARTING}:\#]|(?<=\S)\#)+)\t*
    (?:\s*=\s*(?:
        (?P<quoted>[{_DOUBLE_QUOTES}][^{_DOUBLE_QUOTES}]*[{_DOUBLE_QUOTES}]
            |[{_SINGLE_QUOTES}][^{_SINGLE_QUOTES}]*[{_SINGLE_QUOTES}])
        |(?P<bare>{_BARE}|\S)
        |(?!\s*\[)  # '= [noise]' may be a written form or IPA
    ))?
    (?P<ipa>(?:[\s,;]*(?:{_IPA}))*)
    [\s,;]*(?:(?<=\s)\#.*)?
    """,
    re.VERBOSE,
)
# Signs that a bare form of several characters is not what was meant.
_UNCLEAR = re.compile(
    rf"""
    ^[{_SINGLE_QUOTES}]|[{_SINGLE_QUOTES}]$  # half a pair of quotes
    |\d.*\s|\s.*\d  # a numeral, and something more
    |\#\s?[^\W\d]  # a comment
    |[\u0250-\u0258\u025a-\u02b8ˈˌː]  # letters that only IPA has
    |^\d+\.0+$  # a numeral as a spreadsheet rewrites it
    """,
    re.VERBOSE,
)
_QUOTED_CELL = re.compile(r'"((?:[^"]|"")*)"[\s,;]*')
_OPTIONAL_SOUND = re.compile(r"\(([^()]*)\)")
_FORM = "write as in 'uno = 1', or 'uno = 1 /uno/' with its sounds in IPA"
_LONGEST = 300


class Entry(NamedTuple):
    """A word, its written form if it has one, and any pronunciations that were given, in IPA."""

    word: str
    written: str | None = None
    ipa: tuple[str, ...] = ()


def read_word_file(path: Path, encoding: str | None = None) -> list[Entry]:
    """Read a user's file of words. Raises ConfigError, naming the line at fault."""
    try:
        entries = parse_entries(numbered_lines(read_text(path, encoding)), str(path))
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
        entry = _parse(clean_text(line), where)
        if not entry:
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


def as_written(form: str) -> str:
    """Spell a written form as a word file needs it: bare if that is clear, or else in quotes."""
    if _is_clear(form):
        return form
    return f"'{form}'" if set(form).intersection(_DOUBLE_QUOTES) else f'"{form}"'


def _is_clear(form: str) -> bool:
    """Return whether a written form can mean only itself, with no quotes round it."""
    return len(form) == 1 or bool(re.fullmatch(_BARE, form) and not _UNCLEAR.search(form))


def _parse(line: str, where: str) -> Entry | None:
    line = line.lstrip(",; \t")  # a spreadsheet's empty cells
    if cell := _QUOTED_CELL.fullmatch(line):
        line = cell[1].replace('""', '"').strip()
    if line.startswith("#") or not line.strip(',;" \t'):
        return None
    match = _LINE.fullmatch(line)
    word = as_word(match["word"], where) if match else ""
    if not (match and word) or (match["bare"] and not _is_clear(match["bare"])):
        literal = "; a written form in quotes is taken as it stands" if "=" in line else ""
        raise ConfigError(f"{where}: cannot read {line[:40]!r}; {_FORM}{literal}")
    form = match["quoted"][1:-1] if match["quoted"] else (match["bare"] or "")
    written = ascii_digits(form.strip())
    if re.search(r"\d", word) and not written.isdecimal():
        raise ConfigError(f"{where}: {line[:40]!r} has a numeral in the word's place; {_FORM}")
    ipa = []
    for enclosed in re.findall(_IPA, match["ipa"]):
        ipa += _ways(enclosed[1:-1])
    for each in ipa:
        unknown = unknown_symbols(each)
        if unknown or not fold_ipa(each):
            cause = f"has {name_some(unknown)}, which IPA lacks" if unknown else "has no sound"
            raise ConfigError(f"{where}: /{each:.40}/ {cause}; correct it, or leave it out")
    return Entry(word, written or None, tuple(ipa))


def _ways(ipa: str) -> list[str]:
    """List the pronunciations in IPA that has alternatives, as "a, b" and "a(b)" have."""
    ways = []
    for each in re.split(r"[,;]|\s~\s", ipa):
        ways.append(_OPTIONAL_SOUND.sub(r"\1", each))
        ways.append(_OPTIONAL_SOUND.sub("", each))
    return list(dict.fromkeys(way.strip() for way in ways))
