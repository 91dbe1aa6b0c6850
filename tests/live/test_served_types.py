"""Types of answer and languages on the server, in calls, uploads, keys and EAGI."""

import json

import pytest

openai = pytest.importorskip("openai", reason="needs the extra 'dev'")

from websockets.exceptions import InvalidStatus  # noqa: E402

import asr  # noqa: E402
from asr.grammar.answer_types import AnswerType  # noqa: E402
from asr.live.server.app import Server  # noqa: E402
from asr.live.server.models import ServedModel, ServedModels  # noqa: E402
from asr.recognizer.request import Request, make_request  # noqa: E402
from asr.support import limits  # noqa: E402
from tests.live.asterisk import Caller, run_eagi  # noqa: E402
from tests.live.openai_client import client, coded, post  # noqa: E402
from tests.live.vosk_client import EOF, ask, connect, converse, finals  # noqa: E402
from tests.toy_speech import RATE  # noqa: E402
from tests.toy_types import spoken, with_decimals, with_time_and_date  # noqa: E402


@pytest.fixture(scope="module")
def english():
    return ServedModel(with_time_and_date()._recognizer, "times", "en")


@pytest.fixture(scope="module")
def german():
    return ServedModel(with_decimals()._recognizer, "decimals", "de")


@pytest.fixture(scope="module")
def address(serving, english, german):
    with serving(english, german) as found:
        yield found


def heard(address, said, **config):
    (final,) = finals(converse(address, spoken(said, 3), config | {"digits": True}))
    return final["text"]


def upload(address, said, **options):
    return post(address, ("a.wav", coded(spoken(said), RATE)), **options)


def keyed(address, keys, **config):
    with connect(address) as link:
        link.send(json.dumps({"config": config}))
        return ask(link, json.dumps({"keys": keys}))


def refusal(address, query):
    with pytest.raises(InvalidStatus, match="400") as caught, connect(f"{address}/?{query}"):
        pass
    return caught.value.response.body.decode()


def test_a_call_and_an_upload_name_a_type(address):
    assert heard(address, "one two") == "12"
    assert heard(address, "one two", expect="date") == "????-01-02"
    assert heard(f"{address}/?expect=Time", "one two") == "01:02"
    assert upload(address, "one two", extra_body={"expect": "time"}).digits == "01:02"
    fields = {"expect": "date", "digits": True}
    assert "\n????-01-02\n" in upload(address, "one two", response_format="vtt", extra_body=fields)


def test_a_partial_is_written_as_the_type_is(address):
    replies = converse(address, spoken("one two", 3), {"expect": "date", "digits": True})
    assert {reply.get("partial") for reply in replies} == {"", "????-01-02", None}


def test_a_prompt_may_hold_the_fields(address):
    assert upload(address, "one two", prompt="expect=time&digits=1").text == "01:02"
    assert upload(address, "one two", prompt="length=2&digits=1").text == "12"
    assert upload(address, "one two", prompt="We expect=time here").digits == "12"
    own = {"expect": "date"}
    assert upload(address, "one two", prompt="expect=time", extra_body=own).digits == "????-01-02"


