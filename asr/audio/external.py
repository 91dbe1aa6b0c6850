"""Audio that another program decodes: ffmpeg, or a command in a Kaldi `wav.scp`."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from asr.support import limits
from asr.support.errors import DataError

# Offset, signature, ffmpeg's demuxer, and the name that people know. Naming the demuxer keeps
# ffmpeg from following a playlist to other files.
_CONTAINERS = (
    (4, b"ftyp", "mov", "M4A"),
    (0, b"\x1a\x45\xdf\xa3", "matroska", "WebM"),
    (0, b"#!AMR", "amr", "AMR"),
    (0, b"\x30\x26\xb2\x75", "asf", "WMA"),
    (0, b"\xff\xf1", "aac", "AAC"),
    (0, b"\xff\xf9", "aac", "AAC"),
)


def ffmpeg_container(head: bytes) -> tuple[str, str] | None:
    """The demuxer and the common name of a format that needs ffmpeg, from a file's first bytes."""
    for offset, signature, demuxer, label in _CONTAINERS:
        if head.startswith(signature, offset):
            return demuxer, label
    return None


@contextmanager
def through_ffmpeg(file: BinaryIO, demuxer: str, label: str, name: object) -> Iterator[Path]:
    """A temporary WAV file that holds the first audio stream of `file`."""
    program = shutil.which("ffmpeg")
    if program is None:
        raise DataError(f"{name}: reading {label} needs ffmpeg; install it, or convert to WAV")
    with tempfile.TemporaryDirectory(prefix="asr-") as folder:
        packed, unpacked = Path(folder, "packed"), Path(folder, "unpacked.wav")
        file.seek(0)
        with packed.open("wb") as copy:  # M4A needs seeking, and `file` may be standard input
            shutil.copyfileobj(file, copy)
        arguments = (
            f"-nostdin -v error -xerror -protocol_whitelist file -f {demuxer} -i {packed.name} "
            f"-map 0:a:0 -t {limits.RECORDING_SECONDS + 1} -c:a pcm_f32le -rf64 auto"
        )
        run = subprocess.run(
            [program, *arguments.split(), unpacked.name], cwd=folder, capture_output=True
        )
        if run.returncode or b"ended prematurely" in run.stderr:
            raise DataError(
                f"{name}: truncated, damaged or soundless {label} "
                f"(ffmpeg: {last_line(run.stderr)}); copy or export it again"
            )
        yield unpacked


@contextmanager
def command_output(command: str, name: object) -> Iterator[Path]:
    """A temporary file that holds what a shell command prints."""
    with tempfile.TemporaryDirectory(prefix="asr-") as folder:
        path = Path(folder, "output")
        with path.open("wb") as output:
            run = subprocess.run(
                command, shell=True, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE
            )
        if run.returncode:
            raise DataError(
                f"{name}: the command ended with status {run.returncode} "
                f"({last_line(run.stderr)}); mend it in wav.scp"
            )
        yield path


def last_line(messages: bytes) -> str:
    """A program's last words."""
    lines = messages.decode(errors="replace").strip().splitlines()
    return lines[-1][:200] if lines else "no message"
