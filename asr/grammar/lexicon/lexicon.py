"""A lexicon: the words that a user asks for, how each is written, and how each may be said."""

import logging
import string
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from asr.corpus.vocabulary import Rules
from asr.grammar.lexicon.config import LexiconConfig
from asr.grammar.lexicon.homophones import find_homophones, with_words_replaced
from asr.grammar.lexicon.languages import Language, find_languages, sets_of
from asr.grammar.lexicon.mixing import mixed_rules, mixed_types
from asr.grammar.lexicon.phones import LANGUAGE_CHANGE, Pronunciation, fold, fold_ipa
from asr.grammar.lexicon.pronunciation import pronounce, unread
from asr.grammar.lexicon.word_file import Entry, as_written, read_word_file
from asr.grammar.lexicon.word_sets import SETS, WordSet, merged, word_set
from asr.support import limits
from asr.support.errors import ConfigError, suggest
from asr.support.wording import name_some

_LETTERS = frozenset(string.ascii_lowercase)

_Sets = Mapping[str, Mapping[Language, WordSet]]  # by their names

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Lexicon:
    """A pronunciation dictionary, with the `written` forms of its words and any number `rules`.

    The words `on_request` are heard only where a grammar asks for them. `types` are the rules of
    whole answers, such as dates. `spellings` gives the words that other spellings stand for.
    """

    pronunciations: Mapping[str, tuple[Pronunciation, ...]]
    written: Mapping[str, str]
    rules: Rules | None = None
    on_request: frozenset[str] = frozenset()
    types: Mapping[str, Rules] | None = None
    spellings: Mapping[str, str] = field(default_factory=dict)

    @property
    def key(self) -> object:
        """The lexicon's whole content, for use in a cache key."""
        return self.lines(), self.rules, self.types, sorted(self.on_request), self.spellings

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
    languages = find_languages(config.language)
    sources = [*config.words, *config.on_request]
    # Later sources outrank earlier ones: first the letters, then other sets, and then files.
    names = sorted(dict.fromkeys(sources), key=lambda each: each != "letters")
    sets = {name: _in_languages(name, languages) for name in names if name in SETS}
    files = {name: _read_file(name, config.encoding) for name in names if name not in SETS}
    from_files = merged(chain.from_iterable(files.values()))
    by_language = {language: _entries_of(language, sets, from_files) for language in languages}
    entries = merged([*chain.from_iterable(by_language.values()), *from_files])
    if len(entries) > limits.VOCABULARY_WORDS:
        raise ConfigError(f"{len(entries)} words are over the limit of {limits.VOCABULARY_WORDS}")
    _check_forms(by_language)

    numbers = {language.code: own for language, own in sets.get("numbers", {}).items()}
    generated = {word for own in numbers.values() for word in own.generated}
    generated.difference_update(also, (each.word for each in from_files))
    listed = {each.word for each in entries}
    further = [Entry(word) for word in also if word not in listed]
    pronunciations = _pronunciations([*entries, *further], by_language, generated)
    written = {each.word: each.written for each in entries if each.written}
    spellings: dict[str, str] = {}
    for own in numbers.values():
        spellings.update(own.spellings or {})
    lexicon = Lexicon(
        pronunciations=pronunciations,
        written={word: form for word, form in written.items() if word in pronunciations},
        rules=mixed_rules({code: own.rules for code, own in numbers.items() if own.rules}),
        on_request=_on_request(config.words, sets, files, written).intersection(pronunciations),
        types=mixed_types({code: own.types for code, own in numbers.items() if own.types}),
        spellings={word: said for word, said in spellings.items() if word not in pronunciations},
    )
    lexicon = _with_homophones_merged(lexicon, generated - written.keys())
    _warn_of_homophones(lexicon)
    return lexicon


def _in_languages(name: str, languages: Sequence[Language]) -> dict[Language, WordSet]:
    """Build a set in each language. Beside one that has `numbers`, another may have only digits."""
    has_numbers = any("numbers" in sets_of(each) for each in languages)
    sets = {}
    for language in languages:
        falls_back = name == "numbers" and has_numbers and name not in sets_of(language)
        sets[language] = word_set("digits" if falls_back else name, language)
    return sets