def test_an_unknown_type_or_a_path_is_refused_with_the_known_ones(address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.yaml").write_text("mine: [one two = 3]\n")
    for name in "colour", "mine.yaml":
        assert "choose from time, date" in refusal(address, f"expect={name}")
        with pytest.raises(openai.BadRequestError, match="choose from time, date"):
            upload(address, "one two", extra_body={"expect": name})


def test_whatever_a_client_asks_for_replaces_the_default(serving, english):
    with serving(english, served=make_request(None, "01.*", 1, expect="time")) as address:
        assert heard(address, "one two") == "01:02"
        assert heard(address, "one two", expect="date") == "????-01-02"
        assert heard(address, "one two", length=2) == "12"
    with serving(english, served=make_request(3, "luhn:3", 1)) as address:
        assert heard(address, "one two", expect="time") == "01:02"


def test_the_servers_list_holds_under_a_type(serving, english, tmp_path):
    (tmp_path / "list.txt").write_text("01:00\n12\n")
    served = make_request(None, tmp_path / "list.txt", 1, expect="time")
    with serving(english, served=served) as address:
        assert keyed(address, "10", expect="time")["digits"] == "01:00"
        assert not keyed(address, "12", expect="time")["allowed"]
        assert heard(address, "one two", expect="time", min_confidence=0) == "01:00"


def test_the_limits_on_a_clients_grammar_spare_the_models_types(address, monkeypatch):
    monkeypatch.setattr(limits, "CLIENT_GRAMMAR_STATES", 1)
    assert heard(address, "three", expect="time") == "12:00"
    assert "over the limit" in refusal(address, "expect=time&length=5")


def test_keys(address):
    def read(keys, **config):
        reply = keyed(address, keys, **config)
        return reply["allowed"], reply["digits"], reply["confidence"]

    assert read("12", expect="time") == (True, "01:02", 1)
    assert read("22", expect="time")[::2] == (True, 0.5)
    assert read("1*2", expect="number", language="de") == (True, "1.2", 1)
    for wrong in "00", "", "1*", "1a", "1" * 500:
        assert read(wrong, expect="time") == (False, "", 0)


def told(caller, *flags):
    if isinstance(caller, str):
        caller = Caller(keys=tuple((0, key) for key in caller))
    variables, _ = run_eagi(caller, *flags)
    return variables["ASR_STATUS"], variables["ASR_DIGITS"], variables.get("log", "")


def test_eagi_asks_a_server_for_a_type_and_a_language(address):
    time = "--server", address, "--expect", "time"
    assert told(spoken("three", 4).tobytes(), *time, "--min-confidence", "0.1")[:2] == (
        "OK",
        "12:00",
    )
    assert told("12#", *time)[:2] == ("OK", "01:02")
    assert told("22#", *time)[0] == "UNSURE"
    assert told("00#", *time, "--min-confidence", "0")[:2] == ("UNSURE", "")
    number = "--server", address, "--expect", "number", "--language", "de-AT"
    assert told("1*2#", *number)[:2] == ("OK", "1.2")
    status, _, log = told("1#", "--server", address, "--expect", "mine.yaml")
    assert status == "ERROR" and "reads no client's file" in log


def test_eagi_with_a_model_of_its_own(tmp_path):
    with_time_and_date().save(tmp_path / "m.asr")
    flags = "--model", str(tmp_path / "m.asr"), "--expect", "date"
    assert told("120#", *flags)[:2] == ("OK", "2000-01-02")


def test_a_client_picks_a_language(address):
    assert heard(address, "one three two", language="de-DE") == "1.2"
    assert heard(address, "one three two", language="en_US") == "01:00 2"
    large = {"language": "de", "pattern": r"[012.]{1,200}"}  # which is built in a process
    assert heard(address, "one three two", **large) == "1.2"
    reply = upload(address, "one three two", language="de", response_format="verbose_json")
    assert (reply.digits, reply.language) == ("1.2", "de")
    assert upload(address, "one three two", extra_body={"languages": ["de"]}).digits == "1.2"
    assert [each.id for each in client(address).models.list()] == ["times", "decimals"]


def test_a_change_of_language_ends_the_string_in_the_old_one(address):
    audio = spoken("one three two").tobytes()
    with connect(f"{address}/?digits=1") as link:
        ask(link, audio)
        link.send(json.dumps({"config": {"language": "de"}}))
        assert ask(link, b"")["text"] == "01:00 2"
        ask(link, audio)
        assert ask(link, EOF)["text"] == "1.2"


def test_a_language_that_it_lacks_is_refused_with_those_that_it_has(address):
    assert "choose from en, de" in refusal(address, "language=fr")
    with pytest.raises(openai.BadRequestError, match="choose from en, de") as caught:
        upload(address, "one", language="nonsense")
    assert caught.value.param == "language"


@pytest.mark.parametrize(
    ("held", "asked", "picked"),
    [
        (["de", "en"], None, "de"),
        (["de", "en"], "", "de"),
        (["fr-BE", "fr"], "fr-FR", "fr"),
        (["fr", "fr-BE"], "FR_be", "fr-BE"),
        (["en", "fr-BE"], "fr", "fr-BE"),
        (["en", "nb"], "no", "nb"),
        (["zh", "yue"], "zh-HK", "yue"),
        (["ta+en", "en"], "en-IN", "en"),
        (["en", "ta+en"], "ta", "ta+en"),
        (["en", "ta", "ta+en"], "en+ta", "ta+en"),
        ([None], "de", None),
        ([None, "de"], "de", "de"),
        ([None, "de"], "fr", None),
    ],
)
def test_which_model_a_code_picks(held, asked, picked):
    models = ServedModels(ServedModel(None, "", language) for language in held)
    assert models.pick(asked).language == picked


def test_the_servers_own_mistakes_are_told_at_its_start(english, german):
    with pytest.raises(asr.ConfigError, match="two models have the language"):
        ServedModels([english, german._replace(language="EN")])
    server = Server(ServedModels([english, german]), make_request(None, None, 1, expect="date"))
    with pytest.raises(asr.ConfigError, match="decimals: 'date' is no type"):
        server.prepare("127.0.0.1")


def test_every_type_is_ready_at_the_start(tmp_path):
    with_time_and_date().save(tmp_path / "m.asr")
    fresh = asr.load(tmp_path / "m.asr")._recognizer
    Server(ServedModels([ServedModel(fresh)])).prepare("127.0.0.1")
    for name in "time", "date":
        assert fresh.graphs.has(Request(conditions=(AnswerType(name),)))
