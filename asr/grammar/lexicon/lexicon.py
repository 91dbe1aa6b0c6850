"""A lexicon: the words that a user asks for, how each is written, and how each may be said."""

import logging
import string
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from asr.corpus.vocabulary import Rules
from asr.grammar.lexicon.config import LexiconConfig
from asr.grammar.lexicon.languages import Language, find_language
from asr.grammar.lexicon.phones import LANGUAGE_CHANGE, Pronunciation, fold, fold_ipa
from asr.grammar.lexicon.pronunciation import pronounce, unread
from asr.grammar.lexicon.word_file import Entry, as_written, read_word_file
from asr.grammar.lexicon.word_sets import SETS, WordSet, merged, word_set
from asr.support import limits
from asr.support.errors import ConfigError, suggest
from asr.support.wording import name_some

_LETTERS = frozenset(string.ascii_lowercase)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Lexicon:
    """A pronunciation dictionary, with the `written` forms of its words and any number `rules`.

    The words `on_request` are heard only where a grammar asks for them. `types` are the rules of
    whole answers, such as dates.
    """

    pronunciations: Mapping[str, tuple[Pronunciation, ...]]
    written: Mapping[str, str]
    rules: Rules | None = None
    on_request: frozenset[str] = frozenset()
    types: Mapping[str, Rules] | None = None

    @property
    def key(self) -> object:
        """The lexicon's whole content, for use in a cache key."""
        return self.lines(), self.rules, self.types, sorted(self.on_request)

    def lines(self) -> list[str]:
        """Format the lexicon as the lines of a word file, which a user may correct and reuse."""
        lines = []
        for word, own in self.pronunciations.items():
            form = f" = {as_written(self.written[word])}" if word in self.written else ""
            sounds = " ".join(f"/{' '.join(phones)}/" for phones in own)
            lines.append(f"{word}{form} {sounds}")
        return lines


def make_lexicon(config: LexiconConfig, also: Sequence[str] = ()) -> Lexicon:
    """Build a lexicon from word sets and files. eSpeak NG pronounces words that have no IPA.

    A file's lines outrank a set's, so that they can correct it. `also` are further words.
    """
    language = find_language(config.language)
    sources = [*config.words, *config.on_request]
    # Later sources outrank earlier ones: first the letters, then other sets, and then files.
    in_order = sorted(sources, key=lambda each: (each not in SETS, each != "letters"))
    sets = {source: _read(source, language, config.encoding) for source in in_order}
    entries = merged(chain.from_iterable(each.entries for each in sets.values()))
    if len(entries) > limits.VOCABULARY_WORDS:
        raise ConfigError(f"{len(entries)} words are over the limit of {limits.VOCABULARY_WORDS}")
    on_request = {each.word for each in entries}
    for source in config.words:
        on_request -= {each.word for each in sets[source].entries} - sets[source].on_request
    listed = {each.word for each in entries}
    further = [Entry(word) for word in also if word not in listed]
    lexicon = Lexicon(
        pronunciations=_pronunciations([*entries, *further], language),
        written={each.word: each.written for each in entries if each.written},
        rules=next((each.rules for each in sets.values() if each.rules), None),
        on_request=frozenset(on_request),
        types=next((each.types for each in sets.values() if each.types), None),
    )
    _warn_of_homophones(lexicon)
    return lexicon


def _read(source: str, language: Language, encoding: str | None) -> WordSet:
    if source in SETS:
        return word_set(source, language)
    path = Path(source).expanduser()
    if not path.exists():
        remedy = suggest(source, SETS)
        raise ConfigError(f"'{source}' is neither a set of words nor a file; {remedy}")
    return WordSet(read_word_file(path, encoding))


def _pronunciations(
    entries: Sequence[Entry], language: Language
) -> dict[str, tuple[Pronunciation, ...]]:
    found = {each.word: [fold_ipa(ipa, language.code) for ipa in each.ipa] for each in entries}
    unknown = [word for word, own in found.items() if not own]
    if unknown:
        for voice in language.voices:
            for word, ipa in _readings(unknown, voice, language).items():
                found[word].append(fold(ipa, voice))
    mute = [word for word, own in found.items() if not any(own)]
    if mute:
        spelling = "write each in kana, or " if language.code == "ja" else ""
        raise ConfigError(
            f"eSpeak NG cannot read {name_some(mute)} as {language.name}; {spelling}give each "
            f"one's sounds in a file of words, as in '{mute[0]} /IPA/'"
        )
    return {word: tuple(dict.fromkeys(filter(None, own))) for word, own in found.items()}


def _readings(words: Sequence[str], voice: str, language: Language) -> dict[str, str]:
    """Return the IPA of the words that an eSpeak NG voice reads by the language's own rules.

    For the rest it changes language or names characters, and nobody would say those sounds.
    """
    named = unread(words, voice)
    readings = {}
    for word, ipa in pronounce(words, voice).items():
        is_read = not (language.is_misread or word in named or LANGUAGE_CHANGE.search(ipa))
        # A Latin letter is said by its name, which other scripts' languages take from English.
        if is_read or word in _LETTERS:
            readings[word] = ipa
    return readings


def _warn_of_homophones(lexicon: Lexicon) -> None:
    """Warn of words that have the same phones, and are not known to be written alike."""
    first: dict[Pronunciation, str] = {}
    pairs = []

    def form(word: str) -> str | None:
        return lexicon.written.get(word, None if lexicon.rules else word)

    for word, own in lexicon.pronunciations.items():
        if word not in lexicon.on_request:  # those are heard only under a grammar anyway
            others = {first.setdefault(phones, word) for phones in own}
            for other in sorted(others):
                if form(other) != form(word):
                    pairs.append(f"{other}' and '{word}")
    if pairs:
        _log.warning(f"these sound alike, so only a grammar can part them: {name_some(pairs)}")
