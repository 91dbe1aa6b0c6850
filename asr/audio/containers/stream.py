"""The description of one undecoded audio stream within a file."""

from typing import NamedTuple

from asr.audio.containers.excerpt import Part
from asr.support.errors import DataError


class CodedStream(NamedTuple):
    """The place and format of one undecoded audio stream within a file.

    Its `parts` make a file that a decoder reads in full, and `end` is the byte after it. `demuxer`
    is ffmpeg's name for the format, and `label` the name that people know. `seconds` is given where
    the decoder would not find the length, and `doubt` is a warning for the user.
    """

    parts: tuple[Part, ...]
    end: int
    demuxer: str | None = None
    label: str = "audio"
    needs_ffmpeg: bool = False
    states_length: bool = True
    seconds: float | None = None
    doubt: str | None = None
    raw: str | None = None


def truncated(name: object) -> DataError:
    """Build the error for an audio file that ends early."""
    return DataError(f"{name}: truncated: it ends before its audio does; copy or export it again")
