"""The processes that decode uploads, at a lower priority than calls and in memory of their own.

A stranger's file goes through libsndfile and ffmpeg, so its time and its decoded size are bounded.
"""

import logging
import os
import signal
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from asr.audio.source import AudioSource
from asr.audio.spool import STORE
from asr.audio.stream_decoder import TooLong
from asr.live.refusal import Refusal
from asr.live.settings import CallSettings
from asr.parallel.blas import single_threaded_blas
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.recognizer.result import Result
from asr.support import limits
from asr.support.errors import ConfigError, DataError

_NICENESS = 12
_DECODED_BYTES = 1 << 29

_served: tuple[Recognizer, Request]


class Upload(NamedTuple):
    """A recording's file, how to read it, and what to listen for."""

    file: Path
    source: AudioSource
    settings: CallSettings


def start(recognizer: Recognizer, served: Request) -> None:
    """Set this process up to decode uploads: keep the model, lower its priority, and set limits."""
    global _served
    _served, limits.RECORDING_SECONDS = (recognizer, served), limits.UPLOAD_SECONDS
    logging.disable()
    with suppress(AttributeError, ImportError, OSError, ValueError):  # Windows has none of these
        import resource

        os.nice(_NICENESS)
        signal.signal(signal.SIGALRM, _out_of_time)
        resource.setrlimit(resource.RLIMIT_FSIZE, (_DECODED_BYTES, _DECODED_BYTES))


def decode(upload: Upload) -> Result:
    """Decode an upload as `asr decode` does, within a time limit. Raises Refusal."""
    (recognizer, served), alarm = _served, getattr(signal, "alarm", int)
    try:
        alarm(limits.UPLOAD_DECODING_SECONDS)
        request = replace(upload.settings.request(recognizer.grammar, served), most_bytes=None)
        recognizer.check(request)
        # Given its bytes, nothing opens the name that the client chose.
        waveform, _ = recognizer.read_audio(replace(upload.source, data=upload.file.read_bytes()))
        with single_threaded_blas():
            return recognizer.recognize(waveform, request)
    except TooLong:
        cause = f"longer than the limit of {limits.UPLOAD_SECONDS} s; cut it into parts"
        raise Refusal(413, f"{upload.source}: {cause}", "file") from None
    except DataError as error:
        raise Refusal(400, str(error).replace("--raw ", "the field raw="), "file") from None
    except ConfigError as error:
        raise Refusal(400, str(error)) from None
    finally:
        alarm(0)
        STORE.clear()


def _out_of_time(*_: object) -> None:
    cause = f"decoding took over {limits.UPLOAD_DECODING_SECONDS} s, the limit; send less audio"
    raise Refusal(413, cause, "file")
