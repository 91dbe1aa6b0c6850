import json
import logging
import re
import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

pytest.importorskip("websockets", reason="needs the extra 'live'")

from websockets.exceptions import ConnectionClosed, InvalidStatus

from asr.live.server.access import Access
from asr.recognizer.decoding.decoder import Decoder
from asr.support import limits
from asr.support.errors import ConfigError
from tests.live.vosk_client import CUT_OFF, EOF, NUMBER, ask, connect, converse, finals, get


def refusal(address, *messages):
    with connect(address) as link, pytest.raises(ConnectionClosed) as closed:
        for message in messages:
            link.send(message)
        while True:
            link.recv(60)
    return closed.value.rcvd.code, closed.value.rcvd.reason


def refused_handshake(address):
    with pytest.raises(InvalidStatus) as refused, connect(address):
        pass
    return refused.value.response.status_code, refused.value.response.body.decode()


def test_vosks_plain_client(address, call):
    replies = converse(address, call[16000], {"sample_rate": 16000}, 6400)
    (final,) = finals(replies)
    assert final["text"] == " ".join(word["word"] for word in final["result"]) == NUMBER
    assert set(final["result"][0]) == {"word", "start", "end", "conf"}
    assert replies[0] == {"partial": ""} and {"partial": NUMBER} in replies
    assert replies[-1] == {"text": ""}


def test_vosks_client_with_a_phrase_list_and_no_word_times(address, call):
    config = {
        "phrase_list": ["zero one two three", "five [unk]"],
        "sample_rate": 16000.0,
        "words": 0,
    }
    results = finals(converse(address, call[16000], config, 8000))
    assert not any("result" in each or "four" in each["text"] for each in results)
    assert results[-1]["text"].endswith("five zero one two three")


def test_vosks_client_with_alternatives(address, call):
    final, last = finals(
        converse(address, call[8000], {"max_alternatives": 20, "sample_rate": 8000})
    )
    texts, scores = zip(*((e["text"], e["confidence"]) for e in final["alternatives"]), strict=True)
    assert texts[0] == NUMBER and len(set(texts)) == 20 and list(scores) == sorted(scores)[::-1]
    assert last == {"alternatives": [{"confidence": 1.0, "text": ""}]}


def test_asterisk_sends_no_config_and_does_not_wait_for_replies(address, call):
    audio = call[8000].tobytes()
    pieces = [audio[start : start + 3200] for start in range(0, len(audio) - 3199, 3200)]
    with connect(f"{address}/?pattern=\\d+&digits=1", subprotocols=["ws"]) as link:
        assert link.subprotocol == "ws"
        for piece in pieces:
            link.send(piece)
        replies = [json.loads(link.recv(60)) for _ in pieces]
        link.send(EOF)  # and it hangs up at once
    assert [reply["text"] for reply in replies if "partial" not in reply] == ["4155550123"]


def test_freeswitch_knows_a_result_by_its_lack_of_empty_strings(address, call):
    audio, seen = call[8000].tobytes(), []
    with connect(address) as link:
        for start in range(0, len(audio), 3200):
            link.send(audio[start : start + 3200])
            seen.append(link.recv(60))
        link.socket.shutdown(socket.SHUT_RDWR)  # it closes without the handshake
    (result,) = (raw for raw in seen if '""' not in raw and '"partial"' not in raw)
    assert json.loads(result)["text"] == NUMBER


def test_reset_gives_the_string_so_far_and_the_clock_runs_on(address, call):
    spoken = call[8000][:-12000].tobytes()
    with connect(address) as link:
        assert "partial" in ask(link, spoken)
        first = ask(link, '{"reset" : 1}')
        ask(link, spoken[:3])  # an odd byte is kept for the next message
        ask(link, spoken[3:])
        second = ask(link, EOF)
    assert first["text"] == second["text"] == NUMBER
    start = first["result"][0]["start"] + len(spoken) / 16000
    assert second["result"][0]["start"] == pytest.approx(start, abs=0.01)