def _read_file(source: str, encoding: str | None) -> list[Entry]:
    path = Path(source).expanduser()
    if not path.exists():
        remedy = suggest(source, SETS)
        raise ConfigError(f"'{source}' is neither a set of words nor a file; {remedy}")
    return read_word_file(path, encoding)


def _entries_of(language: Language, sets: _Sets, from_files: Sequence[Entry]) -> list[Entry]:
    """Merge the entries of one language's sets, and the lines of files that correct them."""
    entries = [each for own in sets.values() for each in own[language].entries]
    words = {each.word for each in entries}
    return merged([*entries, *(each for each in from_files if each.word in words)])


def _check_forms(by_language: Mapping[Language, Sequence[Entry]]) -> None:
    forms: dict[str, str] = {}
    for language, entries in by_language.items():
        for word, written, _ in entries:
            if written and forms.setdefault(word, written) != written:
                raise ConfigError(
                    f"'{word}' is {written} in {language.name}, but {forms[word]} in another of "
                    f"the languages; choose one in a file of words, as in '{word} = {written}'"
                )


def _on_request(
    usual: Collection[str],
    sets: _Sets,
    files: Mapping[str, Sequence[Entry]],
    written: Collection[str],
) -> frozenset[str]:
    """Find the words that no `usual` source has in a plain string.

    A type's word is one only if it is `written`, as "point" and the letter "november" are: it would
    then be heard alone.
    """
    words = {name: {each.word for each in entries} for name, entries in files.items()}
    everything: set[str] = set().union(*words.values())
    for name, by_language in sets.items():
        words[name] = set()
        for own in by_language.values():
            listed = {each.word for each in own.entries}
            everything |= listed
            words[name] |= listed - own.only_in_types.intersection(written)
    return frozenset(everything.difference(*(words[name] for name in usual)))


def _with_homophones_merged(lexicon: Lexicon, replaceable: Collection[str]) -> Lexicon:
    """Make each `replaceable` word one with any other that sounds the same."""
    pronunciations = dict(lexicon.pronunciations)
    usual = {word: own for word, own in pronunciations.items() if word not in lexicon.on_request}
    replaced = find_homophones(usual, replaceable)
    if not replaced:
        return lexicon
    for word, kept in replaced.items():
        pronunciations[kept] = tuple(dict.fromkeys(pronunciations[kept] + pronunciations.pop(word)))
    spellings = dict(replaced)
    for compound, said in lexicon.spellings.items():
        spellings[compound] = " ".join(replaced.get(word, word) for word in said.split())
    types = lexicon.types or {}
    return replace(
        lexicon,
        pronunciations=pronunciations,
        rules=with_words_replaced(lexicon.rules or {}, replaced),
        types={name: with_words_replaced(rules, replaced) for name, rules in types.items()},
        spellings=spellings,
    )


def _pronunciations(
    entries: Sequence[Entry],
    by_language: Mapping[Language, Sequence[Entry]],
    dispensable: Collection[str],
) -> dict[str, tuple[Pronunciation, ...]]:
    """Pronounce each word as its languages do, or else as the first language that can read it."""
    found: dict[str, list[Pronunciation]] = {each.word: [] for each in entries}
    in_sets = {each.word for own in by_language.values() for each in own}
    for language, own in by_language.items():
        others = [each for each in entries if each.word not in in_sets and not found[each.word]]
        for word, phones in _in_language([*own, *others], language).items():
            found[word] += filter(None, phones)
    mute = [word for word, own in found.items() if not own and word not in dispensable]
    if mute:
        names = " or ".join(each.name for each in by_language)
        is_japanese = any(each.code == "ja" for each in by_language)
        spelling = "write each in kana, or " if is_japanese else ""
        raise ConfigError(
            f"eSpeak NG cannot read {name_some(mute)} as {names}; {spelling}give each "
            f"one's sounds in a file of words, as in '{mute[0]} /IPA/'"
        )
    return {word: tuple(dict.fromkeys(own)) for word, own in found.items() if own}


def _in_language(entries: Sequence[Entry], language: Language) -> dict[str, list[Pronunciation]]:
    found = {each.word: [fold_ipa(ipa, language.code) for ipa in each.ipa] for each in entries}
    unknown = [word for word, own in found.items() if not own]
    if unknown:
        for voice in language.voices:
            for word, ipa in _readings(unknown, voice, language).items():
                found[word].append(fold(ipa, voice))
    return found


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
