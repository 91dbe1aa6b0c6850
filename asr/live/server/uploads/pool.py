"""The pool of processes that decode uploads.

An executor will not do: it cannot stop one task, and it breaks as a whole when one process dies.
"""

import asyncio
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from dataclasses import replace
from typing import IO

from asr.live.server.refusal import Refusal
from asr.live.server.uploads import worker
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.recognizer.result import Result
from asr.support import limits

_PROGRAM = f"from {worker.__name__} import main; main()"


class WorkerFailed(Exception):
    """The error for a fault in a worker. Its text is safe to log."""


class _WorkerEnded(WorkerFailed):
    """The error for a worker that died before it replied."""


class WorkerPool:
    """Up to `count` worker processes, which start when they are needed.

    A worker is kept only if it has answered. One whose upload is given up, for whatever reason, is
    killed, and one that has died is replaced.
    """

    def __init__(self, recognizer: Recognizer, served: Request, count: int) -> None:
        self._served = recognizer, served
        self._places = asyncio.Semaphore(count)
        self._idle: list[Process] = []

    async def decode(self, upload: worker.Upload, recording: IO[bytes]) -> Result:
        """Decode the audio in `recording`, once a worker is free.

        Raises Refusal, WorkerFailed, or TimeoutError past the limit on decoding.
        """
        async with self._places:
            recording.seek(0)
            # Given its bytes, nothing opens the name that the client chose.
            source = replace(upload.source, data=recording.read())
            message = pickle.dumps(upload._replace(source=source))
            try:
                outcome = await self._ask(self._idle.pop() if self._idle else None, message)
            except _WorkerEnded:  # only a second death shows that the upload is to blame
                outcome = await self._ask(None, message)
        if isinstance(outcome, Result):
            return outcome
        raise outcome if isinstance(outcome, Refusal) else WorkerFailed(outcome)

    async def close(self) -> None:
        """Stop the idle workers. Busy ones stop as their uploads are cancelled."""
        while self._idle:
            await _stop(self._idle.pop())

    async def _ask(self, process: Process | None, message: bytes) -> Result | Refusal | str:
        """Send an upload to a worker, or to a new one for None, and return the reply."""
        process = process or await self._start()
        try:
            async with asyncio.timeout(limits.UPLOAD_DECODING_SECONDS):
                reply = await _exchange(process, message)
        except BaseException:
            await _stop(process)
            raise
        self._idle.append(process)
        return pickle.loads(reply)

    async def _start(self) -> Process:
        model = pickle.dumps(self._served)
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-c", _PROGRAM),
            stdin=PIPE,
            stdout=PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # A signal to the server's group asks for a graceful stop, which needs the workers.
            process_group=0,
        )
        assert process.stdin
        process.stdin.write(model)
        return process


async def _exchange(process: Process, message: bytes) -> bytes:
    assert process.stdin and process.stdout
    try:
        process.stdin.write(message)
        header = await process.stdout.readexactly(worker.REPLY_SIZE.size)
        return await process.stdout.readexactly(*worker.REPLY_SIZE.unpack(header))
    except asyncio.IncompleteReadError:
        raise _WorkerEnded("the end of its worker process") from None


async def _stop(process: Process) -> None:
    if process.returncode is None:  # or else its ID may be another's by now
        worker.kill(process.pid)
    await process.wait()