def test_our_own_keys(address, call):
    wrong = {"pattern": r"515\d{7}", "digits": True, "min_confidence": 0}
    (final,) = finals(converse(address, call[8000], wrong))
    assert re.fullmatch(r"515\d{7}", final["text"]) and final["confidence"] < 0.5
    doubtful = converse(address, call[8000], {"pattern": r"515\d{7}", "min_confidence": 0.5})
    assert not finals(doubtful) and {"text": "", "rejected": True} in doubtful
    (forced,) = finals(converse(address, call[8000], {"length": 3, "min_confidence": 0}))
    assert len(forced["result"]) == 3 and forced["confidence"] < 0.5


def test_all_of_a_clients_patterns_hold(address, call):
    for query, config in (
        ("", {"pattern": [r"5\d{9}", r"\d*9"]}),
        ("", {"pattern": r"5\d{9}", "grammar": r"\d*9"}),
        (r"/?pattern=5\d{9}&pattern=\d*9", {}),
    ):
        forced = config | {"digits": True, "min_confidence": 0}
        (final,) = finals(converse(address + query, call[8000], forced))
        assert re.fullmatch(r"5\d{8}9", final["text"])


def test_a_client_cannot_name_a_file_or_a_model(address, call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "4155550123").write_text("999\n")
    config = {"pattern": "4155550123", "model": "absent.asr", "grammar": "4155550123"}
    assert [each["text"] for each in finals(converse(address, call[8000], config))] == [NUMBER]


@pytest.mark.parametrize(
    ("message", "code", "cause"),
    [
        ("{not json", 1008, "must be JSON"),
        ("[" * 100_000, 1008, "must be JSON"),
        ('{"hello": 1}', 1008, '"config"'),
        ('{"config": {"sample_rate": 0}}', 1008, "sample_rate"),
        ('{"config": {"sample_rate": NaN}}', 1008, "sample_rate"),
        ('{"config": {"max_alternatives": 9999}}', 1008, "max_alternatives"),
        ('{"config": {"phrase_list": ["cat"]}}', 1008, "knows none"),
        ('{"config": {"pattern": "(1"}}', 1008, "never closed"),
        ('{"config": {"pattern": "luhn:100"}}', 1008, "over the limit"),
        ('{"config": {"length": "reference"}}', 1008, "not understood"),
        (bytes(limits.MESSAGE_BYTES + 1), 1009, "exceeds limit"),
    ],
    ids=range(11),
)
def test_a_bad_client_is_told_why_and_others_go_on(address, call, message, code, cause):
    with connect(address) as other:
        ask(other, call[8000][:16000].tobytes())
        refused = refusal(address, message)
        assert refused[0] == code and cause in refused[1]
        assert ask(other, call[8000][16000:].tobytes())["text"] == NUMBER


def test_a_bad_address_is_refused_in_the_handshake_and_takes_no_place(serving):
    with serving(most_calls=1) as address:
        for query, cause in (
            ("length=ten", "not understood"),
            ("pattern=%281", "never closed"),
            ("pause=0", "pause"),
            ("encoding=opus", "'opus' is not taken"),
        ):
            status, said = refused_handshake(f"{address}/?{query}")
            assert status == 400 and cause in said
        with connect(address) as link:
            assert ask(link, EOF) == {"text": ""}


def test_an_unsure_string_beside_a_sure_one_is_said_to_be_rejected(address, call):
    short = call[8000][6000:]  # without its first word, so a long pause must end it
    config = {"length": 10, "min_confidence": 0.5}
    audio = np.concatenate([call[8000], short, *[short[-8000:]] * 5])
    (final,) = finals(converse(address, audio, config, size=1 << 20))
    assert final["text"] == NUMBER and final["rejected"] is True
    assert "rejected" not in finals(converse(address, call[8000], config, size=1 << 20))[0]


