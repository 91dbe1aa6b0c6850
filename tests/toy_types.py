"""Toy models with types of answer. Their word "three" is no digit, and only the types have it."""

import functools
import tempfile
from pathlib import Path

import numpy as np

import asr
from tests.toy_speech import RATE, SMALL, say, toy_corpus

_DIGITS = SMALL | {"model.numerals": {"zero": 0, "one": 1, "two": 2}}
_TIME_AND_DATE = {
    "time": {
        "unasked": ["<digit> three = 0 $1 :00"],
        "time": [
            "<unasked> = $1",
            "three = 12:00",
            "two two = 02:02",
            "two two = 22:00",
            "one <digit> = 01:0 $1",
        ],
    },
    "date": {"date": ["one two = ????-01-02", "one two zero = 2000-01-02"]},
}
_NUMBER = {"number": {"number": ["<digit> three <digit> = $1 . $2"]}}


def _trained(settings):
    with tempfile.TemporaryDirectory() as folder:
        return asr.train(toy_corpus(Path(folder)), overrides=_DIGITS | settings, jobs=1)


@functools.cache
def with_time_and_date():
    """Here "three" is said for o'clock, and for noon."""
    return _trained({"model.types": _TIME_AND_DATE})


@functools.cache
def with_decimals():
    """Here "three" is said for the decimal point."""
    return _trained({"model.written": {"three": "."}, "model.types": _NUMBER})


def spoken(*parts):
    """16-bit samples of strings of words, and of pauses that are given in seconds."""
    rng = np.random.default_rng(0)
    pieces = []
    for part in parts:
        if isinstance(part, str):
            pieces.append(say(part.split(), rng)[0])
        else:
            pieces.append(rng.normal(0, 0.002, round(part * RATE)))
    return np.int16(30000 * np.concatenate(pieces))
