"""The server's list and Luhn check hold on every route, whatever a client asks for."""

import json

import pytest

pytest.importorskip("openai", reason="needs the extra 'dev'")

from websockets.exceptions import InvalidStatus

from asr.recognizer.request import make_request
from tests.live.asterisk import Caller, run_eagi
from tests.live.openai_client import post
from tests.live.vosk_client import ask, connect, converse, finals

SAID = "4155550123"
LISTED = "4155550128", "2125550199", "12345"
EVERY_DIGIT = ["zero one two three four five six seven eight nine"]


@pytest.fixture(scope="module")
def with_list(serving, tmp_path_factory):
    accounts = tmp_path_factory.mktemp("list") / "accounts.txt"
    accounts.write_text("\n".join(LISTED))
    with serving(served=make_request(None, accounts, 1)) as address:
        yield address


def allows(address, config, keys):
    with connect(address) as link:
        link.send(json.dumps({"config": config}))
        return ask(link, json.dumps({"keys": keys}))["allowed"]


@pytest.mark.parametrize(
    "config",
    [
        {"length": 10},
        {"pattern": r"\d+"},
        {"grammar": "4[0-9]{9}", "length": "9-11"},
        {"length": 10, "phrase_list": EVERY_DIGIT},
    ],
)
def test_an_unlisted_number_is_never_the_answer(with_list, call, english_call, config):
    forced = config | {"digits": True, "min_confidence": 0}
    (final,) = finals(converse(with_list, call[8000], forced))
    assert final["text"] == LISTED[0]
    assert post(with_list, english_call, extra_body=forced).digits == LISTED[0]
    assert allows(with_list, config, LISTED[0])
    assert not allows(with_list, config, SAID)


def test_a_clients_length_narrows_the_list(with_list):
    assert allows(with_list, {}, "12345")
    assert not allows(with_list, {"length": 10}, "12345")
    with pytest.raises(InvalidStatus, match="400"), connect(f"{with_list}/?length=4"):
        pass


def test_the_dialplans_length_does_not_switch_the_list_off(with_list, call):
    keyed = Caller(keys=tuple((0, key) for key in SAID + "#"))
    for caller in call[8000].tobytes(), keyed:
        variables, _ = run_eagi(caller, "--server", with_list, "--length", "10")
        assert variables["ASR_STATUS"] == "UNSURE"


def test_the_luhn_check_holds_for_every_question_that_it_fits(serving):
    with serving(served=make_request(None, "luhn:13-19", 1)) as address:
        for config in {"length": 16}, {"pattern": r"4\d+"}:
            assert allows(address, config, "4111111111111111")
            assert not allows(address, config, "4111111111111112")
        assert allows(address, {"length": 4}, "1234")


def test_a_default_length_and_pattern_are_replaced(serving):
    with serving(served=make_request(10, r"0\d+", 1)) as address:
        assert not allows(address, {}, "1234")
        assert allows(address, {"length": 4}, "1234")
        assert allows(address, {"pattern": r"1\d+"}, "1234")
