"""Finding answers in a long recording. The calls are spliced from synthetic voices."""

import tracemalloc

import numpy as np
import pytest
import soundfile

import asr
from tests.spliced_call import CARD, OTHER_CARD, RATE, TALK, in_groups, spliced

LUHN = {"grammar": "luhn:16"}
DIGITS = CARD.replace(" ", "")


@pytest.fixture(scope="module", params=["english-digits", "english-numbers"])
def model(request):
    if request.param == "english-numbers":
        request.getfixturevalue("hub")
    return asr.load(request.param)


def found(model, *parts, **asked):
    samples, _ = spliced(*parts)
    return [each.digits for each in model.decode((samples, RATE), split=True, **asked)]


def test_each_card_is_found_whole_with_its_own_times(model):
    samples, times = spliced(
        *(TALK, 1, *in_groups(CARD, 3), 1, TALK, 1, "4155550123", 1, TALK, 0.5),
        *(*in_groups(OTHER_CARD, 0.5, "yes", 0.5), 1, TALK),
    )
    first, second = model.decode((samples, RATE), split=True, **LUHN)
    assert (first.digits, second.digits) == (DIGITS, OTHER_CARD.replace(" ", ""))
    assert min(first.confidence, second.confidence) > 0.5
    groups = times["digits"]
    for result, start, end in (first, groups[0], groups[3]), (second, groups[5], groups[8]):
        bounds = result.words[0].start, result.words[-1].end
        assert bounds == pytest.approx((start[0], end[1]), abs=0.15)


@pytest.mark.parametrize("gap", [0.5, 2])
def test_a_card_is_told_from_the_numbers_on_each_side(model, gap):
    assert found(model, "12", gap, *in_groups(CARD, 0.5), gap, "053", **LUHN) == [DIGITS]


@pytest.mark.parametrize("between", [[7], [1, TALK, 1]], ids=["silence", "talk"])
def test_groups_that_are_far_apart_are_no_answer(model, between):
    assert found(model, DIGITS[:8], *between, DIGITS[8:], **LUHN) == []


def test_a_longer_pause_is_a_setting(model):
    assert found(model, DIGITS[:8], 7, DIGITS[8:], pause=8, **LUHN) == [DIGITS]


def test_the_groups_of_a_longer_number_are_not_answers_unless_they_stand_apart(model):
    assert found(model, *in_groups(CARD, 0.4), length=4) == []
    assert found(model, *in_groups(CARD, 1.5), length=4) == CARD.split()


def test_a_whole_answer_ends_at_a_pause_though_it_could_go_on(model):
    assert found(model, "415", 2, "0235", 2, "1402", length=(4, 12)) == ["4150235", "1402"]


def test_a_number_that_may_be_part_of_a_longer_one_is_not_sure(model):
    samples, _ = spliced("415", 1.5, "0235")
    (result,) = model.decode((samples, RATE), split=True, length=4)
    assert result.digits == "0235" and result.confidence < 0.8


def test_a_date_is_found_in_talk_across_a_pause(hub):
    parts = TALK, 1, "June eighteenth", 2, "nineteen sixty eight", 1, TALK
    assert found(asr.load(), *parts, expect="date") == ["1968-06-18"]


def test_memory_does_not_grow_with_the_recording(hub, tmp_path):
    model = asr.load()
    samples, _ = spliced(TALK, 1, *in_groups(CARD, 1), 80)
    peaks = []
    for repeats in 2, 2, 12:
        soundfile.write(tmp_path / "long.wav", np.tile(samples, repeats), RATE)
        tracemalloc.start()
        results = model.decode(tmp_path / "long.wav", split=True, **LUHN)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert [each.digits for each in results] == [DIGITS] * repeats
    assert peaks[2] < 1.2 * peaks[1]
