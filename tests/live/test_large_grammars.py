"""A client's large grammar is built in a process of its own, and holds up no other call."""

import json
import os
import signal
import sys
from contextlib import ExitStack, contextmanager

import pytest

pytest.importorskip("websockets", reason="needs the extra 'live'")

from tests.live.processes import children, has_ended, read, served
from tests.live.vosk_client import NUMBER, connect, converse, finals

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def heard(address, call, config=None):
    (final,) = finals(converse(address, call[8000], config))
    return final["text"]


def builder_of(server):
    (builder,) = (each for each in children(server.pid) if "background" in read(each, "cmdline"))
    return builder


@contextmanager
def suspended(process):
    os.kill(process, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(process, signal.SIGCONT)


@needs_proc
def test_a_build_that_takes_long_holds_up_only_new_large_grammars(call):
    with served("--jobs", "1", "--max-calls", "20") as (server, address), ExitStack() as stack:
        assert heard(f"{address}/?length=1-200", call) == NUMBER
        builder = builder_of(server)
        with suspended(builder):
            for most in range(195, 199):  # these hang up while they wait
                with connect(f"{address}/?length=1-{most}", close_timeout=0):
                    pass
            waiting = stack.enter_context(connect(f"{address}/?length=1-199"))
            waiting.send(call[8000].tobytes())
            assert heard(f"{address}/?grammar=41[0-9]{{8}}", call) == NUMBER
            assert heard(f"{address}/?length=1-200", call) == NUMBER
            with pytest.raises(TimeoutError):
                waiting.recv(0)
        assert json.loads(waiting.recv(60))["text"] == NUMBER
        assert builder_of(server) == builder


@needs_proc
def test_the_process_is_replaced_if_it_dies_and_ends_with_the_server(call):
    with served("--jobs", "1") as (server, address):
        assert heard(address, call, {"length": "1-200"}) == NUMBER
        first = builder_of(server)
        os.kill(first, signal.SIGKILL)
        assert has_ended(first)
        assert heard(address, call, {"length": "1-199"}) == NUMBER
        second = builder_of(server)
        server.terminate()
        assert server.wait(60) == 0
        assert server.stderr.read() == ""
        assert has_ended(second)


def test_a_large_grammar_that_cannot_be_said_is_refused(address):
    with connect(address) as link:
        link.send(json.dumps({"config": {"pattern": r"\d{70}9", "phrase_list": ["one"]}}))
        assert "can be said with the listed words" in json.loads(link.recv(60))["error"]
