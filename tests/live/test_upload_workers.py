"""Uploads to `asr serve` when its processes are signalled or killed, or a client goes."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection

import pytest

openai = pytest.importorskip("openai", reason="needs the extra 'dev'")

from asr.support import limits  # noqa: E402
from tests.live.openai_client import PATH, post  # noqa: E402
from tests.live.processes import comes_true, descendants, has_ended, read, served  # noqa: E402

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="reads /proc"),
    pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg"),
]

SAID = "4155550123"


class Gate:
    """An ffmpeg that holds each upload, for up to two minutes, until the gate is opened."""

    def __init__(self, folder):
        self.folder = folder
        self.temporary = folder / "temporary"
        self.temporary.mkdir()
        program = folder / "ffmpeg"
        program.write_text(
            f"#!/bin/sh\necho $$ >> {folder}/held\n"
            f"for n in $(seq 1200); do [ -e {folder}/open ] && break; sleep 0.1; done\n"
            f'exec {shutil.which("ffmpeg")} "$@"\n'
        )
        program.chmod(0o755)
        self.environment = {"PATH": f"{folder}:{os.environ['PATH']}", "TMPDIR": str(self.temporary)}

    def held(self):
        """Wait for the first ffmpeg, and give its process's number."""
        record = self.folder / "held"
        assert comes_true(lambda: record.exists() and record.read_text())
        return int(record.read_text().split()[0])

    def open(self):
        (self.folder / "open").touch()


@pytest.fixture
def gate(tmp_path):
    gate = Gate(tmp_path)
    yield gate
    gate.open()


@pytest.fixture
def running(gate):
    """A server with one worker for uploads, and its address."""
    flags = "--jobs", "1", "--grace-seconds", "100"
    with served(*flags, env=os.environ | gate.environment) as found:
        yield found


@pytest.fixture(scope="module")
def m4a(english_call):
    path = english_call.with_name("held.m4a")
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-i", english_call, path], check=True)
    return path


def begin_upload(address, path):
    """Send a whole upload, and give the connection without waiting for the reply."""
    head = b'--x\r\nContent-Disposition: form-data; name="file"; filename="a.m4a"\r\n\r\n'
    body = head + path.read_bytes() + b"\r\n--x--\r\n"
    connection = HTTPConnection(address.removeprefix("ws://"), timeout=60)
    connection.request("POST", PATH, body, {"Content-Type": "multipart/form-data; boundary=x"})
    return connection


def kill_all(processes):
    for process in processes:
        with suppress(ProcessLookupError):
            os.kill(process, signal.SIGKILL)
    assert all(map(has_ended, processes))


@pytest.mark.parametrize("stop", [signal.SIGHUP, signal.SIGTERM, signal.SIGINT])
def test_a_signal_to_the_whole_group_lets_an_upload_end(running, gate, m4a, stop):
    server, address = running
    with ThreadPoolExecutor(1) as pool:
        reply = pool.submit(post, address, m4a)
        gate.held()
        others = descendants(server.pid)
        os.killpg(server.pid, stop)
        gate.open()
        assert reply.result().digits == SAID
    assert server.wait(60) == 0
    assert server.stderr.read() == ""
    assert all(map(has_ended, others))


def test_an_idle_worker_that_was_killed_is_replaced(running, english_call):
    server, address = running
    for _ in range(2):
        assert post(address, english_call).digits == SAID
        kill_all([n for n in descendants(server.pid) if "tracker" not in read(n, "cmdline")])


def test_a_client_that_has_gone_frees_its_worker(running, gate, m4a, english_call):
    _, address = running
    with closing(begin_upload(address, m4a)) as connection:
        ffmpeg = gate.held()
        connection.sock.shutdown(socket.SHUT_RDWR)
    assert has_ended(ffmpeg)
    assert post(address, english_call).digits == SAID


@pytest.mark.parametrize("with_workers", [False, True])
def test_kill_9_leaves_no_audio_and_no_process(running, gate, m4a, with_workers):
    server, address = running
    with closing(begin_upload(address, m4a)):
        gate.held()
        others = descendants(server.pid)
        assert not [each for each in gate.temporary.rglob("*") if each.is_file()]
        kill_all([server.pid, *others] if with_workers else [server.pid])
        assert all(map(has_ended, others))
    assert not list(gate.temporary.iterdir())


def test_decoding_past_the_limit_is_refused_and_stopped(serving, gate, m4a, monkeypatch):
    monkeypatch.setenv("PATH", gate.environment["PATH"])
    with serving() as address:
        gate.open()
        assert post(address, m4a).digits == SAID
        (gate.folder / "open").unlink()
        with monkeypatch.context() as patch, pytest.raises(openai.APIStatusError) as refused:
            patch.setattr(limits, "UPLOAD_DECODING_SECONDS", 0.2)
            post(address, m4a)
        assert refused.value.status_code == 413
        gate.open()
        assert post(address, m4a).digits == SAID
