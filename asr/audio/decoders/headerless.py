"""Formats of headerless (raw) audio, from a description or from a file's extension."""

import re
from pathlib import Path
from typing import Any

from asr.support.errors import ConfigError, suggest

# soundfile's subtype and byte order.
_LIBSNDFILE_ENCODINGS = {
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
    "vox": ("VOX_ADPCM", "FILE"),
}
# ffmpeg's demuxer with its options, and the codec's one rate in Hz. Asterisk packs G.726 with the
# first sample in a byte's low bits.
FFMPEG_ENCODINGS = {
    "g722": ("g722", 16000),
    "g723": ("g723_1", 8000),
    "g729": ("g729", 8000),
    **{f"g726-{8 * bits}": (f"g726le -code_size {bits}", 8000) for bits in (2, 3, 4, 5)},
}
# Asterisk's extensions. Its `.raw` and `.pcm` are left out, since others use them for any encoding.
ENDINGS = {
    **dict.fromkeys((".ulaw", ".ul", ".mu", ".ulw", ".mulaw"), "mulaw:8000"),
    **dict.fromkeys((".alaw", ".al", ".alw"), "alaw:8000"),
    **dict.fromkeys((".sln", ".slin"), "s16le:8000"),
    **{f".sln{khz}": f"s16le:{khz}000" for khz in (12, 16, 24, 32, 48, 96, 192)},
    ".sln44": "s16le:44100",
    ".gsm": "gsm:8000",
    ".vox": "vox:8000",
    **{f".{name}": f"{name}:{rate}" for name, (_, rate) in FFMPEG_ENCODINGS.items()},
}
_UNREAD_ENDINGS = (".ilbc", ".siren7", ".siren14", ".g719")


def parse_raw(raw: str) -> dict[str, Any]:
    """Parse a raw audio format, `ENCODING:RATE[:CHANNELS]`, into soundfile's arguments.

    For one of `FFMPEG_ENCODINGS`, the subtype is that name.
    """
    match = re.fullmatch(r"([\w-]+):([1-9][0-9]{2,6})(?::([1-9][0-9]?))?", raw.strip().lower())
    if not match:
        raise ConfigError(f"raw audio '{raw}': write ENCODING:RATE in Hz, as in s16le:8000")
    encoding = match[1]
    rate = int(match[2])
    channels = int(match[3] or 1)
    known = [*_LIBSNDFILE_ENCODINGS, *FFMPEG_ENCODINGS]
    if encoding not in known:
        raise ConfigError(f"raw audio '{raw}': {suggest(encoding, known)}")
    if encoding in FFMPEG_ENCODINGS:
        _, codec_rate = FFMPEG_ENCODINGS[encoding]
        if rate != codec_rate or channels != 1:
            raise ConfigError(f"raw audio '{raw}': this codec is always {encoding}:{codec_rate}")
    subtype, endian = _LIBSNDFILE_ENCODINGS.get(encoding, (encoding, "FILE"))
    layout = {"samplerate": rate, "channels": channels}
    return {"format": "RAW", "subtype": subtype, "endian": endian, **layout}


def remedy_for(path: Path) -> str:
    """Return an error message's advice for a file whose header and name give no known format."""
    ending = path.suffix.lower()
    if ending in _UNREAD_ENDINGS:
        return f"{ending} is not read, so convert it with Asterisk's 'file convert'"
    if ending == ".pcm":
        return "state its encoding and rate: --raw mulaw:8000 from Asterisk, or as in s16le:16000"
    return (
        "if it has no header, give its own encoding and rate as --raw ENCODING:RATE, "
        "such as mulaw:8000 or s16le:16000"
    )
