import tracemalloc
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import asr
from asr.audio.live_resampler import LiveResampler
from asr.audio.silence import keep_whole
from asr.features.front_end import FrontEnd
from asr.features.network.extractor import NetworkExtractor
from asr.features.network.model import NetworkStream
from asr.features.settings import load_feature_config
from asr.features.streaming import LiveFeatures
from asr.live.decoders.segments import SegmentDecoder
from asr.live.listener import run_all
from asr.recognizer.request import Request
from asr.support import limits
from tests.random_models import random_network
from tests.toy_speech import RATE, say

NUMBER = "four one five five five five zero one two three"
SIZES = st.lists(st.integers(0, 9000), max_size=40)


def streamed(model, pieces, rate, **options):
    stream = model.stream(rate, **options)
    return [result for piece in pieces for result in stream.feed(piece)] + stream.finish()


def cut(samples, sizes):
    ends = np.cumsum([0, *sizes, len(samples)])
    return [samples[start:end] for start, end in pairwise(ends)]


def timed(results):
    return [[(word.text, word.start, word.end) for word in result.words] for result in results]


def ended_after(model, samples, **options):
    """The first result, and the seconds of audio that it took after its last word."""
    stream = model.stream(16000, **options)
    for start in range(0, len(samples), 160):
        if results := stream.feed(samples[start : start + 160]):
            return results[0], (start + 160) / 16000 - results[0].words[-1].end
    return None, None


@settings(max_examples=15)
@given(SIZES, st.sampled_from([8000, 16000]), st.sampled_from([None, 10]))
def test_the_words_do_not_depend_on_how_the_bytes_are_cut(bundled, call, sizes, rate, length):
    twice = np.tile(call[rate], 2)
    whole = streamed(bundled, [twice], rate, length=length)
    assert [result.text for result in whole] == [NUMBER] * 2
    assert timed(streamed(bundled, cut(twice.tobytes(), sizes), rate, length=length)) == timed(
        whole
    )


@settings(max_examples=15)
@given(SIZES)
def test_nor_do_they_for_a_model_that_decodes_whole_stretches(toy_model, sizes):
    rng = np.random.default_rng(0)
    (first, _), (second, times) = say(["one", "two"], rng), say(["three", "zero"], rng)
    samples = np.concatenate([first, np.float32(rng.normal(0, 0.002, RATE)), second])
    results = streamed(toy_model, cut(samples, sizes), RATE)
    assert [result.text for result in results] == ["one two", "three zero"]
    assert results[1].words[0].start == pytest.approx(len(first) / RATE + 1 + times[0][0], abs=0.06)
    assert timed(results) == timed(streamed(toy_model, [samples], RATE))


