"""Opening a recording by its content, and telling a whole file from a broken one."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, BinaryIO

import soundfile

from asr.audio import mp3
from asr.audio.external import ffmpeg_container, through_ffmpeg
from asr.audio.wav import MendedWav, wav_layout
from asr.support.errors import ConfigError, DataError, suggest

_UNKNOWN_FRAMES = 1 << 62  # libsndfile gives at least this for a stream of unstated length

_RAW_ENCODINGS = {
    "s8": ("PCM_S8", "FILE"),
    "u8": ("PCM_U8", "FILE"),
    "s16le": ("PCM_16", "LITTLE"),
    "s16be": ("PCM_16", "BIG"),
    "s24le": ("PCM_24", "LITTLE"),
    "s24be": ("PCM_24", "BIG"),
    "s32le": ("PCM_32", "LITTLE"),
    "s32be": ("PCM_32", "BIG"),
    "f32le": ("FLOAT", "LITTLE"),
    "f32be": ("FLOAT", "BIG"),
    "mulaw": ("ULAW", "FILE"),
    "alaw": ("ALAW", "FILE"),
    "gsm": ("GSM610", "FILE"),
}
_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"fLaC", b"OggS", b"FORM", b".snd", b"NIST_1A", b"caff")
HEAD_BYTES = 4096
# libsndfile shortens a length that the file cannot hold, and says so only in its log.
_SHORTENED = re.compile(
    r"^\s*(?:SSND|Data Size|data|riff|Riff size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE
)


class AudioFile(soundfile.SoundFile):
    """A recording that is read forwards.

    soundfile seeks after every read of a seekable file, which streamed FLAC does not allow and
    which disturbs the MP3 decoder.
    """

    exact_length = True

    def seekable(self) -> bool:
        return False

    def skip(self, frames: int) -> None:
        """Move from the start to frame number `frames`."""
        if frames and self.exact_length and super().seekable():
            self.seek(frames)
            return
        while frames and (count := len(self.read(min(frames, 1 << 16), dtype="float32"))):
            frames -= count


def parse_raw(raw: str) -> dict[str, Any]:
    """soundfile's arguments for headerless audio described as `ENCODING:RATE[:CHANNELS]`."""
    match = re.fullmatch(r"([\w-]+):([1-9][0-9]{2,6})(?::([1-9][0-9]?))?", raw.strip().lower())
    if not match:
        raise ConfigError(f"raw audio '{raw}': write ENCODING:RATE in Hz, as in s16le:8000")
    if match[1] not in _RAW_ENCODINGS:
        raise ConfigError(f"raw audio '{raw}': {suggest(match[1], _RAW_ENCODINGS)}")
    subtype, endian = _RAW_ENCODINGS[match[1]]
    layout = {"samplerate": int(match[2]), "channels": int(match[3] or 1)}
    return {"format": "RAW", "subtype": subtype, "endian": endian, **layout}


def has_audio_header(head: bytes) -> bool:
    """Whether a file's first bytes are a signature that headerless audio would not start with."""
    if head.startswith(_SIGNATURES + mp3.ID3_SIGNATURES) or mp3.starts_with_frames(head):
        return True
    return ffmpeg_container(head) is not None and not head.startswith(b"\xff")


def truncated(name: object) -> DataError:
    """The error for a file that ends early."""
    return DataError(f"{name}: truncated: it ends before its audio does; copy or export it again")


@contextmanager
def open_audio(file: BinaryIO, size: int, name: object, raw: str | None) -> Iterator[AudioFile]:
    """The recording in `file`, of `size` bytes. `raw` applies only if it has no header."""
    file.seek(0)
    head = file.read(HEAD_BYTES)
    if not head:
        raise DataError(f"{name}: the file is empty; record or copy it again")
    if head.startswith(b"NIST_1A") and b"shorten" in head[:1024]:
        raise DataError(f"{name}: shorten-compressed SPHERE; convert it with 'sph2pipe -f wav'")
    with ExitStack() as stack:
        try:
            if raw and not has_audio_header(head):
                sound = stack.enter_context(AudioFile(_Unnamed(file), **parse_raw(raw)))
            elif container := ffmpeg_container(head):
                converted = stack.enter_context(through_ffmpeg(file, *container, name))
                sound = stack.enter_context(AudioFile(converted))
            else:
                sound = stack.enter_context(_open_described(file, size, head, name))
            yield sound
        except soundfile.LibsndfileError as error:
            cause = error.error_string.removeprefix("Error : ").rstrip(".")
            raise DataError(
                f"{name}: truncated, damaged or in an unusual codec ({cause}); "
                "copy it again, or convert it to PCM WAV"
            ) from None


def _open_described(file: BinaryIO, size: int, head: bytes, name: object) -> AudioFile:
    layout = wav_layout(file, size)
    if layout and layout.declared is not None and layout.declared > layout.present + 1:
        raise truncated(name)
    if mp3.starts_like_mpeg(head) and not has_audio_header(head):
        raise _not_audio(name)
    view: Any
    if layout and layout.declared is None:
        view = MendedWav(file, layout)
    else:
        view = mp3.Endless(file, size) if mp3.lacks_length(file, head) else _Unnamed(file)
    try:
        sound = AudioFile(view)
    except soundfile.LibsndfileError:
        if has_audio_header(head):
            raise
        raise _not_audio(name) from None
    if layout is None and _ends_early(sound, head):
        sound.close()
        raise truncated(name)
    sound.exact_length = sound.frames < _UNKNOWN_FRAMES and not isinstance(view, mp3.Endless)
    return sound


def _not_audio(name: object) -> DataError:
    return DataError(
        f"{name}: not audio in a known format; if it has no header, "
        "state its encoding and rate, as in --raw s16le:8000"
    )


class _Unnamed:
    """A file from its start, without the name from which soundfile would guess a format."""

    def __init__(self, file: Any) -> None:
        self.readinto, self.seek, self.tell = file.readinto, file.seek, file.tell
        file.seek(0)


def _ends_early(sound: AudioFile, head: bytes) -> bool:
    if sound.format == "NIST":
        count = re.search(rb"sample_count -i (\d{1,18})", head[:1024])
        return count is not None and int(count[1]) > sound.frames * sound.channels
    if sound.format == "OGG":
        return sound.frames >= _UNKNOWN_FRAMES or "lacks an end-of-stream" in sound.extra_info
    return any(
        int(present) + 1 < int(declared) < 0x7F000000  # streaming recorders leave larger values
        for declared, present in _SHORTENED.findall(sound.extra_info)
    )
