"""Speech that plainly holds no answer gives none, unless a min_confidence of 0 forces one."""

import re

import pytest

pytest.importorskip("openai", reason="needs the extra 'dev'")

from asr.live.server.settings import CallSettings
from tests.live.asterisk import run_eagi
from tests.live.openai_client import coded, post
from tests.live.vosk_client import converse, finals

CARD = {"grammar": "luhn:16", "digits": True}


@pytest.fixture(scope="module")
def too_few(call):
    """Under two seconds of digits, and then quiet. No card's number is so short."""
    samples = call[8000].copy()
    samples[12000:] = 0
    return samples


def test_a_call_gets_no_number_unless_it_forces_one(address, too_few):
    replies = converse(address, too_few, CARD)
    assert not finals(replies)
    assert {"text": "", "rejected": True} in replies
    (forced,) = finals(converse(address, too_few, CARD | {"min_confidence": 0}))
    assert re.fullmatch(r"\d{16}", forced["text"])


def test_an_upload_gets_no_number_unless_it_forces_one(address, too_few):
    def reply(format, **fields):
        return post(address, file, response_format=format, extra_body=CARD | fields)

    file = "few.wav", coded(too_few, 8000)
    assert reply("text").strip() == ""
    assert reply("srt").strip() == ""
    assert reply("vtt").strip() == "WEBVTT"
    for format in "json", "verbose_json":
        found = reply(format)
        assert (found.text, found.digits, found.rejected) == ("", "", True)
    assert found.words == found.segments == []
    for field in "min_confidence", "threshold":
        assert re.fullmatch(r"\d{16}", reply("text", **{field: 0}).strip())


@pytest.mark.parametrize("servers_own", [None, 0, 1, "no server"])
def test_eagi_forces_a_number_only_by_its_own_flag(serving, too_few, call, servers_own):
    def told(samples, *flags):
        variables, _ = run_eagi(samples.tobytes(), *source, *flags)
        return variables["ASR_STATUS"], len(variables["ASR_DIGITS"])

    is_local = servers_own == "no server"
    given = {} if is_local or servers_own is None else {"min_confidence": servers_own}
    with serving(settings=CallSettings(**given)) as address:
        source = ["--model", "english-digits"] if is_local else ["--server", address]
        assert told(too_few, "--grammar", "luhn:16") == ("UNSURE", 0)
        assert told(too_few, "--grammar", "luhn:16", "--min-confidence", "0") == ("OK", 16)
        assert told(call[8000], "--length", "10", "--min-confidence", "1") == ("UNSURE", 10)
