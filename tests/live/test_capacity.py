"""The default --max-calls follows the model's cost and the cores."""

import sys
import time
from contextlib import ExitStack

import pytest

pytest.importorskip("websockets", reason="needs the extra 'live'")

from websockets.exceptions import InvalidStatus

from tests.live.processes import served
from tests.live.vosk_client import connect

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares a port out")


def test_one_core_is_not_given_the_calls_of_two():
    with served("--jobs", "1") as (_, address), ExitStack() as stack:
        stack.enter_context(connect(address))
        with pytest.raises(InvalidStatus, match="503"):
            for _ in range(100):
                stack.enter_context(connect(address))


@pytest.mark.parametrize(
    ("streams", "load", "cores", "calls", "processes"),
    [
        (True, 0.001, 2, 200, 2),
        (True, 0.001, 8, 800, 8),
        (True, 0.01, 2, 50, 2),
        (False, 0.01, 1, 25, 1),
        (False, 0.01, 2, 50, 1),
        (False, 0.01, 16, 400, 4),
        (False, 0.05, 2, 10, 1),
        (False, 3, 2, 1, 1),
    ],
)
def test_the_calls_follow_the_load_and_the_cores(
    bundled, toy_model, streams, load, cores, calls, processes
):
    from asr.live.server.capacity import capacity

    model = bundled if streams else toy_model
    found = capacity(model._recognizer, load, cores)
    assert found.calls == calls
    assert found.processes_for(calls) == processes


def test_the_load_is_the_processor_time_for_a_second_of_audio(toy_model, monkeypatch):
    from asr.live.server.capacity import call_load

    front_end = toy_model._recognizer.front_end
    extract = type(front_end).extract
    spent = [0.0]

    def costly(self, samples, *rest):
        spent[0] += cost * len(samples) / front_end.config.sample_rate
        return extract(self, samples, *rest)

    monkeypatch.setattr(type(front_end), "extract", costly)
    monkeypatch.setattr(time, "process_time", lambda: spent[0])
    cost = 0.01
    light = call_load(toy_model._recognizer)
    cost = 0.1
    assert call_load(toy_model._recognizer) == pytest.approx(10 * light)
    assert 0.005 < light < 0.05
