"""Where a string ends, for both kinds of online decoder."""

import gc
import weakref

import numpy as np
import pytest

from asr.audio.online_vad import OnlineVad
from asr.grammar.constraints.constraint import combine
from asr.recognizer.decoding.confidence import restart_place
from asr.recognizer.request import Request
from asr.search.endpointing import EndpointRule
from tests.live.test_stream import NUMBER, cut, streamed
from tests.toy_speech import RATE, say


@pytest.fixture(scope="module")
def said(bundled, call):
    """The call's words `first` to `end`, and then some seconds of quiet."""
    samples = call[16000]
    words = bundled.decode((samples, 16000)).words

    def part(first, end, quiet):
        spoken = samples[round(16000 * words[first].start) : round(16000 * words[end - 1].end)]
        return np.concatenate([spoken, np.resize(samples[-16000:], round(16000 * quiet))])

    return part


@pytest.mark.parametrize(
    ("asked", "digits", "wait"),
    [
        (Request(), [4, 1], "more"),
        (Request((3, 3)), [4, 1], "unfinished"),
        (Request((3, 3)), [4, 1, -1], "nothing_more"),
        (Request((3, 3)), [4, 1, 5, 5], "more"),
        (Request((2, 3)), [4, 1], "more"),
        (Request(None, (r"911|4\d{9}",)), [9, 1, 1], "nothing_more"),
        (Request(None, (r"911|4\d{9}",)), [4, 1, 1], "unfinished"),
        (Request(None, ("luhn:3",)), [1, 1, 1], "nothing_more"),
    ],
)
def test_the_grammar_says_how_long_to_wait(asked, digits, wait):
    rule = EndpointRule.of(0.35, 1.0)
    constraint = combine(asked.length, asked.conditions, "0123456789")
    assert rule.wait(*constraint.outlook(map(str, digits))) == getattr(rule, wait)
    assert rule == (0.35, 1.0, 5.0) and EndpointRule.of(0.35, 8).unfinished == 8


def test_a_caller_who_leaves_gaps_is_given_time_for_a_digit_too_many(bundled, said):
    audio = [said(n, n + 1, 0.5) for n in range(10)]
    (result,) = streamed(bundled, audio, 16000, length=9, min_confidence=0)
    assert result.confidence < 0.5


def test_the_pause_is_a_setting(bundled, said):
    audio = [said(0, 3, 1.5), said(3, 10, 1)]
    assert len(streamed(bundled, audio, 16000)) == 2
    assert [each.text for each in streamed(bundled, audio, 16000, pause=2)] == [NUMBER]


def test_a_sound_as_loud_as_the_words_holds_a_string_open_but_not_for_ever(bundled, said):
    seconds = np.arange(160_000) / 16000
    hum = sum(np.sin(2 * np.pi * 120 * n * seconds) for n in range(1, 9)) * said(0, 3, 0).std()

    def count(sound):
        audio = [said(0, 3, 0.3), np.int16(sound), said(0, 1, 0.3)[-4800:], said(3, 10, 1)]
        return len(streamed(bundled, audio, 16000))

    assert (count(hum[:16000] / 2), count(hum[:16000] / 100), count(hum / 2)) == (1, 2, 2)


def test_a_digit_too_many_is_heard_and_lowers_the_confidence(bundled, said):
    (exact,) = streamed(bundled, [said(0, 10, 1)], 16000, length=10)
    (surplus,) = streamed(
        bundled, [said(1, 2, 0), said(0, 10, 1)], 16000, length=10, min_confidence=0
    )
    assert exact.confidence > 0.8 and surplus.confidence < 0.5


@pytest.mark.parametrize("length", [None, 10, (7, 13)])
def test_a_fresh_start_gives_one_unsure_number(bundled, said, length):
    # After ten digits in all, this caller pauses between groups.
    audio = [said(0, 3, 0.4), said(0, 7, 0.5), said(7, 10, 3)]
    (result,) = streamed(bundled, audio, 16000, length=length, min_confidence=0)
    (plain,) = streamed(bundled, audio[1:], 16000, length=length)
    assert plain.text == NUMBER and plain.confidence > 0.8
    assert result.confidence < 0.1
    assert result.text == " ".join(f"four one five {NUMBER}".split()[: 10 if length == 10 else 13])


