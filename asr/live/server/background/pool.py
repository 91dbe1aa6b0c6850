"""The pool of processes that decode uploads, or build large grammars.

An executor will not do: it cannot stop one task, and it breaks as a whole when one process dies.
"""

import asyncio
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from dataclasses import replace
from typing import IO, Any

from asr.live.server.background import worker
from asr.live.server.models import ServedModels
from asr.recognizer.decoding.graphs import CompiledRequest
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

    A worker is kept only if it has answered. One whose job is given up, for whatever reason, is
    killed, and one that has died is replaced.
    """

    def __init__(self, models: ServedModels, served: Request, count: int) -> None:
        self._models = models
        self._served = served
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
            result: Result = await self._run(upload._replace(source=source))
        return result

    async def compile(self, job: worker.GraphJob) -> CompiledRequest:
        """Build a request's search graph, once a worker is free.

        Raises ConfigError if it allows nothing, or else WorkerFailed or TimeoutError as `decode`.
        """
        async with self._places:
            compiled: CompiledRequest = await self._run(job)
        return compiled

    async def close(self) -> None:
        """Stop the idle workers. Busy ones stop as their jobs are cancelled."""
        while self._idle:
            await _stop(self._idle.pop())

    async def _run(self, job: worker.Job) -> Any:
        """Have a worker do a job, and return its outcome or raise its error."""
        message = pickle.dumps(job)
        idle = self._idle.pop() if self._idle else None
        try:
            outcome = await self._ask(idle, message)
        except _WorkerEnded:  # only a second death shows that the job is to blame
            outcome = await self._ask(None, message)
        if isinstance(outcome, str):
            raise WorkerFailed(outcome)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    async def _ask(self, process: Process | None, message: bytes) -> object:
        """Send a job to a worker, or to a new one for None, and return the reply."""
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
        models = pickle.dumps((self._models, self._served))
        process = await asyncio.create_subprocess_exec(
            sys.executable,
            "-P",
            "-c",
            _PROGRAM,
            stdin=PIPE,
            stdout=PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            # A signal to the server's group asks for a graceful stop, which needs the workers.
            process_group=0,
        )
        assert process.stdin
        process.stdin.write(models)
        return process


async def _exchange(process: Process, message: bytes) -> bytes:
    assert process.stdin and process.stdout
    try:
        process.stdin.write(message)
        header = await process.stdout.readexactly(worker.REPLY_SIZE.size)
        (size,) = worker.REPLY_SIZE.unpack(header)
        return await process.stdout.readexactly(size)
    except asyncio.IncompleteReadError:
        raise _WorkerEnded("the end of its worker process") from None


async def _stop(process: Process) -> None:
    if process.returncode is None:  # or else its ID may be another's by now
        worker.kill(process.pid)
    await process.wait()
