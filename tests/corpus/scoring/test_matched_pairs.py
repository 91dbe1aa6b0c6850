"""The test on word errors, against NIST's program and by simulation."""

import random
import re
import subprocess

import numpy as np
import pytest

from asr.corpus.scoring.errors import count_errors
from asr.corpus.scoring.groups import Grouping, find_grouping
from asr.corpus.scoring.matched_pairs import compare_word_errors, segment_differences
from tests.cli.formats.sclite import needs_sclite
from tests.corpus.scoring import spliced_errors
from tests.corpus.scoring.spliced_errors import DESIGNS, counts_of, splice


def garbled(references, rate, rng):
    """Every word differs from every other, so that each alignment is the only best one."""

    def garble(word):
        return rng.choices([[word], ["x"], [], [word, "y"]], [1 - rate, *[rate / 3] * 3])[0]

    return {
        id: [each for word in words for each in garble(word)] for id, words in references.items()
    }


def sc_stats(folder, references, systems):
    """The number of segments, the statistic and the verdict."""
    for name, texts in {"ref": references, **systems}.items():
        lines = (f"{' '.join(words)} ({id})\n" for id, words in texts.items())
        (folder / name).write_text("".join(lines))
    aligned = ""
    for name in systems:
        command = f"sctk sclite -r ref trn -h {name} trn -i spu_id -o sgml stdout -f 0"
        aligned += subprocess.check_output(command.split(), cwd=folder, text=True)
    command = "sctk sc_stats -p -t mapsswe -v -n both"
    subprocess.run(command.split(), cwd=folder, input=aligned, text=True, check=True)
    report = (folder / "both.stats.mapsswe").read_text(errors="replace")
    found = re.search(r"# segs: (\d+)\).*Z Stat: *(\S+)\).*Stat Diff: (\w+)", report)
    return int(found[1]), float(found[2]), found[3] == "Yes"


@needs_sclite
def test_the_statistic_and_the_verdicts_are_those_of_sc_stats(tmp_path):
    rng = random.Random(0)
    references = {f"s_{n:03}": list("abcdefghij") for n in range(150)}
    verdicts = []
    for rate in np.linspace(0.05, 0.1, 20):
        systems = {"one": garbled(references, 0.05, rng), "two": garbled(references, rate, rng)}
        counts = [count_errors(references, each) for each in systems.values()]
        segments, statistic, differs = sc_stats(tmp_path, references, systems)
        differences = segment_differences(*counts)
        own = differences.mean() / differences.std(ddof=1) * len(differences) ** 0.5
        assert len(differences) == pytest.approx(segments, abs=2)
        assert own == pytest.approx(statistic, abs=0.05)
        assert (compare_word_errors(*counts).p_value < 0.05) == differs
        verdicts.append(differs)
    assert 5 <= sum(verdicts) <= 15


def false_alarms(draw, runs=400):
    return np.mean([compare_word_errors(draw(), draw()).p_value < 0.05 for _ in range(runs)])


@pytest.mark.parametrize("errors", ["hard_takes", "graded_takes", "spoiling_takes"])
def test_equal_systems_seldom_differ_on_shared_takes(errors):
    rng = np.random.default_rng(0)
    strings, grouping = splice(rng, *DESIGNS["own-strings"])
    wrong = getattr(spliced_errors, errors)
    alarms = [
        false_alarms(lambda rate=rate: counts_of(wrong(rng, strings, rate), grouping), 200)
        for rate in (0.005, 0.05, 0.3, 0.8)
    ]
    assert 0.01 < np.mean(alarms) <= 0.06
    assert false_alarms(lambda: counts_of(wrong(rng, strings, 0.1), Grouping()), 50) > 0.15


def test_equal_systems_seldom_differ_on_utterances_or_speakers():
    rng = np.random.default_rng(0)
    alone = false_alarms(lambda: counts_of(rng.random((60, 7)) < 0.1, Grouping()), 3000)
    speakers = find_grouping({str(n): str(n // 5) for n in range(50)}, {}, by_speaker=True)

    def by_speaker():
        rates = rng.beta(1.5, 8.5, (10, 1)).repeat(5, axis=0)
        return counts_of(rng.random((50, 7)) < rates, speakers)

    assert 0.02 < alone <= 0.06
    assert 0.02 < false_alarms(by_speaker, 1500) <= 0.06


def test_a_difference_is_found_where_no_string_is_right():
    rng = np.random.default_rng(0)
    strings, grouping = splice(rng, *DESIGNS["own-strings"])
    better, worse = (
        counts_of(spliced_errors.graded_takes(rng, strings, rate), grouping)
        for rate in (0.38, 0.49)
    )
    assert compare_word_errors(better, worse).p_value < 0.05
    assert compare_word_errors(better, better).p_value == 1
