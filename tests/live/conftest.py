import asyncio
import threading
from contextlib import contextmanager
from queue import Queue

import numpy as np
import pytest
import soundfile

import asr
from asr.audio.resample import resample


@pytest.fixture(scope="session")
def bundled():
    return asr.load("english-digits")


@pytest.fixture(scope="session")
def call(english_call):
    """16-bit samples at 16 or 8 kHz: 4155550123, and then a second and a half of faint noise."""
    samples = np.pad(soundfile.read(english_call)[0], (0, 24000))
    samples += np.random.default_rng(0).normal(0, 3e-4, len(samples))
    return {rate: np.int16(30000 * resample(samples, 16000, rate)) for rate in (16000, 8000)}


@pytest.fixture(scope="session")
def serving(bundled):
    """Runs a server on a free loopback port, in a thread, and gives its address."""
    pytest.importorskip("websockets", reason="needs the extra 'live'")
    from asr.live.server.app import Server
    from asr.live.server.models import ServedModel, ServedModels

    @contextmanager
    def serve(*models, **options):
        held = ServedModels(models or [ServedModel(bundled._recognizer)])
        server, started = Server(held, **options), Queue()
        run = server.run("127.0.0.1", 0, lambda p: started.put((p, asyncio.get_running_loop())))
        thread = threading.Thread(target=asyncio.run, args=[run], daemon=True)
        thread.start()
        port, loop = started.get(timeout=300)
        try:
            yield f"ws://127.0.0.1:{port}"
        finally:
            loop.call_soon_threadsafe(server.stop)
            thread.join(30)

    return serve


@pytest.fixture(scope="session")
def address(serving):
    with serving() as found:
        yield found
