"""Decoding one stream with ffmpeg."""

import functools
import logging
import math
import re
import shutil
import subprocess
from collections.abc import Iterator

from asr.audio.containers.excerpt import Excerpt
from asr.audio.containers.stream import CodedStream
from asr.audio.decoders.headerless import FFMPEG_ENCODINGS, parse_raw
from asr.audio.decoders.libsndfile import AudioFile
from asr.audio.decoders.shell_command import last_line
from asr.support.errors import DataError
from asr.support.storage.scratch import SharedFile, shared_file

_TRACK = re.compile(rb"^\[info\] +Stream #0:\d+\S*: Audio: (\w+)", re.MULTILINE)
_DURATION = re.compile(rb"^\[info\] +Duration: (\d+):(\d+):([\d.]+)", re.MULTILINE)
_ERROR = re.compile(rb"\[(?:error|fatal|panic)\] (.*)")
_CUT_SHORT = (b"ended prematurely", b"partial file")
# Puts silence where the time stamps skip, so that what follows keeps its time.
_KEEP_TIME = "aresample=async=1:min_hard_comp=0.01:first_pts=0"

log = logging.getLogger(__name__)


def is_installed() -> bool:
    """Return whether ffmpeg is on the PATH."""
    return shutil.which("ffmpeg") is not None


def decode_tracks(
    content: Excerpt, stream: CodedStream, most_seconds: float, name: object
) -> Iterator[AudioFile]:
    """Decode each audio track of a stream with ffmpeg, and yield it as an open file.

    A track stays open until the next is asked for. Decoding stops just after `most_seconds`.
    """
    demuxer = stream.demuxer
    label = stream.label
    if stream.raw:
        label = parse_raw(stream.raw)["subtype"]
        demuxer, _ = FFMPEG_ENCODINGS[label]
    if not is_installed():
        raise DataError(f"{name}: reading {label} needs ffmpeg; install it, or convert to PCM WAV")
    with shared_file() as packed, shared_file() as unpacked:
        with packed.path.open("wb") as copy:
            copy.writelines(Excerpt(content, stream.parts).blocks())
        # Naming the demuxer keeps ffmpeg from following a playlist to other files.
        reading = f"-protocol_whitelist file -f {demuxer}".split()
        reading += ["-i", f"file:{packed.path}"]
        if math.isfinite(most_seconds):
            reading += ["-t", str(most_seconds + 1)]
        decode = functools.partial(_run, reading, packed, unpacked)
        # Only a run tells which tracks there are; for most files that run is also the last.
        # Raw, WAV and CAF are already known to be whole; ffmpeg calls a short last packet corrupt.
        strict = "" if stream.raw or demuxer in ("wav", "caf") else "-xerror"
        run = decode(0, _amr_options(stream.seconds) if demuxer == "amr" else strict)
        listing = run.stderr.partition(b"Stream mapping:")[0]
        for track, codec in _choose_tracks(listing, name).items():
            is_amr = codec.startswith(b"amr")
            if is_amr and demuxer != "amr":
                run = decode(track, _amr_options(_stated_seconds(listing)))
            elif len(_TRACK.findall(listing)) > 1:
                run = decode(track, f"{strict} -af {_KEEP_TIME}")
            errors = b"\n".join(_ERROR.findall(run.stderr))
            if run.returncode or any(words in errors for words in _CUT_SHORT):
                raise DataError(
                    f"{name}: truncated, damaged or soundless {label} "
                    f"(ffmpeg: {last_line(errors)}); copy or export it again"
                )
            if errors and not is_amr:
                log.warning("%s: some audio may be left out (ffmpeg: %s)", name, last_line(errors))
            with AudioFile(unpacked.path) as sound:
                yield sound


def _choose_tracks(listing: bytes, name: object) -> dict[int, bytes]:
    """Map the number of each audio track that ffmpeg can decode to its codec.

    If there is none, track 0 is chosen, so that ffmpeg's own error is reported.
    """
    codecs = dict(enumerate(_TRACK.findall(listing)))
    known = {track: codec for track, codec in codecs.items() if codec != b"none"}
    if not known:
        return {0: b"none"}
    for track in sorted(codecs.keys() - known.keys()):
        log.warning("%s: audio track %d is left out, since ffmpeg lacks its codec", name, track)
    return known


def _run(
    reading: list[str], packed: SharedFile, unpacked: SharedFile, track: int, options: str
) -> subprocess.CompletedProcess[bytes]:
    general = ["-nostdin", "-hide_banner", "-nostats", "-y", "-v", "level+info"]
    writing = f"-map 0:a:{track} {options} -c:a pcm_f32le -rf64 auto -f wav".split()
    program = shutil.which("ffmpeg") or "ffmpeg"
    command = [program, *general, *reading, *writing, f"file:{unpacked.path}"]
    inherited = packed.descriptors + unpacked.descriptors
    return subprocess.run(command, capture_output=True, pass_fds=inherited)


def _amr_options(seconds: float | None) -> str:
    """Return the ffmpeg options that restore AMR's frames of silence, which it drops as errors."""
    return f"-max_error_rate 1 -af {_KEEP_TIME},apad=whole_dur={seconds or 0.02:.2f}"


def _stated_seconds(listing: bytes) -> float | None:
    stated = _DURATION.search(listing)
    if not stated:
        return None
    hours, minutes, seconds = stated.groups()
    return 3600 * int(hours) + 60 * int(minutes) + float(seconds)
