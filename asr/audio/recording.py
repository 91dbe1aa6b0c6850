"""Opening and hashing a whole recording, which is decoded once for all of its segments."""

import functools
import hashlib
import io
import logging
import math
import os
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from asr.audio.containers.excerpt import Excerpt
from asr.audio.containers.signatures import HEAD_BYTES, WAV, has_audio_header
from asr.audio.containers.splitting import find_streams
from asr.audio.containers.stream import CodedStream
from asr.audio.decoders.headerless import ENDINGS, remedy_for
from asr.audio.decoders.libsndfile import (
    AudioFile,
    LibsndfileRefusal,
    open_stream,
    suits_libsndfile,
)
from asr.audio.decoders.shell_command import command_output, named_inputs
from asr.audio.decoders.spool import STORE, DecodedAudio, Frames, Spool
from asr.audio.decoders.stream_decoder import StreamDecoder
from asr.support import limits
from asr.support.errors import DataError
from asr.support.storage.cache import digest

_SMALL_FILE_BYTES = 1 << 21
_BRIEF_FILE_BYTES = 1 << 17

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Recording:
    """A whole recording, which can be opened for reading or hashed.

    It is a file, the entry at byte `offset` of a Kaldi archive, a `command`'s output, or `data`. A
    command's output is cached, and it runs again only under another `run`. Errors call the
    recording `name`.
    """

    path: Path
    raw: str | None = None
    command: str | None = None
    data: bytes | None = field(default=None, repr=False)
    offset: int | None = None
    run: str = ""
    name: object = field(default="audio", compare=False)

    @property
    def raw_format(self) -> str | None:
        """The encoding and rate to use if there is no header: `raw`, or else by file extension."""
        return self.raw or ENDINGS.get(self.path.suffix.lower())

    @contextmanager
    def open(self, *, whole: bool) -> Iterator[Frames]:
        """Open the audio for reading, decoding and caching it if it cannot be read in place.

        If it is wanted `whole`, a recording over the length limit may be refused.
        """
        version = self._version()
        if kept := STORE.find(version):
            yield kept
        elif self.command is not None:
            yield STORE.get(version, functools.partial(self._decode_output, whole))
        else:
            with self._open_content() as content, ExitStack() as stack:
                remembered = not whole and self.data is None
                streams = _cached_streams(self, version) if remembered else self.streams(content)
                decode = functools.partial(self._decode, content, streams, whole)
                direct = self._open_directly(content, streams, whole, stack)
                yield direct or STORE.get(version, decode)

    @contextmanager
    def open_coded(self, stream: CodedStream) -> Iterator[AudioFile]:
        """Open one of its streams with libsndfile, which can say how that is coded."""
        with self._open_content() as content, open_stream(content, stream, self.name) as sound:
            yield sound

    def streams(self, content: Excerpt | None = None) -> list[CodedStream]:
        """Find the audio streams in the file, and log a warning for anything doubtful in it."""
        if content is None:
            with self._open_content() as content:
                return self.streams(content)
        if not content.size:
            raise DataError(f"{self.name}: the file is empty; record or copy it again")
        streams, doubts = find_streams(content, self.raw_format, self.name)
        for doubt in doubts:
            log.warning("%s: %s", self.command or self.path, doubt)
        return streams

    def content_hash(self) -> str:
        """Hash what the samples are made from: usually the file's bytes.

        For a command that names its audio, that is the command and its files, since what it prints
        may differ every time, as when SoX dithers.
        """
        if self.command is not None:
            files = named_inputs(self.command)
            if any(map(_holds_audio, files)):
                hashes = [Recording(file, name=self.name).content_hash() for file in files]
                return digest(os.path.expandvars(self.command), hashes)
            return _cached_hash(self, self._version())
        with self._open_content() as content:
            if content.size <= _SMALL_FILE_BYTES or self.data is not None:
                return _hash(content.blocks())
        return _cached_hash(self, self._version())

    def hash_afresh(self) -> str:
        """Hash the file's bytes, or the samples that the command gave, ignoring any cached hash."""
        if self.command is None:
            with self._open_content() as content:
                return _hash(content.blocks())
        with self.open(whole=False) as audio:
            samples = _hash(block.tobytes() for block in audio.read_blocks(range(audio.frames)))
            return f"{samples} {audio.samplerate} {audio.channels}"

    def _open_directly(
        self, content: Excerpt, streams: list[CodedStream], whole: bool, stack: ExitStack
    ) -> Frames | None:
        """Open the audio without the shared cache if that costs no more, or else return None."""
        if len(streams) == 1 and suits_libsndfile(streams[0]):
            with suppress(LibsndfileRefusal):
                sound = stack.enter_context(open_stream(content, streams[0], self.name))
                if sound.has_random_access:
                    return sound
                if whole and content.size <= _BRIEF_FILE_BYTES:
                    return self._decoder(content, whole).keep(sound, Spool())
        return None

    def _decoder(self, content: Excerpt, whole: bool) -> StreamDecoder:
        return StreamDecoder(content, limits.RECORDING_SECONDS if whole else math.inf, self.name)

    def _decode(
        self, content: Excerpt, streams: list[CodedStream], whole: bool, spool: Spool
    ) -> DecodedAudio:
        try:
            return self._decoder(content, whole).decode(streams, spool)
        except LibsndfileRefusal:
            if self.raw_format or has_audio_header(content.peek(0, HEAD_BYTES)):
                raise
            remedy = remedy_for(self.path)
            raise DataError(f"{self.name}: not audio in a known format; {remedy}") from None

    def _decode_output(self, whole: bool, spool: Spool) -> DecodedAudio:
        with self._open_content() as content:
            return self._decode(content, self.streams(content), whole, spool)

    def _version(self) -> Hashable:
        """Build a cache key that identifies this recording, and changes when its files do."""
        if self.data is not None:
            return self  # bytes remember their hash, so this is quick after the first time
        with self._translating_os_errors():
            files = [self.path]
            if self.command is not None:
                files = list(filter(_holds_audio, named_inputs(self.command)))
            marks = tuple(_file_version(file) for file in files)
            # The PATH and the working folder decide which programs and files a name stands for.
            folder = Path.cwd() if self.command else None
            return self, os.environ.get("PATH"), folder, marks

    @contextmanager
    def _open_content(self) -> Iterator[Excerpt]:
        with self._translating_os_errors(), self._open_file() as file:
            size = file.seek(0, os.SEEK_END)
            content = Excerpt(file, [range(size)])
            yield content if self.offset is None else self._archive_entry(content, self.offset)

    @contextmanager
    def _open_file(self) -> Iterator[BinaryIO]:
        if self.data is not None:
            yield io.BytesIO(self.data)
        elif self.command is not None:
            with command_output(self.command, self.name) as file:
                yield file
        else:
            with self.path.open("rb") as file:
                yield file

    def _archive_entry(self, archive: Excerpt, offset: int) -> Excerpt:
        head = archive.peek(offset, 12)
        if not WAV.signature.match(head):
            raise DataError(
                f"{self.name}: no WAV file starts at this byte of the archive; "
                "write the archive and its wav.scp again"
            )
        end = offset + 8 + int.from_bytes(head[4:8], "little")
        return Excerpt(archive, [range(offset, min(end, archive.size))])

    @contextmanager
    def _translating_os_errors(self) -> Iterator[None]:
        try:
            if "\0" in str(self.path):
                raise FileNotFoundError
            yield
        except FileNotFoundError:
            raise DataError(f"{self.name}: no such audio file; check the path") from None
        except OSError as error:
            cause = error.strerror or error
            raise DataError(f"{self.name}: cannot read ({cause}); give a readable file") from None


def _file_version(path: Path) -> tuple[int, ...]:
    state = path.stat()
    return state.st_dev, state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns


def _holds_audio(path: Path) -> bool:
    if path.suffix.lower() in (*ENDINGS, ".raw", ".pcm", ".ark"):
        return True
    with suppress(OSError), path.open("rb") as file:
        return has_audio_header(file.read(HEAD_BYTES))
    return False


def _hash(blocks: Iterator[bytes]) -> str:
    content = hashlib.sha256()
    for block in blocks:
        content.update(block)
    return content.hexdigest()


# These two read the whole recording, and every one of its segments asks for them.
@functools.lru_cache(maxsize=4096)
def _cached_streams(recording: Recording, version: Hashable) -> list[CodedStream]:
    return recording.streams()


@functools.lru_cache(maxsize=4096)
def _cached_hash(recording: Recording, version: Hashable) -> str:
    return recording.hash_afresh()
