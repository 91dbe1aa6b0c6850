"""The record that every corpus is a list of."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from asr.audio.source import AudioSource
from asr.corpus.words import parse_words


@dataclass(frozen=True, init=False)
class Utterance:
    """One recording, with its transcript and speaker where they are known.

    Parameters
    ----------
    id : str
        A name that no other utterance of the corpus has.
    audio : str or path
        The recording. It is not read until it is needed.
    words : str or list of str, optional
        What is said, as text or word by word. They are kept as a tuple, in lower case; ``()``
        means that nothing is said, and None that there is no transcript.
    speaker : str, optional
    tags : mapping of str to str, optional
        What splits need, such as ``{"take": "3"}`` or ``{"part": "validation"}``.

    Examples
    --------
    >>> import asr
    >>> asr.Utterance("call", "call.wav", "Four, one, five.").words
    ('four', 'one', 'five')
    """

    id: str
    audio: AudioSource
    words: tuple[str, ...] | None
    speaker: str | None
    tags: Mapping[str, str]

    def __init__(
        self,
        id: str,
        audio: AudioSource | str | os.PathLike[str],
        words: str | Iterable[str] | None = None,
        speaker: str | None = None,
        tags: Mapping[str, str] | None = None,
    ) -> None:
        if isinstance(audio, str | os.PathLike):
            audio = AudioSource(Path(audio))
        if isinstance(words, str):
            words = parse_words(words, id)
        elif words is not None:
            words = tuple(str(word).lower() for word in words)
        vars(self).update(id=id, audio=audio, words=words, speaker=speaker, tags=tags or {})

    def __hash__(self) -> int:
        return hash((self.id, self.audio))


def takes_of(utterance: Utterance) -> list[str]:
    """The recordings that it is spliced from, one for each word, or else just itself."""
    return utterance.tags.get("takes", "").split() or [utterance.id]


def speech_kind(utterances: Iterable[Utterance]) -> str:
    """How the speech was made: "recorded", "spliced" or "synthetic", or several joined by "and"."""
    return " and ".join(sorted({each.tags.get("speech", "recorded") for each in utterances}))
