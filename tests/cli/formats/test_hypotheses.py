import json
from dataclasses import replace

import pytest

from asr.cli.formats.hypotheses import Hypothesis, Style, ctm_lines, json_line, text_lines, trn_line
from asr.recognizer.result import Alternative, Result, Word
from tests.cli.formats.sclite import needs_sclite, sclite

STYLE, NUMERALS = Style(), {"oh": "0", "zero": "0", "one": "1", "two": "2"}


def heard(id, text, step=0.5):
    words = (
        Word(w, step * at, step * at + 0.4, 0.9, NUMERALS.get(w))
        for at, w in enumerate(text.split())
    )
    return Hypothesis(id, Result(tuple(words), 0.7, -5.0, 9.0, (alternative(text, -5.0),)))


def alternative(text, score):
    return Alternative(text, score, "".join(NUMERALS[word] for word in text.split()))


HEARD = [heard("a b/call 1.wav", "one oh two"), heard("c-1", ""), heard("d-1", "two two")]


@needs_sclite
def test_sclite_reads_ctm_with_its_confidences(tmp_path):
    stm = "a_b/call_1.wav 1 x 0 9 one two two\nc-1 1 x 0 9 one\nd-1 1 x 0 9 two\n"
    ctm = "".join(ctm_lines(each, STYLE) for each in HEARD)
    counts, figures = sclite(tmp_path, ("stm", stm), ("ctm", ctm))
    assert counts == [5, 3, 1, 1, 1]
    assert float(figures[-1]) == pytest.approx(-0.462, abs=0.002)  # cross entropy of 0.9 at 3 in 5


@needs_sclite
def test_sclite_reads_trn(tmp_path):
    reference = "1 2 2 (a_b/call_1.wav)\n1 (c-1)\n2 (d-1)\n"
    trn = "".join(trn_line(each, replace(STYLE, digits=True)) for each in HEARD)
    assert sclite(tmp_path, ("trn", reference), ("trn", trn), "-i", "rm")[0] == [5, 3, 1, 1, 1]


def test_ranked_numbers_are_not_repeated():
    best = heard("a", "oh one")
    nbest = tuple(alternative(text, 0) for text in ("oh one", "zero one", "two one"))
    best = replace(best, result=replace(best.result, nbest=nbest))
    assert text_lines(best, replace(STYLE, digits=True, ranked=True)) == "a-1 01\na-2 21\n"


def test_json_groups_words_into_strings_at_pauses():
    record = json.loads(json_line(replace(heard("a", "one two", step=3), start=10), STYLE))
    assert record["strings"] == [
        {"start": 10, "end": 10.4, "text": "one", "digits": "1", "confidence": 0.7},
        {"start": 13, "end": 13.4, "text": "two", "digits": "2", "confidence": 0.7},
    ]


def test_any_file_name_stays_on_one_line_of_valid_json():
    odd = heard('caf\udce9\n"1".wav', "one")
    assert json.loads(json_line(odd, STYLE).encode("utf-8"))["id"] == odd.id
    assert [write(odd, STYLE).count("\n") for write in (text_lines, trn_line, ctm_lines)] == [1] * 3
