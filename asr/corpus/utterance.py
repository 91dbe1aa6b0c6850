"""`Utterance`, the record that every corpus is a list of."""

import io
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asr.audio.source import AudioSource, to_mono
from asr.corpus.words import EMPTY_CELLS, parse_words
from asr.support.errors import ConfigError

ADDED_NOISE = "added_noise"  # the tag of an utterance in one of a fold's noisy conditions


@dataclass(frozen=True, init=False)
class Utterance:
    """One recording, with its transcript and speaker where they are known.

    Parameters
    ----------
    id : str
        A name that no other utterance of the corpus has.
    audio : path or (samples, sample_rate)
        The recording. A file is not read until it is needed. Samples are shaped (samples,) or
        (samples, channels), and are copied.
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
        audio: AudioSource | str | os.PathLike[str] | tuple[Any, int],
        words: str | Iterable[str] | None = None,
        speaker: str | None = None,
        tags: Mapping[str, str] | None = None,
    ) -> None:
        if isinstance(audio, str | os.PathLike):
            audio = AudioSource(Path(audio))
        elif not isinstance(audio, AudioSource):
            audio = _in_memory(audio, id)
        if not isinstance(words, tuple) and str(words) in EMPTY_CELLS:
            words = None
        if not isinstance(speaker, str) and str(speaker) in EMPTY_CELLS:  # Nan is also a name
            speaker = None
        if isinstance(words, str):
            words = parse_words(words, id)
        elif isinstance(words, Iterable):
            words = tuple(str(word).lower() for word in words)
        elif words is not None:
            raise ConfigError(f"'{id}': the words are text, so put {words} in quotes")
        vars(self).update(id=id, audio=audio, words=words, speaker=speaker, tags=tags or {})

    def __hash__(self) -> int:
        return hash((self.id, self.audio))


def _in_memory(audio: object, id: str) -> AudioSource:
    from scipy.io import wavfile  # libsndfile would stamp the time on it, and so miss the cache

    samples, rate = split_rate(audio)
    file = io.BytesIO()
    wavfile.write(file, round(rate), to_mono(samples, f"the samples of '{id}'"))
    return AudioSource(Path(str(id)), data=file.getvalue())


def split_rate(audio: Any) -> tuple[Any, int]:
    """Validate and unpack a caller's (samples, sample_rate) pair."""
    with suppress(ValueError, TypeError):
        samples, rate = audio if isinstance(audio, tuple | list) else ()
        if 1000 <= rate <= 1_000_000:
            return samples, rate
    raise ConfigError("audio is a path, or (samples, sample_rate) with the rate in Hz")


def takes_of(utterance: Utterance) -> list[str]:
    """List the IDs of the recordings that an utterance is spliced from, or else just its own ID.

    A spliced utterance has one recording for each word.
    """
    return utterance.tags.get("takes", "").split() or [utterance.id]


def origins_of(utterance: Utterance) -> set[str]:
    """Name the recordings that an utterance shares with others that were made from them."""
    return set(utterance.tags.get("origin", "").split())


def speech_kind(utterances: Iterable[Utterance]) -> str:
    """Say how the speech was made: "recorded", "spliced", "synthetic", or some joined by "and"."""
    return " and ".join(sorted({each.tags.get("speech", "recorded") for each in utterances}))
