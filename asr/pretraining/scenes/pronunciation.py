"""Spelling transcripts in phones, for forced alignment."""

import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from asr.corpus.selection import group_by
from asr.grammar.lexicon import pronunciation
from asr.grammar.lexicon.phones import Pronunciation, fold, phone_set
from asr.hmm.topology import Topology
from asr.support.errors import ConfigError, DataError

PHONE_STATES = 3
Transcripts = Sequence[Sequence[str]]


class Spelling(NamedTuple):
    """Transcripts spelt in phones, with a topology whose "words" are those phones.

    `sounds[n]` holds the pronunciation of each word of transcript n.
    """

    topology: Topology
    sounds: list[list[Pronunciation]]


def in_own_phones(transcripts: Transcripts, language: str | None) -> Spelling:
    """Spell transcripts of one language in all the phones that eSpeak NG tells apart in it."""
    sounds = pronounce(chain.from_iterable(transcripts), language)
    phones = tuple(sorted(set(chain.from_iterable(sounds.values()))))
    topology = Topology(phones, tuple(map(state_count, phones)))
    return Spelling(topology, [[sounds[word] for word in words] for words in transcripts])


def in_shared_phones(transcripts: Transcripts, voices: Sequence[str]) -> Spelling:
    """Spell each transcript, by its own eSpeak NG voice, in the phones that all languages share.

    A word that the voice cannot say has no phones.
    """
    sounds: dict[tuple[str, str], Pronunciation] = {}
    pairs = list(zip(voices, transcripts, strict=True))
    for voice, own in group_by(pairs, lambda pair: pair[0]).items():
        said = _readings(chain.from_iterable(words for _, words in own), voice)
        sounds |= {(voice, word): fold(ipa, voice) for word, ipa in said.items()}
    topology = Topology(phone_set(), (PHONE_STATES,) * len(phone_set()))
    return Spelling(topology, [[sounds[voice, word] for word in words] for voice, words in pairs])


def pronounce(
    words: Iterable[str], language: str | None, section: str = "scenes"
) -> dict[str, tuple[str, ...]]:
    """Return each word's phones by the eSpeak NG voice `language`, or else its letters."""
    said = dict.fromkeys(words, "")
    try:
        if language is not None:
            said |= _readings(said, language)
    except DataError:
        raise ConfigError(
            f"{section}.language: eSpeak NG gives no phones for '{language}'; name one of "
            "its voices, such as en-us, or leave the key out"
        ) from None
    return {word: tuple(ipa.split()) or _letters(word) for word, ipa in said.items()}


def state_count(phone: str) -> int:
    """Return a phone's number of HMM states: three, or five for a pair such as a diphthong."""
    sounds = sum(unicodedata.category(mark) in ("Ll", "Lo") for mark in phone)
    return 5 if sounds > 1 else PHONE_STATES


def _readings(words: Iterable[str], voice: str) -> dict[str, str]:
    """Return each word's IPA, which is empty where eSpeak NG would name its characters."""
    said = pronunciation.pronounce(words, voice)
    return said | dict.fromkeys(pronunciation.unread(said, voice), "")


def _letters(word: str) -> tuple[str, ...]:
    return tuple(mark for mark in word if unicodedata.category(mark)[0] in "LMN") or (word,)
