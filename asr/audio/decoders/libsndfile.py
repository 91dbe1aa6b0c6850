"""Reading one stream with libsndfile."""

import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import soundfile

from asr.audio.containers import mp3
from asr.audio.containers.excerpt import Excerpt
from asr.audio.containers.stream import CodedStream, truncated
from asr.audio.decoders.headerless import FFMPEG_ENCODINGS, parse_raw
from asr.audio.decoders.spool import BLOCK_SAMPLES
from asr.support.arrays import Array
from asr.support.errors import DataError

PCM16_STEP = np.float32(1 / 32768)

_UNKNOWN_FRAMES = 1 << 62  # libsndfile gives at least this for a stream of unstated length
_SEEKABLE_CODECS = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")  # FLAC's are named as PCM
# libsndfile shortens a length that the file cannot hold, and says so only in its log.
_SHORTENED = re.compile(
    r"^\s*(?:SSND|Data Size|data|riff|Riff size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE
)


class LibsndfileRefusal(DataError):
    """The error when libsndfile cannot read a stream, or not to its end. ffmpeg may be able to."""

    def __init__(self, name: object, cause: str = "") -> None:
        super().__init__(name, cause)
        self.name = name
        self.cause = cause.removeprefix("Error : ").rstrip(".")

    def __str__(self) -> str:
        return (
            f"{self.name}: truncated, damaged or in an unusual codec ({self.cause}); "
            "copy it again, or convert it to PCM WAV"
        )


class AudioFile(soundfile.SoundFile):
    """An open libsndfile stream, which is read only forwards unless it `has_random_access`.

    soundfile seeks after every read of a seekable file, which streamed FLAC does not allow and
    which disturbs the MP3 decoder.
    """

    exact_length = True
    label: object = "audio"
    _position = 0

    def seekable(self) -> bool:
        return False

    @property
    def has_random_access(self) -> bool:
        """Whether any frame can be reached at once, and is the same however it is reached."""
        return self.exact_length and self.subtype.startswith(_SEEKABLE_CODECS)

    def read_blocks(self, frames: range) -> Iterator[Array]:
        """Yield these frames, or as many as there are, in float32 blocks of (frames, channels)."""
        step = max(1, BLOCK_SAMPLES // self.channels)
        try:
            if frames.start != self._position:
                self._position = self.seek(frames.start)
            while count := min(step, frames.stop - self._position):
                if self.subtype == "PCM_16":  # NumPy converts faster than libsndfile
                    block = self.read(count, dtype="int16", always_2d=True) * PCM16_STEP
                else:
                    block = self.read(count, dtype="float32", always_2d=True)
                self._position += len(block)
                if len(block) < count and self.exact_length:
                    raise LibsndfileRefusal(self.label, "it ends before its audio does")
                yield block
                if len(block) < count:
                    return
        except soundfile.LibsndfileError as error:
            raise LibsndfileRefusal(self.label, error.error_string) from None


def suits_libsndfile(stream: CodedStream) -> bool:
    """Return whether libsndfile should be tried on a stream before ffmpeg."""
    if stream.raw:
        return parse_raw(stream.raw)["subtype"] not in FFMPEG_ENCODINGS
    return not stream.needs_ffmpeg


def open_stream(content: Excerpt, stream: CodedStream, name: object) -> AudioFile:
    """Open a stream with libsndfile, ready to be read from its start."""
    file = Excerpt(content, stream.parts)
    head = file.peek(0, 1024)
    layout = parse_raw(stream.raw) if stream.raw else {}
    if not (layout or stream.demuxer) and mp3.SYNC.match(head):
        # libsndfile would take quiet headerless samples for MPEG frames.
        raise LibsndfileRefusal(name, "no MPEG frames")
    try:
        sound = AudioFile(file if stream.states_length else _Endless(file), **layout)
    except soundfile.LibsndfileError as error:
        raise LibsndfileRefusal(name, error.error_string) from None
    if _ends_early(sound, head):
        sound.close()
        raise truncated(name)
    sound.label = name
    sound.exact_length = stream.states_length and sound.frames < _UNKNOWN_FRAMES
    return sound


def _ends_early(sound: AudioFile, head: bytes) -> bool:
    if sound.format == "NIST":
        frames = re.search(rb"sample_count -i (\d{1,18})", head)
        return frames is not None and int(frames[1]) > sound.frames
    return any(
        int(present) + 1 < int(declared) < 0x7F000000  # streaming recorders leave larger values
        for declared, present in _SHORTENED.findall(sound.extra_info)
    )


class _Endless:
    """A view of an MP3 file that seems far longer than it is, and so is decoded to its real end.

    libsndfile stops at a length estimated from the first frame, which can lose most of a file of
    varying bit rate.
    """

    def __init__(self, file: Excerpt) -> None:
        self._file = file
        self._end = file.size * 64
        self.tell = file.tell

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence == os.SEEK_END:
            return self._file.seek(self._end + offset)
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        if self.tell() >= self._end - 128:  # where the decoder looks for an ID3v1 tag
            buffer[:] = bytes(len(buffer))
            return len(buffer)
        return self._file.readinto(buffer)
