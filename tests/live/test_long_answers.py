"""Answers that span pauses, noise after them, and talk that is none. The calls are spliced."""

import numpy as np
import pytest

import asr
from tests.live.asterisk import Caller, run_eagi
from tests.live.test_stream import cut, ended_after, streamed
from tests.live.vosk_client import converse, finals
from tests.spliced_call import CARD, RATE, TALK, in_groups, spliced

LUHN = {"grammar": "luhn:16"}
DIGITS = CARD.replace(" ", "")


@pytest.fixture(scope="module", params=["english-digits", "english-numbers"])
def model(request):
    if request.param == "english-numbers":
        request.getfixturevalue("hub")
    return asr.load(request.param)


def on_the_line(*parts):
    samples, _ = spliced(*parts)
    return np.int16(30000 * samples[::2])


@pytest.mark.parametrize("between", [[3], [1, "yes", 1]], ids=["silence", "yes"])
@pytest.mark.parametrize("before", [[], ["12", 3], [TALK, 1]], ids=["alone", "number", "talk"])
def test_a_card_in_groups_is_one_result_and_comes_promptly(model, before, between):
    samples, _ = spliced(*before, *in_groups(CARD, *between), 1)
    stream = model.stream(RATE, no_match=True, **LUHN)
    assert [each.digits for each in stream.feed(samples)] == [DIGITS]
    assert stream.finish() == []


@pytest.mark.parametrize("count", [4, 12, 15])
def test_a_number_that_breaks_off_is_never_padded_out(model, count):
    samples, _ = spliced(DIGITS[:count], 6)
    (result,) = model.stream(RATE, no_match=True, **LUHN).feed(samples)
    assert (result.digits, result.rejected) == ("", True)


@pytest.mark.parametrize("asked", [{}, LUHN], ids=str)
def test_talk_is_told_from_silence(model, asked):
    talk, times = spliced(TALK, 3)
    (result,) = model.stream(RATE, no_match=True, **asked).feed(talk)
    assert result.rejected and result.duration == pytest.approx(times["talk"][0][1], abs=0.4)
    assert streamed(model, [talk], RATE, **asked) == []
    assert streamed(model, [spliced(8)[0]], RATE, no_match=True, **asked) == []


def test_noise_as_rough_as_speech_does_not_hold_a_number_open(hub):
    model = asr.load()
    samples, times = spliced("4155550123", 5)
    seconds = np.arange(len(samples)) / RATE
    swell = (1 + 0.8 * np.sin(20 * seconds)) * (seconds > 0.3)
    level = samples[seconds < times["digits"][0][1]].std() / 10**0.5
    noisy = samples + level * swell * np.random.default_rng(1).normal(size=len(samples))
    _, quiet_wait = ended_after(model, samples)
    result, wait = ended_after(model, noisy)
    assert result.digits == "4155550123" and wait <= quiet_wait + 0.3
    assert streamed(model, cut(noisy, [777] * 99), RATE) == streamed(model, [noisy], RATE)


def test_a_client_is_told_of_speech_that_is_no_answer(address):
    replies = converse(address, on_the_line(TALK, 3), LUHN)
    (told,) = [reply for reply in replies if reply.get("no_match")]
    assert told["text"] == "" and told["rejected"] and not finals(replies)
    assert not any("no_match" in reply for reply in converse(address, on_the_line(5), LUHN))


@pytest.mark.parametrize(
    ("parts", "prompt_seconds", "status"),
    [
        ([TALK, 3], 0, "NOMATCH"),
        ([5], 0, "NOINPUT"),
        ([TALK, 1, "4155550123", 3], 0, "OK"),
        ([TALK, 3.2, "4155550123", 3], 5.5, "OK"),  # the talk is the prompt's echo
    ],
)
def test_eagi_gives_nomatch_for_the_callers_own_talk(address, parts, prompt_seconds, status):
    caller = Caller(on_the_line(*parts).tobytes(), prompt_bytes=int(16000 * prompt_seconds), pace=3)
    prompt = ["--prompt", "enter-number"] if prompt_seconds else []
    flags = "--server", address, "--length", "10", "--timeout", "9", "--min-confidence", "0.3"
    variables, _ = run_eagi(caller, *flags, *prompt)
    assert variables["ASR_STATUS"] == status
