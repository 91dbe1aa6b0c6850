"""Opening a recording by its content, and telling a whole file from a broken one."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, BinaryIO

import soundfile

from asr.audio.external import ffmpeg_container, through_ffmpeg
from asr.audio.wav import MendedWav, wav_layout
from asr.support.errors import ConfigError, DataError, suggest

UNKNOWN_FRAMES = 1 << 62  # libsndfile gives at least this for a stream of unstated length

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
_ID3_SIGNATURES = (b"ID3\x02", b"ID3\x03", b"ID3\x04")
_HEAD_BYTES = 4096
# libsndfile shortens a length that the file cannot hold, and says so only in its log.
_SHORTENED = re.compile(
    r"^\s*(?:SSND|Data Size|data|riff|Riff size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE
)


class Sound(soundfile.SoundFile):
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
    if head.startswith(_SIGNATURES + _ID3_SIGNATURES):
        return True
    return ffmpeg_container(head) is not None and not head.startswith(b"\xff")


def truncated(name: object) -> DataError:
    """The error for a file that ends early."""
    return DataError(f"{name}: truncated: it ends before its audio does; copy or export it again")


@contextmanager
def open_sound(file: BinaryIO, size: int, name: object, raw: str | None) -> Iterator[Sound]:
    """The recording in `file`, of `size` bytes. `raw` applies only if it has no header."""
    file.seek(0)
    head = file.read(_HEAD_BYTES)
    if not head:
        raise DataError(f"{name}: the file is empty; record or copy it again")
    if head.startswith(b"NIST_1A") and b"shorten" in head[:1024]:
        raise DataError(f"{name}: shorten-compressed SPHERE; convert it with 'sph2pipe -f wav'")
    with ExitStack() as stack:
        try:
            if raw and not has_audio_header(head):
                sound = stack.enter_context(Sound(_unnamed(file), **parse_raw(raw)))
            elif container := ffmpeg_container(head):
                converted = stack.enter_context(through_ffmpeg(file, *container, name))
                sound = stack.enter_context(Sound(converted))
            else:
                sound = stack.enter_context(_open_described(file, size, head, name))
            yield sound
        except soundfile.LibsndfileError as error:
            cause = error.error_string.removeprefix("Error : ").rstrip(".")
            raise DataError(
                f"{name}: truncated, damaged or in an unusual codec ({cause}); "
                "copy it again, or convert it to PCM WAV"
            ) from None


def _open_described(file: BinaryIO, size: int, head: bytes, name: object) -> Sound:
    layout = wav_layout(file, size)
    if layout and layout.declared is not None and layout.declared > layout.present + 1:
        raise truncated(name)
    try:
        sound = Sound(
            MendedWav(file, layout) if layout and layout.declared is None else _unnamed(file)
        )
    except soundfile.LibsndfileError:
        if has_audio_header(head):
            raise
        raise DataError(
            f"{name}: not audio in a known format; if it has no header, "
            "state its encoding and rate, as in --raw s16le:8000"
        ) from None
    if layout is None and _ends_early(sound, head):
        sound.close()
        raise truncated(name)
    if sound.frames >= UNKNOWN_FRAMES or (sound.format == "MP3" and not _counts_frames(file, head)):
        sound.exact_length = False
    return sound


def _unnamed(file: BinaryIO) -> "BinaryIO | _Unnamed":
    """`file` at its start, without the name from which soundfile would guess a format."""
    file.seek(0)
    return _Unnamed(file) if hasattr(file, "name") else file


class _Unnamed:
    def __init__(self, file: Any) -> None:
        self.readinto, self.seek, self.tell = file.readinto, file.seek, file.tell


def _ends_early(sound: Sound, head: bytes) -> bool:
    if sound.format == "NIST":
        count = re.search(rb"sample_count -i (\d{1,18})", head[:1024])
        return count is not None and int(count[1]) > sound.frames * sound.channels
    if sound.format == "OGG":
        return sound.frames >= UNKNOWN_FRAMES or "lacks an end-of-stream" in sound.extra_info
    return any(
        int(present) + 1 < int(declared) < 0x7F000000  # streaming recorders leave larger values
        for declared, present in _SHORTENED.findall(sound.extra_info)
    )


def _counts_frames(file: BinaryIO, head: bytes) -> bool:
    """Whether an MP3 file states its length; otherwise libsndfile estimates it."""
    start = 0
    if head.startswith(_ID3_SIGNATURES):
        start = 10 + sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[9:5:-1]))
    position = file.tell()
    file.seek(start)
    first_frame = file.read(64)
    file.seek(position)
    return b"Xing" in first_frame or b"Info" in first_frame
