"""The record that every corpus is a list of."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from asr.audio.source import AudioSource


@dataclass(frozen=True)
class Utterance:
    """One recording, with its transcript and speaker where they are known.

    `words` are lower-cased; `()` means that nothing is said, and `None` that there is no
    transcript. `tags` holds what splits need, such as a take's number.
    """

    id: str
    audio: AudioSource
    words: tuple[str, ...] | None = None
    speaker: str | None = None
    tags: Mapping[str, str] = field(default_factory=dict, hash=False)