def test_a_string_that_is_cut_at_the_limit_is_said_to_be(address, call, monkeypatch):
    monkeypatch.setattr(limits, "LIVE_STRING_SECONDS", 2.5)
    first, *_ = finals(converse(address, call[8000]))
    assert first["truncated"] is True and first["confidence"] == 0


def test_alternatives_that_would_take_too_much_memory_are_left_out(address, call, monkeypatch):
    monkeypatch.setattr(limits, "CLIENT_SEARCH_BYTES", 100_000)
    final, _ = finals(converse(address, call[8000], {"max_alternatives": 50, "length": "1-200"}))
    assert [each["text"] for each in final["alternatives"]] == [NUMBER]


def test_a_gap_in_real_time_is_a_pause_only_if_that_is_asked_for(address, call):
    spoken = call[8000][:-12000].tobytes()
    with connect(address) as plain, connect(f"{address}/?realtime=1") as realtime:
        assert "partial" in ask(plain, spoken) and "partial" in ask(realtime, spoken)
        assert json.loads(realtime.recv(60))["text"] == NUMBER
        assert "partial" in ask(plain, b"")


def test_a_busy_server_gathers_audio_and_gives_the_same_result(serving, call):
    with serving(most_calls=101) as address, ExitStack() as others:
        alone = converse(address, call[8000], size=1600)
        for _ in range(100):
            others.enter_context(connect(address))
        busy = converse(address, call[8000], size=1600)
    (first,), (second,) = finals(alone), finals(busy)
    assert [w["end"] for w in first["result"]] == [w["end"] for w in second["result"]]
    assert 0 <= busy.index(second) - alone.index(first) <= 2 and busy.index(second) % 3 == 2


def test_a_search_that_takes_long_holds_up_no_other_call(address, call, monkeypatch):
    begun = threading.Event()
    others_done = threading.Event()
    decode = Decoder.decode

    def held(decoder, scores, request):
        if request.nbest == 50:
            begun.set()
            assert others_done.wait(60)
        return decode(decoder, scores, request)

    monkeypatch.setattr(Decoder, "decode", held)
    with ExitStack() as stack:
        costly = [stack.enter_context(connect(f"{address}/?max_alternatives=50")) for _ in range(9)]
        for link in costly:
            link.send(call[8000].tobytes())
        assert begun.wait(60)
        assert finals(converse(address, call[8000]))[0]["text"] == NUMBER
        others_done.set()
        assert all(json.loads(link.recv(60))["alternatives"] for link in costly)


def test_keys_are_spelt_as_flags_too_and_an_unknown_one_is_logged_once(serving, call, caplog):
    with serving() as address:
        replies = converse(rf"{address}/?grammar=515\d{{7}}&min-confidence=0.5", call[8000])
        assert {"text": "", "rejected": True} in replies
        for _ in range(2):
            converse(f"{address}/?lenght=4", call[8000][:800], {"lenght": 4, "model": "any"})
    assert caplog.messages == ["a client's key 'lenght' is passed over; the nearest is 'length'"]


def test_a_connection_that_asks_for_nothing_is_dropped(serving, monkeypatch):
    monkeypatch.setattr(limits, "STALLED_SECONDS", 0.2)
    with serving() as address:
        port = int(address.rpartition(":")[2])
        with socket.create_connection(("127.0.0.1", port), 60) as mute:
            assert mute.recv(1) == b""


def test_the_limits_on_calls_and_on_idle_time(serving, call):
    with serving(most_calls=1, idle_seconds=2) as address, connect(address) as first:
        ask(first, call[8000][:-12000].tobytes())
        status, cause = refused_handshake(address)
        assert status == 503 and "limit of 1 calls" in cause
        last = json.loads(first.recv(60))
        assert (last["text"], last["confidence"], last["truncated"]) == (NUMBER, 0, True)
        assert "nothing came for 2 s" in json.loads(first.recv(60))["error"]