@pytest.fixture
def three_words():
    rng = np.random.default_rng(0)
    gap = np.float32(rng.normal(0, 0.002, RATE // 4))
    return np.concatenate([np.append(say([w], rng)[0], gap) for w in ("one", "two", "three")])


def test_only_a_finished_string_is_weighed_against_its_rivals(toy_model, three_words):
    recognizer = toy_model._recognizer
    with_rivals = []

    def decode(segment, request):
        with_rivals.append(request.with_rivals)
        return recognizer.decode((segment.samples, RATE), request)

    decoder = SegmentDecoder(decode, RATE, recognizer.grammar, Request(), pause=2)
    run_all(decoder.feed(three_words, last=False))
    assert decoder.partial and not any(with_rivals)
    run_all(decoder.feed(three_words[:0], last=True))
    assert with_rivals[-1] and not any(with_rivals[:-1])


def test_partials_grow_at_pauses_and_the_result_is_as_sure_as_a_files(toy_model, three_words):
    samples = three_words
    stream, partials, results = toy_model.stream(RATE, pause=2), set(), []
    for piece in cut(samples, [800] * (len(samples) // 800)):
        results += stream.feed(piece)
        partials.add(stream.partial)
    assert {"one", "one two"} <= partials and not results
    (result,) = stream.finish()
    assert result.text == "one two three"
    assert result.confidence == pytest.approx(
        toy_model.decode((samples, RATE)).confidence, abs=0.02
    )


def test_a_released_model_streams():
    fixtures = Path(__file__).parents[1] / "recognizer/fixtures"
    samples, rate = soundfile.read(fixtures / "two-zero-one.wav")
    results = streamed(asr.load(fixtures / "format-1.asr"), cut(samples, [800] * 9), rate)
    assert [result.text for result in results] == ["two zero one"]


def test_a_stream_gives_what_decode_gives_on_the_streams_clock(bundled, call):
    whole = bundled.decode((call[16000], 16000), nbest=3)
    first, second = streamed(bundled, [call[16000]] * 2, 16000, nbest=3)
    assert timed([first]) == timed([whole])
    assert first.confidence == pytest.approx(whole.confidence, abs=0.01) and len(first.nbest) == 3
    later = first.words[0].start + len(call[16000]) / 16000
    assert second.words[0].start == pytest.approx(later, abs=0.1)


@pytest.mark.parametrize("length", [None, 9, 10])
@pytest.mark.parametrize("noise", [0, 300, 1000])
def test_a_stream_is_as_sure_as_a_file(bundled, call, length, noise):
    heard = np.int16(call[8000] + np.random.default_rng(0).normal(0, noise, len(call[8000])))
    whole = bundled.decode((heard, 8000), length=length, min_confidence=0)
    (live,) = streamed(bundled, cut(heard, [160] * 400), 8000, length=length, min_confidence=0)
    assert live.text == whole.text
    assert live.confidence == pytest.approx(whole.confidence, abs=0.05)


def test_a_string_ends_at_a_pause_and_sooner_if_the_grammar_allows_no_more(bundled, call):
    for options, most in (({}, 1), ({"length": (4, 12)}, 1), ({"grammar": r"415\d{7}"}, 0.75)):
        result, wait = ended_after(bundled, call[16000], **options)
        assert result.text == NUMBER and most - 0.2 < wait < most


def test_a_known_length_waits_through_a_pause_between_groups(bundled, call):
    (result,) = streamed(bundled, [call[16000][:-8000], call[16000]], 16000, length=20)
    assert result.text == f"{NUMBER} {NUMBER}"


def test_noise_and_a_number_that_is_broken_off_give_nothing_under_a_grammar(bundled, call):
    quiet = np.tile(call[16000][-16000:], 15)
    assert streamed(bundled, [quiet, call[16000][:14000], quiet], 16000, length=10) == []


def test_one_unclear_word_answers_only_a_stream_that_asked_for_one_and_got_none(bundled, call):
    samples = call[16000]
    said = {
        each.text: samples[round(16000 * each.start) : round(16000 * each.end)]
        for each in bundled.decode((samples, 16000)).words
    }
    word, backwards, quiet = said["one"], said["zero"][::-1], samples[-16000:]
    assert streamed(bundled, [quiet, backwards, quiet], 16000) == []
    (guess,) = streamed(bundled, [quiet, backwards, quiet], 16000, length=1, min_confidence=0)
    assert guess.confidence < 0.5
    assert streamed(bundled, [quiet, quiet], 16000, length=1) == []
    answered = streamed(bundled, [quiet, word, quiet, backwards, quiet], 16000, length=1)
    assert [result.text for result in answered] == ["one"]


def test_the_partial_text_grows_and_is_cleared(bundled, call):
    stream, seen = bundled.stream(16000), []
    for piece in cut(call[16000], [1600] * (len(call[16000]) // 1600)):
        stream.feed(piece)
        seen.append(stream.partial)
    assert seen[0] == seen[-1] == "" and {"four one", NUMBER} <= set(seen)


def test_each_frame_is_computed_once(bundled, call, monkeypatch):
    fed, feed = [], NetworkStream.feed
    monkeypatch.setattr(
        NetworkStream, "feed", lambda s, x, *a: (fed.append(len(x)), feed(s, x, *a))[1]
    )
    streamed(bundled, cut(call[16000], [700] * 50), 16000)
    assert sum(fed) == len(call[16000])


def test_a_string_that_never_pauses_is_cut_at_the_limit_and_says_so(
    bundled, call, monkeypatch, caplog
):
    monkeypatch.setattr(limits, "LIVE_STRING_SECONDS", 2.5)
    first, second, *_ = streamed(bundled, [call[16000]], 16000)
    assert first.duration == pytest.approx(2.5, abs=0.02)
    assert first.confidence == second.confidence == 0 and "too long" in caplog.text


def test_a_search_that_has_no_room_is_not_passed_over_in_silence(
    bundled, call, monkeypatch, caplog
):
    stream = bundled.stream(16000, grammar=r"9\d{3,150}")  # which the free search cannot answer
    monkeypatch.setattr(limits, "SEARCH_BYTES", 1_000_000)
    assert stream.feed(call[16000]) == [] and "too long" in caplog.text


def test_a_wav_header_among_the_bytes_sets_the_rate(bundled, english_call):
    pieces = cut(Path(english_call).read_bytes(), [5, 11, 20, 3000])
    assert [result.text for result in streamed(bundled, pieces, 8000)] == [NUMBER]


@pytest.mark.parametrize("name", ["bundled", "toy_model"])
def test_memory_does_not_grow(name, request, call):
    stream, used = request.getfixturevalue(name).stream(8000), []
    minute = np.concatenate([call[8000], np.tile(call[8000][-8000:], 20)])
    tracemalloc.start()
    for _ in range(8):
        stream.feed(minute)
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert used[-1] < used[1] + 400_000


def test_wrong_use_is_named(bundled):
    for rate in (0, "8000", None, float("nan")):
        with pytest.raises(asr.ConfigError, match="sample rate"):
            bundled.stream(rate)
    with pytest.raises(asr.ConfigError, match="no string of that length"):
        bundled.stream(8000, length=3, grammar="1234")
    for pause in (0, "1", float("nan"), 1000):
        with pytest.raises(asr.ConfigError, match="pause is in seconds"):
            bundled.stream(8000, pause=pause)
    stream = bundled.stream(8000)
    for chunk, cause in (([np.nan], "non-finite"), ("text", "real numbers"), ([1e30], "too large")):
        with pytest.raises(asr.DataError, match=cause):
            stream.feed(chunk)
    assert stream.feed(np.empty(0)) == stream.feed(np.zeros((80, 2))) == stream.finish() == []
    with pytest.raises(asr.ConfigError, match="finished"):
        stream.feed(b"")


@given(SIZES, st.sampled_from([{"deltas": 2}, {"lda.context": 3}, {"sample_rate": 8000}]))
def test_live_features_are_those_of_the_whole(sizes, settings):
    rng, config = np.random.default_rng(0), load_feature_config("neural", settings)
    projection = rng.standard_normal((5, 42)) if config.lda else None
    front_end = FrontEnd(config, projection, NetworkExtractor(config, random_network()))
    samples = rng.random(20000, "f")
    live = LiveFeatures(front_end, 22050)
    parts = [*map(live.feed, cut(samples, sizes)), live.feed(samples[:0], last=True)]
    whole = front_end.extract(keep_whole(samples, 22050, config.sample_rate).samples)
    np.testing.assert_allclose(np.concatenate([p.values for p in parts]), whole.values, atol=2e-3)
    np.testing.assert_allclose(
        np.concatenate([p.posteriors.log_probabilities for p in parts]),
        whole.posteriors.log_probabilities,
        atol=2e-3,
    )


@pytest.mark.parametrize("hertz", [100, 1000, 3400])
def test_doubling_the_rate_gives_the_same_tone_on_time(hertz):
    tone = np.sin(2 * np.pi * hertz * np.arange(4000) / 16000)
    resampler = LiveResampler(8000, 16000)
    parts = [resampler.feed(tone[:100:2]), resampler.feed(tone[100::2], last=True)]
    assert len(parts[0]) == 100 - 64  # 4 ms are held back
    np.testing.assert_allclose(np.concatenate(parts)[64:-64], tone[64:-64], atol=3e-4)
