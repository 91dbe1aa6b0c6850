import random
import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from asr.corpus.scoring.errors import align_words, count_errors

strings = st.lists(st.sampled_from(["one", "two", "*", "ஒன்று"]), max_size=8)


def test_counts_of_a_worked_example():
    references = {"a": ["1", "2", "3"], "b": ["4", "5"], "c": ["6"], "d": ["7", "8"], "e": []}
    hypotheses = {"a": ["1", "9", "3"], "b": ["4", "5", "5"], "c": ["6"], "e": []}
    counts = count_errors(references, hypotheses)
    assert (counts.substitutions, counts.deletions, counts.insertions) == (1, 2, 1)
    assert (counts.words, counts.word_error, counts.string_accuracy) == (8, 0.5, 0.4)
    assert counts.correct == [False, False, True, False, True]
    assert counts.confusions["2", "9"] == counts.confusions[None, "5"] == 1
    speakers = counts.by_group({"a": "y", "b": "x", "c": "x", "d": "y", "e": "x"})
    assert [(name, part.errors, part.words) for name, part in speakers.items()] == [
        ("x", 1, 3),
        ("y", 3, 5),
    ]


@pytest.mark.parametrize("references", [{}, {"silence": ()}])
def test_references_without_words_give_finite_figures(references):
    summary = count_errors(references, {"silence": ("one",)}).summary()
    assert summary["word_error"] == len(references)


@given(strings, strings)
def test_an_alignment_keeps_both_strings(reference, hypothesis):
    pairs = align_words(reference, hypothesis)
    assert [said for said, _ in pairs if said] == reference
    assert [heard for _, heard in pairs if heard] == hypothesis


def sclite(folder, references, hypotheses):
    """Each utterance's substitutions, deletions and insertions."""
    if not shutil.which("sctk"):
        pytest.skip("needs NIST sclite: install the package sctk")
    for name, texts in ("ref", references), ("hyp", hypotheses):
        lines = (f"{' '.join(words)} (s_{index:04})\n" for index, words in enumerate(texts))
        (folder / name).write_text("".join(lines))
    command = "sctk sclite -r ref trn -h hyp trn -i spu_id -o pra stdout"
    output = subprocess.check_output(command.split(), cwd=folder, text=True)
    scores = re.findall(r"Scores: \(#C #S #D #I\) \d+ (\d+) (\d+) (\d+)", output)
    return [tuple(map(int, score)) for score in scores]


def ours(references, hypotheses):
    counts = (count_errors({"": r}, {"": h}) for r, h in zip(references, hypotheses, strict=True))
    return [(count.substitutions, count.deletions, count.insertions) for count in counts]


def test_counts_equal_sclite_on_garbled_digit_strings(tmp_path):
    rng = random.Random(0)
    digits = list("abcdefghijk")
    references = [rng.choices(digits, k=rng.randint(1, 10)) for _ in range(1000)]

    def garble(word):
        other = rng.choice(digits)
        return rng.choices([[word], [other], [], [word, other]], [70, 14, 8, 8])[0]

    hypotheses = [[heard for word in words for heard in garble(word)] for words in references]
    assert ours(references, hypotheses) == sclite(tmp_path, references, hypotheses)


def test_alignments_cost_what_those_of_sclite_do_on_unrelated_strings(tmp_path):
    rng = random.Random(0)
    texts = [[rng.choices("abcde", k=rng.randint(0, 10)) for _ in range(1000)] for _ in range(2)]

    def costs(counts):
        return [4 * wrong + 3 * (missed + added) for wrong, missed, added in counts]

    assert costs(ours(*texts)) == costs(sclite(tmp_path, *texts))
