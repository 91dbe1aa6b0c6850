"""`asr serve` as two processes on one port."""

import os
import signal
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

pytest.importorskip("websockets", reason="needs the extra 'live'")

from websockets.exceptions import InvalidStatus

from asr.cli.main import execute
from tests.live.processes import children, has_ended, read, served
from tests.live.vosk_client import NUMBER, ask, connect, converse, finals, get

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares a port out")


@pytest.fixture
def running():
    """The first process, the address, and the number of the second."""
    with served("--jobs", "2", "--max-calls", "101") as (first, address):
        (second,) = (n for n in children(first.pid) if "spawn_main" in read(n, "cmdline"))
        yield first, address, second


def test_they_share_the_calls_the_limit_and_the_end(running, call, capfd):
    first, address, second = running
    port = address.rpartition(":")[2]
    assert execute(["serve", "--model", "english-digits", "--jobs", "2", "--port", port]) == 2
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
