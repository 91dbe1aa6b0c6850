"""The posteriors of segments, against the enumeration of every way to cut a run."""

from collections import Counter
from itertools import combinations, pairwise
from math import prod

import pytest

from asr.recognizer.request import Request
from asr.recognizer.result import Result, Word
from asr.recognizer.spotting.fit import Fitter
from asr.recognizer.spotting.groups import find_groups
from asr.recognizer.spotting.segmentation import likely_segments
from asr.system.models import open_model


def test_posteriors_equal_enumeration():
    """Five lone digits, long pauses and a length of three: no reading is better than another."""
    words = tuple(Word("one", 3 * n, 3 * n + 0.5, 1, "1") for n in range(5))
    fitter = Fitter(open_model("english-digits").grammar, Request((3, 3)))
    odds = {1: 0.03, 2: 0.13, 3: 1.03, 4: 0.03, 5: 0.03}  # a whole answer does not go on
    total, through = 0, Counter()
    for count in range(5):
        for cuts in combinations(range(1, 5), count):
            segments = list(pairwise([0, *cuts, 5]))
            weight = 3**count * prod(odds[end - first] for first, end in segments)
            total += weight
            through.update(dict.fromkeys(segments, weight))
    expected = {key: weight / total for key, weight in through.items() if weight / total >= 0.05}
    run = find_groups(Result(words, 0, 0, 15))
    found = {each.bounds: each.posterior for each in likely_segments(run, fitter, 0.8, {})}
    assert found == pytest.approx(expected) and found[0, 3] < 0.5
