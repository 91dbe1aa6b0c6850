"""`asr serve` as two processes on one port."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

pytest.importorskip("websockets", reason="needs the extra 'live'")

from websockets.exceptions import InvalidStatus

from asr.cli.main import execute
from tests.live.vosk_client import NUMBER, ask, connect, converse, finals, get

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares a port out")

SERVE = ["serve", "--model", "english-digits", "--jobs", "2"]
COMMAND = [sys.executable, "-m", "asr", *SERVE, "--port", "0", "--max-calls", "101"]


@pytest.fixture
def running():
    """The first process, the address, and the number of the second."""
    with subprocess.Popen(COMMAND, stderr=subprocess.PIPE, text=True) as first:
        try:
            address = next(filter(None, (re.search(r"ws://[\d.:]+", n) for n in first.stderr)))[0]
            (second,) = (n for n in children(first.pid) if "spawn_main" in read(n, "cmdline"))
            yield first, address, second
        finally:
            first.kill()


def read(process, name):
    with suppress(OSError):
        return Path(f"/proc/{process}/{name}").read_text()
    return ""


def children(process):
    numbers = (int(each.name) for each in Path("/proc").glob("[0-9]*"))
    return [number for number in numbers if f"PPid:\t{process}\n" in read(number, "status")]


def has_ended(process):
    for _ in range(600):
        if not read(process, "cmdline"):
            return True
        time.sleep(0.1)
    return False


def test_they_share_the_calls_the_limit_and_the_end(running, call, capfd):
    first, address, second = running
    assert execute([*SERVE, "--port", address.rpartition(":")[2]]) == 2
    assert "cannot listen" in capfd.readouterr().err
    with ExitStack() as stack:
        links = [stack.enter_context(connect(address)) for _ in range(101)]
        assert all(len([*Path(f"/proc/{n}/fd").iterdir()]) > 30 for n in (first.pid, second))
        for _ in range(10):  # whichever process is asked
            with pytest.raises(InvalidStatus, match="503"), connect(address):
                pass
        assert all(ask(link, call[8000][:-12000].tobytes())["partial"] for link in links[:12])
        for _ in range(10):
            assert 'asr_open_calls{route="call"} 101.0' in get(f"{address}/metrics")[1]
        first.send_signal(signal.SIGTERM)
        rest = call[8000][-12000:].tobytes()
        assert [ask(link, rest)["text"] for link in links[:12]] == [NUMBER] * 12
    assert first.wait(60) == 0 and first.stderr.read() == "" and has_ended(second)


def test_the_first_goes_on_without_the_second(running, call):
    first, address, second = running
    os.kill(second, signal.SIGKILL)
    assert "processes ended" in first.stderr.readline() and has_ended(second)
    assert finals(converse(address, call[8000]))[0]["text"] == NUMBER


def test_the_second_does_not_outlive_the_first(running):
    first, _, second = running
    first.kill()
    assert has_ended(second)
