"""Streams under a type, with each kind of online decoder."""

from dataclasses import replace

import numpy as np
import pytest

import asr
from asr.recognizer.connected import HmmRecognizer
from tests.toy_speech import RATE
from tests.toy_types import spoken, with_time_and_date


def before_the_end(model, samples, expect):
    """The answers that a stream gives by itself. It must leave none for `finish`."""
    stream = model.stream(RATE, expect=expect)
    results = []
    for start in range(0, len(samples), 800):
        results += stream.feed(samples[start : start + 800])
    assert stream.finish() == []
    return [each.digits for each in results]


def test_an_answer_with_a_part_unsaid_waits_for_it():
    model = with_time_and_date()
    assert before_the_end(model, spoken("one two", 1.2, "zero", 1.2), "date") == ["2000-01-02"]
    assert before_the_end(model, spoken("one two", 5.5), "date") == ["????-01-02"]


def test_a_whole_answer_ends_at_the_usual_pause():
    samples = spoken("one two", 1.2, "three", 1.2)
    assert before_the_end(with_time_and_date(), samples, "time") == ["01:02", "12:00"]


@pytest.fixture(scope="module", params=["frame by frame", "by segments"])
def with_filler(request, bundled):
    """english-digits, which passes over other speech, and "four" and "one" as only a type's."""
    old = bundled._recognizer
    numerals = dict(old.vocabulary.numerals)
    del numerals["four"], numerals["one"]
    types = {"date": {"date": ["four one = ????-04-01", "four one five = 2005-04-01"]}}
    vocabulary = replace(old.vocabulary, numerals=numerals, types=types)
    new = HmmRecognizer(old.config, vocabulary, old.front_end, old.history, old.parameters)
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "by segments":
            patch.setattr(type(old.front_end.extractor), "can_stream", False)
        yield asr.Model(new)


def test_words_that_the_free_search_cannot_hear_are_concluded(with_filler, bundled, call):
    samples = call[RATE]
    second = samples[-RATE:]
    ends = [round(RATE * word.end) for word in bundled.decode((samples, RATE)).words]
    day = samples[: ends[1]]
    year = samples[ends[1] : ends[2]]
    alone = np.concatenate([day, *[second] * 6])
    assert before_the_end(with_filler, alone, "date") == ["????-04-01"]
    with_year = np.concatenate([day, second, second[: RATE // 2], year, second, second])
    assert before_the_end(with_filler, with_year, "date") == ["2005-04-01"]


def test_noise_is_no_answer(with_filler, call):
    assert before_the_end(with_filler, np.tile(call[RATE][-RATE:], 4), "date") == []
