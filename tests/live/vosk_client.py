"""A client of Vosk's protocol, for the tests of the server."""

import json
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync import client

NUMBER = "four one five five five five zero one two three"
EOF = '{"eof" : 1}'
CUT_OFF = {"text": "", "rejected": True, "truncated": True}


def get(address, **options):
    """The status and the text of an HTTP request to a ws:// address."""
    request = Request(address.replace("ws", "http", 1), **options)
    try:
        with build_opener(ProxyHandler({})).open(request, timeout=120) as response:
            return response.status, response.read().decode()
    except HTTPError as error:
        return error.code, error.read().decode()


def connect(address, **options):
    return client.connect(address, proxy=None, **options)


def ask(link, message):
    link.send(message)
    return json.loads(link.recv(60))


def converse(address, samples, config=None, size=3200):
    """As Vosk's sample clients do: a config, then a reply to each piece, and to the end."""
    audio = samples.tobytes()
    with connect(address) as link:
        if config:
            link.send(json.dumps({"config": config}))
        replies = [ask(link, audio[start : start + size]) for start in range(0, len(audio), size)]
        replies.append(ask(link, EOF))
        with pytest.raises(ConnectionClosed) as closed:
            link.recv(60)
        assert closed.value.rcvd.code == 1000
    return replies


def finals(replies):
    return [reply for reply in replies if reply.get("text") or "alternatives" in reply]
