"""A process that decodes uploads or builds graphs, at a lower priority than calls.

A stranger's file goes through libsndfile and ffmpeg, so its decoded size is bounded. The process
reads pickles on standard input: the models with the server's request, and then each `Job`.
"""

import logging
import os
import pickle
import signal
import struct
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import Any, NamedTuple

from asr.audio.decoders.spool import STORE
from asr.audio.decoders.stream_decoder import TooLong
from asr.audio.source import AudioSource
from asr.live.server.models import ServedModels
from asr.live.server.refusal import Refusal
from asr.live.server.settings import CallSettings
from asr.recognizer.base import Recognizer
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.request import Request
from asr.recognizer.result import Result
from asr.support import limits
from asr.support.errors import ConfigError, DataError
from asr.support.parallel.workers import single_threaded_blas

_NICENESS = 12
_DECODED_BYTES = 1 << 29
REPLY_SIZE = struct.Struct("<Q")  # which comes before each reply's pickle


class Upload(NamedTuple):
    """A recording, how to read it, and what to listen for."""

    source: AudioSource
    settings: CallSettings


class GraphJob(NamedTuple):
    """A request whose graph is to be built, for the model that `language` picks."""

    language: str | None
    request: Request


Job = Upload | GraphJob


def main() -> None:
    """Do jobs until the server goes.

    A reply is the job's outcome, an exception that the client is to be told, or another's name.
    """
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library's printing cannot get among the replies
    _limit_process()
    messages: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_receive, args=[messages], daemon=True).start()
    models, served = messages.get()
    while True:
        try:
            outcome = _do(models, served, messages.get())
        except (Refusal, ConfigError) as error:
            outcome = error
        except Exception as error:
            outcome = type(error).__name__  # its text may hold words
        reply = pickle.dumps(outcome)
        replies.write(REPLY_SIZE.pack(len(reply)) + reply)
        replies.flush()


def kill(process: int) -> None:
    """Kill the worker with this process ID, and any ffmpeg that it runs."""
    with suppress(OSError):  # it has gone already
        if sys.platform == "win32":
            os.kill(process, signal.SIGTERM)
        else:
            os.killpg(process, signal.SIGKILL)


def _limit_process() -> None:
    limits.RECORDING_SECONDS = limits.UPLOAD_SECONDS
    logging.disable()
    with suppress(AttributeError, ImportError, OSError, ValueError):  # Windows has none of these
        import resource

        os.nice(_NICENESS)
        resource.setrlimit(resource.RLIMIT_FSIZE, (_DECODED_BYTES, _DECODED_BYTES))


def _receive(messages: SimpleQueue[Any]) -> None:
    """Read the server's messages, and end the process at once when the server has gone."""
    try:
        while True:
            messages.put(pickle.load(sys.stdin.buffer))
    finally:
        kill(os.getpid())


def _do(models: ServedModels, served: Request, job: Job) -> object:
    if isinstance(job, Upload):
        return _decode(models.pick(job.settings.language).recognizer, served, job)
    recognizer = models.pick(job.language).recognizer
    assert isinstance(recognizer, HmmRecognizer)
    return recognizer.graphs.compile(job.request)


def _decode(recognizer: Recognizer, served: Request, upload: Upload) -> Result:
    """Decode an upload as `asr decode` does. Raises Refusal."""
    try:
        request = replace(upload.settings.request(recognizer.grammar, served), most_bytes=None)
        recognizer.check(request)
        waveform, _ = recognizer.read_audio(upload.source)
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
        STORE.clear()
