"""Calls that are spliced from the manual's synthetic sample, and from talk by another voice."""

import functools

import numpy as np
import pytest
import soundfile

import asr
from asr.audio.simulation.synthesis import Phrase, Speech
from asr.support.shipped import ROOT

RATE = 16000
CARD = "4153 0235 1402 5351"  # which passes the Luhn check
OTHER_CARD = "5234 1054 3021 4530"
TALK = "can I speak with a human being about my last bill please"


@functools.cache
def small_model():
    return asr.load("english-digits")


@functools.cache
def _digits():
    samples, _ = soundfile.read(ROOT / "docs" / "call.wav")
    words = small_model().decode((samples, RATE)).words
    return {
        word.digits: samples[round(RATE * word.start) : round(RATE * word.end)] for word in words
    }


@functools.cache
def _talk(text):
    pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
    ((samples, _),) = Speech("en-us+m3", (Phrase(text, 150, 50, 0, 0),), RATE).render()
    return 0.5 * samples


def in_groups(number, *between):
    """The parts of a number whose groups have these parts between them."""
    first, *groups = number.split()
    return [first, *(part for group in groups for part in (*between, group))]


def spliced(*parts):
    """Samples of digits, talk and pauses in seconds, and the times of the digits and the talk."""
    pieces, times = [np.zeros(RATE // 2)], {"digits": [], "talk": []}
    for part in parts:
        start = sum(map(len, pieces))
        if not isinstance(part, str):
            pieces.append(np.zeros(round(part * RATE)))
            continue
        pieces += [_digits()[digit] for digit in part] if part.isdecimal() else [_talk(part)]
        span = start / RATE, sum(map(len, pieces)) / RATE
        times["digits" if part.isdecimal() else "talk"].append(span)
    samples = np.concatenate([*pieces, pieces[0]])
    return samples + np.random.default_rng(0).normal(0, 3e-4, len(samples)), times