def test_a_client_that_never_reads_is_dropped_and_others_go_on(serving, call, monkeypatch):
    monkeypatch.setattr(limits, "STALLED_SECONDS", 1)
    with serving(most_calls=2) as address, socket.socket() as deaf:
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        deaf.settimeout(60)
        deaf.connect(("127.0.0.1", int(address.rpartition(":")[2])))
        deaf.sendall(
            b"GET / HTTP/1.1\r\nHost: x\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n"
        )
        assert deaf.recv(12) == b"HTTP/1.1 101"
        empty_messages = (b"\x82\x80" + bytes(4)) * 1000
        deaf.sendall(empty_messages * 10)
        assert finals(converse(address, call[8000]))[0]["text"] == NUMBER
        with pytest.raises(ConnectionError):
            for _ in range(5000):
                deaf.sendall(empty_messages)


def test_origins_and_the_token(serving):
    with serving(access=Access("s3cret", ("https://shop.example",))) as address:
        for query, options, status in (
            ("", {}, 401),
            ("?token=wrong", {}, 401),
            ("?token=s3cret", {"origin": "https://other.example"}, 403),
            ("?token=s3cret", {"origin": "null"}, 403),
        ):
            with pytest.raises(InvalidStatus) as refused, connect(f"{address}/{query}", **options):
                pass
            assert refused.value.response.status_code == status
        for query, options in (
            ("?token=s3cret", {"origin": "https://shop.example"}),
            ("?token=s3cret", {"origin": address.replace("ws", "http")}),
            ("", {"additional_headers": {"Authorization": "Bearer s3cret"}}),
        ):
            with connect(f"{address}/{query}", **options) as link:
                assert ask(link, EOF) == {"text": ""}


def test_without_a_token_only_loopback_and_its_own_names_are_trusted():
    assert Access().allows_origin("http://localhost:2700", "localhost:2700")
    assert not Access().allows_origin("http://localhost:8000", "localhost:2700")
    assert not Access().allows_origin("http://rebound.example:2700", "rebound.example:2700")
    Access().check_host("::1")
    Access("secret").check_host("0.0.0.0")
    for host in ("0.0.0.0", "", "server.example"):
        with pytest.raises(ConfigError, match="--token"):
            Access().check_host(host)


def test_the_page_refers_to_nothing_elsewhere(address):
    with build_opener(ProxyHandler({})).open(address.replace("ws", "http")) as response:
        page, policy = response.read().decode(), response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "digits: true" in page
    assert re.findall(r'(?:src|href)="([^"]*)', page) == ["data:,"]


def test_nothing_that_was_said_is_logged(address, call, caplog):
    with caplog.at_level(logging.DEBUG):
        converse(address, call[8000], {"pattern": "4155550123"})
    assert [r.getMessage() for r in caplog.records if r.name != "websockets.client"] == []


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGHUP])
def test_a_stop_lets_a_number_end_and_gives_no_part_of_one(call, stop):
    flags = ["--port", "0", "--digits", "--grace-seconds", "3", "--jobs", "1"]
    flags += ["--model", "english-digits"]
    command, cut = [sys.executable, "-m", "asr", "serve", *flags], 16000
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = next(filter(None, (re.search(r"ws://[\d.:]+", n) for n in server.stderr)))[0]
            with connect(address) as whole, connect(address) as broken:
                assert all(ask(e, call[8000][:cut].tobytes())["partial"] for e in (whole, broken))
                assert get(f"{address}/health") == (200, "ok\n")
                server.send_signal(stop)
                assert any(get(f"{address}/health")[0] == 503 for _ in range(500))
                assert refused_handshake(address)[0] == 503
                assert ask(whole, call[8000][cut:].tobytes())["text"] == "4155550123"
                assert json.loads(broken.recv(60)) == CUT_OFF
                with pytest.raises(ConnectionClosed, match="1001"):
                    broken.recv(60)
            assert server.wait(60) == 0 and server.stderr.read() == ""
        finally:
            server.kill()