def test_two_words_of_a_fresh_start_do_not_complete_the_first_attempt(bundled, said):
    audio = [said(0, 8, 0.6), said(0, 2, 0.6), said(2, 10, 3)]
    (result,) = streamed(bundled, audio, 16000, length=10, min_confidence=0)
    assert result.words[-1].end > sum(map(len, audio)) / 16000 - 3.1  # it waited for the last
    assert result.text == NUMBER and result.confidence < 0.2


@pytest.mark.parametrize(
    ("digits", "place"),
    [("683 6833075", 3), ("68 6833", 2), ("6831 683 3075", 4), ("6836833075", 0), ("12 12", 0)],
)
def test_a_fresh_start_follows_a_gap_and_repeats_the_beginning(digits, place):
    times = [(at, at + 1) for at, digit in enumerate(digits) if digit != " "]
    assert restart_place(digits.replace(" ", ""), times) == place


def test_a_model_that_decodes_at_pauses_waits_for_the_length(toy_model):
    rng = np.random.default_rng(0)
    quiet = np.float32(rng.normal(0, 0.002, RATE))
    parts = [say(["one", "two"], rng)[0], quiet, say(["three", "zero"], rng)[0], quiet]
    stream = toy_model.stream(RATE, length=4)
    assert stream.feed(np.concatenate(parts[:2])) == [] and stream.partial == "one two"
    (result,) = stream.feed(np.concatenate(parts[2:]))
    assert result.text == "one two three zero" and stream.partial == ""
    (whole,) = streamed(toy_model, cut(np.concatenate(parts), [333] * 20), RATE, pause=2)
    assert whole.text == result.text


@pytest.mark.parametrize(
    ("swell", "level", "ends"),
    [(0, 0.03, 1), (0, 0.6, 1), (0.4, 0.2, 3), (0.8, 0.2, 3), (0.8, 0.6, 1), (0.8, 0.05, np.inf)],
)
def test_noise_after_a_quiet_start_holds_a_segment_only_if_it_swells_as_loud_as_speech(
    swell, level, ends
):
    """`ends` is the seconds after the speech. By level alone, the last case cannot be told."""
    rng, seconds = np.random.default_rng(0), np.arange(10 * RATE) / RATE
    noise = 0.01 * rng.standard_normal(len(seconds)) * (1 + swell * np.sin(20 * seconds))
    noise[: RATE // 5] /= 1000
    noise[RATE : 3 * RATE] += level * rng.standard_normal(2 * RATE)
    vad, ended = OnlineVad(RATE), np.inf
    for tenth, block in enumerate(np.split(np.float32(noise), 100), 1):
        if any(vad.silence >= 0.9 for _ in vad.feed(block, False)) and tenth > 30:
            ended = min(ended, tenth / 10 - 3)
    assert ended == pytest.approx(ends, abs=0.3)


def test_speech_after_a_louder_beep_is_one_segment():
    rng, seconds = np.random.default_rng(0), np.arange(7 * RATE) / RATE
    loudness = np.select([seconds < 0.2, seconds < 1, seconds < 6], [1e-4, 0.5, 0.08], 1e-4)
    loudness[(seconds > 1) & (seconds % 0.4 < 0.1)] = 1e-3
    vad = OnlineVad(RATE)
    heard = vad.feed(np.float32(loudness * rng.standard_normal(len(seconds))), False)
    assert max([vad.silence for _ in heard][:-20]) < 0.2 and len(vad.segment().samples) > 6 * RATE


def test_a_stream_is_freed_without_the_garbage_collector(bundled, call):
    stream = bundled.stream(8000)
    stream.feed(call[8000])
    decoder = weakref.ref(stream._listener.decoder)
    gc.disable()
    try:
        del stream
        assert decoder() is None
    finally:
        gc.enable()
